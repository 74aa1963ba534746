//! Checks proofs of infeasibility and improving rays.

use super::membership::{dual_violation, largest, violation};
use super::{Checker, fits};
use crate::ConicForm;

/// The relative error that rounding alone can leave in a sum.
const ROUNDING: f64 = 1e-14;

impl Checker {
    /// Whether `z` proves the constraints infeasible: z in the dual cone, Aᵀz = 0 and bᵀz < 0.
    pub fn proves_infeasible(&mut self, form: &ConicForm, z: &[f64]) -> bool {
        if !fits(z, form.rows()) {
            return false;
        }
        let used = || (0..z.len()).filter(|&i| z[i] != 0.0);
        let depth = -used().map(|i| form.b[i] * z[i]).sum::<f64>();
        let margin = depth / used().map(|i| (form.b[i] * z[i]).abs()).sum::<f64>();
        if !(margin > 1e3 * ROUNDING) {
            return false;
        }
        self.multiply_rows(form, &vec![0.0; form.variables()]);
        let sizes = &self.row_sizes;
        let reach =
            used().filter(|&i| sizes[i] > 0.0).fold(0.0, |r: f64, i| r.max(form.b[i].abs() / sizes[i]));
        let cancels = (0..form.variables()).all(|j| {
            let (mut residual, mut terms) = (0.0, 0.0);
            for (i, a) in form.a.column(j) {
                residual += a * z[i];
                terms += (a * z[i]).abs();
            }
            residual.abs() <= terms * ROUNDING.max(self.tolerance * margin)
                || residual.abs() * reach.max(1.0) <= self.tolerance * depth
        });
        cancels && dual_violation(form, z) <= ROUNDING
    }

    /// Whether the objective improves for ever along `ray`: −A·ray in the cone, P·ray = 0 and cᵀray < 0.
    pub fn is_improving_ray(&mut self, form: &ConicForm, ray: &[f64]) -> bool {
        if !fits(ray, form.variables()) {
            return false;
        }
        let gain = -form.c.iter().zip(ray).map(|(c, x)| c * x).sum::<f64>();
        let margin = gain / form.c.iter().zip(ray).map(|(c, x)| (c * x).abs()).sum::<f64>();
        if !(margin > 1e3 * ROUNDING) {
            return false;
        }
        self.multiply_rows(form, ray);
        self.multiply_quadratic(form, ray);
        let share = ROUNDING.max(self.tolerance * margin);
        let leak = self.tolerance * gain / largest(&form.c);
        for i in 0..form.rows() {
            let allowed = (share * self.row_terms[i]).max(leak * self.row_sizes[i]);
            self.row_terms[i] = if form.b[i].is_finite() { allowed } else { f64::INFINITY };
        }
        let flat = leak * largest(form.p.values());
        self.gradient.iter().zip(&self.column_terms).all(|(px, terms)| px.abs() <= flat.max(share * terms))
            && form
                .blocks()
                .all(|(cone, rows)| violation(cone, &self.slack[rows.clone()], &self.row_terms[rows]) <= 1.0)
    }
}
