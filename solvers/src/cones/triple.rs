//! What the exponential and power cones share: three entries, degree 3, and no symmetry.
//!
//! The scaling and the corrector are those of Dahl and Andersen (2022).

use std::array::from_fn;

use super::{Band, Barrier, Graph, OnBoundary, Pair, Scaling, Steps};

pub(crate) type Vector = [f64; 3];

const STEP_PRECISION: f64 = 1e-3;

/// A three-dimensional cone with a barrier F of degree 3.
pub(crate) trait Triple: Send {
    /// F's derivatives at one point.
    type Local: Derivatives;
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
fn search(inside: impl Fn(f64) -> bool, limit: f64, precision: f64) -> f64 {
    let mut high = limit.min(1e30);
    if inside(high) {
        return limit;
    }
    let mut low = 0.8 * high;
    while !inside(low) {
        (high, low) = (low, 0.25 * low);
        if low < 1e-30 {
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

    fn contains(&self, s: &[f64]) -> bool {
        self.inside(entry(s, 0))
    }

    fn value(&self, s: &[f64]) -> f64 {
        self.at(entry(s, 0)).value()
    }

    fn gradient(&self, s: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&self.at(entry(s, 0)).descent().map(|entry| -entry));
    }

    #[cfg(test)]
    fn hessian_product(&self, s: &[f64], v: &[f64], out: &mut [f64]) {
        out.copy_from_slice(&self.at(entry(s, 0)).hessian(entry(v, 0)));
    }

    fn longest_step(&self, s: &[f64], ds: &[f64], limit: f64) -> f64 {
        search(|step| self.inside(moved(entry(s, 0), step, entry(ds, 0))), limit, STEP_PRECISION)
    }
}

struct Member<T: Triple> {
    cone: T,
    local: T::Local,
    /// The slack that is central for z at μ = 1.
    shadow: Vector,
    h: Metric,
}

/// H in a form that keeps its least eigenvalue, which is μ² of its greatest.
enum Metric {
    /// Σ rrᵀ
    Roots([Vector; 3]),
    /// This multiple of the barrier's inverse Hessian.
    Central(f64),
}

impl<T: Triple> Member<T> {
    /// H is the BFGS update of (μ∇²F)⁻¹ that also takes z to s, and −∇F(s) to the shadow of z.
    fn update(&mut self, s: Vector, z: Vector) {
        (self.local, self.shadow) = (self.cone.at(s), self.cone.shadow(z));
        let (mu, shadow_z) = (dot(s, z) / 3.0, self.local.descent());
        let (off_s, off_z) = (moved(s, -mu, self.shadow), moved(z, -mu, shadow_z));
        let distance = dot(off_s, off_z);
        let (normal_s, normal_z) = (cross(s, off_s), cross(z, off_z));
        let rest = dot(normal_s, self.local.inverse_hessian(normal_s)) / (mu * (3.0 * mu * distance).powi(2));
        self.h = if distance > 1e-7 * mu && rest > 0.0 {
            let terms = [(s, 1.0 / (3.0 * mu)), (off_s, 1.0 / distance), (normal_z, rest)];
            Metric::Roots(terms.map(|(vector, weight)| moved([0.0; 3], weight.sqrt(), vector)))
        } else {
            Metric::Central(1.0 / mu)
        };
    }

    fn longest_steps(&self, at: Pair, direction: Pair, k: usize, limit: Steps, precision: f64) -> Steps {
        let (s, z, ds, dz) = (entry(at.s, k), entry(at.z, k), entry(direction.s, k), entry(direction.z, k));
        Steps {
            primal: search(|step| self.cone.inside(moved(s, step, ds)), limit.primal, precision),
            dual: search(|step| self.cone.inside_dual(moved(z, step, dz)), limit.dual, precision),
        }
    }

    #[inline(always)]
    fn apply(&self, v: Vector) -> Vector {
        match self.h {
            Metric::Roots(roots) => roots.iter().fold([0.0; 3], |sum, &root| moved(sum, dot(root, v), root)),
            Metric::Central(factor) => self.local.inverse_hessian(v.map(|entry| factor * entry)),
        }
    }
}

pub(super) struct TripleScaling<T: Triple> {
    cones: Vec<Member<T>>,
}

impl<T: Triple> TripleScaling<T> {
    pub(super) fn new(cones: impl Iterator<Item = T>) -> Self {
        let member = |cone: T| Member {
            local: cone.at(cone.centre()),
            cone,
            shadow: [0.0; 3],
            h: Metric::Central(1.0),
        };
        Self { cones: cones.map(member).collect() }
    }
}

impl<T: Triple> Scaling for TripleScaling<T> {
    fn degree(&self) -> usize {
        3 * self.cones.len()
    }

    fn unit(&self, e: &mut [f64]) {
        e.as_chunks_mut().0.iter_mut().zip(&self.cones).for_each(|(e, member)| *e = member.cone.centre());
    }

    fn update(&mut self, at: Pair) -> Result<(), OnBoundary> {
        for (k, member) in self.cones.iter_mut().enumerate() {
            let (s, z) = (entry(at.s, k), entry(at.z, k));
            if !(member.cone.inside(s) && member.cone.inside_dual(z)) {
                return Err(OnBoundary);
            }
            member.update(s, z);
        }
        Ok(())
    }

    fn apply(&mut self, v: &[f64], out: &mut [f64]) {
        for (k, (out, member)) in out.as_chunks_mut().0.iter_mut().zip(&self.cones).enumerate() {
            *out = member.apply(entry(v, k));
        }
    }

    fn describe(&self, graph: &mut Graph) {
        self.cones.iter().for_each(|_| graph.push_clique(3));
    }

    fn write(&self, diagonal: &mut [f64], edges: &mut [f64]) -> usize {
        let places = diagonal.as_chunks_mut().0.iter_mut().zip(edges.as_chunks_mut().0);
        for ((diagonal, edges), member) in places.zip(&self.cones) {
            let h = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(|unit| member.apply(unit));
            (*diagonal, *edges) = ([-h[0][0], -h[1][1], -h[2][2]], [-h[1][0], -h[2][0], -h[2][1]]);
        }
        3 * self.cones.len()
    }

    fn aim(&mut self, at: Pair, predictor: Pair, weight: f64, mu: f64, q: &mut [f64]) {
        for (k, (q, member)) in q.as_chunks_mut().0.iter_mut().zip(&self.cones).enumerate() {
            let local = &member.local;
            let third = local.third(entry(predictor.s, k), local.inverse_hessian(entry(predictor.z, k)));
            *q = moved(moved(entry(at.s, k), -mu, member.shadow), -0.5 * weight, member.apply(third));
        }
    }

    /// Products have no meaning outside the cone, so a cone that the trial point leaves is pushed towards
    /// its centre, by as much as its least product would fall short if it fell at a steady rate.
    fn recentre(&mut self, at: Pair, direction: Pair, trial: Steps, band: Band, q: &mut [f64]) {
        for (k, (q, member)) in q.as_chunks_mut().0.iter_mut().zip(&self.cones).enumerate() {
            let reach = member.longest_steps(at, direction, k, trial, 0.1);
            let overshoot = (trial.primal / reach.primal).max(trial.dual / reach.dual) - 1.0;
            *q = [0.0; 3];
            if overshoot > 0.0 {
                let product = 3.0 / dot(member.local.descent(), member.shadow);
                let lift = band.low + 2.0 * product * overshoot.min(3.0);
                *q = moved(*q, -lift, member.shadow);
            }
        }
    }

    fn longest_steps(&self, at: Pair, direction: Pair, limit: Steps) -> Steps {
        let members = self.cones.iter().enumerate();
        members
            .fold(limit, |limit, (k, member)| member.longest_steps(at, direction, k, limit, STEP_PRECISION))
    }

    fn stays_central(&self, at: Pair, direction: Pair, steps: Steps, floor: f64) -> bool {
        self.cones.iter().enumerate().all(|(k, Member { cone, .. })| {
            let s = moved(entry(at.s, k), steps.primal, entry(direction.s, k));
            let z = moved(entry(at.z, k), steps.dual, entry(direction.z, k));
            // The harmonic mean of what would be the three products of a symmetric cone.
            3.0 / dot(cone.at(s).descent(), cone.shadow(z)) >= floor
        })
    }
}
