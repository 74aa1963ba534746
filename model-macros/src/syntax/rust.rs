//! The plain Rust inside a model: sizes, indices, iterators, tests, data and escapes.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::Parser;
use syn::{Error, Result};

use super::Tokens;
use super::declaration::is_name;

/// How deep brackets, operators and blocks may nest. Every pass recurses, and so does rustc.
pub(super) const NESTING_LIMIT: usize = 128;

pub(super) fn too_deep(span: Span) -> Error {
    let advice = "name a part of it with `let`";
    Error::new(span, format!("this is nested more than {NESTING_LIMIT} levels deep; {advice}"))
}

/// Refuses input that nests too deeply, and replaces the invisible groups that a user's own macro puts
/// around `$fragments`: by parentheses where precedence needs them, and by nothing elsewhere.
pub(super) fn normalize(stream: TokenStream, depth: usize) -> Result<TokenStream> {
    let mut output = Vec::new();
    let mut operators = 0;
    for tree in stream {
        operators = if matches!(tree, TokenTree::Punct(_)) { operators + 1 } else { 0 };
        if depth + operators > NESTING_LIMIT {
            return Err(too_deep(tree.span()));
        }
        let TokenTree::Group(group) = tree else {
            output.push(tree);
            continue;
        };
        let inside = normalize(group.stream(), depth + 1)?;
        let (delimiter, span) = match group.delimiter() {
            // A span of ours keeps `unused_parens` quiet.
            Delimiter::None if is_operation(&inside) => {
                (Delimiter::Parenthesis, group.span().resolved_at(Span::mixed_site()))
            }
            Delimiter::None => {
                output.extend(inside);
                continue;
            }
            visible => (visible, group.span()),
        };
        let mut group = Group::new(delimiter, inside);
        group.set_span(span);
        output.push(group.into());
    }
    Ok(output.into_iter().collect())
}

fn is_operation(stream: &TokenStream) -> bool {
    use syn::Expr::{Binary, Cast, Closure, Range, Struct, Unary};
    matches!(
        syn::parse2(stream.clone()),
        Ok(Binary(_) | Cast(_) | Closure(_) | Range(_) | Struct(_) | Unary(_))
    )
}

/// Checks that `tokens` are one Rust expression; `what` names its role.
pub(super) fn expression(tokens: Tokens, what: &str) -> Result<Tokens> {
    if tokens.is_empty() {
        return Err(tokens.error(format!("{what} is missing here")));
    }
    match syn::parse2::<syn::Expr>(tokens.to_token_stream()) {
        Ok(_) => Ok(tokens),
        Err(_) => {
            Err(tokens.error(format!("{what} is plain Rust, but {} is no Rust expression", tokens.quoted())))
        }
    }
}

pub(super) fn pattern(tokens: Tokens) -> Result<Tokens> {
    match syn::Pat::parse_multi_with_leading_vert.parse2(tokens.to_token_stream()) {
        Ok(_) => Ok(tokens),
        Err(_) => Err(tokens.error("expected a pattern, such as `i` or `(i, j)`")),
    }
}

