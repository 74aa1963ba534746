//! Scales a problem by an iterate that has outgrown the sizes that its data suggested.
//!
//! In x² ≤ t with x near 10⁶, no entry of the data tells that t is near 10¹².

use dikin_core::ConicForm;

use super::Problem;
use crate::cones::Symmetry;
use crate::vector::{larger, norm_inf};

impl Problem {
    /// Brings the large entries of the scaled iterate `x/tau`, and then each row's largest term, to about 1.
    pub(crate) fn rescale(&mut self, form: &ConicForm, x: &[f64], tau: f64) {
        self.copy(form);
        let matrix_rows = self.layout.matrix_rows();
        let (columns, terms) = (&mut self.scales.columns, &mut self.scales.rows[..matrix_rows]);
        for (i, term) in terms.iter_mut().enumerate() {
            let is_loose = i >= self.layout.inequalities.start && self.b[i] > 0.0;
            *term = if is_loose { 0.0 } else { self.b[i].abs() / self.scales.sizes.primal };
        }
        for (j, (column, x)) in columns.iter_mut().zip(x).enumerate() {
            *column *= larger(x.abs() / tau, 1.0);
            self.matrix.column(j).for_each(|(i, a)| terms[i] = larger(a.abs() * *column, terms[i]));
        }
        self.layout
            .nonlinear
            .iter()
            .for_each(|at| fit_to_cone(at.cone.symmetry(), &mut terms[at.rows.clone()]));
        terms.iter_mut().for_each(|term| *term = if *term > 0.0 { 1.0 / *term } else { 1.0 });
        self.scale_folded_rows();
        self.scales.sizes.dual = self.size_of_gradient();
        self.apply_scales();
    }
}

/// Changes the sizes of a cone's entries so that dividing by them maps the cone onto itself.
fn fit_to_cone(symmetry: Symmetry, sizes: &mut [f64]) {
    match (symmetry, sizes) {
        (Symmetry::Mean(a), [u, v, rest @ ..]) if *u > 0.0 && *v > 0.0 => {
            rest.fill(u.powf(a) * v.powf(1.0 - a))
        }
        (Symmetry::Mean(_) | Symmetry::Shear | Symmetry::Uniform, sizes) => sizes.fill(norm_inf(sizes)),
    }
}
