//! Centres lopsided cones on an iterate, by maps that take each cone onto itself.
//!
//! Equilibration cannot help xt ≥ 1 near x = 10⁻⁹, or eˣ ≤ z near x = 30, as it gives a cone's rows one factor.
//!
//! ```text
//! uᵃv¹⁻ᵃ ≥ ‖w‖    (u, v, w) → (rᵃ⁻¹u, rᵃv, w)         with r = u/v
//! y·exp(x/y) ≤ z  (x, y, z) → (x − y·log r, y, z/r)   with r = z/y
//! ```
//!
//! For the second map, the row of x has room for each entry of the row of y.

use dikin_core::ConicForm;

use super::{Columns, Equilibration, Layout, PlacedBlock, Problem};
use crate::cones::Symmetry;

/// A cone is lopsided once r is this far from 1.
const LOPSIDED: f64 = 200.0;
const STEEPEST: f64 = 1e150;

pub(super) struct Tilts {
    /// What multiplies each row before the inequalities; empty if no cone has a map.
    factors: Vec<f64>,
    /// Whether each of those rows is the y of a cone that can be sheared.
    is_divisor: Vec<bool>,
    is_in_use: bool,
    /// The range that bounds leave to each variable, and then to the slack of each of those rows.
    ranges: Vec<(f64, f64)>,
}

impl Tilts {
    pub(super) fn new(layout: &Layout, blocks: &[PlacedBlock]) -> Self {
        let has_maps = layout.nonlinear.iter().any(|placed| placed.cone.symmetry() != Symmetry::Uniform);
        let rows = if has_maps { layout.inequalities.start } else { 0 };
        let mut is_divisor = vec![false; rows];
        let sheared = layout.nonlinear.iter().filter(|placed| placed.cone.symmetry() == Symmetry::Shear);
        sheared.for_each(|placed| is_divisor[placed.rows.start + 1] = true);
        // A block has no such room.
        let unknowns = blocks.iter().flat_map(|block| &block.data.matrices).map(|matrix| matrix.0);
        let in_blocks = unknowns.filter_map(|unknown| unknown.checked_sub(layout.variables.len()));
        in_blocks.filter(|&i| i < rows).for_each(|i| is_divisor[i] = false);
        let ranges =
            Vec::with_capacity(if is_divisor.contains(&true) { layout.variables.len() + rows } else { 0 });
        Self { ranges, factors: vec![1.0; rows], is_divisor, is_in_use: false }
    }

    /// Whether a column's entry in this row needs a zero before it, given the row of the entry before.
    #[inline]
    pub(super) fn needs_room(&self, row: u32, before: Option<&u32>) -> bool {
        self.is_divisor.get(row as usize) == Some(&true) && before != Some(&(row - 1))
    }

    pub(super) fn clear(&mut self) {
        if std::mem::take(&mut self.is_in_use) {
            self.factors.fill(1.0);
        }
    }

    /// The r of the cone that starts at `row`, if it is lopsided.
    fn leaning(&self, symmetry: Symmetry, row: usize, s: &[f64]) -> Option<f64> {
        let ratio = match symmetry {
            Symmetry::Mean(_) => s[row] / s[row + 1],
            Symmetry::Shear if self.is_divisor[row + 1] => s[row + 2] / s[row + 1],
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
            for (k, i) in matrix
                .rows
                .iter()
                .map(|&i| i as usize)
                .enumerate()
                .filter(|entry| entry.1 < self.factors.len())
            {
                matrix.values[k] *= self.factors[i];
                if self.is_divisor[i] {
                    matrix.values[k - 1] += self.factors[i + 1].ln() * matrix.values[k];
                }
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
        cones.any(|at| self.tilts.leaning(at.cone.symmetry(), at.rows.start, s).is_some())
    }

    /// Finds the ranges of the scaled variables and slacks.
    fn find_ranges(&mut self) {
        let (n, ranges) = (self.c.len(), &mut self.tilts.ranges);
        ranges.clear();
        ranges.resize(n, (f64::NEG_INFINITY, f64::INFINITY));
        let bounds = self
            .layout
            .bounded
            .iter()
            .zip(&self.bound_coefficients)
            .zip(&self.b[self.layout.first_bound()..]);
        for ((&j, &a), b) in bounds.filter(|bound| *bound.0.1 != 0.0) {
            let (lower, upper) = &mut ranges[j as usize];
            if a > 0.0 { *upper = upper.min(b / a) } else { *lower = lower.max(b / a) }
        }
        ranges.extend(self.b[..self.tilts.factors.len()].iter().map(|&b| (b, b)));
        for j in 0..n {
            let (lower, upper) = ranges[j];
            for (i, a) in
                self.matrix.column(j).filter(|entry| entry.0 < self.tilts.factors.len() && entry.1 != 0.0)
            {
                let (least, greatest) = &mut ranges[n + i];
                (*least, *greatest) =
                    (*least - (a * lower).max(a * upper), *greatest - (a * lower).min(a * upper));
            }
        }
    }

    /// A step changes the x/y of an exponential cone by about 1, so an iterate's r may still be far from the
    /// answer's. But the bounds confine it, since x/y ≤ log(z/y). With `leaps` it goes as far as they allow.
    fn confine(&self, row: usize, r: f64, leaps: bool) -> f64 {
        let [x, y, z] = [0, 1, 2].map(|k| self.tilts.ranges[self.c.len() + row + k]);
        let (least, greatest) =
            ((x.0 / if x.0 > 0.0 { y.1 } else { y.0.max(0.0) }).exp(), z.1 / y.0.max(0.0));
        let farthest = if r > 1.0 { greatest } else { least };
        let r = if leaps && farthest.is_normal() { farthest } else { r };
        Some(r.max(least).min(greatest)).filter(|r| r.is_normal() && *r > 0.0).unwrap_or(r)
    }

    /// Maps each lopsided cone so that its r becomes 1, and equilibrates afresh.
    pub(crate) fn tilt(&mut self, form: &ConicForm, s: &[f64], leaps: bool) {
        if self.tilts.is_divisor.contains(&true) {
            self.find_ranges();
        }
        for at in &self.layout.nonlinear {
            let Some(r) = self.tilts.leaning(at.cone.symmetry(), at.rows.start, s) else { continue };
            let r =
                if at.cone.symmetry() == Symmetry::Shear { self.confine(at.rows.start, r, leaps) } else { r };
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