/// Consumes the iterator of a `for` or the test of an `if`: all up to the braces that open the body.
pub(super) fn block_head(input: &mut Tokens, what: &str) -> Result<Tokens> {
    let start = input.clone();
    let at_end = |rest: &Tokens| rest.group(0, Delimiter::Brace).is_some() || rest.at(";");
    let shortest = input.take_until(at_end);
    let fallback = input.clone();
    // Braces may also belong to the head, as in `if let Plant { cost, .. } = plant { .. }`.
    while input.group(0, Delimiter::Brace).is_some() {
        let head = input.since(&start);
        if syn::parse2::<syn::ExprIf>(quote!(if #head {})).is_ok()
            || super::key::slice_of_keys(&head).is_some()
        {
            return Ok(head);
        }
        input.take(1);
        input.take_until(at_end);
    }
    *input = fallback;
    let head = expression(shortest, what)?;
    Err(head.error(format!("expected a body in braces after {what}")))
}

/// The names that a pattern binds.
pub(crate) fn bound_names(pattern: &Tokens) -> Vec<Ident> {
    let mut names = Vec::new();
    let mut rest = pattern.clone();
    while let Some(tree) = rest.trees().first().cloned() {
        // The last name of a path is a constant's or a variant's.
        if rest.eat("::") {
            rest.eat_ident();
            continue;
        }
        rest.take(1);
        let is_path_or_field = rest.at(":") || matches!(rest.trees().first(), Some(TokenTree::Group(_)));
        match tree {
            TokenTree::Group(group) => names.extend(bound_names(&Tokens::inside(&group))),
            TokenTree::Ident(name) if !is_path_or_field && is_name(&name) => names.push(name),
            _ => {}
        }
    }
    names
}

/// The names that the `let`s of a test bind.
pub(crate) fn names_bound_by_test(test: &Tokens) -> Vec<Ident> {
    let mut names = Vec::new();
    let mut rest = test.clone();
    while !rest.is_empty() {
        rest.take_until(|rest| rest.at_word("let"));
        rest.take(1);
        names.extend(bound_names(&rest.take_until(|rest| rest.at("="))));
    }
    names
}

/// A place where plain Rust may mean a name of the model.
pub(crate) struct Mention {
    pub(crate) name: Ident,
    /// Whether only the size or the keys are read, as in `x.len()`.
    pub(crate) is_size: bool,
    /// Whether a closure in the same Rust has a parameter of this name, which may hide the model's.
    pub(crate) may_be_hidden: bool,
}

/// The methods of `Expr` and of `Keyed` that tell what is known while the model is built.
fn is_size_method(name: &Ident) -> bool {
    ["len", "nrows", "ncols", "is_empty", "keys", "contains_key", "get"].iter().any(|method| name == method)
}

/// Every name in `tokens` that is not a field, a method or part of a path.
pub(crate) fn mentions(tokens: &Tokens) -> Vec<Mention> {
    let mut found = Vec::new();
    collect_mentions(tokens.clone(), &mut Vec::new(), &mut found);
    found
}

fn collect_mentions(mut rest: Tokens, parameters: &mut Vec<Ident>, found: &mut Vec<Mention>) {
    let outer_parameters = parameters.len();
    let mut after_operand = false;
    while let Some(tree) = rest.trees().first().cloned() {
        if rest.eat("..") || rest.eat("||") {
            after_operand = false;
        } else if rest.eat(".") || rest.eat("::") {
            after_operand = rest.eat_ident().is_some();
        } else if !after_operand && rest.eat("|") {
            parameters.extend(parameter_names(rest.take_until(|rest| rest.at("|"))));
            rest.take(1);
        } else {
            rest.take(1);
            after_operand = !matches!(&tree, TokenTree::Punct(_));
            match tree {
                TokenTree::Group(group) => collect_mentions(Tokens::inside(&group), parameters, found),
                TokenTree::Ident(name) if name == "move" => after_operand = false,
                TokenTree::Ident(name) if !rest.at(":") && (!rest.at("!") || rest.at("!=")) => {
                    let is_size = reads_size(rest.clone());
                    found.push(Mention { may_be_hidden: parameters.contains(&name), name, is_size });
                }
                _ => {}
            }
        }
    }
    parameters.truncate(outer_parameters);
}

fn parameter_names(list: Tokens) -> impl Iterator<Item = Ident> {
    let names = |mut parameter: Tokens| bound_names(&parameter.take_until(|rest| rest.at(":")));
    list.split_at_commas().into_iter().flat_map(names)
}

fn reads_size(mut after_name: Tokens) -> bool {
    loop {
        let is_field = after_name.at(".")
            && after_name.ident(1).is_some()
            && after_name.group(2, Delimiter::Parenthesis).is_none();
        if is_field {
            after_name.take(2);
        } else if after_name.eat_group(Delimiter::Bracket).is_none() {
            return after_name.at(".") && after_name.ident(1).is_some_and(is_size_method);
        }
    }
}
