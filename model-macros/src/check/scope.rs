//! What each name means at the current place.

use std::rc::Rc;

use dikin_rules::Size;
use proc_macro2::Ident;
use syn::ext::IdentExt;

use super::Checker;
use super::value::Value;
use crate::checked::{Local, LocalUse, Rust};
use crate::syntax::rust::{self, Mention};
use crate::syntax::{Key, Tokens};

#[derive(Clone)]
pub(super) enum Meaning {
    /// A variable, a parameter or a `let`.
    Model(Rc<Symbol>),
    /// The counter of a loop over a range, which is an integer.
    Counter,
    /// An argument of the item form, with the levels of lists in its type.
    Argument { depth: usize },
    /// Any other Rust name.
    Rust,
}

pub(super) struct Symbol {
    pub(super) local: Local,
    /// For `var x[k][n]`, of one member.
    pub(super) value: Value,
    pub(super) form: Form,
}

pub(super) enum Form {
    Expression,
    /// `var x[k][n]`, with k.
    List(Size),
    /// `var x[k in iter]`, with the tuples that its binders make and the number of its key's type.
    Keyed(Key<()>, usize),
    /// A part, by its place in the model's list.
    Part(usize),
    /// A `let` of arithmetic on numbers and data, which Rust can read too. It mentions these other ones.
    Plain(Vec<Rc<Symbol>>),
}

#[derive(Default)]
pub(super) struct Scope {
    names: Vec<(String, Meaning)>,
}

impl Scope {
    pub(super) fn bind(&mut self, name: &Ident, meaning: Meaning) {
        self.names.push((name.unraw().to_string(), meaning));
    }

    pub(super) fn bind_rust(&mut self, names: &[Ident]) {
        for name in names {
            self.bind(name, Meaning::Rust);
        }
    }

    pub(super) fn meaning(&self, name: &Ident) -> &Meaning {
        let name = name.unraw().to_string();
        self.names
            .iter()
            .rev()
            .find(|(bound, _)| *bound == name)
            .map_or(&Meaning::Rust, |(_, meaning)| meaning)
    }

    pub(super) fn symbol(&self, name: &Ident) -> Option<Rc<Symbol>> {
        match self.meaning(name) {
            Meaning::Model(symbol) => Some(symbol.clone()),
            _ => None,
        }
    }
}

impl Symbol {
    pub(super) fn is_plain(&self) -> bool {
        matches!(self.form, Form::Plain(_))
    }
}

impl Checker {
    /// Runs `inside`, and then forgets the names that it bound.
    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.names.len();
        let result = inside(self);
        self.scope.names.truncate(outer);
        result
    }

    pub(super) fn declare(&mut self, name: &Ident, value: Value, form: Form) -> Local {
        let local = Local(self.model.locals.len());
        let is_borrowed = matches!(form, Form::Keyed(..) | Form::Part(_));
        self.model.locals.push(LocalUse {
            name: name.clone(),
            as_expression: false,
            as_rust: false,
            is_mutable: false,
            is_borrowed,
        });
        if let (Form::Keyed(_, number), Some(types)) = (&form, &mut self.key_types) {
            self.model.key_types[*number].iter().for_each(|key| types.note_keyed(name, key));
        }
        self.scope.bind(name, Meaning::Model(Rc::new(Symbol { local, value, form })));
        local
    }

    pub(super) fn use_as_expression(&mut self, symbol: &Symbol) -> Local {
        self.model.locals[symbol.local.0].as_expression = true;
        symbol.local
    }

    fn use_as_rust(&mut self, symbol: Rc<Symbol>) {
        let mut pending = vec![symbol];
        while let Some(symbol) = pending.pop() {
            let was_used = std::mem::replace(&mut self.model.locals[symbol.local.0].as_rust, true);
            if let (false, Form::Plain(mentioned)) = (was_used, &symbol.form) {
                pending.extend(mentioned.iter().cloned());
            }
        }
    }

    /// The model's names in some Rust.
    pub(super) fn mentioned(&self, tokens: &Tokens) -> Vec<(Mention, Rc<Symbol>)> {
        let resolve = |mention: Mention| self.scope.symbol(&mention.name).map(|symbol| (mention, symbol));
        rust::mentions(tokens).into_iter().filter_map(resolve).collect()
    }

    /// The first name in some Rust that stands for an expression of the model, not just for its size.
    pub(super) fn expression_in(&self, tokens: &Tokens) -> Option<Ident> {
        let mut found = self.mentioned(tokens).into_iter();
        let found =
            found.find(|(mention, symbol)| !(mention.is_size || mention.may_be_hidden || symbol.is_plain()));
        found.map(|(mention, _)| mention.name)
    }

    /// Rust in which a plain `let` is its Rust value, and the model's other names are `Expr`s.
    pub(super) fn rust(&mut self, tokens: &Tokens) -> Rust {
        self.lend(tokens, Symbol::is_plain)
    }

    /// Rust in which all of the model's names are `Expr`s.
    pub(super) fn escape(&mut self, tokens: &Tokens) -> Rust {
        self.lend(tokens, |_| false)
    }

    fn lend(&mut self, tokens: &Tokens, stays_rust: fn(&Symbol) -> bool) -> Rust {
        let mut borrows = Vec::new();
        for (mention, symbol) in self.mentioned(tokens) {
            if stays_rust(&symbol) {
                self.use_as_rust(symbol);
            } else if borrows.iter().all(|(_, local)| *local != symbol.local) {
                borrows.push((mention.name, self.use_as_expression(&symbol)));
            }
        }
        Rust { tokens: tokens.clone(), borrows }
    }

    /// Rust whose value is needed while the model is built. `what` names its role.
    pub(super) fn known_now(&mut self, tokens: &Tokens, what: &str) -> Rust {
        let is_operand = |name: &Ident| (0..tokens.trees().len()).any(|i| tokens.ident(i) == Some(name));
        let is_bound_here = |name: &Ident| rust::names_bound_by_test(tokens).contains(name);
        match self.expression_in(tokens).filter(|name| is_operand(name) && !is_bound_here(name)) {
            Some(name) => {
                let message = format!(
                    "`{name}` belongs to the model and has no value while the model is built, \
                     but {what} is plain Rust and needs one; use data here"
                );
                let is_indicator = tokens.ident(0) == Some(&name) && tokens.to_string().contains("==");
                let hint =
                    is_indicator.then(|| format!(", or for a binary write `if {tokens} => constraint;`"));
                let message = message + &hint.unwrap_or_default();
                self.report_name(&name, message);
                Rust {
                    tokens: Tokens::new(quote::quote!(::core::unreachable!()), name.span()),
                    borrows: Vec::new(),
                }
            }
            None => self.rust(tokens),
        }
    }
}
