//! What the exponential and power cones share: three entries, degree 3, and no symmetry.

mod exponential;
mod power;
mod scaling;

use std::array::from_fn;
use std::ops::Range;

use super::{Barrier, Nonlinear, Runs, Symmetry};
pub(super) use exponential::Exponential;
pub(super) use power::Power;
use scaling::TripleScaling;

pub(crate) type Vector = [f64; 3];

/// The relative accuracy of a step to the boundary.
pub(super) const STEP_PRECISION: f64 = 1e-3;
/// That of the steps by which a centrality corrector judges a cone.
pub(super) const ROUGH_PRECISION: f64 = 0.1;
/// Nearer the central path than this share of μ, the second update of H would be only rounding.
pub(super) const CENTRAL: f64 = 1e-7;
/// No search for the boundary looks further than this step, or nearer than its reciprocal.
const FARTHEST: f64 = 1e30;

/// A three-dimensional cone with a barrier F of degree 3.
pub(crate) trait Triple: Copy + Send + 'static {
    const HEADS: Range<usize>;
    /// F's derivatives at one point.
    type Local: Derivatives;
    fn maps(&self) -> Symmetry;
    /// The point e = −∇F(e).
    fn centre(&self) -> Vector;
    fn inside(&self, s: Vector) -> bool;
    fn inside_dual(&self, z: Vector) -> bool;
    fn at(&self, s: Vector) -> Self::Local;
    /// The point at which −∇F is `z`.
    fn shadow(&self, z: Vector) -> Vector;
}

pub(crate) trait Derivatives: Send {
    fn value(&self) -> f64;
    /// −∇F
    fn descent(&self) -> Vector;
    #[cfg(test)]
    fn hessian(&self, v: Vector) -> Vector;
    fn inverse_hessian(&self, v: Vector) -> Vector;
    /// ∇³F[u, v]
    fn third(&self, u: Vector, v: Vector) -> Vector;
}

pub(super) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn moved(from: Vector, step: f64, direction: Vector) -> Vector {
    from_fn(|i| from[i] + step * direction[i])
}

fn entry(vector: &[f64], cone: usize) -> Vector {
    from_fn(|i| vector[3 * cone + i])
}

/// The term −log ψ of a barrier, where ψ has the Hessian −curvature·bendᵀbend.
pub(super) struct LogTerm {
    pub(super) psi: f64,
    pub(super) gradient: Vector,
    pub(super) curvature: f64,
    pub(super) bend: Vector,
}

impl LogTerm {
    #[cfg(test)]
    pub(super) fn hessian(&self, v: Vector) -> Vector {
        let (along, across) = (dot(self.gradient, v) / self.psi, self.curvature * dot(self.bend, v));
        from_fn(|i| (self.gradient[i] * along + self.bend[i] * across) / self.psi)
    }

    /// ∇³(−log ψ)[u, v], given ∇³ψ[u, v].
    pub(super) fn third(&self, u: Vector, v: Vector, psi_third: Vector) -> Vector {
        let inverse = 1.0 / self.psi;
        let (gu, gv) = (dot(self.gradient, u) * inverse, dot(self.gradient, v) * inverse);
        let (bu, bv) = (dot(self.bend, u), dot(self.bend, v));
        let along = 2.0 * gu * gv + self.curvature * bu * bv * inverse;
        let across = self.curvature * (bu * gv + bv * gu);
        from_fn(|i| -(self.gradient[i] * along + self.bend[i] * across + psi_third[i]) * inverse)
    }
}

/// The longest step up to `limit` at which `inside` holds, to a relative `precision`.
pub(super) fn search(inside: impl Fn(f64) -> bool, limit: f64, precision: f64) -> f64 {
    let mut high = limit.min(FARTHEST);
    if inside(high) {
        return limit;
    }
    let mut low = 0.8 * high;
    while !inside(low) {
        (high, low) = (low, 0.25 * low);
        if low < FARTHEST.recip() {
            return 0.0;
        }
    }
    while high - low > precision * low {
        let middle = 0.5 * (low + high);
        *(if inside(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}

impl<T: Triple> Barrier for T {
    fn degree(&self) -> usize {
        3
    }

    fn interior_point(&self, s: &mut [f64]) {
        s.copy_from_slice(&self.centre());
    }

    fn value(&mut self, s: &[f64]) -> Option<f64> {
        self.inside(entry(s, 0)).then(|| self.at(entry(s, 0)).value())
    }

    fn gradient(&mut self, s: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&self.at(entry(s, 0)).descent().map(|entry| -entry));
    }

    #[cfg(test)]
    fn hessian_product(&mut self, s: &[f64], v: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&self.at(entry(s, 0)).hessian(entry(v, 0)));
    }

    fn longest_step(&mut self, s: &[f64], ds: &[f64], limit: f64) -> f64 {
        search(|step| self.inside(moved(entry(s, 0), step, entry(ds, 0))), limit, STEP_PRECISION)
    }
}

impl<T: Triple> Nonlinear for T {
    fn join(&self, size: usize, runs: &mut Runs) {
        runs.extend(size, |run: &mut TripleScaling<T>| run.push(*self));
    }

    fn heads(&self) -> Range<usize> {
        T::HEADS
    }

    fn symmetry(&self) -> Symmetry {
        self.maps()
    }
}
