//! How far a cost or a bound can move before the basis stops being optimal.

use super::{Simplex, State};
use crate::Interval;

/// A smaller entry of the tableau is taken for a zero.
const LEAST_RATE: f64 = 1e-9;

impl Simplex {
    /// Makes the present basis ready to be read, without a pivot.
    pub(crate) fn evaluate(&mut self) {
        self.factorise();
        self.compute_values();
        self.restore_costs();
    }

    /// The changes of a variable's cost that leave each reduced cost its sign.
    pub(crate) fn cost_changes(&mut self, variable: usize) -> Interval {
        let changes = match self.position(variable) {
            None => self.allowed_changes_of_reduced_cost(variable),
            Some(position) => {
                self.compute_inverse_row(position);
                self.compute_pivot_row();
                let rates = self.pivot_row.iter().filter(|entry| entry.1.abs() > LEAST_RATE);
                let limits =
                    rates.map(|&(j, alpha)| self.allowed_changes_of_reduced_cost(j).times(-1.0 / alpha));
                limits.fold(Interval::FREE, Interval::meet)
            }
        };
        changes.times(self.cost_unit / self.units[variable])
    }

    fn allowed_changes_of_reduced_cost(&self, j: usize) -> Interval {
        match self.at.states[j] {
            State::Lower => Interval::at_least(-self.at.reduced_costs[j].max(0.0)),
            State::Upper => Interval::at_most(-self.at.reduced_costs[j].min(0.0)),
            State::Fixed => Interval::FREE,
            State::Basic | State::Free => Interval::point(0.0),
        }
    }

    /// The changes of a nonbasic variable's value that leave the basic ones within their bounds.
    pub(crate) fn value_changes(&mut self, variable: usize) -> Interval {
        self.compute_pivot_column(variable);
        let limits =
            self.pivot_column.iter().filter(|entry| entry.1.abs() > LEAST_RATE).map(|(position, alpha)| {
                let j = self.at.basic[position];
                self.bounds[j].plus(-self.bounds[j].nearest(self.at.x[j])).times(-1.0 / alpha)
            });
        limits.fold(Interval::FREE, Interval::meet).times(self.units[variable])
    }
}
