//! A point of a model, in the model's own terms.

use std::sync::Arc;

use super::Reading;
use super::ledger::Ledger;
use crate::{Constraint, Expr, Matrix, ModelError, Optimum, Sense, Stats};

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

    /// A constraint's multiplier, of its shape and signed as in CVXPY: nonnegative for an inequality,
    /// and otherwise in the dual cone. That of a range is the multiplier of the end that binds.
    pub fn dual(&self, constraint: Constraint) -> Result<Matrix, ModelError> {
        self.multiplier(constraint, Reading::Dual)
    }

    /// The objective's change for a unit rise of each entry of a constraint's right side, or of both ends of a
    /// range. A cone has no right side, so its entries are NaN.
    pub fn shadow_price(&self, constraint: Constraint) -> Result<Matrix, ModelError> {
        self.multiplier(constraint, Reading::ShadowPrice)
    }

    fn multiplier(&self, constraint: Constraint, reading: Reading) -> Result<Matrix, ModelError> {
        if constraint.model != self.ledger.identity {
            return Err(ModelError::foreign("the constraint"));
        }
        let mut matrix = Matrix::default();
        self.read_constraint(&constraint, reading, &mut matrix);
        Ok(matrix)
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
