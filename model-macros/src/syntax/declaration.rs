//! `var` and `param`.

use proc_macro2::{Delimiter, Ident};
use quote::ToTokens;
use syn::{Error, Result};

use super::{Expr, Integrality, Members, Parameter, Structure, Tokens, Variable, expression, key, rust};

/// Whether a field may have this name.
pub(super) fn is_name(word: &Ident) -> bool {
    syn::parse2::<Ident>(word.to_token_stream()).is_ok()
}

/// Whether `word` asks for a discrete variable.
pub(super) fn is_discrete(word: &Ident) -> bool {
    let words =
        ["integer", "integers", "int", "binary", "bin", "bool", "boolean", "i32", "i64", "u32", "usize"];
    words.contains(&word.to_string().to_lowercase().as_str())
}

pub(super) fn refuse_discrete(word: &Ident) -> Error {
    let message =
        "a variable that takes whole values is declared as `var n: integer in 0..=9;` or `var b: binary;`";
    Error::new(word.span(), message)
}

pub(super) fn variables(mut input: Tokens, errors: &mut Vec<Error>) -> Result<Vec<Variable>> {
    let mut variables: Vec<Variable> = Vec::new();
    let mut first_bare = 0;
    loop {
        let variable = variable(&mut input, errors)?;
        let has_kind = variable.structure.is_some() || variable.integrality.is_some();
        if has_kind || variable.lower.is_some() || variable.upper.is_some() {
            share_qualifiers(&variable, &mut variables[first_bare..], errors);
            first_bare = variables.len() + 1;
        }
        variables.push(variable);
        if !another_follows(&mut input)? {
            return Ok(variables);
        }
    }
}

/// `var s, t >= 0;` bounds both, as on paper. With unlike shapes it could mean either, so it is refused.
fn share_qualifiers(last: &Variable, bare: &mut [Variable], errors: &mut Vec<Error>) {
    for variable in bare {
        let kind = |variable: &Variable| (variable.sizes.len(), std::mem::discriminant(&variable.members));
        if kind(variable) != kind(last) {
            let (name, last) = (&variable.name, &last.name);
            let message = format!(
                "it is unclear whether what follows `{last}` holds for `{name}` too; give each its own `var`"
            );
            errors.push(Error::new(name.span(), message));
            continue;
        }
        variable.structure = last.structure;
        variable.polynomials.clone_from(&last.polynomials);
        variable.integrality = last.integrality;
        variable.lower.clone_from(&last.lower);
        variable.upper.clone_from(&last.upper);
    }
}

fn another_follows(input: &mut Tokens) -> Result<bool> {
    if input.is_empty() || input.eat(",") {
        return Ok(!input.is_empty());
    }
    Err(expression::unexpected(input))
}

fn variable(input: &mut Tokens, errors: &mut Vec<Error>) -> Result<Variable> {
    let name = name(input, "var x[n];")?;
    let (members, sizes) = members_and_sizes(input)?;
    let mut variable = Variable {
        name,
        members,
        sizes,
        structure: None,
        polynomials: None,
        integrality: None,
        lower: None,
        upper: None,
    };
    loop {
        let start = input.clone();
        let (lower, upper) = if input.ident(0).is_some_and(is_discrete) || input.eat(":") {
            kind(input, &mut variable, errors)?;
            continue;
        } else if input.eat(">=") {
            (Some(expression::sum(input)?), None)
        } else if input.eat("<=") {
            (None, Some(expression::sum(input)?))
        } else if input.eat_word("in") {
            interval(input)?
        } else if input.at(">>") {
            return Err(
                input.error_at_next(2, "a positive semidefinite variable is declared as `var P[n, n]: psd;`")
            );
        } else if input.at(">") || input.at("<") || input.at("=") {
            return Err(input.error_at_next(1, "a variable's bounds are `>= lo`, `<= hi` or `in lo..=hi`"));
        } else {
            return Ok(variable);
        };
        if (lower.is_some() && variable.lower.is_some()) || (upper.is_some() && variable.upper.is_some()) {
            return Err(input
                .since(&start)
                .error("this side is bounded twice; write the second as a constraint"));
        }
        variable.lower = lower.or(variable.lower);
        variable.upper = upper.or(variable.upper);
    }
}

