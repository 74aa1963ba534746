//! The linear algebra of a basis: its values, its multipliers, and the exchange of one column.

use super::{Simplex, State};
use crate::lu::Keep;
use crate::sparse::refill;

/// A column with no larger entry left depends on the others.
const SINGULAR: f64 = 1e-10;

/// An entry of the pivot row this small is rounding noise.
const NOISE: f64 = 1e-13;

/// The pivot is worked out from its row and from its column. A relative difference above this shows worn factors.
const DISAGREEMENT: f64 = 1e-7;

/// A value's rounding errors grow with it, so its tolerance doubles at this size.
const LARGE_VALUE: f64 = 1e3;

/// A refined value that is within this share of a bound is at it.
const AT_BOUND: f64 = 1e-13;

impl Simplex {
    /// Factorises the basis. A column that depends on the others gives way to a logical one.
    pub(super) fn factorise(&mut self) {
        self.factorise_above(SINGULAR, Self::seat_nearest);
    }

    /// Chooses a basis among the variables in `basic`, and calls `reject` for those that are left out.
    pub(super) fn factorise_above(&mut self, least_pivot: f64, reject: fn(&mut Self, usize)) {
        self.at.basic.iter().for_each(|&j| self.at.states[j] = State::Free);
        self.factor.build(&self.columns, self.rows.count(), &mut self.at.basic, least_pivot);
        self.at.positions.resize(self.columns.len(), 0);
        for (position, &j) in self.at.basic.iter().enumerate() {
            (self.at.states[j], self.at.positions[j]) = (State::Basic, position as u32);
        }
        for j in 0..self.columns.len() {
            if self.at.states[j] == State::Free {
                reject(self, j);
            }
        }
        (self.is_factored, self.at.has_duals) = (true, false);
        self.size_vectors();
    }

    /// A variable's position, if it is basic.
    pub(super) fn position(&self, j: usize) -> Option<usize> {
        (self.at.states[j] == State::Basic).then(|| self.at.positions[j] as usize)
    }

    pub(super) fn size_vectors(&mut self) {
        for vector in [&mut self.inverse_row, &mut self.pivot_column, &mut self.by_row] {
            vector.reset(self.rows.count());
        }
    }

    /// Puts a nonbasic variable at the bound that its state names, or else at one that it has.
    #[inline]
    pub(super) fn seat(&mut self, j: usize) {
        let bounds = self.bounds[j];
        (self.at.states[j], self.at.x[j]) = match (bounds.lower.is_finite(), bounds.upper.is_finite()) {
            _ if bounds.is_point() => (State::Fixed, bounds.lower),
            (true, true) if self.at.states[j] == State::Upper => (State::Upper, bounds.upper),
            (true, _) => (State::Lower, bounds.lower),
            (false, true) => (State::Upper, bounds.upper),
            (false, false) => (State::Free, 0.0),
        };
    }

    pub(super) fn seat_nearest(&mut self, j: usize) {
        let (x, bounds) = (self.at.x[j], self.bounds[j]);
        self.at.states[j] = if bounds.upper - x < x - bounds.lower { State::Upper } else { State::Lower };
        self.seat(j);
    }

    /// Works out the basic values from the others.
    pub(super) fn compute_values(&mut self) {
        self.at.basic.iter().for_each(|&j| self.at.x[j] = 0.0);
        self.correct_values();
    }

    /// Moves the basic values so as to cancel what is left of Ax − r.
    pub(super) fn correct_values(&mut self) {
        let residual = &mut self.by_row;
        for (column, &x) in self.columns.iter().zip(&self.at.x).filter(|(_, x)| **x != 0.0) {
            column.iter().for_each(|&(i, a)| residual.values[i as usize] -= a * x);
        }
        residual.support.extend(0..self.rows.count() as u32);
        self.factor.solve(residual, Keep::Nothing);
        residual.drain(|position, change| self.at.x[self.at.basic[position]] += change);
    }

    /// Works out the reduced costs.
    pub(super) fn compute_duals(&mut self) {
        self.at.reduced_costs.clone_from(&self.at.costs);
        self.correct_duals();
        self.at.basic.iter().for_each(|&j| self.at.reduced_costs[j] = 0.0);
        self.at.has_duals = true;
    }

    /// Moves the multipliers so as to cancel the reduced costs of the basic variables.
    fn correct_duals(&mut self) {
        let (variables, reduced_costs) = (self.variables(), &mut self.at.reduced_costs);
        for (position, &j) in self.at.basic.iter().enumerate().filter(|&(_, &j)| reduced_costs[j] != 0.0) {
            self.by_row.insert(position, reduced_costs[j]);
        }
        self.factor.solve_transposed(&mut self.by_row, Keep::Nothing);
        self.by_row.drain(|i, y| {
            reduced_costs[variables + i] += y;
            self.rows.line(i).for_each(|(j, a)| reduced_costs[j] -= a * y);
        });
    }

    pub(super) fn restore_costs(&mut self) {
        self.at.costs.clone_from(&self.true_costs);
        self.at.has_other_costs = false;
        self.compute_duals();
    }

