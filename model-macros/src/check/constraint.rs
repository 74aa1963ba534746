//! Constraints, their labels, and the objective.

use dikin_rules::{Algebra, ConeFamily, Operand, Place, Shape, Truth};

use super::Checker;
use super::value::Value;
use crate::checked::{self, Cones, Set, Step};
use crate::rank::{Rank, RankRule};
use crate::syntax::{Cone, Constraint, Expr, Label, Relation, Sense, Statement, Switch, Tokens};

impl Checker {
    pub(super) fn objective(&mut self, statement: &Tokens, sense: Sense, expr: &Expr) -> (Step, Cones) {
        let keyword = statement.clone().take(1);
        let earlier = self.objectives.iter().find(|(nesting, _)| nesting.runs_with(&self.nesting));
        if let Some((_, first)) = earlier {
            let message = format!(
                "a model has one objective, and this `{keyword}` is the second after {}; add them up with weights, or make one a constraint",
                first.quoted()
            );
            self.report(&keyword, message);
        } else if self.nesting.is_directly_in_loop() {
            let advice = format!("write `{keyword} sum(.. for ..);` outside the loop");
            self.report(
                &keyword,
                format!("a model has one objective, but each pass of this loop would set one; {advice}"),
            );
        }
        self.objectives.push((self.nesting.clone(), statement.clone()));
        let (node, value) = self.expression(expr);
        self.accept(&expr.tokens, value.shape().scalar("the objective"));
        self.require(
            if sense == Sense::Minimize { Place::Minimized } else { Place::Maximized },
            expr,
            &value,
        );
        (Step::Objective(sense, node), value.cones)
    }

    /// Reports a curvature that `place` does not take, at the first term that is to blame.
    fn require(&mut self, place: Place, expr: &Expr, value: &Value) {
        let takes_complex = place == Place::MatrixInequality && value.algebra != Algebra::Polynomial;
        if !(place == Place::Equality || takes_complex || self.require_real(expr, value)) {
            return;
        }
        self.require_of_parts(place, &value.of_parts);
        let Err(violation) = value.operand.fits(place) else { return };
        match value.terms.iter().find_map(|term| Some((term, term.operand.fits(place).err()?))) {
            Some((term, violation)) => {
                let sign = if term.is_subtracted { "`-" } else { "`" };
                self.report(&term.tokens, violation.about(term.tokens.quoted().replacen('`', sign, 1)));
            }
            None => self.report(&expr.tokens, violation.about(expr.tokens.quoted())),
        }
    }

    pub(super) fn constraint(
        &mut self,
        statement: &Statement,
        label: Option<&Label>,
        switch: Option<&Switch>,
        constraint: &Constraint,
        steps: &mut Vec<Step>,
    ) -> Cones {
        let (mut parts, value, has_shadow_price) = match constraint {
            Constraint::Compare {
                relation: relation @ (Relation::MatrixAtMost | Relation::MatrixAtLeast),
                sides,
            } => {
                if let (Some(label), [_, _, _]) = (label, &sides[..]) {
                    self.report_name(&label.name, "these are two matrix inequalities, each with its own dual; write and label them apart");
                }
                let (parts, values): (Vec<_>, Vec<_>) = sides
                    .windows(2)
                    .map(|pair| self.matrix_inequality(&pair[0], *relation, &pair[1]))
                    .unzip();
                (parts, Value::made_of(&values, Operand::UNKNOWN, RankRule::Is(Rank::Matrix)), false)
            }
            Constraint::Compare { relation, sides } => {
                let (parts, value) = self.comparison(*relation, sides);
                (parts.into_iter().collect(), value, true)
            }
            Constraint::Member { parts, cone } => {
                let (part, value) = self.membership(parts, cone);
                (vec![part], value, false)
            }
            Constraint::SumOfSquares(polynomial) => {
                let (part, value) = self.sum_of_squares(polynomial);
                (vec![part], value, false)
            }
            Constraint::Malformed(sides) => {
                let (nodes, values): (Vec<_>, Vec<_>) =
                    sides.iter().map(|side| self.expression(side)).unzip();
                steps.extend(nodes.into_iter().map(Step::Evaluate));
                (Vec::new(), self.entry_by_entry(&values.iter().collect::<Vec<_>>(), Operand::UNKNOWN), true)
            }
        };
        if let Some(switch) = switch {
            if !has_shadow_price {
                let message = "a binary can switch only `==`, `<=` or `>=`; state a cone by an atom, such as \
                               `norm2(x) <= t` or `lambda_min(X) >= 0`";
                self.report(&statement.tokens, message);
            }
            let switch = self.switch(switch, &value);
            let comparison = parts.pop().filter(|_| has_shadow_price);
            parts = Vec::from_iter(
                comparison.map(|part| checked::Constraint::Switched(Box::new((switch, part)))),
            );
        }
        let mut label = label
            .and_then(|label| self.label(statement, label, (value.rank, value.algebra), has_shadow_price));
        steps.extend(parts.into_iter().map(|part| Step::Constraint(label.take(), part)));
        value.cones
    }

    fn switch(&mut self, Switch { binary, value }: &Switch, constraint: &Value) -> [checked::Node; 2] {
        let ((binary_node, binaries), (value_node, number)) =
            (self.expression(binary), self.expression(value));
        if binaries.facts().constant == Truth::Yes {
            let message = "an indicator's test starts with a binary variable; for data, write `if .. { .. }`";
            self.report(&binary.tokens, message);
        } else if number.facts().constant == Truth::No
            || number.operand.value.is_some_and(|at| at != 0.0 && at != 1.0)
        {
            self.report(&value.tokens, "a binary that switches a constraint is compared with 0 or 1");
        } else {
            self.accept(&binary.tokens, constraint.shape().broadcast(binaries.shape()));
        }
        [binary_node, value_node]
    }

