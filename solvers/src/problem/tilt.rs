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

use dikin_core::{Cone, ConicForm};

use super::{Equilibration, Layout, Matrix, Problem};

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
    pub(super) fn new(layout: &Layout, matrix: &Matrix) -> Self {
        let has_maps = layout.curved.iter().any(|cone| !matches!(cone, Cone::SecondOrder(_)));
        let rows = if has_maps { layout.inequalities.start } else { 0 };
        let mut is_constant = vec![true; rows];
        if layout.curved.contains(&Cone::Exponential) {
            matrix
                .rows
                .iter()
                .filter(|&&i| (i as usize) < rows)
                .for_each(|&i| is_constant[i as usize] = false);
        }
        Self { factors: vec![1.0; rows], is_constant, is_in_use: false }
    }

    pub(super) fn clear(&mut self) {
        if std::mem::take(&mut self.is_in_use) {
            self.factors.fill(1.0);
        }
    }

    /// The r of the cone that starts at `row`, if it is lopsided.
    fn leaning(&self, cone: Cone, row: usize, s: &[f64], b: &[f64]) -> Option<f64> {
        let ratio = match cone {
            Cone::RotatedSecondOrder(_) | Cone::Power(_) => s[row] / s[row + 1],
            Cone::Exponential if self.is_constant[row + 1] => s[row + 2] / b[row + 1],
            _ => return None,
        };
        (ratio.is_normal() && ratio > 0.0 && ratio.max(ratio.recip()) > LOPSIDED).then_some(ratio)
    }

    /// The first row of each exponential cone, with its log r.
    fn shears<'a>(&'a self, layout: &'a Layout) -> impl Iterator<Item = (usize, f64)> + 'a {
        let exponential = layout.curved_blocks().filter(|(cone, _)| *cone == Cone::Exponential);
        exponential.map(|(_, rows)| (rows.start, -self.factors[rows.start + 2].ln()))
    }

    pub(super) fn map_matrix(&self, matrix: &mut Matrix) {
        if self.is_in_use {
            for (value, &i) in matrix.values.iter_mut().zip(&matrix.rows) {
                *value *= self.factors.get(i as usize).unwrap_or(&1.0);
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
        let mut cones = self.layout.curved_blocks();
        cones.any(|(cone, rows)| self.tilts.leaning(cone, rows.start, s, &self.b).is_some())
    }

    /// Maps each lopsided cone so that its r becomes 1, and equilibrates afresh.
    pub(crate) fn tilt(&mut self, form: &ConicForm, s: &[f64]) {
        for (cone, rows) in self.layout.curved_blocks() {
            let Some(r) = self.tilts.leaning(cone, rows.start, s, &self.b) else { continue };
            let factors = &mut self.tilts.factors[rows];
            let a = if let Cone::Power(exponent) = cone { exponent } else { 0.5 };
            if cone == Cone::Exponential {
                factors[2] = (factors[2] / r).clamp(STEEPEST.recip(), STEEPEST);
            } else {
                let total = (r * factors[1] / factors[0]).clamp(STEEPEST.recip(), STEEPEST);
                (factors[0], factors[1]) = (total.powf(a - 1.0), total.powf(a));
            }
        }
        self.tilts.is_in_use = true;
        self.copy(form);
        self.fit_scales(Equilibration::Thorough);
        self.apply_scales();
    }
}
