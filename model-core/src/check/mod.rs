//! Judges answers on a form's original data, knowing nothing of the methods.

mod certificate;
mod face;
mod floors;
mod membership;
mod rounding;
#[cfg(test)]
mod tests;

use dikin_kernels::dense::Square;

use crate::{Cone, ConicForm};
pub(crate) use certificate::{Cleaner, prune_ray, thin_infeasibility};
pub use face::Face;
use membership::{dual_violation, largest, violation};
use rounding::{ObjectiveTerms, hidden_error, is_reached, own_size};

/// A row, a column or the objective is held to its own terms, which can be far smaller than the
/// problem's, at this multiple of the tolerance.
const LOCAL_FACTOR: f64 = 50.0;

/// The relative errors of a primal and dual point.
///
/// The first three are measured against the largest terms of the whole problem and must be within
/// the tolerance. Large terms could hide an error in a small row, so the other three are measured
/// against each row's, each column's and the objective's own size, and must be within 50 times the
/// tolerance.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Errors {
    /// The largest violation of a row or a cone, over 1 + ‖|A||x|‖∞.
    pub primal_residual: f64,
    /// ‖Px + c + Aᵀz‖∞ over 1 + ‖|P||x| + |c| + |A|ᵀ|z|‖∞, or how far z is outside the dual cone.
    pub dual_residual: f64,
    /// |xᵀPx + cᵀx + bᵀz| over 1 + xᵀPx + |c|ᵀ|x| + |b|ᵀ|z|.
    pub gap: f64,
    /// The largest violation of a row or a cone, over its own terms.
    pub worst_row: f64,
    /// The largest entry of Px + c + Aᵀz, over its own terms.
    pub worst_column: f64,
    /// How far the gap and the residuals can move the objective, over 1 + |objective|.
    pub objective: f64,
}

impl Errors {
    const INFINITE: Self = {
        let e = f64::INFINITY;
        Self { primal_residual: e, dual_residual: e, gap: e, worst_row: e, worst_column: e, objective: e }
    };

    /// The smallest tolerance at which the point counts as optimal.
    pub fn overall(&self) -> f64 {
        let local = self.worst_row.max(self.worst_column).max(self.objective);
        self.primal_residual.max(self.dual_residual).max(self.gap).max(local / LOCAL_FACTOR)
    }

    /// Whether the point counts as optimal at `tolerance`.
    pub fn are_within(&self, tolerance: f64) -> bool {
        self.overall() <= tolerance
    }
}

/// The judge of every optimum and certificate. It keeps its memory from one call to the next.
#[derive(Clone, Debug)]
pub struct Checker {
    tolerance: f64,
    slack: Vec<f64>,
    row_terms: Vec<f64>,
    row_sizes: Vec<f64>,
    row_floors: Vec<f64>,
    column_floors: Vec<f64>,
    gradient: Vec<f64>,
    column_terms: Vec<f64>,
    matrix: Square,
}

impl Checker {
    /// A checker with the meaning of `tolerance` that [`Errors`] gives.
    pub fn new(tolerance: f64) -> Self {
        let none = Vec::new;
        Self {
            tolerance,
            slack: none(),
            row_terms: none(),
            row_sizes: none(),
            row_floors: none(),
            column_floors: none(),
            gradient: none(),
            column_terms: none(),
            matrix: Square::default(),
        }
    }

    /// Whether `x` and the multipliers `z` are optimal.
    pub fn is_optimal(&mut self, form: &ConicForm, x: &[f64], z: &[f64]) -> bool {
        self.errors(form, x, z).are_within(self.tolerance)
    }

    /// Whether `x` meets the constraints, with its integers exactly whole.
    pub fn is_feasible(&mut self, form: &ConicForm, x: &[f64]) -> bool {
        is_point_of(form, x) && {
            let (overall, local) = self.primal_errors(form, x, 0.0);
            overall.max(local / LOCAL_FACTOR) <= self.tolerance
        }
    }

