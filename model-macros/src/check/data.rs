//! Tells Rust data from model arithmetic, and checks data and escapes.

use dikin_rules::{Atom, Facts, Operand, Shape};
use proc_macro2::{Delimiter, Ident};

use super::Checker;
use super::arrays::Sources;
use super::index::is_range;
use super::scope::Meaning;
use super::value::Value;
use crate::checked::{Data, Node, Place, Rust, Slot};
use crate::rank::{Rank, RankRule};
use crate::suggest;
use crate::syntax::{Expr, Kind, Tokens};

/// What other modelling tools call dikin's atoms.
const OTHER_NAMES: [(&str, &str); 17] = [
    ("norm", "norm2(x)`, `norm1(x)`, `norm_inf(x)` or `norm_p(x, p)"),
    ("pnorm", "norm_p(x, p)"),
    ("maximum", "max(x, y)"),
    ("minimum", "min(x, y)"),
    ("power", "pow(x, p)"),
    ("ln", "log(x)"),
    ("entropy", "entr(x)"),
    ("tr", "trace(X)"),
    ("inv", "inv_pos(x)"),
    ("relu", "pos(x)"),
    ("softplus", "logistic(x)"),
    ("transpose", "x.t()"),
    ("matmul", "a * x"),
    ("hstack", "[[A, B]]"),
    ("vstack", "[a, b]"),
    ("bmat", "[[A, B], [C, D]]"),
    ("tv", "norm1(diff(x))"),
];

impl Checker {
    /// Whether all of `expr` is one Rust value.
    pub(super) fn is_rust(&self, expr: &Expr) -> bool {
        match &expr.kind {
            _ if self.is_of_part(expr) || self.algebraic_call(expr).is_some() => false,
            // An arm that calls a method or a function on the model's names works on `Expr`s, as an escape does.
            Kind::Match(_, arms) => {
                let is_escape = |body: &Expr| {
                    matches!(body.kind, Kind::Member(_, Some(_)) | Kind::Call(_))
                        && self.expression_in(&body.tokens).is_some()
                        && !(self.lessons.has_algebra && self.algebraic_call(body).is_some())
                };
                self.expression_in(&expr.tokens).is_none() || arms.iter().any(|arm| is_escape(&arm.body))
            }
            Kind::Name(name) => self.scope.symbol(name).is_none(),
            Kind::Rust | Kind::Call(_) | Kind::Member(..) => true,
            Kind::Borrow(inner) | Kind::Parenthesized(inner) => self.is_rust(inner),
            Kind::Index(base, indices) => {
                matches!(&indices[..], [index] if !is_range(index)) && self.is_rust(base)
            }
            _ => false,
        }
    }

    /// Whether `expr` is arithmetic on numbers and data that Rust can read as it stands.
    pub(super) fn is_plain(&self, expr: &Expr) -> bool {
        match &expr.kind {
            _ if self.algebraic_call(expr).is_some() => false,
            Kind::Number(_) => true,
            Kind::Name(name) => self.scope.symbol(name).is_none_or(|symbol| symbol.is_plain()),
            Kind::Rust | Kind::Call(_) | Kind::Member(..) | Kind::Escape | Kind::Match(..) => {
                self.expression_in(&expr.tokens).is_none()
            }
            Kind::Borrow(inner) | Kind::Parenthesized(inner) | Kind::Negate(inner) => self.is_plain(inner),
            Kind::Index(base, indices) => indices.len() == 1 && self.is_plain(base),
            Kind::Sum(terms) => terms.iter().all(|(_, term)| self.is_plain(term)),
            Kind::List(parts) => parts.iter().all(|part| self.is_plain(part)),
            Kind::Product(a, b) | Kind::Quotient(a, b) | Kind::If(_, a, b) => {
                self.is_plain(a) && self.is_plain(b)
            }
            Kind::Power(..) | Kind::Transpose(_) | Kind::Atom(..) | Kind::Generator(..) => false,
        }
    }

    /// Checks a Rust value, of which `picks` select a part.
    pub(super) fn data(&mut self, expr: &Expr, picks: Vec<Rust>) -> (Node, Value) {
        let expression = self.expression_in(&Self::split_path(expr).0);
        if expression.as_ref().is_some_and(|name| self.refuse_as_rust(expr, name)) {
            self.rust(&expr.tokens);
            return (Node::Number(0.0), Value::unknown());
        }
        let facts = if expression.is_some() { Facts::UNKNOWN } else { Facts::DATA };
        let (place, presumed) = (self.place(expr), Rank::of_sizes(self.depth(expr)));
        self.rust_value(place, picks, facts, presumed)
    }

    pub(super) fn place(&mut self, expr: &Expr) -> Place {
        let (root, path) = Self::split_path(expr);
        let root = self.rust(&root);
        let path = path.into_iter().map(|(index, fields)| (self.known_now(&index, "an index"), fields));
        Place { tokens: expr.tokens.clone(), root, path: path.collect() }
    }

