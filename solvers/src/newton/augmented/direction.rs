//! Newton directions of the primal-dual equations.
//!
//! ```text
//! PΔx + AᵀΔz + cΔτ                    = −share·r.dual
//! AΔx + Δs − bΔτ                      = −share·r.primal
//! Δκ + (c + 2Pξ)ᵀΔx + bᵀΔz − ξᵀPξ·Δτ  = −share·r.gap      ξ = x/τ
//! Δs + HΔz = −q        κΔτ + τΔκ = −q_κ
//! ```

use super::AugmentedSystem;
use crate::cones::Scalings;
use crate::newton::{Residuals, Variables};
use crate::scaling::Problem;
use crate::side::Steps;
use crate::vector::{add_scaled, dot, set_scaled};

/// The iterate at which the equations are linearised.
#[derive(Clone, Copy)]
pub(super) struct Base<'a> {
    pub(super) problem: &'a Problem,
    pub(super) point: &'a Variables,
    pub(super) residuals: &'a Residuals,
    pub(super) homogeneous: bool,
}

impl Base<'_> {
    /// The gap equation's left side along a direction.
    pub(super) fn gap_change(&self, direction: &Variables) -> f64 {
        let Self { problem, point, residuals, .. } = self;
        let linear = direction.kappa + dot(&problem.c, &direction.x) + dot(&problem.b, &direction.z);
        let curvature = dot(&residuals.px, &point.x) / point.tau;
        linear + (2.0 * dot(&residuals.px, &direction.x) - curvature * direction.tau) / point.tau
    }
}

pub(super) struct Equations {
    pub(super) system: AugmentedSystem,
    pub(super) scalings: Scalings,
    /// The direction with Δτ = 1 that keeps every equation but the gap's.
    along_tau: Variables,
    gap_along_tau: f64,
}

impl Equations {
    pub(super) fn new(problem: &Problem, system: AugmentedSystem, scalings: Scalings) -> Self {
        Self { system, scalings, along_tau: Variables::zeros(problem), gap_along_tau: 0.0 }
    }

    /// The affine direction. It must be the first solve after each factorisation.
    pub(super) fn predict(&mut self, base: Base, out: &mut Variables) {
        let Base { problem, point, residuals, .. } = base;
        let q_kappa = point.tau * point.kappa;
        if !base.homogeneous {
            return self.solve(base, 1.0, residuals, &point.s, q_kappa, out);
        }
        // Solving for the difference from (x, s, z)/τ keeps the right side as small as the predictor's.
        let along_tau = &mut self.along_tau;
        set_right_side(1.0, residuals, &point.s, out);
        set_right_side(1.0, residuals, &point.s, along_tau);
        add_scaled(&mut along_tau.z, 1.0, &point.s);
        self.system.solve_pair(problem, &self.scalings, out.right_side(), along_tau.right_side());
        self.scalings.apply(&along_tau.z, &mut along_tau.s);
        let inverse = 1.0 / point.tau;
        for (along, point, sign) in [
            (&mut along_tau.x, &point.x, 1.0),
            (&mut along_tau.z, &point.z, 1.0),
            (&mut along_tau.s, &point.s, -1.0),
        ] {
            along.iter_mut().zip(point).for_each(|(along, point)| *along = sign * inverse * (*along + point));
        }
        (along_tau.tau, along_tau.kappa) = (1.0, -point.kappa * inverse);
        self.gap_along_tau = base.gap_change(along_tau);
        self.complete(base, residuals.gap, &point.s, q_kappa, out);
    }

    /// The direction that removes `share` of the residuals `r`.
    pub(super) fn solve(
        &mut self,
        base: Base,
        share: f64,
        r: &Residuals,
        q: &[f64],
        q_kappa: f64,
        out: &mut Variables,
    ) {
        set_right_side(share, r, q, out);
        self.system.solve(base.problem, &self.scalings, out.right_side());
        self.complete(base, share * r.gap, q, q_kappa, out);
    }

    /// From Δx and Δz at Δτ = 0, the whole direction.
    fn complete(&mut self, base: Base, gap: f64, q: &[f64], q_kappa: f64, out: &mut Variables) {
        self.scalings.apply(&out.z, &mut out.s);
        out.s.iter_mut().zip(q).for_each(|(ds, q)| *ds = -*ds - q);
        (out.tau, out.kappa) = (0.0, 0.0);
        if base.homogeneous {
            out.kappa = -q_kappa / base.point.tau;
            let tau = -(gap + base.gap_change(out)) / self.gap_along_tau;
            out.advance(Steps::both(tau), &self.along_tau);
        }
    }
}

fn set_right_side(share: f64, r: &Residuals, q: &[f64], out: &mut Variables) {
    set_scaled(&mut out.x, -share, &r.dual);
    out.z.iter_mut().zip(q).zip(&r.primal).for_each(|((g, q), r)| *g = q - share * r);
}