fn kind(input: &mut Tokens, variable: &mut Variable, errors: &mut Vec<Error>) -> Result<()> {
    let accepted = "after the colon a variable takes `integer`, `binary`, `symmetric`, `psd`, `complex`, \
                    `hermitian`, `hermitian psd`, `polynomial(x, d)` or `sos(x, d)`; a sign is a bound, as in `var x >= 0;`";
    let word = input.eat_ident().ok_or_else(|| input.error_at_next(1, accepted))?;
    match word.to_string().as_str() {
        "symmetric" => variable.structure = Some((Structure::Symmetric, word.span())),
        "psd" => variable.structure = Some((Structure::Psd, word.span())),
        "integer" => variable.integrality = variable.integrality.or(Some(Integrality::Integer)),
        "binary" => variable.integrality = Some(Integrality::Binary),
        _ if super::algebra::kind(&word, input, variable)? => {}
        _ if is_discrete(&word) => errors.push(refuse_discrete(&word)),
        _ => errors.push(Error::new(word.span(), accepted)),
    }
    Ok(())
}

/// `lo..=hi`, `lo..` or `..=hi`.
pub(super) fn interval(input: &mut Tokens) -> Result<(Option<Expr>, Option<Expr>)> {
    if let Some(word) = input.ident(0).filter(|word| is_discrete(word) && input.punct(1).is_none()) {
        return Err(refuse_discrete(word));
    }
    let whole = input.take_until(|rest| rest.at(","));
    let mut rest = whole.clone().unwrapped();
    let lower = (!rest.at("..")).then(|| expression::sum(&mut rest)).transpose()?;
    if rest.eat("..=") {
        return Ok((lower, Some(expression::whole(rest)?)));
    }
    match (rest.at(".."), rest.trees().len()) {
        (true, 2) if lower.is_some() => Ok((lower, None)),
        (true, _) => Err(rest.error_at_next(2, "a bound includes its end; write `..=`")),
        (false, _) => {
            Err(whole.error("expected an interval, `lo..=hi`; for whole values write `: integer` before it"))
        }
    }
}

pub(super) fn parameters(mut input: Tokens) -> Result<Vec<Parameter>> {
    let mut parameters = Vec::new();
    loop {
        let start = input.clone();
        let (name, (members, sizes)) = (name(&mut input, "param p[n] = 0;")?, members_and_sizes(&mut input)?);
        let head = input.since(&start);
        let is_complex = input.eat(":");
        if is_complex && !input.eat_word("complex") {
            return Err(input.error_at_next(1, "after the colon a parameter takes only `complex`"));
        }
        if !input.eat("=") {
            return Err(head.error(format!("a parameter needs a first value, as in `param {head} = 0;`")));
        }
        parameters.push(Parameter { name, members, sizes, is_complex, value: expression::sum(&mut input)? });
        if !another_follows(&mut input)? {
            return Ok(parameters);
        }
    }
}

pub(super) fn name(input: &mut Tokens, example: &str) -> Result<Ident> {
    match input.eat_ident() {
        Some(name) if is_name(&name) => Ok(name),
        Some(word) => Err(Error::new(word.span(), format!("Rust reserves `{word}`; choose another name"))),
        None => Err(input.error_at_next(1, format!("expected a name, as in `{example}`"))),
    }
}

/// All brackets after a name.
fn members_and_sizes(input: &mut Tokens) -> Result<(Members, Vec<Tokens>)> {
    let has_more = |input: &Tokens| input.group(0, Delimiter::Bracket).is_some();
    let keys = key::binders(input)?;
    let (mut outer, brackets) = (sizes(input)?, input.clone());
    if !has_more(input) {
        return Ok((keys.unwrap_or(Members::One), outer));
    }
    let inner = sizes(input)?;
    if keys.is_some() || outer.len() != 1 || has_more(input) {
        let message = "a list has one count: `x[k][n]` is k vectors, `X[k][m, n]` is k matrices";
        return Err(brackets.error_at_next(1, message));
    }
    Ok((Members::Count(outer.remove(0)), inner))
}

fn sizes(input: &mut Tokens) -> Result<Vec<Tokens>> {
    let brackets = input.clone();
    let Some(inside) = input.eat_group(Delimiter::Bracket) else {
        return Ok(Vec::new());
    };
    let sizes = inside.split_at_commas();
    if key::binders(&mut brackets.clone())?.is_some() {
        return Err(
            brackets.error_at_next(1, "all keys go in the first brackets, as in `x[i in a, j in b][n]`")
        );
    }
    if !matches!(sizes.len(), 1 | 2) {
        let message = "the sizes are `[n]` for a vector and `[m, n]` for a matrix; `[k][m, n]` gives k matrices, \
             and `[i in 0..l, j in 0..m, k in 0..n]` any number of indices";
        return Err(brackets.error_at_next(1, message));
    }
    sizes.into_iter().map(|size| rust::expression(size, "a size")).collect()
}
