//! The dual simplex method, with steepest-edge pricing (Forrest and Goldfarb).

use super::long_step::Entering;
use super::{Limits, Simplex, State, Status};
use crate::lu::Keep;

/// After this many pivots in a row that gain nothing, the costs are perturbed to break the ties.
const PATIENCE: usize = 15;

/// The size of a perturbation, relative to the cost.
const PERTURBATION: f64 = 5e-7;

/// Rounding can take an updated weight to zero or below.
const LEAST_WEIGHT: f64 = 1e-4;

/// A row is chosen again if its true weight turns out this many times the updated one.
const MISJUDGED: f64 = 4.0;

/// A solve is given up after this many pivots that fresh factors could not make.
const FAILURES: usize = 20;

/// A row that gave no pivot gets this weight, which puts it last.
const SHUNNED: f64 = 1e30;

impl Simplex {
    /// Pivots until the point is feasible. It is then optimal for the working costs.
    pub(super) fn run_dual(&mut self, limits: Limits) -> Status {
        self.prepare_dual();
        let (mut idle, mut failures, mut is_perturbed) = (0, 0, false);
        let mut cutoff = limits.cutoff / self.cost_unit;
        loop {
            if !self.is_factored {
                self.prepare_dual();
            }
            let Some(position) = self.choose_leaving() else { return Status::Optimal };
            if self.at.objective >= cutoff {
                let shortfall = (limits.cutoff - self.proved_bound()) / self.cost_unit;
                if shortfall <= 0.0 {
                    return Status::Cutoff;
                }
                cutoff = self.at.objective + shortfall;
            }
            if self.is_stopped(limits) {
                return Status::Limit;
            }
            let (leaving, before) = (self.at.basic[position], self.at.objective);
            let violation = self.violation(leaving);
            self.compute_pivot_row();
            let step = self.choose_entering(violation);
            if step.is_none_or(|step| step.falls_short) && self.is_refuted_by_row(violation.signum()) {
                return Status::Infeasible;
            }
            step.inspect(|step| self.compute_pivot_column(step.variable));
            match step.filter(|step| self.confirms_pivot(position, step.pivot)) {
                Some(step) => self.pivot_dual(position, violation, step),
                None if !self.factor.is_fresh() => self.is_factored = false,
                None if failures == FAILURES => return Status::Stalled,
                None => (failures, self.at.weights[leaving]) = (failures + 1, SHUNNED),
            }
            idle = if self.at.objective > before + self.tolerance { 0 } else { idle + 1 };
            if idle >= PATIENCE && (!is_perturbed || idle.is_multiple_of(PATIENCE * PATIENCE)) {
                self.perturb_costs();
                is_perturbed = true;
            }
        }
    }

    /// Brings the factors and the values up to date, and makes the basis dual feasible: by moving a variable to its
    /// other bound where it has one, and else by changing its cost.
    fn prepare_dual(&mut self) {
        if !self.is_factored {
            self.factorise();
        }
        if !self.at.has_duals {
            self.compute_duals();
        }
        for j in 0..self.columns.len() {
            if self.dual_violation(j) > self.tolerance {
                if self.bounds[j].width().is_finite() {
                    self.flip(j);
                } else {
                    let margin = self.perturbation(j);
                    self.shift_cost(j, margin - self.at.reduced_costs[j]);
                }
            }
        }
        self.compute_values();
        self.list_suspects();
        self.at.objective = self.at.costs.iter().zip(&self.at.x).map(|(c, x)| c * x).sum();
    }

    /// Moves a variable to its other bound, and gives the change.
    fn flip(&mut self, j: usize) -> f64 {
        let (before, bounds) = (self.at.x[j], self.bounds[j]);
        (self.at.states[j], self.at.x[j]) = match self.at.states[j] {
            State::Lower => (State::Upper, bounds.upper),
            _ => (State::Lower, bounds.lower),
        };
        self.at.x[j] - before
    }

    fn shift_cost(&mut self, j: usize, shift: f64) {
        self.at.costs[j] += shift;
        self.at.reduced_costs[j] += shift;
        self.at.objective += shift * self.at.x[j];
        self.at.has_other_costs = true;
    }

    /// A small random change of cost that holds a variable more firmly at its bound.
    fn perturbation(&mut self, j: usize) -> f64 {
        let size = PERTURBATION * (1.0 + self.true_costs[j].abs()) * (1.0 + self.rng.f64());
        match self.at.states[j] {
            State::Lower => size,
            State::Upper => -size,
            State::Basic | State::Fixed | State::Free => 0.0,
        }
    }

