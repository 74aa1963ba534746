//! Stacks, block matrices and generators.

use dikin_rules::{Facts, Operand, Shape, Truth, Violation};

use super::Checker;
use super::expression::transposed;
use super::index::is_range;
use super::scope::Meaning;
use super::value::Value;
use crate::checked::{self, Gather, Node, Rust};
use crate::rank::{Rank, RankRule};
use crate::syntax::{Clause, Expr, Kind, Tokens, rust};

impl Checker {
    pub(super) fn list(&mut self, tokens: &Tokens, parts: &[Expr]) -> (Node, Value) {
        if let [Expr { kind: Kind::Generator(term, clauses), .. }] = parts {
            return self.gather(Gather::Stack, clauses, |checker| match &term.kind {
                Kind::List(_) => checker.blocks(&term.tokens, &[term]),
                _ => checker.expression(term),
            });
        }
        if !parts.is_empty() && parts.iter().all(|part| matches!(part.kind, Kind::List(_))) {
            return self.blocks(tokens, &parts.iter().collect::<Vec<_>>());
        }
        let (nodes, values): (Vec<_>, Vec<_>) = parts.iter().map(|part| self.expression(part)).unzip();
        let shape = Shape::stack(&values.iter().map(Value::shape).collect::<Vec<_>>());
        let rank = values.iter().fold(RankRule::Is(Rank::Scalar), |rank, part| {
            rank.combine(&part.rank, |above, part| above.broadcast(stacked(part)))
        });
        (Node::Stack(nodes), self.assembled(tokens, &values, shape, rank.map(stacked)))
    }

    /// Each of `rows` is a list.
    fn blocks(&mut self, tokens: &Tokens, rows: &[&Expr]) -> (Node, Value) {
        let (nodes, values): (Vec<Vec<_>>, Vec<Vec<_>>) =
            rows.iter().map(|row| self.row(row).into_iter().unzip()).unzip();
        let shapes: Vec<Vec<_>> = values.iter().map(|row| row.iter().map(block_shape).collect()).collect();
        let has_generator =
            |row: &&Expr| matches!(&row.kind, Kind::List(parts) if parts.iter().any(is_generator));
        let shape = if rows.iter().any(has_generator) { Ok(Shape::UNKNOWN) } else { Shape::blocks(&shapes) };
        let culprit = match &shape {
            Err(Violation::Ragged { row, .. }) => &rows[*row].tokens,
            Err(Violation::Block { at: (i, j), .. }) => {
                parts(rows[*i]).get(*j).map_or(tokens, |block| &block.tokens)
            }
            _ => tokens,
        };
        let value = self.assembled(culprit, &values.concat(), shape, RankRule::Is(Rank::Matrix));
        if rows.iter().any(has_generator) {
            // Such rows need not have equally many blocks, only equal widths.
            return (Node::Stack(nodes.into_iter().map(|row| Node::Blocks(vec![row])).collect()), value);
        }
        (Node::Blocks(nodes), value)
    }

    fn row(&mut self, row: &Expr) -> Vec<(Node, Value)> {
        let block = |part| {
            let (node, value) = self.expression(part);
            if is_generator(part) { transposed(node, value) } else { (node, value) }
        };
        parts(row).iter().map(block).collect()
    }

    fn assembled(
        &mut self,
        tokens: &Tokens,
        parts: &[Value],
        shape: Result<Shape, Violation>,
        rank: RankRule,
    ) -> Value {
        let facts = parts.iter().fold(Facts::number(0.0), |facts, part| facts.and(part.facts()));
        let operand = self.operand(tokens, shape.map(|shape| Operand::new(shape, facts)));
        Value::made_of(parts, operand, rank)
    }

    pub(super) fn gather(
        &mut self,
        gather: Gather,
        clauses: &[Clause],
        term: impl FnOnce(&mut Self) -> (Node, Value),
    ) -> (Node, Value) {
        let (clauses, (node, term)) = self.scoped(|checker| {
            let clauses = clauses.iter().map(|clause| checker.clause(clause)).collect();
            (clauses, term(checker))
        });
        let facts =
            if term.facts().constant == Truth::No { term.facts() } else { term.facts().either(Facts::DATA) };
        let (shape, rank) = match gather {
            Gather::Sum => (term.shape(), term.rank.clone()),
            Gather::Stack => (Shape::matrix(None, term.shape().cols), term.rank.map(stacked)),
        };
        (
            Node::Gather(gather, node.into(), clauses),
            Value {
                of_parts: term.of_parts.clone(),
                algebra: if gather == Gather::Sum {
                    term.entries()
                } else {
                    term.entries().join(term.entries())
                },
                ..Value::made_of([&term], Operand::new(shape, facts), rank)
            },
        )
    }

    fn clause(&mut self, clause: &Clause) -> checked::Clause {
        match clause {
            Clause::For { pattern, iterator } => {
                checked::Clause::For(pattern.clone(), self.enter_loop(pattern, iterator))
            }
            Clause::If(test) => checked::Clause::If(self.enter_test(test)),
        }
    }

    /// Checks the iterator, and then binds the pattern's names.
    pub(super) fn enter_loop(&mut self, pattern: &Tokens, iterator: &Tokens) -> Rust {
        self.key_types.iter_mut().for_each(|types| types.note_loop(pattern, iterator));
        let counts = is_range(iterator);
        let checked = if counts { self.known_now(iterator, "a range") } else { self.rust(iterator) };
        let meaning = match iterator.as_name().map(|list| self.scope.meaning(list)) {
            _ if counts => Meaning::Counter,
            Some(&Meaning::Argument { depth }) if pattern.as_name().is_some() => {
                Meaning::Argument { depth: depth.saturating_sub(1) }
            }
            _ => Meaning::Rust,
        };
        for name in rust::bound_names(pattern) {
            self.scope.bind(&name, meaning.clone());
            self.model.counters.extend(counts.then_some(name));
        }
        checked
    }

    /// Checks the test, and then binds the names of its `let`s.
    pub(super) fn enter_test(&mut self, test: &Tokens) -> Rust {
        let checked = self.known_now(test, "a test");
        self.scope.bind_rust(&rust::names_bound_by_test(test));
        checked
    }
}

fn parts(list: &Expr) -> &[Expr] {
    match &list.kind {
        Kind::List(parts) => parts,
        _ => &[],
    }
}

fn is_generator(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Generator(..))
}

/// A constant scalar whose value is not known here may be a zero, and then has any size.
fn block_shape(block: &Value) -> Option<Shape> {
    let may_be_zero = block.operand.value.is_none()
        && block.shape() == Shape::SCALAR
        && block.facts().constant != Truth::No;
    block.shape_unless_zero().map(|shape| if may_be_zero { Shape::UNKNOWN } else { shape })
}

pub(super) fn stacked(part: Rank) -> Rank {
    if matches!(part, Rank::Scalar | Rank::Vector) { Rank::Vector } else { Rank::Matrix }
}
