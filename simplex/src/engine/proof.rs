//! Bounds and refutations, checked on the program's data and trusting nothing in the factors.
//!
//! For any multipliers y, every feasible point has cᵀx = (c − Aᵀy)ᵀx + yᵀr, and each term has a least value within
//! the bounds. Their sum is a bound on the objective. With c = 0, a positive sum shows that no point is feasible.

use super::Simplex;

/// The share of a sum's terms that rounding could have made.
const ROUNDING: f64 = 1e-14;

/// A variable with no bound on the side that its term needs is taken at its value if its slope is under this share
/// of the largest multiplier: for a bound, and for a refutation. dikin's checker allows as much.
const BOUND_ACCURACY: f64 = 1e-8;
const REFUTATION_ACCURACY: f64 = 1e-11;

impl Simplex {
    /// A lower bound on the objective from the present multipliers, whether or not they are optimal.
    pub fn proved_bound(&mut self) -> f64 {
        self.proved_bound_with(|_, _| {})
    }

    /// The same, and for each variable the slope by which the bound rises as it leaves its cheapest end.
    pub fn proved_bound_with(&mut self, mut slope: impl FnMut(usize, f64)) -> f64 {
        let variables = self.variables();
        self.by_column.values.copy_from_slice(&self.true_costs[..variables]);
        for i in 0..self.rows.count() {
            let y = self.at.reduced_costs[variables + i] - self.at.costs[variables + i];
            if y != 0.0 {
                self.by_row.insert(i, y);
            }
        }
        let bound = self.least_value(BOUND_ACCURACY, 1.0);
        for (j, own) in self.by_column.values.iter_mut().enumerate() {
            slope(j, std::mem::take(own) * self.cost_unit / self.units[j]);
        }
        self.cost_unit * bound
    }

    /// Whether the row of B⁻¹, times `sign`, proves the program infeasible. If so it keeps that sign.
    pub(super) fn is_refuted_by_row(&mut self, sign: f64) -> bool {
        self.inverse_row.iter().for_each(|(i, rho)| self.by_row.insert(i, sign * rho));
        let is_refuted = self.least_value(REFUTATION_ACCURACY, 0.0) > 0.0;
        self.by_column.values.fill(0.0);
        if is_refuted {
            self.inverse_row.support.iter().for_each(|&i| self.inverse_row.values[i as usize] *= sign);
        }
        is_refuted
    }

    /// Just after [`Status::Infeasible`](super::Status), multipliers y by row such that yᵀ(r − Ax) is positive
    /// throughout the bounds.
    pub fn refutation(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let logicals = self.variables();
        let usable = move |&(i, y): &(usize, f64)| self.bounds[logicals + i].cheapest(y).is_finite();
        self.inverse_row.iter().filter(usable).map(move |(i, y)| (i, y / self.units[logicals + i]))
    }

    /// The least value of (c − Aᵀy)ᵀx + yᵀr, with y taken from `by_row` and c in `by_column`, which becomes the slopes.
    fn least_value(&mut self, accuracy: f64, mut largest: f64) -> f64 {
        let (variables, slopes) = (self.by_column.values.len(), &mut self.by_column.values[..]);
        let (mut sum, mut terms) = (0.0, 0.0);
        self.by_row.drain(|i, y| {
            let term = y * self.bounds[variables + i].cheapest(y);
            if term.is_finite() {
                (sum, terms, largest) = (sum + term, terms + term.abs(), largest.max(y.abs()));
                self.rows.line(i).for_each(|(j, a)| slopes[j] -= a * y);
            }
        });
        for (j, slope) in slopes.iter_mut().enumerate().filter(|(_, slope)| **slope != 0.0) {
            let mut term = *slope * self.bounds[j].cheapest(*slope);
            if slope.abs() <= if term.is_finite() { ROUNDING } else { accuracy } * largest {
                term = std::mem::take(slope) * self.at.x[j];
            }
            (sum, terms) = (sum + term, terms + term.abs());
        }
        if sum.is_finite() { sum - ROUNDING * terms } else { f64::NEG_INFINITY }
    }
}
