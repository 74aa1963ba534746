//! Sums of terms, as the objective and the constraints of an LP file hold them.

use super::read::{LowerBound, Parser, Step};
use super::tokens::{Kind, Token, Tokens};
use crate::error::{malformed, quoted};
use crate::linear::Ranged;
use crate::text::number;

impl Parser<'_> {
    /// Reads a sum into `terms` and `products`, and gives its constant.
    pub(super) fn sum(&mut self, is_objective: bool) -> Step<f64> {
        self.terms.clear();
        self.products.clear();
        let (mut constant, mut first) = (0.0, true);
        loop {
            let sign = match self.signs() {
                Some(sign) => sign,
                None if first
                    && (self.at_variable() || matches!(self.tokens.next.kind, Kind::Number | Kind::Open)) =>
                {
                    1.0
                }
                None if first && !is_objective && self.tokens.next.kind == Kind::Name => 1.0,
                None => return Ok(constant),
            };
            first = false;
            if self.tokens.take_if(Kind::Open).is_some() {
                self.quadratic(sign, is_objective)?;
                continue;
            }
            match self.coefficient()? {
                Some(value) if !self.at_variable() => constant += sign * value,
                value => {
                    let j = self.variable()?;
                    self.terms.push((j, sign * value.unwrap_or(1.0)));
                }
            }
        }
    }

    /// Reads `a x^2 + b x * y ]` into `products`. In the objective `/ 2` must follow.
    fn quadratic(&mut self, outer_sign: f64, is_objective: bool) -> Step {
        let start = self.products.len();
        while self.tokens.take_if(Kind::Close).is_none() {
            let unsigned = (self.products.len() == start).then_some(1.0);
            let sign = self.signs().or(unsigned).ok_or_else(|| self.unexpected("a sign or `]`"))?;
            let value = outer_sign * sign * self.coefficient()?.unwrap_or(1.0);
            let i = self.variable()?;
            let j = match self.tokens.take() {
                Token { kind: Kind::Times, .. } => self.variable()?,
                Token { kind: Kind::Caret, .. } if self.take_two() => i,
                _ => return Err(malformed!("a quadratic term is written `x ^ 2` or `x * y`")),
            };
            self.products.push((i.min(j), i.max(j), value));
        }
        match self.tokens.take_if(Kind::Slash) {
            Some(_) if self.take_two() => {
                self.products[start..].iter_mut().for_each(|product| product.2 /= 2.0)
            }
            None if !is_objective => {}
            _ => {
                return Err(malformed!(
                    "quadratic terms are written `[ … ] / 2` in an objective and `[ … ]` in a constraint"
                ));
            }
        }
        Ok(())
    }

    fn take_two(&mut self) -> bool {
        self.tokens.take().text.parse() == Ok(2.0)
    }

    /// The product of the signs that come next, if any do.
    pub(super) fn signs(&mut self) -> Option<f64> {
        let mut product = None;
        while let Kind::Plus | Kind::Minus = self.tokens.next.kind {
            let sign = if self.tokens.take().kind == Kind::Plus { 1.0 } else { -1.0 };
            product = Some(product.unwrap_or(1.0) * sign);
        }
        product
    }

    fn coefficient(&mut self) -> Step<Option<f64>> {
        let Some(token) = self.tokens.take_if(Kind::Number) else { return Ok(None) };
        self.tokens.take_if(Kind::Times);
        number(token.text).map(Some)
    }

    /// Whether a name comes next, and not a keyword that opens a line.
    fn at_variable(&self) -> bool {
        let Tokens { next, line, .. } = self.tokens;
        next.kind == Kind::Name && (next.line == line || self.tokens.section().is_none())
    }

    pub(super) fn is_variable(&self, token: Token) -> bool {
        self.places.contains_key(token.text)
    }

    pub(super) fn variable(&mut self) -> Step<usize> {
        if self.tokens.next.kind != Kind::Name
            || self.tokens.next.is_infinity()
            || self.tokens.next.is_word("nan")
        {
            return Err(self.unexpected("a variable or a finite number"));
        }
        let name = self.tokens.take().text;
        if name.starts_with(['−', '–']) || name.contains(['\u{a0}', '\u{202f}', '\u{200b}', '≤', '≥'])
        {
            return Err(malformed!(
                "{} holds a typeset sign or space; use plain ASCII for those",
                quoted(name)
            ));
        }
        Ok(*self.places.entry(name).or_insert_with(|| {
            self.problem.columns.push(Ranged::new(name, 0.0, f64::INFINITY));
            self.problem.cost.push(0.0);
            self.lower_bounds.push(LowerBound::Default { upper_line: None });
            self.problem.columns.len() - 1
        }))
    }
}
