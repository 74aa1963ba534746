//! Statements and blocks. A syntax error costs one statement, and parsing goes on with the next.

use proc_macro2::{Delimiter, TokenTree};
use quote::ToTokens;
use syn::parse::Parser;
use syn::{Attribute, Error, Result};

use super::{Assignment, Binding, Declares, Label, Sense, Statement, StatementKind, Switch, Tokens};
use super::{arm, constraint, declaration, expression, indicator, key, part, rust};

pub(super) fn block(mut input: Tokens, errors: &mut Vec<Error>) -> Vec<Statement> {
    let mut statements = Vec::new();
    loop {
        while input.eat(";") {}
        let docs = doc_comments(&mut input, errors);
        if input.is_empty() {
            return statements;
        }
        let start = input.clone();
        let parsed = if input.at_word("for") {
            for_loop(&mut input, errors).inspect_err(|_| skip_block(&mut input))
        } else if input.at_word("if") && !indicator::is_next(&input) {
            branches(&mut input, errors).inspect_err(|_| skip_block(&mut input))
        } else if input.at_word("match") {
            alternatives(&mut input, errors).inspect_err(|_| {
                input = start.clone();
                skip_block(&mut input);
            })
        } else if ["while", "loop"].iter().any(|word| input.at_word(word)) {
            skip_block(&mut input);
            Err(start.error_at_next(
                1,
                "a model's blocks are `for`, `if` and `match`, with `break` and `continue`",
            ))
        } else {
            simple(&mut input, errors)
        };
        let tokens = input.since(&start);
        let kind = parsed.unwrap_or_else(|error| {
            errors.push(error);
            StatementKind::Broken(declared_name(&tokens))
        });
        statements.push(Statement { tokens, docs, kind });
    }
}

fn doc_comments(input: &mut Tokens, errors: &mut Vec<Error>) -> Vec<Attribute> {
    let mut docs = Vec::new();
    while input.at("#") && input.group(1, Delimiter::Bracket).is_some() {
        let tokens = input.take(2);
        match Attribute::parse_outer.parse2(tokens.to_token_stream()) {
            Ok(parsed) if parsed.iter().all(|attribute| attribute.path().is_ident("doc")) => docs.extend(parsed),
            _ => errors.push(tokens.error(
                "a statement takes doc comments but no other attribute; for a choice, write `if cfg!(..) { .. }`",
            )),
        }
    }
    docs
}

/// Skips what is left of a broken `for` or `if`.
fn skip_block(input: &mut Tokens) {
    loop {
        input.take_until(|rest| rest.at(";") || rest.group(0, Delimiter::Brace).is_some());
        input.take(1);
        if !input.at_word("else") {
            return;
        }
    }
}

fn for_loop(input: &mut Tokens, errors: &mut Vec<Error>) -> Result<StatementKind> {
    let pattern = expression::loop_pattern(input)?;
    let iterator = rust::block_head(input, "the iterator")?;
    Ok(StatementKind::For { pattern, iterator, body: body(input, errors)? })
}

fn branches(input: &mut Tokens, errors: &mut Vec<Error>) -> Result<StatementKind> {
    let mut branches = Vec::new();
    loop {
        let test = input.eat_word("if").then(|| rust::block_head(input, "the test")).transpose()?;
        let is_last = test.is_none();
        branches.push((test, body(input, errors)?));
        if is_last || !input.eat_word("else") {
            return Ok(StatementKind::If(branches));
        }
    }
}

fn alternatives(input: &mut Tokens, errors: &mut Vec<Error>) -> Result<StatementKind> {
    let (value, arms) = arm::arms(input)?;
    let arms = arms.into_iter().map(|arm| {
        let mut rest = arm.body.clone();
        let inside = rest.eat_group(Delimiter::Brace).filter(|_| rest.is_empty());
        let statements = block(inside.unwrap_or_else(|| arm.body.clone().unwrapped()), errors);
        arm.with(statements)
    });
    Ok(StatementKind::Match(value, arms.collect()))
}

