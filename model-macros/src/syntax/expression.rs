//! Expressions. From loose to tight: `+ -`, `* /`, unary minus, `^`, then calls, indices and fields.

use dikin_rules::{Atom, Role};
use proc_macro2::{Delimiter, Literal, TokenTree};
use syn::{Error, Lit, Result};

use super::{Clause, Expr, Kind, Tokens, arm, declaration, key, rust};

/// Parses an expression that takes all of `input`.
pub(super) fn whole(input: Tokens) -> Result<Expr> {
    Parser::default().whole(input)
}

/// Parses as much of `input` as makes an expression.
pub(super) fn sum(input: &mut Tokens) -> Result<Expr> {
    Parser::default().sum(input)
}

/// Parses expressions between commas.
pub(crate) fn list(input: Tokens) -> Result<Vec<Expr>> {
    Parser::default().list(input)
}

/// Consumes `for pattern in`.
pub(super) fn loop_pattern(input: &mut Tokens) -> Result<Tokens> {
    let keyword = input.take(1);
    let mut rest = input.clone();
    let pattern = rest.take_until(|rest| rest.at_word("in") || rest.at(";"));
    if !rest.eat_word("in") {
        return Err(keyword.error("expected `for pattern in iterator`"));
    }
    *input = rest;
    rust::pattern(pattern)
}

/// The error for a token that cannot follow an expression.
pub(super) fn unexpected(input: &Tokens) -> Error {
    let hints = [
        ("@", "the matrix product is `*`"),
        ("&&", "write each constraint as a statement of its own"),
        ("||", "a choice between constraints is not convex"),
        (",", "expected `;` between statements"),
    ];
    if let Some((symbol, hint)) = hints.iter().find(|(symbol, _)| input.at(symbol)) {
        return input.error_at_next(symbol.len(), hint);
    }
    if input.at_word("for") {
        let message = "a `for` after an expression belongs inside an atom, as in `sum(x[i] for i in 0..n)`; \
                       to repeat a constraint, write `for i in 0..n { .. }`";
        return input.error_at_next(1, message);
    }
    if let Some(symbol) = ["==", "<=", ">=", "<<", ">>"].iter().find(|symbol| input.at(symbol)) {
        return input
            .error_at_next(2, format!("`{symbol}` makes a constraint, which is a statement of its own"));
    }
    let found = input.clone().take(1).quoted();
    input.error_at_next(1, format!("expected an operator or `;` before {found}"))
}

/// Copied on the way down, so that it counts the nesting of the tree under construction.
#[derive(Clone, Copy, Default)]
struct Parser {
    depth: usize,
}

impl Parser {
    fn deeper(self, input: &Tokens) -> Result<Self> {
        if self.depth < rust::NESTING_LIMIT {
            Ok(Self { depth: self.depth + 1 })
        } else {
            Err(rust::too_deep(input.span()))
        }
    }

    fn whole(self, mut input: Tokens) -> Result<Expr> {
        let value = self.sum(&mut input)?;
        if input.is_empty() { Ok(value) } else { Err(unexpected(&input)) }
    }

    fn list(self, mut input: Tokens) -> Result<Vec<Expr>> {
        let mut values = Vec::new();
        while !input.is_empty() {
            values.push(self.element(&mut input)?);
            if !input.is_empty() && !input.eat(",") {
                return Err(unexpected(&input));
            }
        }
        Ok(values)
    }

    /// An expression, or a generator.
    fn element(self, input: &mut Tokens) -> Result<Expr> {
        let start = input.clone();
        let term = self.sum(input)?;
        if !input.at_word("for") {
            return Ok(term);
        }
        let (mut clauses, mut parser) = (Vec::new(), self);
        while input.at_word("for") || input.at_word("if") {
            parser = parser.deeper(input)?;
            clauses.push(if input.eat_word("if") {
                Clause::If(clause_operand(input, "the test")?)
            } else {
                Clause::For {
                    pattern: loop_pattern(input)?,
                    iterator: clause_operand(input, "the iterator")?,
                }
            });
        }
        Ok(node(input, &start, Kind::Generator(term.into(), clauses)))
    }

