//! The head of an indicator constraint: `if open[i] == 1 =>`.

use proc_macro2::Delimiter;
use syn::Result;

use super::{Expr, Tokens, expression};

/// The binary variable that switches a constraint on, and the value at which it does.
pub(crate) struct Switch {
    pub(crate) binary: Expr,
    pub(crate) value: Expr,
}

/// Consumes `if`, the test and `=>`, and gives the test. `None` for anything else, a plain `if` included.
fn test(input: &mut Tokens) -> Option<Tokens> {
    let mut rest = input.clone();
    rest.eat_word("if").then_some(())?;
    let test = rest.take_until(|rest| {
        // Braces are an escape only if the test goes on after them.
        let is_body = rest.group(0, Delimiter::Brace).is_some() && rest.punct(1) != Some('=');
        is_body || rest.at(";") || rest.at("=>")
    });
    rest.eat("=>").then(|| {
        *input = rest;
        test
    })
}

pub(super) fn is_next(input: &Tokens) -> bool {
    test(&mut input.clone()).is_some()
}

pub(super) fn switch(input: &mut Tokens) -> Option<Result<Switch>> {
    let whole = test(input)?;
    let mut value = whole.clone().unwrapped();
    let binary = value.take_until(|rest| rest.at("=="));
    if !value.eat("==") || binary.is_empty() {
        let message = "an indicator compares a binary variable with 0 or 1, as in `if open == 1 => x <= 5;`";
        return Some(Err(whole.error(message)));
    }
    Some(expression::whole(binary).and_then(|binary| Ok(Switch { binary, value: expression::whole(value)? })))
}