fn body(input: &mut Tokens, errors: &mut Vec<Error>) -> Result<Vec<Statement>> {
    match input.eat_group(Delimiter::Brace) {
        Some(inside) => Ok(block(inside, errors)),
        None => Err(input.error_at_next(1, "expected a body in braces")),
    }
}

/// A statement that ends at a semicolon.
fn simple(input: &mut Tokens, errors: &mut Vec<Error>) -> Result<StatementKind> {
    let (start, before) = (input.clone(), label(input));
    let switch = indicator::switch(input);
    let label = before.or_else(|| switch.as_ref().and_then(|_| label(input)));
    if let Some(switch) = switch {
        let rest = input.take_until(|rest| rest.at(";"));
        if keyword(&rest).is_some() || ["for", "if", "match"].iter().any(|word| rest.at_word(word)) {
            return Err(rest
                .error_at_next(1, "one constraint follows `=>`; put loops and tests around the indicator"));
        }
        return constraint_statement(label, Some(switch?.into()), rest, errors);
    }
    if label.is_some() && (input.at_word("for") || input.at_word("if")) {
        let head = input.since(&start);
        skip_block(input);
        return Err(head.error("a label goes on a constraint; move it inside the braces"));
    }
    let mut rest = input.take_until(|rest| rest.at(";"));
    let keyword = keyword(&rest);
    if label.is_some() && keyword.is_some() {
        let message =
            "only a constraint takes a label; the objective's value is `objective()` of the solution";
        return Err(start.error_at_next(2, message));
    }
    let Some(keyword) = keyword else {
        if label.is_none() && is_rust_statement(&rest) {
            return rust::expression(rest, "this statement").map(|_| StatementKind::Rust);
        }
        if let Some(assignment) = label.is_none().then(|| assignment(rest.clone())).flatten() {
            return assignment.map(StatementKind::Assign);
        }
        return constraint_statement(label, None, rest, errors);
    };
    rest.take(1);
    match keyword {
        Keyword::Var => declaration::variables(rest, errors).map(StatementKind::Variables),
        Keyword::Param => declaration::parameters(rest).map(StatementKind::Parameters),
        Keyword::Poly => super::algebra::indeterminates(rest).map(StatementKind::Indeterminates),
        Keyword::Let => binding(rest, false),
        Keyword::Public if rest.eat_word("let") => binding(rest, true),
        Keyword::Public => Err(start
            .error_at_next(1, "only `let` takes `pub`; variables and labels are in the solution without it")),
        Keyword::Use => part::parse(rest).map(StatementKind::Use),
        Keyword::Objective(sense) => Ok(StatementKind::Objective { sense, value: expression::whole(rest)? }),
    }
}

fn constraint_statement(
    label: Option<(proc_macro2::Ident, Option<Tokens>)>,
    switch: Option<Box<Switch>>,
    rest: Tokens,
    errors: &mut Vec<Error>,
) -> Result<StatementKind> {
    let keyed = |(name, inside): (_, Option<Tokens>)| -> Result<_> {
        let key = inside.map(|inside| key::of_label(inside.clone()).map(|key| (inside, key)));
        Ok(Label { name, key: key.transpose()? })
    };
    let label = label.map(keyed).transpose()?;
    Ok(StatementKind::Constraint { label, switch, constraint: constraint::parse(rest, errors)? })
}

/// Consumes a label, and gives its name and the inside of its brackets.
fn label(input: &mut Tokens) -> Option<(proc_macro2::Ident, Option<Tokens>)> {
    let mut rest = input.clone();
    let label = (rest.eat_ident().filter(declaration::is_name)?, rest.eat_group(Delimiter::Bracket));
    (!rest.at("::") && rest.eat(":")).then(|| {
        *input = rest;
        label
    })
}