    fn perturb_costs(&mut self) {
        for j in 0..self.columns.len() {
            let shift = self.perturbation(j);
            self.shift_cost(j, shift);
        }
    }

    /// The position whose violation is largest against the length of its edge. Computes its row of B⁻¹.
    fn choose_leaving(&mut self) -> Option<usize> {
        loop {
            let (mut best, mut steepest, mut kept) = (None, 0.0, 0);
            for k in 0..self.suspects.len() {
                let position = self.suspects[k] as usize;
                let j = self.at.basic[position];
                let square = self.violation(j).powi(2);
                self.is_suspect[position] = square > 0.0;
                self.suspects[kept] = position as u32;
                kept += usize::from(square > 0.0);
                if square > steepest * self.at.weights[j] {
                    (best, steepest) = (Some(position), square / self.at.weights[j]);
                }
            }
            self.suspects.truncate(kept);
            let position = best?;
            self.compute_inverse_row(position);
            let weight = self.inverse_row.squared_norm().clamp(LEAST_WEIGHT, SHUNNED);
            let guess = std::mem::replace(&mut self.at.weights[self.at.basic[position]], weight);
            if weight <= MISJUDGED * guess || weight.is_nan() {
                return best;
            }
        }
    }

    fn pivot_dual(&mut self, position: usize, violation: f64, step: Entering) {
        let (leaving, entering) = (self.at.basic[position], step.variable);
        let target = self.bounds[leaving].cheapest(-violation);
        // Harris's test can choose a variable whose reduced cost is slightly wrong, which would make the step negative.
        if self.at.reduced_costs[entering] * step.pivot * violation < 0.0 {
            self.shift_cost(entering, -self.at.reduced_costs[entering]);
        }
        self.flip_passed();
        let pivot = self.pivot_column.values[position];
        let primal_step = (self.at.x[leaving] - target) / pivot;
        self.at.objective += primal_step * self.at.reduced_costs[entering];
        self.move_along_column(entering, primal_step);
        self.move_along_row(leaving, self.at.reduced_costs[entering] / step.pivot);
        self.update_weights(position, entering);
        self.at.states[leaving] = if violation > 0.0 { State::Upper } else { State::Lower };
        self.seat(leaving);
        self.exchange(position, entering);
        for k in 0..self.pivot_column.support.len() {
            self.suspect(self.pivot_column.support[k] as usize);
        }
    }

    /// Moves the variables whose breakpoints the step passes to their other bounds.
    fn flip_passed(&mut self) {
        if self.breakpoints.passed().is_empty() {
            return;
        }
        for k in 0..self.breakpoints.passed().len() {
            let j = self.breakpoints.passed()[k].variable;
            let change = self.flip(j);
            self.at.objective += change * self.at.reduced_costs[j];
            self.columns[j].iter().for_each(|&(i, a)| self.by_row.add(i as usize, a * change));
        }
        let mut changes = std::mem::take(&mut self.by_row);
        self.factor.solve(&mut changes, Keep::Nothing);
        changes.drain(|position, change| {
            self.at.x[self.at.basic[position]] -= change;
            self.suspect(position);
        });
        self.by_row = changes;
    }

    /// With ρ the leaving row of B⁻¹ and t = αᵢ/α, row i becomes ρᵢ − tρ, of squared norm wᵢ − 2t(B⁻¹ρ)ᵢ + t²w.
    fn update_weights(&mut self, position: usize, entering: usize) {
        self.inverse_row.iter().for_each(|(i, rho)| self.by_row.insert(i, rho));
        self.factor.solve(&mut self.by_row, Keep::Nothing);
        let (weights, inverse) = (&mut self.at.weights, 1.0 / self.pivot_column.values[position]);
        let own = weights[self.at.basic[position]];
        for (i, alpha) in self.pivot_column.iter() {
            let (t, weight) = (alpha * inverse, &mut weights[self.at.basic[i]]);
            *weight = (*weight + t * (t * own - 2.0 * self.by_row.values[i])).max(LEAST_WEIGHT);
        }
        weights[entering] = (own * inverse * inverse).max(LEAST_WEIGHT);
        self.by_row.reset(self.rows.count());
    }
}