    pub(super) fn braces(&mut self, expr: &Expr) -> (Node, Value) {
        // Without its braces, a lone place such as `{ costs }` is borrowed like all data.
        let inside = expr.tokens.clone().eat_group(Delimiter::Brace);
        let is_expression = |inside: &Tokens| syn::parse2::<syn::Expr>(quote::quote!(#inside)).is_ok();
        let root = self.escape(&inside.filter(is_expression).unwrap_or_else(|| expr.tokens.clone()));
        let place = Place { tokens: expr.tokens.clone(), root, path: Vec::new() };
        self.rust_value(place, Vec::new(), Facts::UNKNOWN, Rank::Scalar)
    }

    pub(super) fn new_slot(&mut self) -> usize {
        self.model.slots.push(Slot::default());
        self.model.slots.len() - 1
    }

    fn rust_value(&mut self, place: Place, picks: Vec<Rust>, facts: Facts, presumed: Rank) -> (Node, Value) {
        let slot = self.new_slot();
        let value = Value::ranked(Operand::new(Shape::UNKNOWN, facts), RankRule::of_data(slot, presumed));
        (
            Node::Data(Box::new(Data { place, picks, slot, may_be_list: false })),
            Value { sources: Sources::of_data(slot), ..value },
        )
    }

    /// Splits `plants[i].cost[j]` into `plants` and its indices, each with the fields that follow it.
    /// A method may need more than a shared borrow, so all up to the last one stays in the root.
    fn split_path(mut expr: &Expr) -> (Tokens, Vec<(Tokens, Tokens)>) {
        let (mut root, mut path) = (expr.tokens.clone(), Vec::new());
        loop {
            match &expr.kind {
                Kind::Index(base, indices) if indices.len() == 1 => {
                    let mut fields = root.clone();
                    fields.take(expr.tokens.trees().len());
                    path.insert(0, (indices[0].clone(), fields));
                    (root, expr) = (base.tokens.clone(), base);
                }
                Kind::Member(base, None) if is_field(expr, base) => expr = base,
                _ => return (root, path),
            }
        }
    }

    /// Reports Rust that was surely meant as model arithmetic. `name` is the model's name in it.
    fn refuse_as_rust(&mut self, expr: &Expr, name: &Ident) -> bool {
        match &expr.kind {
            Kind::Call(function) if self.scope.symbol(function).is_some() => {
                self.refuse_call_of_name(function)
            }
            Kind::Call(function) => self.report_name(function, unknown_atom(function, &expr.tokens)),
            Kind::Member(base, None) if self.expression_in(&base.tokens).is_some() => {
                let hint = if is_field(expr, base) {
                    "has no fields; its transpose is `.t()`"
                } else {
                    "is real already, and cannot be cast or called"
                };
                self.report(
                    &expr.tokens,
                    format!("{} is an expression of the model, which {hint}", base.tokens.quoted()),
                );
            }
            Kind::Member(base, Some(method)) if self.expression_in(&base.tokens).is_some() => {
                let base = base.tokens.clone().unwrapped();
                let advice = match (method.to_string().as_str(), Atom::from_name(&method.to_string())) {
                    ("powi" | "powf", _) => "write a power with `^`".to_string(),
                    ("transpose", _) => "the transpose is `.t()`".to_string(),
                    (_, Some(atom)) if atom.arity().contains(&1) => {
                        format!("atoms are functions: write `{atom}({base})`")
                    }
                    (_, Some(atom)) => format!("atoms are functions: write `{}`", atom.usage()),
                    (_, None) => "use an atom, or put Rust that works on `dikin::Expr` in braces".to_string(),
                };
                self.report_name(
                    method,
                    format!("an expression of the model has no method `{method}`; {advice}"),
                );
            }
            Kind::Rust if (0..expr.tokens.trees().len()).any(|i| expr.tokens.punct(i) == Some('%')) => {
                self.report(
                    &expr.tokens,
                    format!("`%` is not convex, so it takes only data, but `{name}` belongs to the model"),
                );
            }
            Kind::Parenthesized(inner) | Kind::Borrow(inner) | Kind::Index(inner, _) => {
                return self.refuse_as_rust(inner, name);
            }
            _ => return false,
        }
        true
    }

    fn refuse_call_of_name(&mut self, name: &Ident) {
        self.report_name(
            name,
            format!("`{name}` cannot be called; index it as `{name}[i]`, or multiply with `*`"),
        );
    }

    /// The levels of lists in a part of an argument of the item form.
    pub(super) fn depth(&self, expr: &Expr) -> usize {
        match &expr.kind {
            Kind::Name(name) => match self.scope.meaning(name) {
                Meaning::Argument { depth } => *depth,
                _ => 0,
            },
            Kind::Borrow(inner) | Kind::Parenthesized(inner) => self.depth(inner),
            Kind::Index(base, indices) if indices[0].group(0, Delimiter::Parenthesis).is_none() => {
                self.depth(base).saturating_sub(1)
            }
            _ => 0,
        }
    }
}

/// Whether `member` adds a field to `base`, and not a cast or a call.
pub(super) fn is_field(member: &Expr, base: &Expr) -> bool {
    let mut added = member.tokens.clone();
    added.take(base.tokens.trees().len());
    added.at(".") && added.trees().len() == 2 && added.ident(1).is_none_or(|field| field != "await")
}

fn unknown_atom(function: &Ident, call: &Tokens) -> String {
    let name = function.to_string();
    let other = OTHER_NAMES.iter().find(|(other, _)| *other == name).map(|(_, ours)| *ours);
    match other.or_else(|| suggest::nearest(&name, Atom::ALL.iter().map(|atom| atom.name()))) {
        Some(atom) => format!(
            "there is no atom `{name}`; did you mean `{atom}`? A function of your own goes in braces: `{{ {name}(..) }}`"
        ),
        None => format!(
            "there is no atom `{name}`; a function of your own that takes `dikin::Expr` goes in braces: `{{ {call} }}`"
        ),
    }
}
