//! Indexing: the shape of the part, and indices written as literals that are out of range.

use dikin_rules::{Facts, Operand, Shape, Size, Truth, Violation};
use proc_macro2::Delimiter;

use super::Checker;
use super::scope::{Form, Meaning, Symbol};
use super::value::Value;
use crate::checked::{Index, Node};
use crate::rank::{Rank, RankRule};
use crate::syntax::{Expr, Kind, Tokens};

/// What the tokens of an index tell.
#[derive(Clone, Copy)]
enum Pick {
    One(Option<i128>),
    Range {
        start: Option<i128>,
        end: End,
    },
    /// A name or a call, which is most likely an integer but may be a range.
    Unknown,
}

#[derive(Clone, Copy)]
enum End {
    Open,
    Before(Option<i128>),
}

pub(super) fn is_range(index: &Tokens) -> bool {
    let mut rest = index.clone().unwrapped();
    rest.take_until(|rest| rest.at(".."));
    !rest.is_empty()
}

fn integer(tokens: &Tokens) -> Option<i128> {
    let mut digits = tokens.clone().unwrapped();
    let sign = if digits.eat("-") { -1 } else { 1 };
    let literal: syn::LitInt = syn::parse2(quote::quote!(#digits)).ok()?;
    literal.base10_parse::<i64>().ok().map(|value| sign * i128::from(value))
}

/// The value of a size that is written as a literal.
pub(super) fn literal_size(tokens: &Tokens) -> Size {
    integer(tokens)?.try_into().ok()
}

impl Pick {
    /// How many of `length` entries it takes.
    fn count(self, length: Size) -> Result<Size, Violation> {
        let limit = length.map(|length| length as i128);
        let beyond = |value: Option<i128>, slack| {
            value.is_some_and(|v| v < 0 || limit.is_some_and(|n| v >= n + slack))
        };
        match (self, length) {
            (Self::One(Some(index)), Some(length)) if beyond(Some(index), 0) => {
                Err(Violation::Index { index, length })
            }
            (Self::One(_), _) => Ok(Some(1)),
            (Self::Unknown, _) => Ok(None),
            (Self::Range { start, end }, _) => {
                let end = match end {
                    End::Open => limit,
                    End::Before(end) => end,
                };
                match (start, end, length) {
                    (Some(start), Some(end), Some(length))
                        if start > end || beyond(Some(start), 1) || beyond(Some(end), 1) =>
                    {
                        Err(Violation::Slice { start, end, length })
                    }
                    _ => Ok(start.zip(end).and_then(|(start, end)| (end - start).try_into().ok())),
                }
            }
        }
    }

    fn is_range(self) -> bool {
        matches!(self, Self::Range { .. })
    }
}

impl Checker {
    pub(super) fn index(&mut self, base: &Expr, indices: &[Tokens]) -> (Node, Value) {
        if let Some(symbol) = base.tokens.as_name().and_then(|name| self.scope.symbol(name))
            && let Form::Keyed(declared, number) = &symbol.form
        {
            return self.keyed_member(&symbol, declared, *number, indices);
        }
        let indices = &untupled(indices);
        if let [_, _, third, ..] = &indices[..]
            && !self.is_rust(base)
        {
            let advice = "for more, declare keys, as in `var x[i in 0..l, j in 0..m, k in 0..n];`";
            self.report(third, format!("expected one index or two, as in `x[i]` or `X[i, j]`; {advice}"));
            return (self.expression(base).0, Value::unknown());
        }
        if let Kind::Name(name) = &base.kind
            && let Some(symbol) = self.scope.symbol(name)
            && let Form::List(count) = symbol.form
        {
            return self.member(&symbol, count, indices);
        }
        if let (Kind::Index(matrix, row), [column]) = (&base.kind, &indices[..])
            && matches!(&row[..], [row] if !is_range(row))
            && self.names_matrix(matrix)
        {
            return self.index(matrix, &[row[0].clone(), column.clone()]);
        }
        if self.is_rust(base) {
            let picks = indices.iter().map(|index| self.known_now(index, "an index")).collect();
            let (node, value) = self.data(base, picks);
            // Only a map takes more than two.
            let entry = Value::new(Operand::new(Shape::UNKNOWN, value.facts()), Rank::Scalar);
            return (node, if indices.len() > 2 { entry } else { self.part(&value, indices, &[]) });
        }
        let (node, value) = self.expression(base);
        self.indexed(node, &value, indices)
    }

    fn indexed(&mut self, node: Node, whole: &Value, indices: &[Tokens]) -> (Node, Value) {
        let mut index = |tokens: &Tokens| {
            let may_be_list =
                !is_range(tokens) && integer(tokens).is_none() && matches!(self.pick(tokens), Pick::Unknown);
            Index { rust: self.known_now(tokens, "an index"), slot: may_be_list.then(|| self.new_slot()) }
        };
        let picks: Vec<_> = indices.iter().map(&mut index).collect();
        let value = self.part(whole, indices, &picks);
        (Node::Index(node.into(), picks), value)
    }

    /// `Scalar` for an index that takes one entry, and `Vector` for one that takes several.
    fn extent(&self, index: &Tokens, slot: Option<usize>) -> RankRule {
        let Some(slot) = slot else { return RankRule::Is(Rank::of_sizes(usize::from(is_range(index)))) };
        let mut rest = index.clone();
        rest.eat("&");
        let depth = match rest.eat_ident().map(|name| self.scope.meaning(&name)) {
            Some(&Meaning::Argument { depth }) => depth.saturating_sub(rest.trees().len()),
            Some(Meaning::Model(symbol)) => {
                usize::from(rest.is_empty() && symbol.value.rank.presumed() == Rank::Vector)
            }
            Some(_) => 0,
            None => usize::from(rest.trees().len() == 1 && rest.group(0, Delimiter::Bracket).is_some()),
        };
        RankRule::of_data(slot, Rank::of_sizes(depth))
            .map(|rank| Rank::of_sizes(usize::from(rank != Rank::Scalar)))
    }

    /// Whether `expr[i][j]` is `expr[i, j]`, as it is for a list of rows in Rust.
    fn names_matrix(&self, expr: &Expr) -> bool {
        let symbol = expr.tokens.as_name().and_then(|name| self.scope.symbol(name));
        symbol.is_some_and(|symbol| match symbol.form {
            Form::List(_) | Form::Keyed(..) | Form::Part(_) => false,
            Form::Plain(_) => true,
            Form::Expression => symbol.value.rank.presumed() == Rank::Matrix,
        })
    }

    /// `x[k]` of `var x[k][n]`; `x[k, i]` is `x[k][i]`.
    fn member(&mut self, list: &Symbol, count: Size, indices: &[Tokens]) -> (Node, Value) {
        let (first, rest) = (&indices[0], &indices[1..]);
        let node = Node::Member(self.use_as_expression(list), self.known_now(first, "an index"));
        let pick = self.pick(first);
        if pick.is_range() {
            self.report(
                first,
                "a list of variables takes one index at a time; loop over the range with `for`",
            );
            return (node, Value::unknown());
        }
        self.accept(first, pick.count(count));
        if rest.is_empty() {
            return (node, list.value.clone());
        }
        self.indexed(node, &list.value, rest)
    }

    fn pick(&mut self, index: &Tokens) -> Pick {
        let mut rest = index.clone().unwrapped();
        let first = rest.take_until(|rest| rest.at(".."));
        if rest.is_empty() {
            let is_counter =
                first.as_name().is_some_and(|name| matches!(self.scope.meaning(name), Meaning::Counter));
            let is_arithmetic =
                (1..first.trees().len()).any(|i| first.punct(i).is_some_and(|c| "+-*/%".contains(c)));
            return match integer(&first) {
                Some(..0) => {
                    self.report(
                        index,
                        "an index cannot be negative; the last entry of `x` is `x[x.len() - 1]`",
                    );
                    Pick::Unknown
                }
                None if !is_counter && !is_arithmetic => Pick::Unknown,
                value => Pick::One(value),
            };
        }
        let inclusive = i128::from(rest.eat("..=") || !rest.eat(".."));
        let end =
            if rest.is_empty() { End::Open } else { End::Before(integer(&rest).map(|end| end + inclusive)) };
        Pick::Range { start: if first.is_empty() { Some(0) } else { integer(&first) }, end }
    }

    fn part(&mut self, whole: &Value, indices: &[Tokens], picks: &[Index]) -> Value {
        let extent =
            |checker: &Self, k: usize| checker.extent(&indices[k], picks.get(k).and_then(|pick| pick.slot));
        let (shape, first) = (whole.shape(), self.pick(&indices[0]));
        let (shape, rank) = match indices {
            [index] => {
                let length = shape.length("").map_err(|_| Violation::OneIndex(shape));
                let count = self.accept(index, length.and_then(|length| first.count(length)));
                let is_column = shape.cols == Some(1) || (count == Some(Some(1)) && shape.rows == Some(1));
                let shape = count.filter(|_| is_column).map_or(Shape::UNKNOWN, Shape::vector);
                let sliced = |rank| if rank == Rank::Scalar { Rank::Vector } else { rank };
                (shape, if first.is_range() { whole.rank.map(sliced) } else { extent(self, 0) })
            }
            _ => {
                let second = self.pick(&indices[1]);
                let rows = self.accept(&indices[0], first.count(shape.rows)).flatten();
                let cols = self.accept(&indices[1], second.count(shape.cols)).flatten();
                let shape = match (first, second) {
                    (Pick::One(_), _) => Shape::vector(cols),
                    (Pick::Unknown, Pick::Range { .. } | Pick::Unknown) => Shape::UNKNOWN,
                    _ => Shape::matrix(rows, cols),
                };
                let count =
                    |a, b| Rank::of_sizes(usize::from(a == Rank::Vector) + usize::from(b == Rank::Vector));
                (shape, extent(self, 0).combine(&extent(self, 1), count))
            }
        };
        // A part of a constant has the sign of its own entries.
        let facts = if whole.facts().constant == Truth::No {
            whole.facts()
        } else {
            whole.facts().either(Facts::DATA)
        };
        let part = Value::made_of([whole], Operand::new(shape, facts), rank);
        let is_principal = matches!(indices, [rows, cols] if rows.to_string() == cols.to_string());
        if is_principal { Value { algebra: whole.algebra, ..part } } else { part }
    }
}

/// `X[(i, j)]`, as matrices are indexed in Rust, is `X[i, j]`.
fn untupled(indices: &[Tokens]) -> Vec<Tokens> {
    let pair = match indices {
        [only] if only.trees().len() == 1 => {
            only.clone().eat_group(Delimiter::Parenthesis).map(Tokens::split_at_commas)
        }
        _ => None,
    };
    pair.filter(|pair| pair.len() == 2).unwrap_or_else(|| indices.to_vec())
}
