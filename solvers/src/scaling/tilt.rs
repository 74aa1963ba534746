//! Centres lopsided cones on an iterate, by maps that take each cone onto itself.
//!
//! Equilibration cannot help xt ≥ 1 near x = 10⁻⁹, or eˣ ≤ z near x = 30, as it gives a cone's rows one factor.
//!
//! ```text
//! uᵃv¹⁻ᵃ ≥ ‖w‖    (u, v, w) → (rᵃ⁻¹u, rᵃv, w)         with r = u/v
//! y·exp(x/y) ≤ z  (x, y, z) → (x − y·log r, y, z/r)   with r = z/y
//! ```
//!
//! The second map keeps the pattern of A only where y is constant.

use dikin_core::ConicForm;

use super::{Columns, Equilibration, Layout, PlacedBlock, Problem};
use crate::cones::Symmetry;

/// A cone is lopsided once r is this far from 1.
const LOPSIDED: f64 = 200.0;
const STEEPEST: f64 = 1e100;

pub(super) struct Tilts {
    /// What multiplies each row before the inequalities; empty if no cone has a map.
    factors: Vec<f64>,
    is_constant: Vec<bool>,
    is_in_use: bool,
}

impl Tilts {
    pub(super) fn new(layout: &Layout, matrix: &Columns, blocks: &[PlacedBlock]) -> Self {
        let symmetries = || layout.nonlinear.iter().map(|placed| placed.cone.symmetry());
        let rows =
            if symmetries().all(|maps| maps == Symmetry::Uniform) { 0 } else { layout.inequalities.start };
        let mut is_constant = vec![true; rows];
        if symmetries().any(|maps| maps == Symmetry::Shear) {
            let unknowns = blocks.iter().flat_map(|block| &block.data.matrices).map(|matrix| matrix.0);
            let in_blocks = unknowns.filter_map(|unknown| unknown.checked_sub(layout.variables.len()));
            let used = matrix.rows.iter().map(|&i| i as usize).chain(in_blocks);
            used.filter(|&i| i < rows).for_each(|i| is_constant[i] = false);
        }
        Self { factors: vec![1.0; rows], is_constant, is_in_use: false }
    }

    pub(super) fn clear(&mut self) {
        if std::mem::take(&mut self.is_in_use) {
            self.factors.fill(1.0);
        }
    }

    /// The r of the cone that starts at `row`, if it is lopsided.
    fn leaning(&self, symmetry: Symmetry, row: usize, s: &[f64], b: &[f64]) -> Option<f64> {
        let ratio = match symmetry {
            Symmetry::Mean(_) => s[row] / s[row + 1],
            Symmetry::Shear if self.is_constant[row + 1] => s[row + 2] / b[row + 1],
            Symmetry::Shear | Symmetry::Uniform => return None,
        };
        (ratio.is_normal() && ratio > 0.0 && ratio.max(ratio.recip()) > LOPSIDED).then_some(ratio)
    }

    /// The first row of each exponential cone, with its log r.
    fn shears<'a>(&'a self, layout: &'a Layout) -> impl Iterator<Item = (usize, f64)> + 'a {
        let sheared = layout.nonlinear.iter().filter(|placed| placed.cone.symmetry() == Symmetry::Shear);
        sheared.map(|placed| (placed.rows.start, -self.factors[placed.rows.start + 2].ln()))
    }

    pub(super) fn map_matrix(&self, matrix: &mut Columns, blocks: &mut [PlacedBlock]) {
        if self.is_in_use {
            for (value, &i) in matrix.values.iter_mut().zip(&matrix.rows) {
                *value *= self.factors.get(i as usize).unwrap_or(&1.0);
            }
            for (unknown, entries) in blocks.iter_mut().flat_map(|block| &mut block.data.matrices) {
                let factor = unknown.checked_sub(matrix.starts.len() - 1).and_then(|i| self.factors.get(i));
                entries.iter_mut().for_each(|entry| entry.value *= factor.unwrap_or(&1.0));
            }
        }
    }

    pub(super) fn map_right_side(&self, layout: &Layout, b: &mut [f64]) {
        if self.is_in_use {
            b.iter_mut().zip(&self.factors).for_each(|(b, factor)| *b *= factor);
            self.shears(layout).for_each(|(row, log)| b[row] -= log * b[row + 1]);
        }
    }

    /// Applies the transposed maps to multipliers in the form's order.
    pub(super) fn map_multipliers(&self, layout: &Layout, z: &mut [f64]) {
        if self.is_in_use {
            layout.origin.iter().zip(&self.factors).for_each(|(&row, factor)| z[row as usize] *= factor);
            for (row, log) in self.shears(layout) {
                let first = layout.origin[row] as usize;
                z[first + 1] -= log * z[first];
            }
        }
    }
}

impl Problem {
    /// Whether [`tilt`](Self::tilt) has anything to do for these scaled slacks.
    pub(crate) fn is_lopsided(&self, s: &[f64]) -> bool {
        let mut cones = self.layout.nonlinear.iter();
        cones.any(|at| self.tilts.leaning(at.cone.symmetry(), at.rows.start, s, &self.b).is_some())
    }

    /// Maps each lopsided cone so that its r becomes 1, and equilibrates afresh.
    pub(crate) fn tilt(&mut self, form: &ConicForm, s: &[f64]) {
        for at in &self.layout.nonlinear {
            let Some(r) = self.tilts.leaning(at.cone.symmetry(), at.rows.start, s, &self.b) else { continue };
            let factors = &mut self.tilts.factors[at.rows.clone()];
            match at.cone.symmetry() {
                Symmetry::Shear => factors[2] = (factors[2] / r).clamp(STEEPEST.recip(), STEEPEST),
                Symmetry::Mean(a) => {
                    let total = (r * factors[1] / factors[0]).clamp(STEEPEST.recip(), STEEPEST);
                    (factors[0], factors[1]) = (total.powf(a - 1.0), total.powf(a));
                }
                Symmetry::Uniform => {}
            }
        }
        self.tilts.is_in_use = true;
        self.copy(form);
        self.fit_scales(Equilibration::Thorough);
        self.apply_scales();
    }
}
