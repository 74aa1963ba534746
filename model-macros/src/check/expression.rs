//! Names and operators.

use dikin_rules::{Algebra, Atom, Facts, Operand, Shape, Violation};
use proc_macro2::Ident;

use super::Checker;
use super::keys::all_members;
use super::part::OfParts;
use super::scope::Form;
use super::value::{Term, Value};
use crate::checked::{Gather, Node};
use crate::rank::{Rank, RankRule};
use crate::syntax::{Arm, Expr, Kind, Tokens};

impl Checker {
    pub(super) fn expression(&mut self, expr: &Expr) -> (Node, Value) {
        if let Some(of_part) = self.of_part(expr) {
            return of_part;
        }
        if let Some(call) = self.algebraic_call(expr) {
            return self.algebraic(expr, call);
        }
        match &expr.kind {
            Kind::Rust | Kind::Call(_) | Kind::Member(..) => self.data(expr, Vec::new()),
            Kind::Number(number) => {
                (Node::Number(*number), Value::new(Operand::number(*number), Rank::Scalar))
            }
            Kind::Name(name) => self.name(expr, name),
            Kind::Escape => self.braces(expr),
            Kind::Borrow(inner) if self.is_rust(inner) => self.data(expr, Vec::new()),
            Kind::Borrow(inner) | Kind::Parenthesized(inner) => self.expression(inner),
            Kind::Negate(inner) => self.negation(inner),
            Kind::Sum(terms) => self.sum(terms),
            Kind::Product(left, right) => self.product(expr, left, right),
            Kind::Quotient(left, right) => self.quotient(expr, left, right),
            Kind::Power(base, exponent) => self.atom(&expr.tokens, Atom::Pow, &[base, exponent]),
            Kind::Transpose(inner) => {
                let (node, value) = self.expression(inner);
                transposed(node, value)
            }
            Kind::Index(..) if self.is_rust(expr) => self.data(expr, Vec::new()),
            Kind::Index(base, indices) => self.index(base, indices),
            Kind::List(parts) => self.list(&expr.tokens, parts),
            Kind::Atom(atom, arguments) => {
                self.atom(&expr.tokens, *atom, &arguments.iter().collect::<Vec<_>>())
            }
            Kind::Generator(term, clauses) => {
                self.gather(Gather::Stack, clauses, |checker| checker.expression(term))
            }
            Kind::If(test, then, otherwise) => self.choice(test, then, otherwise),
            Kind::Match(..) if self.is_rust(expr) => self.data(expr, Vec::new()),
            Kind::Match(value, arms) => self.choice_of_arms(value, arms),
        }
    }

    fn name(&mut self, expr: &Expr, name: &Ident) -> (Node, Value) {
        let Some(symbol) = self.scope.symbol(name) else {
            return self.data(expr, Vec::new());
        };
        match symbol.form {
            Form::Part(_) => {
                self.report_name(name, format!("`{name}` is a part; use one of its names, as in `{name}.x`"));
                (Node::Number(0.0), Value::unknown())
            }
            Form::List(_) | Form::Keyed(..) => {
                (Node::Whole(self.use_as_expression(&symbol)), all_members(&symbol.value))
            }
            Form::Expression | Form::Plain(_) => {
                let (rank, algebra) = self
                    .kind_of_mutable(symbol.local)
                    .unwrap_or_else(|| (symbol.value.rank.clone(), symbol.value.algebra));
                (
                    Node::Local(self.use_as_expression(&symbol)),
                    Value { terms: Vec::new(), rank, algebra, ..symbol.value.clone() },
                )
            }
        }
    }

    fn negation(&mut self, inner: &Expr) -> (Node, Value) {
        let (node, value) = self.expression(inner);
        let node = match node {
            Node::Number(number) => Node::Number(0.0 - number),
            node => Node::Negate(node.into()),
        };
        (
            node,
            Value {
                operand: value.operand.negated(),
                of_parts: value.of_parts.scaled(Some(-1.0)),
                terms: Vec::new(),
                ..value
            },
        )
    }

    fn sum(&mut self, terms: &[(bool, Expr)]) -> (Node, Value) {
        let (mut nodes, mut summary) = (Vec::new(), Vec::new());
        let (mut total, mut of_parts) = (None::<Value>, OfParts::default());
        for &(is_subtracted, ref term) in terms {
            let (node, mut value) = self.expression(term);
            if is_subtracted {
                value.operand = value.operand.negated();
            }
            of_parts.add(value.of_parts.scaled(Some(if is_subtracted { -1.0 } else { 1.0 })));
            nodes.push((is_subtracted, node));
            summary.push(Term { tokens: term.tokens.clone(), is_subtracted, operand: value.operand });
            total = Some(match total {
                None => value,
                Some(total) => {
                    let operand = self
                        .operand(&terms[0].1.tokens.through(&term.tokens), total.operand.plus(value.operand));
                    let algebra = total.entries().max(value.entries());
                    Value { algebra, ..self.entry_by_entry(&[&total, &value], operand) }
                }
            });
        }
        (Node::Sum(nodes), Value { terms: summary, of_parts, ..total.unwrap_or_else(Value::unknown) })
    }