    fn sum(self, input: &mut Tokens) -> Result<Expr> {
        let start = input.clone();
        let first = self.product(input)?;
        if !(input.at("+") || input.at("-")) {
            return Ok(first);
        }
        let mut terms = vec![(false, first)];
        while let Some(sign @ ('+' | '-')) = input.punct(0) {
            input.take(1);
            terms.push((sign == '-', self.product(input)?));
        }
        Ok(node(input, &start, Kind::Sum(terms)))
    }

    fn product(mut self, input: &mut Tokens) -> Result<Expr> {
        let start = input.clone();
        let mut value = self.unary(input)?;
        while let Some(operator @ ('*' | '/' | '%')) = input.punct(0) {
            if input.at("**") {
                return Err(input.error_at_next(2, "a power is written with `^`, as in `x^2`"));
            }
            self = self.deeper(input)?;
            input.take(1);
            let right = self.unary(input)?;
            let kind = match operator {
                '*' => Kind::Product(value.into(), right.into()),
                '/' => Kind::Quotient(value.into(), right.into()),
                _ => Kind::Rust,
            };
            value = node(input, &start, kind);
        }
        Ok(value)
    }

    fn unary(self, input: &mut Tokens) -> Result<Expr> {
        let start = input.clone();
        let kind = if input.eat("-") {
            Kind::Negate(self.deeper(input)?.unary(input)?.into())
        } else if input.eat("+") {
            return self.deeper(input)?.unary(input);
        } else {
            let base = self.borrowed(input)?;
            if !input.eat("^") {
                return Ok(base);
            }
            Kind::Power(base.into(), self.deeper(input)?.unary(input)?.into())
        };
        Ok(node(input, &start, kind))
    }

    fn borrowed(self, input: &mut Tokens) -> Result<Expr> {
        let start = input.clone();
        if !(input.eat("&") || input.eat("*")) {
            return self.postfix(input);
        }
        let operand = self.deeper(input)?.borrowed(input)?;
        Ok(node(input, &start, Kind::Borrow(operand.into())))
    }

    fn postfix(mut self, input: &mut Tokens) -> Result<Expr> {
        let start = input.clone();
        let kind = self.primary(input)?;
        let mut value = node(input, &start, kind);
        loop {
            let kind = if at_transpose(input) {
                input.take(3);
                Kind::Transpose(value.into())
            } else if input.group(0, Delimiter::Bracket).is_some() {
                Kind::Index(value.into(), indices(input)?)
            } else if at_member(input) {
                let method = member(input)?;
                Kind::Member(value.into(), method)
            } else if input.group(0, Delimiter::Parenthesis).is_some()
                && !matches!(value.kind, Kind::Number(_))
            {
                input.take(1);
                Kind::Member(value.into(), None)
            } else {
                return Ok(value);
            };
            self = self.deeper(input)?;
            value = node(input, &start, kind);
        }
    }

    fn primary(self, input: &mut Tokens) -> Result<Kind> {
        let start = input.clone();
        if let Some(inside) = input.eat_group(Delimiter::Parenthesis) {
            // `(i % 2 == 0) as u8` and `(0..n).len()` are Rust throughout.
            if at_member(input) {
                return Ok(Kind::Rust);
            }
            return self.deeper(&start)?.parenthesized(inside);
        }
        if let Some(inside) = input.eat_group(Delimiter::Bracket) {
            return if has_semicolon(&inside) || at_member(input) {
                Ok(Kind::Rust)
            } else {
                self.deeper(&start)?.list(inside).map(Kind::List)
            };
        }
        if input.eat_group(Delimiter::Brace).is_some() {
            return Ok(Kind::Escape);
        }
        if let Some(TokenTree::Literal(literal)) = start.trees().first() {
            return number(literal, &input.take(1));
        }
        if input.at_word("if") {
            return self.deeper(&start)?.conditional(input);
        }
        if input.at_word("match") {
            return self.deeper(&start)?.alternatives(input);
        }
        self.named(input)
    }