    /// The errors of `x` and `z` as an optimum; infinite if they have the wrong lengths or are not finite.
    /// Integers must be exactly whole, and count as fixed at their values.
    pub fn errors(&mut self, form: &ConicForm, x: &[f64], z: &[f64]) -> Errors {
        if !is_point_of(form, x) || !fits(z, form.rows()) {
            return Errors::INFINITE;
        }
        self.multiply_quadratic(form, x);
        let curvature: f64 = x.iter().zip(&self.gradient).map(|(x, px)| x * px).sum();
        let cost: f64 = x.iter().zip(&form.c).map(|(x, c)| x * c).sum();
        let (primal_residual, worst_row) = self.primal_errors(form, x, curvature.abs().max(cost.abs()));
        self.column_terms.iter_mut().zip(&form.c).for_each(|(terms, c)| *terms += c.abs());
        self.column_floors.clone_from(&self.column_terms);
        reset(&mut self.row_floors, form.rows());
        floors::of_columns(form, &mut self.row_floors, &mut self.column_floors);
        let explained = largest(&self.column_terms).max(cost.abs()).max(1.0);

        let (mut terms_of, mut cost_terms, mut dual_shift) = (ObjectiveTerms::default(), 0.0, 0.0);
        let (mut largest_residual, mut largest_terms, mut worst_column) = (0.0_f64, 0.0_f64, 0.0_f64);
        let (mut support, mut integers) = (0.0, form.integers.iter().peekable());
        for (j, &c) in form.c.iter().enumerate() {
            let (mut residual, mut terms, mut size) = (self.gradient[j] + c, 0.0, 1.0_f64);
            for (i, a) in form.a.column(j) {
                residual += a * z[i];
                terms += (a * z[i]).abs();
                size = size.max(a.abs());
                // A tiny side that holds the variable explains a multiplier whose product with it is a cost.
                if self.holds(form, i, a * x[j]) {
                    size = size.max((a / form.b[i]).abs());
                }
            }
            if integers.next_if_eq(&&j).is_some() {
                // The multiplier of the equation that fixes it takes up the residual.
                support -= residual * x[j];
                terms_of.sides += (std::mem::take(&mut residual) * x[j]).abs();
            }
            let own = own_size(self.column_floors[j] + self.column_terms[j], terms, size * explained);
            terms += self.column_terms[j];
            largest_residual = largest_residual.max(residual.abs());
            largest_terms = largest_terms.max(terms);
            worst_column =
                worst_column.max(residual.abs() / own).max(hidden_error(residual, terms, size * explained));
            dual_shift += residual * x[j];
            cost_terms += (c * x[j]).abs();
            let data = self.column_floors[j] + c.abs() + self.gradient[j].abs();
            terms_of.add_column(x[j].abs(), self.column_terms[j], terms, data);
        }

        let mut complementarity = 0.0;
        for i in (0..z.len()).filter(|&i| z[i] != 0.0) {
            support += form.b[i] * z[i];
            terms_of.sides += (form.b[i] * z[i]).abs();
            complementarity += self.slack[i] * z[i];
        }
        // Violated inequalities must not cancel the slack that others still have.
        let inequalities = form.blocks().filter(|(cone, _)| matches!(cone, Cone::Nonnegative(_)));
        let products = inequalities.flat_map(|(_, rows)| rows).filter(|&i| z[i] != 0.0);
        let unmet: f64 = products.map(|i| (self.slack[i] * z[i]).abs()).sum();
        let gap = (curvature + cost + support).abs();
        let gap_terms = curvature.abs() + cost_terms + terms_of.sides;
        let shift = gap.max(complementarity.abs()).max(unmet).max(dual_shift.abs());
        if !(shift + gap_terms + terms_of.columns).is_finite() {
            return Errors::INFINITE;
        }
        Errors {
            primal_residual,
            dual_residual: (largest_residual / (1.0 + largest_terms)).max(dual_violation(
                form,
                z,
                &mut self.matrix,
            )),
            gap: gap / (1.0 + gap_terms),
            worst_row,
            worst_column,
            objective: terms_of.doubt(shift, curvature.abs() + cost.abs(), || self.forced_terms(form, x))
                / (1.0 + (0.5 * curvature + cost + form.offset).abs()),
        }
    }

    /// Whether the point reaches the side of row `i`, and this term of the row is not far larger than that.
    fn holds(&self, form: &ConicForm, i: usize, term: f64) -> bool {
        is_reached(form.b[i], self.slack[i]) && term.abs() <= 10.0 * form.b[i].abs()
    }

    /// The objective's terms if those of each variable were ten times the largest that a right side forces.
    fn forced_terms(&self, form: &ConicForm, x: &[f64]) -> f64 {
        let is_forced = |&j: &usize| form.a.column(j).any(|(i, a)| a != 0.0 && self.holds(form, i, a * x[j]));
        let terms = (0..x.len()).filter(is_forced).map(|j| x[j].abs() * self.column_terms[j]);
        10.0 * x.len() as f64 * terms.fold(0.0, f64::max)
    }

