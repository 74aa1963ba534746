//! The arms of a `match`.

use proc_macro2::Delimiter;
use syn::Result;

use super::{Arm, Tokens, rust};

/// Consumes `match value { .. }`. Each body is its tokens, with its braces if it has them.
pub(super) fn arms(input: &mut Tokens) -> Result<(Tokens, Vec<Arm<Tokens>>)> {
    input.take(1);
    let value = rust::block_head(input, "what is matched")?;
    let (mut rest, mut arms) =
        (input.eat_group(Delimiter::Brace).unwrap_or_else(|| input.take(0)), Vec::new());
    while !rest.is_empty() {
        let pattern = rust::pattern(rest.take_until(|rest| rest.at("=>") || rest.at_word("if")))?;
        let guard =
            rest.eat_word("if").then(|| rust::expression(rest.take_until(|rest| rest.at("=>")), "the test"));
        if !rest.eat("=>") {
            return Err(pattern.error("expected `pattern => ..`"));
        }
        let is_operand = rest.punct(1).is_some_and(|next| "<>=+*/^.".contains(next));
        let is_block = rest.group(0, Delimiter::Brace).is_some() && !is_operand;
        let body = if is_block { rest.take(1) } else { rest.take_until(|rest| rest.at(",")) };
        rest.eat(",");
        arms.push(Arm { pattern, guard: guard.transpose()?, body });
    }
    Ok((value, arms))
}

impl<T> Arm<T> {
    pub(super) fn with<U>(self, body: U) -> Arm<U> {
        Arm { pattern: self.pattern, guard: self.guard, body }
    }
}