    fn parenthesized(self, mut inside: Tokens) -> Result<Kind> {
        let value = self.element(&mut inside)?;
        if inside.at(",") {
            let message = "a tuple only stands before `in` and a cone; to stack values, write `[a, b]`";
            return Err(inside.error_at_next(1, message));
        }
        if inside.is_empty() { Ok(Kind::Parenthesized(value.into())) } else { Err(unexpected(&inside)) }
    }

    fn conditional(self, input: &mut Tokens) -> Result<Kind> {
        let keyword = input.take(1);
        let test = rust::block_head(input, "the test")?;
        let then = self.branch(input)?;
        if !input.eat_word("else") {
            return Err(keyword.error("an `if` that gives a value needs an `else`"));
        }
        let otherwise = if input.at_word("if") { self.postfix(input)? } else { self.branch(input)? };
        Ok(Kind::If(test, then.into(), otherwise.into()))
    }

    /// A `match` with an arm that only Rust can read is Rust throughout.
    fn alternatives(self, input: &mut Tokens) -> Result<Kind> {
        let start = input.clone();
        let parsed = arm::arms(input).and_then(|(value, arms)| {
            let arm = |arm: super::Arm<Tokens>| {
                let mut body = arm.body.clone();
                let is_block = body.trees().len() == 1 && body.group(0, Delimiter::Brace).is_some();
                Ok(arm.with(if is_block { self.branch(&mut body)? } else { self.whole(body)? }))
            };
            Ok(Kind::Match(value, arms.into_iter().map(arm).collect::<Result<_>>()?))
        });
        parsed.or_else(|error| {
            rust::expression(input.since(&start), "it").map(|_| Kind::Rust).map_err(|_| error)
        })
    }

    fn branch(self, input: &mut Tokens) -> Result<Expr> {
        let start = input.clone();
        match input.eat_group(Delimiter::Brace) {
            Some(inside) if has_semicolon(&inside) => Ok(node(input, &start, Kind::Escape)),
            Some(inside) => self.whole(inside),
            None => Err(input.error_at_next(1, "expected a value in braces")),
        }
    }

    /// A name, a path, a call or a macro call.
    fn named(self, input: &mut Tokens) -> Result<Kind> {
        let start = input.clone();
        let starts_path = |word: &_| {
            declaration::is_name(word)
                || ["self", "Self", "crate", "super", "$crate", "true", "false"]
                    .iter()
                    .any(|allowed| word == allowed)
        };
        if input.ident(0).is_some_and(starts_path) {
            input.take(1);
        } else if !(input.at("::") || input.eat_angles()) {
            return Err(if input.is_empty() {
                input.error("an expression is missing here")
            } else {
                input.error_at_next(
                    1,
                    format!("expected an expression, found {}", input.clone().take(1).quoted()),
                )
            });
        }
        while input.eat_turbofish() || (input.eat("::") && input.eat_ident().is_some()) {}
        if input.at("!") && matches!(input.trees().get(1), Some(TokenTree::Group(_))) {
            input.take(2);
        }
        let Some(name) = input.since(&start).as_name().cloned() else {
            return Ok(Kind::Rust);
        };
        Ok(match (input.eat_group(Delimiter::Parenthesis), Atom::from_name(&name.to_string())) {
            (None, _) => Kind::Name(name),
            (Some(_), None) => Kind::Call(name),
            (Some(arguments), Some(atom)) => {
                Kind::Atom(atom, self.deeper(&start)?.list(with_flat_sizes(atom, arguments))?)
            }
        })
    }
}

fn node(input: &Tokens, start: &Tokens, kind: Kind) -> Expr {
    Expr { tokens: input.since(start), kind }
}

fn has_semicolon(tokens: &Tokens) -> bool {
    (0..tokens.trees().len()).any(|i| tokens.punct(i) == Some(';'))
}

