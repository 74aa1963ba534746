//! The second-order cone, plain and rotated.

mod scaling;

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use super::{Barrier, Nonlinear, Runs, Symmetry};
use crate::vector::dot;
use scaling::SecondOrderScaling;

/// sᵀJs ≥ 0 on the side of the interior point, with the barrier −log sᵀJs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SecondOrder {
    /// sᵀJs = t² − ‖x‖²
    Plain,
    /// sᵀJs = 2uv − ‖x‖², which keeps its digits when u and v differ greatly.
    Rotated,
}

impl SecondOrder {
    /// aᵀJb
    #[inline(always)]
    fn form(self, a: &[f64], b: &[f64]) -> f64 {
        match self {
            Self::Plain => a[0] * b[0] - dot(&a[1..], &b[1..]),
            Self::Rotated => a[0] * b[1] + a[1] * b[0] - dot(&a[2..], &b[2..]),
        }
    }

    /// v ← Jv
    fn reflect(self, v: &mut [f64]) {
        if self == Self::Rotated {
            (v[0], v[1]) = (v[1], -v[0]);
        }
        v[1..].iter_mut().for_each(|v| *v = -*v);
    }

    /// The first root of (s + α·ds)ᵀJ(s + α·ds), given sᵀJs.
    #[inline(always)]
    fn step_to_boundary(self, s: &[f64], determinant: f64, ds: &[f64], limit: f64) -> f64 {
        let (a, b) = (self.form(ds, ds), self.form(s, ds));
        let denominator = (b * b - a * determinant).max(0.0).sqrt() - b;
        if denominator * limit > determinant { determinant / denominator } else { limit }
    }
}

impl Barrier for SecondOrder {
    fn degree(&self) -> usize {
        2
    }

    fn interior_point(&self, s: &mut [f64]) {
        s.fill(0.0);
        match self {
            Self::Plain => s[0] = 1.0,
            Self::Rotated => s[..2].fill(FRAC_1_SQRT_2),
        }
    }

    fn value(&mut self, s: &[f64]) -> Option<f64> {
        let determinant = self.form(s, s);
        (s[0] > 0.0 && determinant > 0.0).then(|| -determinant.ln())
    }

    fn gradient(&mut self, s: &[f64], out: &mut [f64]) {
        crate::vector::set_scaled(out, -2.0 / self.form(s, s), s);
        self.reflect(out);
    }

    #[cfg(test)]
    fn hessian_product(&mut self, s: &[f64], v: &[f64], out: &mut [f64]) {
        let determinant = self.form(s, s);
        let along = 2.0 * self.form(s, v) / determinant;
        out.iter_mut().zip(s).zip(v).for_each(|((out, s), v)| *out = 2.0 * (along * s - v) / determinant);
        self.reflect(out);
    }

    fn longest_step(&mut self, s: &[f64], ds: &[f64], limit: f64) -> f64 {
        self.step_to_boundary(s, self.form(s, s), ds, limit)
    }
}

impl Nonlinear for SecondOrder {
    fn join(&self, size: usize, runs: &mut Runs) {
        runs.extend(size, |run: &mut SecondOrderScaling| run.push(*self, size));
    }

    fn heads(&self) -> Range<usize> {
        match self {
            Self::Plain => 0..1,
            Self::Rotated => 0..2,
        }
    }

    fn symmetry(&self) -> Symmetry {
        match self {
            Self::Plain => Symmetry::Uniform,
            Self::Rotated => Symmetry::Mean(0.5),
        }
    }
}
