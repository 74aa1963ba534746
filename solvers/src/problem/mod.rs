//! A form as the methods see it: rows sorted by kind, and numbers scaled.

mod equilibrate;
mod layout;
mod matrix;
mod rescale;
mod snapshot;
mod tilt;

use dikin_core::{ConicForm, Point, SolveError};

use crate::cones::Scalings;
pub(crate) use equilibrate::{Equilibration, Scales};
pub(crate) use layout::Layout;
use matrix::Matrix;
use snapshot::Snapshot;
use tilt::Tilts;

/// Minimise ½xᵀPx + cᵀx subject to Ax + s = b, with the rows in the order of [`Layout`].
/// It holds every cone but the semidefinite ones, whose rows it leaves out.
pub(crate) struct Problem {
    pub(crate) layout: Layout,
    /// The rows of A up to the mirrors.
    pub(crate) matrix: Matrix,
    /// The one coefficient of each bound.
    pub(crate) bound_coefficients: Vec<f64>,
    pub(crate) b: Vec<f64>,
    pub(crate) c: Vec<f64>,
    pub(crate) p_diagonal: Vec<f64>,
    /// P above its diagonal.
    pub(crate) p_upper: Matrix,
    pub(crate) is_quadratic: bool,
    pub(crate) scales: Scales,
    /// The maps of cones that come before the scales.
    tilts: Tilts,
    /// Kept only if the numbers may change.
    snapshot: Option<Snapshot>,
}

impl Problem {
    /// Lays out the form, whose numbers [`load`](Self::load) then brings. With `lasting` they may change.
    pub(crate) fn new(form: &ConicForm, lasting: bool) -> Result<Self, SolveError> {
        let n = form.variables();
        if n + 2 * form.rows() >= u32::MAX as usize {
            return Err(SolveError::TooLarge { bytes: 200 * (n + form.rows()) as u64 });
        }
        let layout = Layout::new(form, lasting);
        let (mut matrix, mut p_upper) = (Matrix::default(), Matrix::default());
        matrix.rows.reserve(form.a().nnz() - layout.bounded.len());
        for j in 0..=n {
            matrix.starts.push(matrix.rows.len());
            p_upper.starts.push(p_upper.rows.len());
            let places = form.a().column(j).map(|(i, _)| layout.place[i]);
            matrix.rows.extend(places.filter(|&place| (place as usize) < layout.matrix_rows()));
            p_upper.rows.extend(form.p().column(j).filter(|&(i, _)| i != j).map(|(i, _)| i as u32));
        }
        matrix.values = vec![0.0; matrix.rows.len()];
        p_upper.values = vec![0.0; p_upper.rows.len()];
        Ok(Self {
            tilts: Tilts::new(&layout, &matrix),
            matrix,
            bound_coefficients: vec![0.0; layout.bounded.len()],
            b: vec![0.0; layout.rows()],
            c: vec![0.0; n],
            p_diagonal: vec![0.0; n],
            p_upper,
            is_quadratic: form.p().nnz() > 0,
            scales: Scales::new(n, layout.rows()),
            snapshot: lasting.then(Snapshot::default),
            layout,
        })
    }

    /// Copies the form's numbers and equilibrates them afresh.
    pub(crate) fn load(&mut self, form: &ConicForm, effort: Equilibration) {
        self.tilts.clear();
        self.copy(form);
        self.fit_scales(effort);
        self.apply_scales();
    }

    /// Copies the form's numbers under the present scales. Returns whether the matrices have changed.
    pub(crate) fn reload(&mut self, form: &ConicForm) -> bool {
        let changed = !self.snapshot.as_ref().is_some_and(|snapshot| snapshot.shows(form));
        if changed {
            self.copy(form);
            self.apply_scales();
        } else {
            self.copy_vectors(form);
            self.scale_vectors();
        }
        changed
    }

