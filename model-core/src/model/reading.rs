//! Reads variables and multipliers into the user's types, in place.

use std::f64::consts::FRAC_1_SQRT_2;

use super::Solution;
use super::ledger::Variable;
use crate::builder::Rows;
use crate::lower::packed;
use crate::{Constraint, Matrix};

/// Which number of a constraint is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// The multiplier.
    Dual,
    /// The objective's change for a unit rise of the right side.
    ShadowPrice,
}

/// A value that a solution can be read into. It allocates only when it must grow.
pub trait Target {
    /// Takes on a matrix of this size with these entries.
    fn fill(&mut self, rows: usize, cols: usize, entry: &dyn Fn(usize, usize) -> f64);
}

fn by_columns(rows: usize, cols: usize, entry: &dyn Fn(usize, usize) -> f64) -> impl Iterator<Item = f64> {
    (0..cols).flat_map(move |j| (0..rows).map(move |i| entry(i, j)))
}

/// It takes the sum of the entries, which is the multiplier of a scalar that was broadcast.
impl Target for f64 {
    fn fill(&mut self, rows: usize, cols: usize, entry: &dyn Fn(usize, usize) -> f64) {
        *self = by_columns(rows, cols, entry).fold(0.0, |sum, value| sum + value);
    }
}

impl Target for Vec<f64> {
    fn fill(&mut self, rows: usize, cols: usize, entry: &dyn Fn(usize, usize) -> f64) {
        self.clear();
        self.reserve(rows * cols);
        self.extend(by_columns(rows, cols, entry));
    }
}

impl Target for Matrix {
    fn fill(&mut self, rows: usize, cols: usize, entry: &dyn Fn(usize, usize) -> f64) {
        self.reshaped(rows, cols)
            .iter_mut()
            .zip(by_columns(rows, cols, entry))
            .for_each(|(place, value)| *place = value);
    }
}

#[doc(hidden)]
impl Solution {
    pub fn read_variable(&self, number: usize, target: &mut dyn Target) {
        if let Some(variable) = self.ledger.variables.get(number).filter(|variable| variable.count != Some(0))
        {
            self.read_member(variable, 0, target);
        }
    }

    pub fn read_variables<T: Target + Default>(&self, number: usize, targets: &mut Vec<T>) {
        let Some(variable) = self.ledger.variables.get(number) else { return };
        targets.resize_with(variable.count.unwrap_or(1), T::default);
        targets
            .iter_mut()
            .enumerate()
            .for_each(|(member, target)| self.read_member(variable, member, target));
    }

    pub fn read_label(&self, label: usize, reading: Reading, target: &mut dyn Target) {
        match self.labelled(label).first() {
            Some(constraint) => self.read_constraint(constraint, reading, target),
            None => target.fill(0, 0, &|_, _| 0.0),
        }
    }

    pub fn read_labels<T: Target + Default>(&self, label: usize, reading: Reading, targets: &mut Vec<T>) {
        targets.resize_with(self.labelled(label).len(), T::default);
        for (constraint, target) in self.labelled(label).iter().zip(targets) {
            self.read_constraint(constraint, reading, target);
        }
    }
}

impl Solution {
    fn labelled(&self, label: usize) -> &[Constraint] {
        self.ledger.labels.get(label).map_or(&[], |label| &label.constraints)
    }

    pub(super) fn read_member(&self, variable: &Variable, member: usize, target: &mut dyn Target) {
        let (layout, (rows, cols)) = (variable.layout, variable.layout.size());
        let x = &self.optimum.x()[variable.first + member * layout.unknowns()..];
        target.fill(rows, cols, &|i, j| x[layout.offset(i, j)]);
    }

    pub(super) fn read_constraint(&self, constraint: &Constraint, reading: Reading, target: &mut dyn Target) {
        let (rows, cols) = (constraint.shape.0 as usize, constraint.shape.1 as usize);
        let z = &self.optimum.z()[constraint.first_row as usize..];
        let off_diagonal =
            |i: usize, j: usize, factor: f64| z[packed(i, j)] * if i == j { 1.0 } else { factor };
        let multiplier = |i: usize, j: usize| match constraint.rows {
            Rows::Upper | Rows::Lower | Rows::Cone => z[i + j * rows],
            Rows::Between => z[rows * cols + i + j * rows] - z[i + j * rows],
            Rows::SymmetricEquality => off_diagonal(i, j, 0.5),
            Rows::Semidefinite => off_diagonal(i, j, FRAC_1_SQRT_2),
        };
        // The minimised objective falls by z for a unit rise of b.
        let factor = match (reading, constraint.rows) {
            (Reading::Dual, Rows::Between) => return target.fill(rows, cols, &|i, j| multiplier(i, j).abs()),
            (Reading::Dual, _) => 1.0,
            (Reading::ShadowPrice, Rows::Upper | Rows::Between | Rows::SymmetricEquality) => {
                -self.sense.sign()
            }
            (Reading::ShadowPrice, Rows::Lower) => self.sense.sign(),
            (Reading::ShadowPrice, Rows::Semidefinite | Rows::Cone) => f64::NAN,
        };
        target.fill(rows, cols, &|i, j| factor * multiplier(i, j) + 0.0);
    }
}