/// `None` if the statement does not start with a place and an operator that assigns.
fn assignment(mut rest: Tokens) -> Option<Result<Assignment>> {
    let start = rest.clone();
    rest.eat_ident().filter(declaration::is_name)?;
    while rest.eat_group(Delimiter::Bracket).is_some() || (rest.eat(".") && !rest.take(1).is_empty()) {}
    let target = rest.since(&start);
    let symbol = ["+=", "-=", "*=", "/=", "="].into_iter().find(|symbol| rest.at(symbol))?;
    if ["==", "=<", "=>"].iter().any(|relation| rest.at(relation)) {
        return None;
    }
    let operator = rest.take(symbol.len());
    Some(value_or_rust(&rest).map(|value| Assignment { target, operator, value }))
}

/// `None` if only Rust can read it.
fn value_or_rust(tokens: &Tokens) -> Result<Option<super::Expr>> {
    let is_rust = |error| rust::expression(tokens.clone(), "the value").map(|_| None).map_err(|_| error);
    expression::whole(tokens.clone()).map(Some).or_else(is_rust)
}

enum Keyword {
    Var,
    Param,
    Poly,
    Let,
    Public,
    Use,
    Objective(Sense),
}

/// The words are not reserved: `var[i] * x <= 1` speaks of data.
fn keyword(statement: &Tokens) -> Option<Keyword> {
    let declares = statement.ident(1).is_some_and(|next| next != "as" && next != "in");
    let is_operand = statement.punct(1).is_some_and(|next| "+/^.<>=".contains(next));
    match statement.ident(0)?.to_string().as_str() {
        "var" if declares || statement.as_name().is_some() => Some(Keyword::Var),
        "param" if declares || statement.as_name().is_some() => Some(Keyword::Param),
        "poly" if declares => Some(Keyword::Poly),
        "let" => Some(Keyword::Let),
        "pub" => Some(Keyword::Public),
        "use" => Some(Keyword::Use),
        "minimize" | "minimise" if !is_operand => Some(Keyword::Objective(Sense::Minimize)),
        "maximize" | "maximise" if !is_operand => Some(Keyword::Objective(Sense::Maximize)),
        _ => None,
    }
}

fn is_rust_statement(statement: &Tokens) -> bool {
    let is_macro_call = matches!(
        statement.trees(),
        [TokenTree::Ident(_), TokenTree::Punct(bang), TokenTree::Group(_)] if bang.as_char() == '!'
    );
    is_macro_call || statement.at_word("break") || statement.at_word("continue")
}

fn binding(mut rest: Tokens, is_public: bool) -> Result<StatementKind> {
    let pattern = rest.take_until(|rest| rest.at("="));
    if !rest.eat("=") {
        return Err(pattern.error("`let` names an expression, as in `let r = a * x - b;`"));
    }
    rust::pattern(pattern.clone().take_until(Tokens::at_type_colon))?;
    let mut name = pattern.clone();
    name.eat_word("mut");
    let value = match name.as_name().is_some_and(declaration::is_name) {
        true => value_or_rust(&rest)?,
        false => rust::expression(rest.clone(), "the value").map(|_| None)?,
    };
    if is_public && value.is_none() {
        return Err(pattern.error(
            "`pub let` takes a name and an expression of the model, as in `pub let cost = dot(c, x);`",
        ));
    }
    Ok(StatementKind::Let(Binding { is_public, pattern, rust: rest, value }))
}

/// Keeping a broken statement's name spares its users follow-on errors.
fn declared_name(statement: &Tokens) -> Option<(Declares, proc_macro2::Ident)> {
    if let Some((label, _)) = label(&mut statement.clone()) {
        return Some((Declares::Label, label));
    }
    let declares = match keyword(statement)? {
        Keyword::Var => Declares::Variable,
        Keyword::Param => Declares::Parameter,
        Keyword::Let | Keyword::Poly => Declares::Let,
        Keyword::Public => Declares::Variable,
        Keyword::Use => Declares::Part,
        Keyword::Objective(_) => return None,
    };
    let mut rest = statement.clone();
    if declares == Declares::Part {
        rest.take_until(|rest| rest.at_word("as"));
    }
    rest.take(1);
    while ["let", "mut", "var"].iter().any(|word| rest.ident(1).is_some() && rest.eat_word(word)) {}
    Some((declares, rest.eat_ident().filter(declaration::is_name)?))
}