    /// The value of an operation whose parts broadcast.
    pub(super) fn entry_by_entry(&mut self, parts: &[&Value], operand: Operand) -> Value {
        let rank = parts
            .iter()
            .fold(RankRule::Is(Rank::Scalar), |rank, part| rank.combine(&part.rank, Rank::broadcast));
        Value {
            sources: self.broadcast_sources(parts, operand.shape),
            ..Value::made_of(parts.iter().copied(), operand, rank)
        }
    }

    fn product(&mut self, expr: &Expr, left: &Expr, right: &Expr) -> (Node, Value) {
        let ((left_node, a), (right_node, b)) = (self.expression(left), self.expression(right));
        let rank = a.rank.combine(&b.rank, Rank::product);
        let value = match (a.operand.times(b.operand), quadratic_atom(left, right)) {
            (Ok(operand), _) => {
                let mut of_parts = a.of_parts.scaled(b.operand.value);
                of_parts.add(b.of_parts.scaled(a.operand.value));
                let is_scaled = a.shape() == Shape::SCALAR || b.shape() == Shape::SCALAR;
                Value {
                    algebra: if is_scaled {
                        a.entries().max(b.entries())
                    } else {
                        a.entries().join(b.entries())
                    },
                    sources: self.product_sources(&a, &b),
                    of_parts,
                    ..Value::made_of([&a, &b], operand, rank)
                }
            }
            (Err(Violation::VariableProduct), Some(advice)) => {
                let fault = "a product of two expressions with variables is not convex by the rules";
                self.report(&expr.tokens, format!("{fault}; write this one as {advice}"));
                Value::ranked(Operand::UNKNOWN, rank)
            }
            (Err(violation), _) => Value::ranked(self.operand(&expr.tokens, Err(violation)), rank),
        };
        (Node::Product(left_node.into(), right_node.into()), value)
    }

    fn quotient(&mut self, expr: &Expr, left: &Expr, right: &Expr) -> (Node, Value) {
        let ((left_node, a), (right_node, b)) = (self.expression(left), self.expression(right));
        let operand = self.operand(&expr.tokens, a.operand.over(b.operand));
        if b.algebra == Algebra::Polynomial {
            self.require_real(right, &b);
        }
        let algebra = a.entries().max(b.entries());
        (
            Node::Quotient(left_node.into(), right_node.into()),
            Value { operand, algebra, terms: Vec::new(), of_parts: a.of_parts.scaled(b.operand.value), ..a },
        )
    }

    fn choice(&mut self, test: &Tokens, then: &Expr, otherwise: &Expr) -> (Node, Value) {
        let (test, (then, a)) = self.scoped(|checker| (checker.enter_test(test), checker.expression(then)));
        let (otherwise, b) = self.expression(otherwise);
        (Node::If(test, then.into(), otherwise.into()), either(a, b))
    }

    fn choice_of_arms(&mut self, value: &Tokens, arms: &[Arm<Expr>]) -> (Node, Value) {
        let (value, mut values) = (self.known_now(value, "what is matched"), Vec::new());
        let arms = arms.iter().map(|arm| {
            self.arm(arm, |checker| {
                let tokens = &arm.body.tokens;
                if ["unreachable", "panic"].iter().any(|word| tokens.at_word(word))
                    && tokens.punct(1) == Some('!')
                {
                    return Node::Never(checker.rust(tokens));
                }
                let (node, value) = checker.expression(&arm.body);
                values.push(value);
                node
            })
        });
        (Node::Match(value, arms.collect()), values.into_iter().reduce(either).unwrap_or_else(Value::unknown))
    }
}

/// The value of a choice between two.
fn either(a: Value, b: Value) -> Value {
    let shape = if a.shape() == b.shape() { a.shape() } else { Shape::UNKNOWN };
    let operand = Operand::new(shape, Facts::either(a.facts(), b.facts()));
    Value {
        cones: a.cones.intersection(b.cones),
        algebra: a.entries().max(b.entries()),
        ..Value::ranked(operand, a.rank.combine(&b.rank, Rank::broadcast))
    }
}

pub(super) fn transposed(node: Node, value: Value) -> (Node, Value) {
    let operand = Operand { shape: value.shape().transposed(), ..value.operand };
    let (rank, sources) = (value.rank.map(Rank::transposed), value.sources.transposed());
    (Node::Transpose(node.into()), Value { operand, rank, sources, terms: Vec::new(), ..value })
}

/// The atom for `x * x`, `x.t() * x` or `x.t() * q * x`, perhaps with factors in front.
fn quadratic_atom(left: &Expr, right: &Expr) -> Option<String> {
    let x = right.tokens.clone().unwrapped().to_string();
    let is_x = |expr: &Expr| expr.tokens.clone().unwrapped().to_string() == x;
    let is_x_transposed =
        |expr: &Expr| matches!(&last_factor(expr).kind, Kind::Transpose(inner) if is_x(inner));
    match &left.kind {
        _ if is_x_transposed(left) => Some(format!("`sum_squares({x})`")),
        _ if is_x(last_factor(left)) => Some(format!("`square({x})`, or for a vector `sum_squares({x})`")),
        Kind::Product(front, q) if is_x_transposed(front) => Some(format!("`quad_form({x}, {})`", q.tokens)),
        _ => None,
    }
}

fn last_factor(expr: &Expr) -> &Expr {
    match &expr.kind {
        Kind::Product(_, last) => last,
        _ => expr,
    }
}