    /// The violation against the whole problem's terms, and against each row's own. Leaves b − Ax in `slack`.
    fn primal_errors(&mut self, form: &ConicForm, x: &[f64], objective: f64) -> (f64, f64) {
        self.multiply_rows(form, x);
        let whole = 1.0 + largest(&self.row_terms);
        if !whole.is_finite() {
            return (f64::INFINITY, f64::INFINITY);
        }
        reset(&mut self.row_floors, form.rows());
        floors::of_rows(form, &self.row_sizes, &mut self.row_floors);
        let sides = form.b.iter().zip(&self.slack).filter(|(b, minus_ax)| is_reached(**b, *b + *minus_ax));
        let explained = sides.fold(objective.max(1.0), |explained, (b, _)| explained.max(b.abs()));
        let (mut largest, mut worst) = (0.0_f64, 0.0_f64);
        for (cone, rows) in form.blocks() {
            let used = rows.clone().filter(|&i| self.row_sizes[i] > 0.0);
            let cone_floor = used.map(|i| self.row_floors[i]).reduce(f64::max).unwrap_or(1.0);
            let mut cone_terms = 0.0_f64;
            for i in rows.clone() {
                self.slack[i] += form.b[i];
                let (slack, terms, side) = (self.slack[i], self.row_terms[i], form.b[i].abs());
                let explained = self.row_sizes[i].max(1.0) * explained;
                self.row_terms[i] = if cone.is_linear() {
                    worst = worst.max(hidden_error(slack, terms, explained.max(side)));
                    own_size(self.row_floors[i] + side, terms, explained)
                } else {
                    // The entries of a nonlinear cone must match each other, so their values count as data.
                    own_size(cone_floor + side + slack.abs(), terms, explained) - slack.abs()
                };
                cone_terms = cone_terms.max(self.row_terms[i]);
            }
            let (slack, terms) = (&self.slack[rows.clone()], &self.row_terms[rows]);
            let own = violation(cone, slack, terms, &mut self.matrix);
            worst = worst.max(own);
            largest = match cone {
                Cone::Zero(_) => slack.iter().fold(largest, |largest, s| largest.max(s.abs())),
                Cone::Nonnegative(_) => slack.iter().fold(largest, |largest, s| largest.max(-s)),
                _ => largest.max(own * cone_terms.min(whole)),
            };
        }
        (largest / whole, worst)
    }

    /// Sets `slack` to −Ax, `row_terms` to |A||x| and `row_sizes` to each row's largest coefficient.
    fn multiply_rows(&mut self, form: &ConicForm, x: &[f64]) {
        for vector in [&mut self.slack, &mut self.row_terms, &mut self.row_sizes] {
            reset(vector, form.rows());
        }
        for (j, &x) in x.iter().enumerate() {
            for (i, a) in form.a.column(j) {
                self.slack[i] -= a * x;
                self.row_terms[i] += (a * x).abs();
                self.row_sizes[i] = self.row_sizes[i].max(a.abs());
            }
        }
    }

    /// Sets `gradient` to Px and `column_terms` to |P||x|.
    fn multiply_quadratic(&mut self, form: &ConicForm, x: &[f64]) {
        reset(&mut self.gradient, x.len());
        reset(&mut self.column_terms, x.len());
        let (gradient, column_terms) = (&mut self.gradient[..x.len()], &mut self.column_terms[..x.len()]);
        for (j, &own) in x.iter().enumerate() {
            let (mut sum, mut terms) = (0.0, 0.0);
            for (i, p) in form.p.column(j) {
                gradient[i] += p * own;
                column_terms[i] += (p * own).abs();
                if i != j {
                    sum += p * x[i];
                    terms += (p * x[i]).abs();
                }
            }
            gradient[j] += sum;
            column_terms[j] += terms;
        }
    }
}

fn is_point_of(form: &ConicForm, x: &[f64]) -> bool {
    fits(x, form.variables()) && form.integers.iter().all(|&j| x[j].fract() == 0.0)
}

fn fits(vector: &[f64], length: usize) -> bool {
    vector.len() == length && vector.iter().all(|value| value.is_finite())
}

fn reset(vector: &mut Vec<f64>, length: usize) {
    vector.clear();
    vector.resize(length, 0.0);
}