    /// Brings the values and the multipliers of an optimal basis to full accuracy by a step of refinement.
    /// A basic variable that is at a bound but for rounding is put exactly there.
    pub fn refine(&mut self) {
        self.correct_values();
        for &j in &self.at.basic {
            let (x, bounds) = (&mut self.at.x[j], self.bounds[j]);
            let reach = AT_BOUND * (1.0 + x.abs());
            if *x <= bounds.lower + reach {
                *x = bounds.lower;
            } else if *x >= bounds.upper - reach {
                *x = bounds.upper;
            }
        }
        self.at.reduced_costs.clone_from(&self.true_costs);
        self.correct_duals();
        self.correct_duals();
        self.at.basic.iter().for_each(|&j| self.at.reduced_costs[j] = 0.0);
    }

    /// How far a variable is above its upper bound or, as a negative number, below its lower one; 0 if tolerably.
    #[inline]
    pub(super) fn violation(&self, j: usize) -> f64 {
        let (x, bounds) = (self.at.x[j], self.bounds[j]);
        let tolerance = self.tolerance * (1.0 + x.abs() * (1.0 / LARGE_VALUE));
        if x < bounds.lower - tolerance {
            x - bounds.lower
        } else if x > bounds.upper + tolerance {
            x - bounds.upper
        } else {
            0.0
        }
    }

    /// How fast the objective would fall if the variable left its place; not positive if it would not.
    #[inline]
    pub(super) fn dual_violation(&self, j: usize) -> f64 {
        match self.at.states[j] {
            State::Basic | State::Fixed => 0.0,
            State::Lower => -self.at.reduced_costs[j],
            State::Upper => self.at.reduced_costs[j],
            State::Free => self.at.reduced_costs[j].abs(),
        }
    }

    pub(super) fn list_suspects(&mut self) {
        self.suspects.clear();
        refill(&mut self.is_suspect, self.rows.count(), false);
        (0..self.rows.count()).for_each(|position| self.suspect(position));
    }

    #[inline]
    pub(super) fn suspect(&mut self, position: usize) {
        if !self.is_suspect[position] && self.violation(self.at.basic[position]) != 0.0 {
            self.is_suspect[position] = true;
            self.suspects.push(position as u32);
        }
    }

    pub(super) fn compute_inverse_row(&mut self, position: usize) {
        self.inverse_row.reset(self.rows.count());
        self.inverse_row.insert(position, 1.0);
        self.factor.solve_transposed(&mut self.inverse_row, Keep::Half);
    }

    /// Multiplies the row of B⁻¹ by the nonbasic columns.
    pub(super) fn compute_pivot_row(&mut self) {
        let variables = self.variables();
        let Self { rows, inverse_row, pivot_row, by_column, at, .. } = self;
        pivot_row.clear();
        let mut keep = |j: usize, alpha: f64| {
            if alpha.abs() > NOISE && at.states[j] != State::Basic {
                pivot_row.push((j, alpha));
            }
        };
        // Listing the support pays only if much of the row stays empty.
        if 3 * inverse_row.iter().map(|(i, _)| rows.line(i).len()).sum::<usize>() < variables {
            for (i, rho) in inverse_row.iter() {
                rows.line(i).for_each(|(j, a)| by_column.add(j, rho * a));
            }
            by_column.drain(&mut keep);
        } else {
            let sums = &mut by_column.values[..];
            for (i, rho) in inverse_row.iter() {
                rows.line(i).for_each(|(j, a)| sums[j] += rho * a);
            }
            sums.iter_mut().enumerate().for_each(|(j, sum)| keep(j, std::mem::take(sum)));
        }
        inverse_row.iter().for_each(|(i, rho)| keep(variables + i, -rho));
    }

    pub(super) fn compute_pivot_column(&mut self, entering: usize) {
        self.pivot_column.reset(self.rows.count());
        self.columns[entering].iter().for_each(|&(i, a)| self.pivot_column.insert(i as usize, a));
        self.factor.solve(&mut self.pivot_column, Keep::Half);
    }

    /// Whether the pivot column bears out the pivot that the row gave. Fresh factors are held to less.
    pub(super) fn confirms_pivot(&self, position: usize, from_row: f64) -> bool {
        let allowed = if self.factor.is_fresh() { DISAGREEMENT.sqrt() } else { DISAGREEMENT };
        (self.pivot_column.values[position] - from_row).abs() < allowed * from_row.abs()
    }

    /// Raises the variable of the pivot column by `step`, and lets the basic ones follow.
    pub(super) fn move_along_column(&mut self, entering: usize, step: f64) {
        self.at.x[entering] += step;
        self.pivot_column
            .iter()
            .for_each(|(position, alpha)| self.at.x[self.at.basic[position]] -= step * alpha);
    }

    /// Adds `step` times the row of B⁻¹ that belongs to the variable `leaving` to the multipliers.
    pub(super) fn move_along_row(&mut self, leaving: usize, step: f64) {
        let reduced_costs = &mut self.at.reduced_costs[..];
        reduced_costs[leaving] -= step;
        self.pivot_row.iter().for_each(|&(j, alpha)| reduced_costs[j] -= step * alpha);
    }

    /// Puts `entering` at `position`, whose row of B⁻¹ has been computed, as has the pivot column. The variable that
    /// leaves must have been seated. Afterwards the factors may need renewing.
    pub(super) fn exchange(&mut self, position: usize, entering: usize) {
        let (pivot, seen) = (self.pivot_column.values[position], self.factor.exchange(position));
        self.is_factored = (seen - pivot).abs() < DISAGREEMENT * pivot.abs() && !self.factor.is_worn();
        (self.at.basic[position], self.at.positions[entering]) = (entering, position as u32);
        (self.at.states[entering], self.at.reduced_costs[entering]) = (State::Basic, 0.0);
        self.pivots += 1;
    }
}
