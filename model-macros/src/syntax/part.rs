//! `use battery(&spec, hours) as store;`

use proc_macro2::{Delimiter, Ident};
use quote::ToTokens;
use syn::{Path, Result, Type};

use super::{Members, Tokens, declaration, key};

pub(crate) struct Use {
    pub(crate) function: Path,
    /// The function with its arguments.
    pub(crate) call: Tokens,
    pub(crate) name: Ident,
    pub(crate) members: Members,
    /// The type of the part's model, if it is written.
    pub(crate) named: Option<Box<Type>>,
}

pub(super) fn parse(mut input: Tokens) -> Result<Use> {
    const FORM: &str = "use battery(&spec) as store;";
    let call = input.take_until(|rest| rest.at_word("as"));
    let misshapen = || call.error(format!("`use` places a model of the item form, as in `{FORM}`"));
    let Ok(syn::ExprCall { func, .. }) = syn::parse2(call.to_token_stream()) else { return Err(misshapen()) };
    let (syn::Expr::Path(function), true) = (*func, input.eat_word("as")) else { return Err(misshapen()) };
    let name = declaration::name(&mut input, FORM)?;
    let members = key::binders(&mut input)?.unwrap_or(Members::One);
    if input.group(0, Delimiter::Bracket).is_some() {
        return Err(input.error_at_next(1, format!("several parts have keys, as in `{name}[k in 0..n]`")));
    }
    let named = match input.eat(":") {
        true => Some(syn::parse2(input.to_token_stream())?),
        false if input.is_empty() => None,
        false => return Err(input.error_at_next(1, "expected `;`")),
    };
    Ok(Use { function: function.path, call, name, members, named })
}