/// `reshape(x, (m, n))` and `ones((m, n))`, as NumPy has them, are `reshape(x, m, n)` and `ones(m, n)`.
fn with_flat_sizes(atom: Atom, arguments: Tokens) -> Tokens {
    let parts = arguments.clone().split_at_commas();
    match parts.split_last() {
        Some((last, first))
            if atom.role(first.len()) == Role::Size
                && last.clone().unwrapped().split_at_commas().len() == 2 =>
        {
            let sizes = last.clone().unwrapped();
            Tokens::new(quote::quote!(#(#first,)* #sizes), arguments.span())
        }
        _ => arguments,
    }
}

fn number(literal: &Literal, tokens: &Tokens) -> Result<Kind> {
    let literal = Lit::new(literal.clone());
    let digits = match &literal {
        Lit::Int(integer) => integer.base10_digits(),
        Lit::Float(float) => float.base10_digits(),
        _ => return Ok(Kind::Rust),
    };
    let suffix = literal.suffix();
    let is_type =
        suffix.strip_prefix(['i', 'u', 'f']).is_some_and(|bits| bits == "size" || bits.parse::<u8>().is_ok());
    if !suffix.is_empty() && !is_type {
        return Err(tokens.error(format!("a product needs its `*`: write `{digits} * {suffix}`")));
    }
    let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
    value
        .map(Kind::Number)
        .ok_or_else(|| tokens.error("this number is too large; infinity is `f64::INFINITY`"))
}

/// The Rust after `in` or `if` in a generator.
pub(super) fn clause_operand(input: &mut Tokens, what: &str) -> Result<Tokens> {
    let start = input.clone();
    input.eat_word("if");
    loop {
        input.take_until(|rest| rest.at(",") || ["for", "if", "else"].iter().any(|word| rest.at_word(word)));
        if !input.eat_word("else") {
            let operand = input.since(&start);
            return if key::slice_of_keys(&operand).is_some() {
                Ok(operand)
            } else {
                rust::expression(operand, what)
            };
        }
        input.eat_word("if");
    }
}

fn indices(input: &mut Tokens) -> Result<Vec<Tokens>> {
    let brackets = input.take(1);
    let indices =
        brackets.clone().eat_group(Delimiter::Bracket).map(Tokens::split_at_commas).unwrap_or_default();
    if indices.is_empty() {
        return Err(brackets.error("expected one index or two, as in `x[i]` or `X[i, j]`"));
    }
    if let Some(slice) = indices.iter().find(|index| {
        (0..3).any(|i| index.punct(i) == Some(':')) && rust::expression((*index).clone(), "an index").is_err()
    }) {
        return Err(slice.error("a range is written as in Rust: `..` for all, `a..b` for some"));
    }
    indices.into_iter().map(|index| rust::expression(index, "an index")).collect()
}

fn at_transpose(input: &Tokens) -> bool {
    let no_arguments = input.group(2, Delimiter::Parenthesis).is_some_and(|group| group.stream().is_empty());
    input.at(".") && input.ident(1).is_some_and(|method| method == "t") && no_arguments
}

fn at_member(input: &Tokens) -> bool {
    input.at_word("as") || input.at("?") || (input.at(".") && !input.at("..") && !at_transpose(input))
}

/// Consumes a cast, `?`, a field or a method call, and gives the method's name.
fn member(input: &mut Tokens) -> Result<Option<proc_macro2::Ident>> {
    let start = input.clone();
    if input.eat("?") {
        return Ok(None);
    }
    if input.eat_word("as") {
        input.eat_ident().ok_or_else(|| start.error_at_next(1, "expected a type after `as`"))?;
        while input.eat("::") && input.eat_ident().is_some() {}
        return Ok(None);
    }
    input.take(1);
    if input.at("*") {
        return Err(start.error_at_next(2, "the product entry by entry is `multiply(a, b)`"));
    }
    if !matches!(input.trees().first(), Some(TokenTree::Ident(_) | TokenTree::Literal(_))) {
        return Err(start.error_at_next(1, "expected a field or a method after the dot"));
    }
    let name = input.take(1).as_name().cloned();
    input.eat_turbofish();
    Ok(input.eat_group(Delimiter::Parenthesis).and(name))
}
