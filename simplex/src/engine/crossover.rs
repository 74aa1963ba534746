//! From an optimum inside a face to an optimal basis (Megiddo; Bixby and Saltzman).
//!
//! The variables that are further from their bounds than their reduced costs are from zero are *inside*. As many of
//! them as are independent make the basis, with logical variables for the rest. The dual pushes then take the basic
//! variables' reduced costs to zero, and the primal pushes take the nonbasic variables to bounds. Neither changes the
//! objective, and each push makes at most one pivot. The simplex method mends what the point's errors leave.

use super::{Limits, Simplex, State};

/// The first basis takes no smaller pivot. A variable that this leaves out is simply pushed.
const LEAST_FIRST_PIVOT: f64 = 1e-3;

/// Nor does a dual push.
const LEAST_PIVOT: f64 = 1e-6;

/// The first basis is chosen from at most this many candidates for each row.
const CANDIDATES_PER_ROW: usize = 3;

/// The pushes tolerate this much, which is about the point's own error, for the sake of larger pivots.
const PUSH_TOLERANCE: f64 = 1e-8;

impl Simplex {
    /// Finds a basis from values `x` and row multipliers `y` that are nearly optimal. Call [`solve`](Self::solve) next.
    pub fn cross_over(&mut self, x: &[f64], y: &[f64], limits: Limits) {
        let tolerance = std::mem::replace(&mut self.tolerance, PUSH_TOLERANCE);
        self.load_point(x, y);
        self.choose_first_basis();
        for j in self.at.basic.clone().into_iter().rev() {
            if self.at.reduced_costs[j].abs() > self.tolerance && !(limits.must_stop)() {
                self.push_dual(j);
            }
        }
        self.renew_factors();
        self.correct_values();
        for j in 0..self.columns.len() {
            if self.at.states[j] == State::Free && !(limits.must_stop)() {
                self.push_primal(j);
            }
        }
        for j in 0..self.columns.len() {
            if self.at.states[j] != State::Basic {
                self.seat_nearest(j);
            }
        }
        self.at.weights.fill(1.0);
        self.at.costs.clone_from(&self.true_costs);
        (self.tolerance, self.at.has_duals, self.at.has_other_costs) = (tolerance, false, false);
    }

    fn load_point(&mut self, x: &[f64], y: &[f64]) {
        let (variables, at) = (x.len(), &mut self.at);
        (0..variables).for_each(|j| at.x[j] = x[j] / self.units[j]);
        at.reduced_costs.clone_from(&self.true_costs);
        for (i, y) in y.iter().enumerate() {
            let y = y * self.units[variables + i] / self.cost_unit;
            (at.x[variables + i], at.reduced_costs[variables + i]) = (self.rows.dot(i, &at.x), y);
            self.rows.line(i).for_each(|(j, a)| at.reduced_costs[j] -= a * y);
        }
    }

    /// Makes the point complementary: each variable is at a bound, or has no reduced cost.
    fn choose_first_basis(&mut self) {
        let mut inside = Vec::new();
        for j in 0..self.columns.len() {
            let (x, bounds, reduced_cost) = (self.at.x[j], self.bounds[j], self.at.reduced_costs[j]);
            // A row that was added since the point was found may be violated, and then belongs in the basis too.
            let distance = (x - bounds.lower).min(bounds.upper - x).abs();
            if distance > reduced_cost.abs().max(self.tolerance) {
                (self.at.states[j], self.at.reduced_costs[j]) = (State::Free, 0.0);
                inside.push((distance, j));
            } else {
                self.seat_nearest(j);
                if self.dual_violation(j) > 0.0 {
                    self.at.reduced_costs[j] = 0.0;
                }
            }
        }
        let most = CANDIDATES_PER_ROW * self.rows.count();
        if inside.len() > most {
            inside.select_nth_unstable_by(most, |a, b| b.0.total_cmp(&a.0));
            inside.truncate(most);
        }
        self.at.basic = inside.into_iter().map(|(_, j)| j).collect();
        self.factorise_above(LEAST_FIRST_PIVOT, |_, _| {});
    }

    /// Factorises if that is due, and leaves the point as it is.
    fn renew_factors(&mut self) {
        if !self.is_factored {
            self.factorise_above(LEAST_PIVOT * LEAST_FIRST_PIVOT, |_, _| {});
        }
    }

    /// Takes a basic variable's reduced cost to zero, or exchanges it for a variable whose own gets there first.
    fn push_dual(&mut self, leaving: usize) {
        self.renew_factors();
        let Some(position) = self.position(leaving) else { return };
        self.compute_inverse_row(position);
        self.compute_pivot_row();
        let (full, at) = (self.at.reduced_costs[leaving], &self.at);
        let movers = self.pivot_row.iter().filter_map(|&(j, alpha)| {
            let is_toward_zero = match at.states[j] {
                State::Lower => alpha * full > 0.0,
                State::Upper => alpha * full < 0.0,
                State::Free => true,
                State::Basic | State::Fixed => false,
            };
            let room = (at.reduced_costs[j] * (alpha * full).signum()).max(0.0);
            (is_toward_zero && alpha.abs() > LEAST_PIVOT).then_some((j, alpha, room))
        });
        let allowed = movers.clone().map(|(_, alpha, room)| (room + self.tolerance) / alpha.abs());
        let longest = allowed.fold(f64::INFINITY, f64::min);
        let blocks = movers.filter(|&(_, alpha, room)| longest < full.abs() && room / alpha.abs() <= longest);
        let Some((entering, pivot, room)) = blocks.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) else {
            return self.move_along_row(leaving, full);
        };
        self.compute_pivot_column(entering);
        if self.confirms_pivot(position, pivot) {
            self.move_along_row(leaving, (room / pivot).copysign(full));
            self.seat_nearest(leaving);
            self.exchange(position, entering);
        } else {
            self.is_factored = false;
        }
    }

    /// Takes a nonbasic variable to its nearer bound, or exchanges it for a basic one that reaches a bound first.
    fn push_primal(&mut self, entering: usize) {
        self.renew_factors();
        let (x, bounds) = (self.at.x[entering], self.bounds[entering]);
        if self.at.states[entering] != State::Free {
            return;
        }
        self.compute_pivot_column(entering);
        let (direction, room) = match (x - bounds.lower, bounds.upper - x) {
            // A variable without bounds belongs in the basis, if any direction leads to a bound.
            (f64::INFINITY, f64::INFINITY) => {
                let length =
                    |direction| self.find_block(direction, f64::INFINITY).map_or(f64::MAX, |b| b.length);
                (if length(1.0) < length(-1.0) { 1.0 } else { -1.0 }, f64::INFINITY)
            }
            (down, up) if up < down => (1.0, up),
            (down, _) => (-1.0, down),
        };
        if let Some(block) = self.find_block(direction, room) {
            self.compute_inverse_row(block.position);
            self.step_to_block(entering, direction, block);
        } else {
            self.move_along_column(entering, if room.is_finite() { direction * room } else { -x });
            self.seat_nearest(entering);
        }
    }
}
