//! Resolves names and applies the rules of `dikin-rules`.
//!
//! A faulty expression is reported once and then counts as unknown, which no rule refuses.

mod algebra;
mod arrays;
mod atom;
mod binding;
mod constraint;
mod data;
mod declaration;
mod expression;
mod index;
mod key_types;
mod keys;
mod label;
mod list;
mod part;
mod scope;
mod signature;
mod statement;
mod value;

use std::fmt::Display;

use dikin_rules::{Operand, Violation};

use crate::checked;
use crate::syntax::{self, Tokens};
use binding::{Lessons, Mutable};
use key_types::KeyTypes;
use scope::Scope;
use statement::Nesting;

/// What a `let mut` is depends on statements that follow it, so the model is checked until nothing new is learnt.
pub(crate) fn check(model: &syntax::Model) -> checked::Model {
    let mut lessons = Lessons::default();
    loop {
        let signature = model.item.as_ref().map(|item| &item.signature);
        let scope = signature.map_or_else(Scope::default, signature::arguments);
        let key_types = signature.map(KeyTypes::of_arguments);
        let mut checker = Checker { scope, key_types, lessons: lessons.clone(), ..Checker::default() };
        let (mut steps, cones) = checker.block(&model.body);
        steps.append(&mut checker.outputs());
        checker.learn();
        if std::mem::replace(&mut lessons, checker.lessons) == lessons {
            return checked::Model { steps, cones, ..checker.model };
        }
    }
}

#[derive(Default)]
struct Checker {
    model: checked::Model,
    scope: Scope,
    /// The blocks around the current statement.
    nesting: Nesting,
    /// The blocks around each objective so far.
    objectives: Vec<(Nesting, Tokens)>,
    /// The blocks around each use of a label so far, with the label's number.
    label_uses: Vec<(Nesting, usize)>,
    blocks_seen: usize,
    /// Only the item form needs them.
    key_types: Option<KeyTypes>,
    /// The `let mut`s that are the model's and not Rust's.
    mutables: Vec<Mutable>,
    /// The names of those that are Rust's.
    rust_mutables: Vec<proc_macro2::Ident>,
    lessons: Lessons,
    /// Each `pub let` with its statement.
    public: Vec<(checked::Local, Tokens)>,
}

impl Checker {
    fn report(&mut self, tokens: &Tokens, message: impl Display) {
        self.model.errors.push(tokens.error(message));
    }

    fn report_name(&mut self, name: &proc_macro2::Ident, message: impl Display) {
        self.model.errors.push(syn::Error::new(name.span(), message));
    }

    /// Reports a broken rule at `tokens`.
    fn accept<T>(&mut self, tokens: &Tokens, outcome: Result<T, Violation>) -> Option<T> {
        outcome.map_err(|violation| self.report(tokens, violation)).ok()
    }

    fn operand(&mut self, tokens: &Tokens, outcome: Result<Operand, Violation>) -> Operand {
        self.accept(tokens, outcome).unwrap_or(Operand::UNKNOWN)
    }
}
