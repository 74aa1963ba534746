//! The head of the item form.

use proc_macro2::Delimiter;
use quote::ToTokens;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, Result, ReturnType, Signature, Type};

use super::{Item, Tokens};

const FORM: &str = "the item form is `fn name(arguments) -> TypeName { statements }`";

pub(super) fn is_next(input: &Tokens) -> bool {
    let mut rest = input.clone();
    while rest.eat("#") && rest.eat_group(Delimiter::Bracket).is_some() {}
    if rest.eat_word("pub") {
        rest.eat_group(Delimiter::Parenthesis);
    }
    rest.eat_word("async");
    rest.at_word("fn")
}

/// Gives the head and the tokens of the body.
pub(super) fn parse(input: &mut Tokens) -> Result<(Item, Tokens)> {
    if !is_next(input) {
        return Err(input.error_at_next(1, format!("expected another model or nothing here; {FORM}")));
    }
    let head = input.take_until(|rest| rest.group(0, Delimiter::Brace).is_some());
    let Some(body) = input.eat_group(Delimiter::Brace) else {
        return Err(head.error(format!("this model has no body; {FORM}")));
    };
    let parts = |head: ParseStream<'_>| Ok((Attribute::parse_outer(head)?, head.parse()?, head.parse()?));
    let (attributes, visibility, signature): (_, _, Signature) = parts.parse2(head.to_token_stream())?;
    if let Some(receiver) = signature.receiver() {
        let message = "the item form declares types, so it cannot be a method; \
                       put the expression form, which may use `self`, in an ordinary method";
        return Err(Error::new_spanned(receiver, message));
    }
    let ReturnType::Type(_, output) = &signature.output else {
        return Err(Error::new_spanned(
            &signature.ident,
            format!("this model needs a name for its type; {FORM}"),
        ));
    };
    let type_name = match &**output {
        Type::Path(output) => output.path.get_ident().cloned(),
        _ => None,
    };
    let message = "write only a new name here, such as `Plan`: the macro declares that type, \
                   and the function returns `Result<Plan, ModelError>`";
    let type_name = type_name.ok_or_else(|| Error::new_spanned(output, message))?;
    Ok((Item { attributes, visibility, signature, type_name }, body))
}