    fn copy(&mut self, form: &ConicForm) {
        let (matrix_rows, first_bound) = (self.layout.matrix_rows(), self.layout.first_bound());
        let (mut in_matrix, mut in_upper) = (0, 0);
        for j in 0..self.variables() {
            for (i, value) in form.a().column(j) {
                // A row that never binds becomes 0 ≤ 1.
                let value = if form.b()[i].is_finite() { value } else { 0.0 };
                let place = self.layout.place[i] as usize;
                if place < matrix_rows {
                    self.matrix.values[in_matrix] = value;
                    in_matrix += 1;
                } else if (first_bound..self.b.len()).contains(&place) {
                    self.bound_coefficients[place - first_bound] = value;
                }
            }
            for (i, value) in form.p().column(j) {
                if i == j {
                    self.p_diagonal[j] = value;
                } else {
                    self.p_upper.values[in_upper] = value;
                    in_upper += 1;
                }
            }
        }
        self.tilts.map_matrix(&mut self.matrix);
        self.snapshot.iter_mut().for_each(|snapshot| snapshot.take(form));
        self.copy_vectors(form);
    }

    fn copy_vectors(&mut self, form: &ConicForm) {
        for (b, &row) in self.b.iter_mut().zip(&self.layout.origin) {
            *b = Some(form.b()[row as usize]).filter(|b| b.is_finite()).unwrap_or(1.0);
        }
        self.tilts.map_right_side(&self.layout, &mut self.b);
        self.c.copy_from_slice(form.c());
    }

    pub(crate) fn variables(&self) -> usize {
        self.c.len()
    }

    pub(crate) fn rows(&self) -> usize {
        self.b.len()
    }

    pub(crate) fn scalings(&self) -> Scalings {
        Scalings::new(self.layout.equalities, &self.layout.curved, self.layout.linear_rows().len())
    }

    /// `ax = A·x` and `atz = Aᵀ·z`. `scratch` has an entry for each row of the matrix.
    pub(crate) fn multiply(
        &self,
        x: &[f64],
        z: &[f64],
        ax: &mut [f64],
        atz: &mut [f64],
        scratch: &mut [f64],
    ) {
        let Layout { mirrored, bounded, .. } = &self.layout;
        let (matrix_ax, folded_ax) = ax.split_at_mut(self.layout.matrix_rows());
        let (mirror_ax, bound_ax) = folded_ax.split_at_mut(mirrored.len());
        let (mut net_z, folded_z) = z.split_at(matrix_ax.len());
        let (mirror_z, bound_z) = folded_z.split_at(mirrored.len());
        if !mirrored.is_empty() {
            scratch.copy_from_slice(net_z);
            mirrored.iter().zip(mirror_z).for_each(|(&i, z)| scratch[i as usize] -= z);
            net_z = scratch;
        }
        matrix_ax.fill(0.0);
        atz.fill(0.0);
        for (((&j, coefficient), ax), z) in
            bounded.iter().zip(&self.bound_coefficients).zip(bound_ax).zip(bound_z)
        {
            *ax = coefficient * x[j as usize];
            atz[j as usize] += coefficient * z;
        }
        self.matrix.add_products(x, net_z, matrix_ax, atz);
        mirror_ax.iter_mut().zip(mirrored).for_each(|(ax, &i)| *ax = -matrix_ax[i as usize]);
    }

    /// `px = P·x`
    pub(crate) fn multiply_quadratic(&self, x: &[f64], px: &mut [f64]) {
        px.iter_mut().zip(x).zip(&self.p_diagonal).for_each(|((px, x), p)| *px = p * x);
        self.p_upper.add_symmetric_product(x, px);
    }

    /// Writes `factor` times (x, z) as a point of the form.
    pub(crate) fn unscale(&self, x: &[f64], z: &[f64], factor: f64, point: &mut Point) {
        let Scales { columns, rows, primal, dual, .. } = &self.scales;
        point
            .x
            .iter_mut()
            .zip(x)
            .zip(columns)
            .for_each(|((out, x), column)| *out = x * column * primal * factor);
        for ((&row, z), scale) in self.layout.origin.iter().zip(z).zip(rows) {
            point.z[row as usize] = z * scale * dual * factor;
        }
        self.tilts.map_multipliers(&self.layout, &mut point.z);
    }

    /// Scales values of the form's first variables.
    pub(crate) fn scale_variables(&self, values: &[f64], x: &mut [f64]) {
        let Scales { columns, primal, .. } = &self.scales;
        x.iter_mut().zip(values).zip(columns).for_each(|((x, value), column)| *x = value / (column * primal));
    }
}
