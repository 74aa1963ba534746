//! Comparisons and cone memberships.

use proc_macro2::Delimiter;
use syn::{Error, Result};

use super::{Cone, Constraint, Expr, Relation, Tokens, declaration, expression};
use crate::suggest;

const RELATIONS: [(&str, Relation); 5] = [
    ("==", Relation::Equal),
    ("<=", Relation::AtMost),
    (">=", Relation::AtLeast),
    ("<<", Relation::MatrixAtMost),
    (">>", Relation::MatrixAtLeast),
];

const WRONG_RELATIONS: [(&str, &str); 6] = [
    (
        "!=",
        "`!=` is not convex, as it cuts a hole in the feasible set; choose a side with `<=` or `>=`, or use `==`",
    ),
    ("=<", "write `<=`"),
    ("=>", "write `>=`"),
    ("<", "a strict inequality has no optimum on its boundary; write `<=`, with a margin if you need one"),
    (
        ">",
        "a strict inequality has no optimum on its boundary; write `>=` (or `<=`), with a margin if you need one",
    ),
    ("=", ASSIGNS),
];

pub(crate) const ASSIGNS: &str = "`=` assigns; write `==` for an equality, or `let` to name an expression";

pub(super) fn parse(statement: Tokens, errors: &mut Vec<Error>) -> Result<Constraint> {
    let mut input = statement.unwrapped();
    refuse_foreign_keyword(&input)?;
    let whole = input.clone();
    let mut set = input.clone();
    let member = set.take(input.trees().len().saturating_sub(2));
    if set.eat_word("in") && set.at_word("Sos") {
        return expression::whole(member).map(Constraint::SumOfSquares);
    }
    if is_membership(&input) {
        return membership(input);
    }
    let mut sides = vec![expression::sum(&mut input)?];
    if input.eat_word("in") {
        return within(sides.remove(0), input);
    }
    let mut relations = Vec::new();
    let mut is_malformed = false;
    while !input.is_empty() {
        if let Some(&(symbol, relation)) = RELATIONS.iter().find(|(symbol, _)| input.at(symbol)) {
            relations.push((relation, input.take(symbol.len())));
        } else if let Some((symbol, message)) = WRONG_RELATIONS.iter().find(|(symbol, _)| input.at(symbol)) {
            errors.push(input.take(symbol.len()).error(message));
            is_malformed = true;
        } else {
            return Err(expression::unexpected(&input));
        }
        sides.push(expression::sum(&mut input)?);
    }
    match relations.as_slice() {
        _ if is_malformed => Ok(Constraint::Malformed(sides)),
        [] => Err(whole.error(format!(
            "{} says nothing by itself; compare it with `==`, `<=` or `>=`, or put `minimize` before it",
            whole.quoted()
        ))),
        &[(relation, _)] => Ok(Constraint::Compare { relation, sides }),
        &[(relation, _), (second, _)] if relation == second && relation != Relation::Equal => {
            Ok(Constraint::Compare { relation, sides })
        }
        [.., (_, last)] => {
            errors.push(
                last.error("only `lo <= e <= hi` and `hi >= e >= lo` chain; write separate constraints"),
            );
            Ok(Constraint::Malformed(sides))
        }
    }
}

/// Two words in a row start no expression, so the first was meant as a keyword.
fn refuse_foreign_keyword(input: &Tokens) -> Result<()> {
    let (Some(first), Some(second)) = (input.ident(0), input.ident(1)) else {
        return Ok(());
    };
    if second == "in" || second == "as" || !declaration::is_name(first) {
        return Ok(());
    }
    if declaration::is_discrete(first) {
        return Err(declaration::refuse_discrete(first));
    }
    if first == "subject" {
        return Err(input.error_at_next(2, "constraints need no `subject to`; write each as a statement"));
    }
    let keywords = ["var", "param", "minimize", "maximize"];
    Err(input.error_at_next(
        1,
        match suggest::nearest(&first.to_string(), keywords) {
            Some(keyword) => format!("`{first}` starts no statement; did you mean `{keyword}`?"),
            None => format!("`{first}` starts no statement; expected `var`, `param`, `let`, `minimize`, `maximize`, `for`, `if` or a constraint"),
        },
    ))
}

/// Whether a lone word, perhaps called, follows `in`; an interval has dots.
fn is_membership(input: &Tokens) -> bool {
    let has_set = input.ident(1).is_some_and(|word| word == "in") && input.ident(2).is_some();
    has_set && input.punct(3).is_none() && input.punct(4).is_none()
}

fn within(value: Expr, mut input: Tokens) -> Result<Constraint> {
    let (lower, upper) = declaration::interval(&mut input)?;
    if !input.is_empty() {
        return Err(expression::unexpected(&input));
    }
    let (relation, sides) = match (lower, upper) {
        (Some(lower), None) => (Relation::AtLeast, vec![value, lower]),
        (lower, upper) => (Relation::AtMost, lower.into_iter().chain([value]).chain(upper).collect()),
    };
    Ok(Constraint::Compare { relation, sides })
}

fn membership(mut input: Tokens) -> Result<Constraint> {
    let left = input.take(1);
    input.take(1);
    let cone = cone(&mut input)?;
    if !input.is_empty() {
        return Err(expression::unexpected(&input));
    }
    let parts = expression::list(left.clone().unwrapped())?;
    let (count, form) = match cone {
        Cone::SecondOrder => (2..usize::MAX, "(t, x) in SecondOrder"),
        Cone::RotatedSecondOrder => (3..usize::MAX, "(u, v, x) in RotatedSecondOrder"),
        Cone::Exponential => (3..4, "(x, y, z) in Exponential"),
        Cone::Power(_) => (3..4, "(x, y, z) in Power(a)"),
        Cone::PowerMean(_) => (2..usize::MAX, "(x, z) in PowerMean(weights)"),
    };
    if !count.contains(&parts.len()) {
        return Err(left.error(format!(
            "this cone takes {} parts, not {}: `{form}`",
            count.start,
            parts.len()
        )));
    }
    Ok(Constraint::Member { parts, cone })
}

fn cone(input: &mut Tokens) -> Result<Cone> {
    let word = input.take(1);
    if let Some(discrete) = word.ident(0).filter(|word| declaration::is_discrete(word)) {
        return Err(declaration::refuse_discrete(discrete));
    }
    match word.to_string().as_str() {
        "SecondOrder" => Ok(Cone::SecondOrder),
        "RotatedSecondOrder" => Ok(Cone::RotatedSecondOrder),
        "Exponential" => Ok(Cone::Exponential),
        "Power" => match input.eat_group(Delimiter::Parenthesis) {
            Some(exponent) => Ok(Cone::Power(expression::whole(exponent)?)),
            None => Err(word.error("the power cone needs its exponent, as in `Power(0.3)`")),
        },
        "PowerMean" => match input.eat_group(Delimiter::Parenthesis) {
            Some(weights) => Ok(Cone::PowerMean(expression::whole(weights)?)),
            None => Err(word.error("this cone needs its weights, as in `PowerMean([0.2, 0.3, 0.5])`")),
        },
        other => Err(word.error(format!(
            "`{other}` is no cone; the cones are `SecondOrder`, `RotatedSecondOrder`, `Exponential`, `Power(a)`, \
             `PowerMean(weights)` and `Sos`, and a matrix inequality is written `E >> 0`"
        ))),
    }
}
