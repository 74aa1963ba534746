//! Changes to the program and to its basis. The next solve starts from what they leave.

use super::{Iterate, Simplex, State};
use crate::lu::{Keep, Mark};
use crate::program::power_of_two;
use crate::{Interval, Lines};

/// A basis with its values and factors, to come back to after a trial.
#[derive(Clone, Debug, Default)]
pub struct Checkpoint {
    at: Iterate,
    factors: Option<Mark>,
}

impl Iterate {
    /// `clone_from` that keeps the memory.
    fn copy_from(&mut self, other: &Self) {
        self.basic.clone_from(&other.basic);
        self.positions.clone_from(&other.positions);
        self.states.clone_from(&other.states);
        self.x.clone_from(&other.x);
        self.reduced_costs.clone_from(&other.reduced_costs);
        self.costs.clone_from(&other.costs);
        self.weights.clone_from(&other.weights);
        (self.has_duals, self.has_other_costs) = (other.has_duals, other.has_other_costs);
    }
}

impl Simplex {
    /// Sets by how much a scaled value may pass a bound, and a scaled reduced cost zero. The default is 1e-9.
    pub fn set_tolerance(&mut self, tolerance: f64) {
        self.tolerance = tolerance;
    }

    /// Has the next solve begin with a new factorisation.
    pub fn forget_factors(&mut self) {
        self.is_factored = false;
    }

    /// Changes a variable's bounds, or through its logical variable a row's sides.
    #[inline]
    pub fn set_bounds(&mut self, variable: usize, bounds: Interval) {
        self.bounds[variable] = bounds.times(1.0 / self.units[variable]);
        if self.at.states[variable] != State::Basic {
            self.seat(variable);
        }
    }

    /// Changes a variable's cost.
    pub fn set_cost(&mut self, variable: usize, cost: f64) {
        let cost = cost * self.units[variable] / self.cost_unit;
        if cost != self.true_costs[variable] {
            (self.true_costs[variable], self.at.costs[variable], self.at.has_duals) = (cost, cost, false);
        }
    }

    /// Adds a row without zeros, whose logical variable joins the basis.
    pub fn add_row(&mut self, entries: impl Iterator<Item = (usize, f64)> + Clone, sides: Interval) {
        let (row, logical) = (self.rows.count(), self.columns.len());
        let unit =
            power_of_two(entries.clone().fold(0.0, |size, (j, a)| (a * self.units[j]).abs().max(size)));
        self.rows.push(entries.map(|(j, a)| (j, a * self.units[j] / unit)));
        self.rows.line(row).for_each(|(j, a)| self.columns[j].push((row as u32, a)));
        self.columns.push(vec![(row as u32, -1.0)]);
        self.units.push(unit);
        self.bounds.push(sides.times(1.0 / unit));
        let weight = if self.is_factored { self.border_factors(row) } else { 1.0 };
        let at = &mut self.at;
        at.x.push(self.rows.dot(row, &at.x));
        at.basic.push(logical);
        at.positions.push(row as u32);
        at.states.push(State::Basic);
        at.weights.push(weight);
        for costs in [&mut self.true_costs, &mut at.costs, &mut at.reduced_costs] {
            costs.push(0.0);
        }
    }

    /// Extends the factors by the last row, and gives the squared norm of the new row of B⁻¹.
    fn border_factors(&mut self, row: usize) -> f64 {
        for (j, a) in self.rows.line(row) {
            if let Some(position) = self.position(j) {
                self.by_row.insert(position, a);
            }
        }
        self.factor.solve_transposed(&mut self.by_row, Keep::Half);
        self.factor.add_row();
        self.is_factored = !self.factor.is_worn();
        let weight = 1.0 + self.by_row.squared_norm();
        self.size_vectors();
        weight
    }

    /// Removes the rows for which `keep` is false. The basis stays whole if their logical variables are in it.
    pub fn retain_rows(&mut self, keep: &[bool]) {
        fn retain<T>(vector: &mut Vec<T>, variables: usize, keep: &[bool]) {
            let mut flags = std::iter::repeat_n(&true, variables).chain(keep);
            vector.retain(|_| flags.next() == Some(&true));
        }
        let (variables, at) = (self.variables(), &mut self.at);
        for numbers in [&mut self.units, &mut self.true_costs, &mut at.x, &mut at.reduced_costs] {
            retain(numbers, variables, keep);
        }
        retain(&mut at.costs, variables, keep);
        retain(&mut at.weights, variables, keep);
        retain(&mut at.states, variables, keep);
        retain(&mut self.bounds, variables, keep);
        self.columns.truncate(at.states.len());
        self.columns[..variables].iter_mut().for_each(Vec::clear);
        let mut rows = Lines::default();
        for old in (0..keep.len()).filter(|&old| keep[old]) {
            self.rows.line(old).for_each(|(j, a)| self.columns[j].push((rows.count() as u32, a)));
            rows.push(self.rows.line(old));
        }
        self.rows = rows;
        self.list_basic();
    }

    /// Takes on a basis: a state for each variable. One with too many or too few basic variables is mended.
    pub fn set_states(&mut self, states: &[State]) {
        let mut is_same_basis = true;
        for (j, &state) in states.iter().enumerate() {
            let was_basic = std::mem::replace(&mut self.at.states[j], state) == State::Basic;
            is_same_basis &= was_basic == (state == State::Basic);
            if state != State::Basic {
                self.seat(j);
            } else if !was_basic {
                self.at.weights[j] = 1.0;
            }
        }
        if !is_same_basis {
            self.at.costs.clone_from(&self.true_costs);
            self.at.has_other_costs = false;
            self.list_basic();
        }
    }

    pub(super) fn list_basic(&mut self) {
        self.at.basic.clear();
        self.at.basic.extend((0..self.columns.len()).filter(|&j| self.at.states[j] == State::Basic));
        self.is_factored = false;
    }

    /// Remembers the present basis.
    pub fn save(&self, checkpoint: &mut Checkpoint) {
        checkpoint.at.copy_from(&self.at);
        checkpoint.factors = self.is_factored.then(|| self.factor.mark());
    }

    /// Returns to a saved basis, mostly without factorising. The rows and the bounds must be as they were.
    pub fn restore(&mut self, checkpoint: &mut Checkpoint) {
        self.at.copy_from(&checkpoint.at);
        self.is_factored = checkpoint.factors.is_some_and(|mark| self.factor.rewind(mark));
        if !self.is_factored {
            self.factorise();
            self.compute_duals();
            self.save(checkpoint);
        }
    }

    /// The multipliers, by row, whose combination of Ax − r = 0 has 1 for this basic variable and 0 for the others.
    pub fn tableau_multipliers(&mut self, variable: usize) -> Vec<(usize, f64)> {
        if !self.is_factored {
            self.factorise();
            self.compute_duals();
        }
        let Some(position) = self.position(variable) else { return Vec::new() };
        self.compute_inverse_row(position);
        let (unit, row_units) = (self.units[variable], &self.units[self.variables()..]);
        self.inverse_row.iter().map(|(i, rho)| (i, rho * unit / row_units[i])).collect()
    }
}
