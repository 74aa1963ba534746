//! Resolves names and applies the rules of `dikin-rules`.
//!
//! A faulty expression is reported once and then counts as unknown, which no rule refuses.

mod arrays;
mod atom;
mod constraint;
mod data;
mod declaration;
mod expression;
mod index;
mod list;
mod scope;
mod signature;
mod statement;
mod value;

use std::fmt::Display;

use dikin_rules::{Operand, Violation};

use crate::checked;
use crate::syntax::{self, Tokens};
use scope::Scope;
use statement::Nesting;

pub(crate) fn check(model: &syntax::Model) -> checked::Model {
    let scope = model.item.as_ref().map_or_else(Scope::default, |item| signature::arguments(&item.signature));
    let mut checker = Checker { scope, ..Checker::default() };
    let (steps, cones) = checker.block(&model.body);
    checked::Model { steps, cones, ..checker.model }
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
