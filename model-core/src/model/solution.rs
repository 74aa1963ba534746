//! A point of a model, in the model's own terms.

use std::sync::Arc;

use dikin_rules::Algebra;

#[cfg(feature = "serde")]
use super::expanded::AnyValue;
use super::ledger::{Kind, Ledger};
use super::view::Item;
use super::{Reading, Target};
use crate::{Constraint, Expr, Keyed, Matrix, ModelError, ModelErrorKind, Optimum, Sense, Stats};

/// The values and multipliers of a solved [`Model`](crate::Model). It prints them by name.
#[derive(Default)]
pub struct Solution {
    pub(super) optimum: Optimum,
    pub(super) sense: Sense,
    /// The tape as it was at the solve.
    pub(super) values: Vec<f64>,
    pub(super) ledger: Arc<Ledger>,
}

impl Solution {
    /// The objective, in the model's own sense and with its constant.
    pub fn objective(&self) -> f64 {
        self.optimum.objective
    }

    /// The cost and the accuracy of the solve.
    pub fn stats(&self) -> &Stats {
        &self.optimum.stats
    }

    /// The value of a variable or of any expression of the model. A vector is a matrix of one column.
    /// An atom outside its domain gives NaN.
    pub fn value(&self, expression: &Expr) -> Result<Matrix, ModelError> {
        super::evaluate::evaluate(self, expression)
    }

    /// The value for each key.
    pub fn values<K>(&self, keyed: &Keyed<K, Expr>) -> Result<Keyed<K, Matrix>, ModelError> {
        let values = keyed.values().map(|member| self.value(member)).collect::<Result<_, _>>()?;
        Ok(Keyed { keys: keyed.keys.clone(), values })
    }

    /// The objective's change for a unit rise of the binding bound of each entry of a variable; 0 where none binds.
    pub fn reduced_cost(&self, variable: &Expr) -> Result<Matrix, ModelError> {
        let mut matrix = Matrix::zeros(0, 1);
        if let Some(item) = self.whole_variable(variable, "a reduced cost")? {
            self.read_item(item, Reading::Price, &mut matrix);
        }
        Ok(matrix)
    }

    /// The variable that an expression is, for the sake of what is `wanted` of it; `None` if it has no entries.
    pub(super) fn whole_variable(&self, variable: &Expr, wanted: &str) -> Result<Option<Item>, ModelError> {
        if variable.is_empty() {
            return Ok(None);
        }
        let item = variable.terms().first().and_then(|term| {
            let place = self.ledger.variable_at(term.unknown.0 as usize)?;
            let member = self.ledger.variables[place].block.member_that_is(variable)?;
            (variable.scope.with(|arena| arena.identity) == self.ledger.identity).then_some(Item {
                kind: Kind::Variable,
                place,
                member,
            })
        });
        let cause =
            || format!("only a whole variable of this model has {wanted}, and this expression is none");
        item.map(Some).ok_or_else(|| ModelError::new(ModelErrorKind::Misuse, cause()))
    }

    /// A constraint's multiplier, of its shape and signed as in CVXPY: nonnegative for an inequality,
    /// and otherwise in the dual cone. That of a range is the multiplier of the end that binds.
    pub fn dual(&self, constraint: Constraint) -> Result<Matrix, ModelError> {
        self.multiplier(constraint, Reading::Value, Algebra::Real)
    }

    /// The objective's change for a unit rise of each entry of a constraint's right side, or of both ends of a
    /// range. A cone has no right side, so its entries are NaN.
    pub fn shadow_price(&self, constraint: Constraint) -> Result<Matrix, ModelError> {
        self.multiplier(constraint, Reading::Price, Algebra::Real)
    }

    /// `holds` is what a `T` can stand for, beside real numbers.
    pub(super) fn multiplier<T: Target + Default>(
        &self,
        constraint: Constraint,
        reading: Reading,
        holds: Algebra,
    ) -> Result<T, ModelError> {
        if !self.ledger.has(&constraint) {
            return Err(ModelError::foreign("the constraint"));
        }
        if ![Algebra::Real, holds].contains(&constraint.rows.algebra()) {
            let cause =
                "the multiplier is of another kind: `dual`, `complex_dual` and `polynomial_dual` give each";
            return Err(ModelError::new(ModelErrorKind::Misuse, cause));
        }
        let mut value = T::default();
        self.read_constraint(&constraint, reading, &mut value);
        Ok(value)
    }

    /// Takes on other numbers, in the memory that it has.
    pub(super) fn overwrite(&mut self, optimum: &Optimum, values: &[f64]) {
        self.optimum.objective = optimum.objective;
        self.optimum.point.x.clone_from(&optimum.point.x);
        self.optimum.point.z.clone_from(&optimum.point.z);
        self.optimum.stats.copy_from(&optimum.stats);
        self.optimum.basis.clone_from(&optimum.basis);
        values.clone_into(&mut self.values);
    }
}

impl Clone for Solution {
    fn clone(&self) -> Self {
        Self {
            optimum: self.optimum.clone(),
            sense: self.sense,
            values: self.values.clone(),
            ledger: self.ledger.clone(),
        }
    }

    fn clone_from(&mut self, other: &Self) {
        self.overwrite(&other.optimum, &other.values);
        (self.sense, self.ledger) = (other.sense, other.ledger.clone());
    }
}

/// Each name with its value, and whether that is a scalar.
#[cfg(feature = "serde")]
impl Solution {
    pub(crate) fn named_values(&self) -> impl Iterator<Item = (String, AnyValue, bool)> {
        let blocks = self.ledger.variables.iter().map(|variable| &variable.block).enumerate();
        let variables = blocks.flat_map(move |(place, block)| {
            block.layouts.iter().enumerate().map(move |(member, lying)| {
                let value = self.matrix(Item { kind: Kind::Variable, place, member });
                (block.member_name(member), value, lying.layout.is_scalar())
            })
        });
        variables.chain(self.ledger.outputs.iter().enumerate().map(|(place, output)| {
            (output.name.to_string(), self.matrix(Item { kind: Kind::Output, place, member: 0 }), true)
        }))
    }

    pub(crate) fn named_duals(&self) -> impl Iterator<Item = (String, AnyValue, bool)> {
        self.ledger.labels.iter().enumerate().flat_map(move |(place, label)| {
            (0..label.constraints.len()).map(move |member| {
                (
                    label.naming().name(&label.name, member),
                    self.matrix(Item { kind: Kind::Label, place, member }),
                    true,
                )
            })
        })
    }

    fn matrix(&self, item: Item) -> AnyValue {
        let mut matrix = AnyValue::default();
        self.read_item(item, Reading::Value, &mut matrix);
        matrix
    }
}
