//! The scaling and the corrector of Dahl and Andersen (2022).

use super::{
    CENTRAL, Derivatives, ROUGH_PRECISION, STEP_PRECISION, Triple, Vector, cross, dot, entry, moved, search,
};
use crate::cones::{Aim, Band, Graph, OnBoundary, Pair, Scaling, Steps};

struct Member<T: Triple> {
    cone: T,
    local: T::Local,
    /// The slack that is central for z at μ = 1.
    shadow: Vector,
    h: Fit,
}

/// H in a form that keeps its least eigenvalue, which is μ² of its greatest.
enum Fit {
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
        self.h = if distance > CENTRAL * mu && rest > 0.0 {
            let terms = [(s, 1.0 / (3.0 * mu)), (off_s, 1.0 / distance), (normal_z, rest)];
            Fit::Roots(terms.map(|(vector, weight)| moved([0.0; 3], weight.sqrt(), vector)))
        } else {
            Fit::Central(1.0 / mu)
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
            Fit::Roots(roots) => roots.iter().fold([0.0; 3], |sum, &root| moved(sum, dot(root, v), root)),
            Fit::Central(factor) => self.local.inverse_hessian(v.map(|entry| factor * entry)),
        }
    }
}

pub(super) struct TripleScaling<T: Triple> {
    cones: Vec<Member<T>>,
}

impl<T: Triple> Default for TripleScaling<T> {
    fn default() -> Self {
        Self { cones: Vec::new() }
    }
}

impl<T: Triple> TripleScaling<T> {
    pub(super) fn push(&mut self, cone: T) {
        self.cones.push(Member {
            local: cone.at(cone.centre()),
            cone,
            shadow: [0.0; 3],
            h: Fit::Central(1.0),
        });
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

    fn aim(&mut self, at: Pair, predictor: Pair, aim: Aim, q: &mut [f64]) {
        for (k, (q, member)) in q.as_chunks_mut().0.iter_mut().zip(&self.cones).enumerate() {
            let local = &member.local;
            let third = local.third(entry(predictor.s, k), local.inverse_hessian(entry(predictor.z, k)));
            *q = moved(
                moved(entry(at.s, k), -aim.mu, member.shadow),
                -0.5 * aim.second_order,
                member.apply(third),
            );
        }
    }

    fn recentre(&mut self, at: Pair, direction: Pair, trial: Steps, band: Band, q: &mut [f64]) {
        for (k, (q, member)) in q.as_chunks_mut().0.iter_mut().zip(&self.cones).enumerate() {
            let reach = member.longest_steps(at, direction, k, trial, ROUGH_PRECISION);
            let product = || 3.0 / dot(member.local.descent(), member.shadow);
            *q = moved([0.0; 3], -band.lift(trial, reach, product), member.shadow);
        }
    }

    fn longest_steps(&self, at: Pair, direction: Pair, limit: Steps) -> Steps {
        let members = self.cones.iter().enumerate();
        members
            .fold(limit, |limit, (k, member)| member.longest_steps(at, direction, k, limit, STEP_PRECISION))
    }

    fn needs_centrality(&self) -> bool {
        true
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