    fn comparison(&mut self, relation: Relation, sides: &[Expr]) -> (Option<checked::Constraint>, Value) {
        let (nodes, values): (Vec<_>, Vec<_>) = sides.iter().map(|side| self.expression(side)).unzip();
        let (first, last) = match relation {
            Relation::AtMost => (Place::Smaller, Place::Larger),
            Relation::AtLeast => (Place::Larger, Place::Smaller),
            _ => (Place::Equality, Place::Equality),
        };
        let places = if sides.len() == 3 { vec![first, Place::Between, last] } else { vec![first, last] };
        for ((place, side), value) in places.into_iter().zip(sides).zip(&values) {
            self.require(place, side, value);
        }
        let shape = values.iter().try_fold(Shape::SCALAR, |shape, side| shape.broadcast(side.shape()));
        let shape = self.accept(&sides[0].tokens.through(&sides[sides.len() - 1].tokens), shape);
        let operand = Operand { shape: shape.unwrap_or(Shape::UNKNOWN), ..Operand::UNKNOWN };
        let mut nodes = nodes.into_iter();
        let constraint = match (nodes.next(), nodes.next(), nodes.next()) {
            (Some(left), Some(right), None) => Some(checked::Constraint::Relate(left, relation, right)),
            (Some(low), Some(middle), Some(high)) if relation == Relation::AtMost => {
                Some(checked::Constraint::Between(low, middle, high))
            }
            (Some(high), Some(middle), Some(low)) => Some(checked::Constraint::Between(low, middle, high)),
            _ => None,
        };
        (constraint, self.entry_by_entry(&values.iter().collect::<Vec<_>>(), operand))
    }

    fn matrix_inequality(
        &mut self,
        left: &Expr,
        relation: Relation,
        right: &Expr,
    ) -> (checked::Constraint, Value) {
        let ((left_node, a), (right_node, b)) = (self.expression(left), self.expression(right));
        self.require(Place::MatrixInequality, left, &a);
        self.require(Place::MatrixInequality, right, &b);
        let shape = Shape::matrix_inequality(a.shape_unless_zero(), b.shape_unless_zero());
        if let Some(shape) = self.accept(&left.tokens.through(&right.tokens), shape) {
            self.need_shape(&a, shape);
            self.need_shape(&b, shape);
        }
        let value = Value::made_of([&a, &b], Operand::UNKNOWN, RankRule::Is(Rank::Matrix));
        let cones = value.cones.union(Cones::of(&[ConeFamily::Semidefinite]));
        let algebra = a.algebra.join(b.algebra);
        (checked::Constraint::Relate(left_node, relation, right_node), Value { cones, algebra, ..value })
    }

    fn membership(&mut self, parts: &[Expr], cone: &Cone) -> (checked::Constraint, Value) {
        let (nodes, values): (Vec<_>, Vec<_>) = parts.iter().map(|part| self.expression(part)).unzip();
        let (set, family, scalars) = match cone {
            Cone::SecondOrder => (Set::SecondOrder, ConeFamily::SecondOrder, 1),
            Cone::RotatedSecondOrder => (Set::RotatedSecondOrder, ConeFamily::SecondOrder, 2),
            Cone::Exponential => (Set::Exponential, ConeFamily::Exponential, 0),
            Cone::Power(exponent) => (Set::Power(self.cone_exponent(exponent)), ConeFamily::Power, 0),
            Cone::PowerMean(weights) => {
                (Set::PowerMean(self.cone_weights(weights, &values)), ConeFamily::Power, 0)
            }
        };
        for (index, (part, value)) in parts.iter().zip(&values).enumerate() {
            self.require(Place::Cone, part, value);
            if index < scalars {
                self.accept(&part.tokens, value.shape().scalar("this part of the cone"));
            }
        }
        if matches!(cone, Cone::Exponential | Cone::Power(_)) {
            let shape = values.iter().try_fold(Shape::SCALAR, |shape, part| shape.broadcast(part.shape()));
            self.accept(&parts[0].tokens.through(&parts[parts.len() - 1].tokens), shape);
        }
        let value = Value::made_of(&values, Operand::UNKNOWN, RankRule::Is(Rank::Vector));
        (
            checked::Constraint::Member(nodes, set),
            Value { cones: value.cones.union(Cones::of(&[family])), ..value },
        )
    }

    fn cone_weights(&mut self, weights: &Expr, parts: &[Value]) -> checked::Node {
        let (node, value) = self.expression(weights);
        if value.facts().constant == Truth::No {
            self.report(&weights.tokens, "the weights of a power mean cannot have variables");
        } else if let [x, _] = parts {
            self.accept(&weights.tokens, value.shape().broadcast(x.shape()));
        }
        node
    }

    fn cone_exponent(&mut self, exponent: &Expr) -> checked::Node {
        let (node, value) = self.expression(exponent);
        if value.facts().constant == Truth::No {
            self.report(&exponent.tokens, "the exponent of a power cone cannot have variables");
        } else if let Some(a) = value.operand.value.filter(|a| !(*a > 0.0 && *a < 1.0)) {
            self.report(
                &exponent.tokens,
                format!("the exponent of a power cone must be strictly between 0 and 1, but it is {a}"),
            );
        } else {
            self.accept(&exponent.tokens, value.shape().scalar("the exponent of a power cone"));
        }
        node
    }
}
