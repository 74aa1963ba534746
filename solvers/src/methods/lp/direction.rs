//! Newton directions towards the central path, of the problem or of its self-dual model.
//!
//! ```text
//! AᵀΔz + cΔτ        = −share·(Aᵀz + cτ)
//! AΔx + Δs − bΔτ    = −share·(Ax + s − bτ)        z∘Δs + s∘Δz = target − s∘z
//! Δκ + cᵀΔx + bᵀΔz  = −share·(κ + cᵀx + bᵀz)      κΔτ + τΔκ   = target − τκ
//! ```
//!
//! Outside the self-dual model Δτ = Δκ = 0, and the last line is left out.

use super::equations::RefinedSystem;
use crate::newton::{Residuals, Variables};
use crate::scaling::Problem;
use crate::side::Steps;
use crate::supervise::End;
use crate::vector::set_scaled;

/// What a direction is to achieve in a full step.
#[derive(Clone, Copy)]
pub(super) struct Goal<'a> {
    /// The share of the residuals to remove.
    pub(super) share: f64,
    /// The product of each complementary pair.
    pub(super) product: f64,
    /// A direction whose own products, which the linear equations miss, are taken off that target.
    pub(super) predictor: Option<&'a Variables>,
}

/// An iterate with its residuals, and the equations linearised there.
pub(super) struct Newton<'a> {
    problem: &'a Problem,
    equations: RefinedSystem,
    pub(super) point: Variables,
    pub(super) residuals: Residuals,
    /// The direction with Δτ = 1 that changes neither the two residuals nor the products.
    along_tau: Variables,
}

impl<'a> Newton<'a> {
    pub(super) fn new(problem: &'a Problem, equations: RefinedSystem, point: Variables) -> Self {
        let mut residuals = Residuals::zeros(problem);
        residuals.evaluate(problem, &point);
        Self { problem, equations, point, residuals, along_tau: Variables::origin(problem) }
    }

    pub(super) fn advance(&mut self, steps: Steps, direction: &Variables) {
        self.point.advance(steps, direction);
        self.residuals.evaluate(self.problem, &self.point);
    }

    pub(super) fn linearise(&mut self) -> Result<(), End> {
        let Self { problem, equations, point, residuals, along_tau } = self;
        equations.factor(problem, point)?;
        if point.is_embedded() {
            // Solving for the difference from the point itself keeps the right side as small as the residuals.
            let change = |i: usize| -2.0 * point.s[i] * point.z[i];
            solve_at_fixed_tau(problem, equations, point, residuals, 1.0, change, along_tau);
            for (along, own) in
                [(&mut along_tau.x, &point.x), (&mut along_tau.s, &point.s), (&mut along_tau.z, &point.z)]
            {
                along.iter_mut().zip(own).for_each(|(along, own)| *along = (*along + own) / point.tau);
            }
            (along_tau.tau, along_tau.kappa) = (1.0, -point.kappa / point.tau);
        }
        Ok(())
    }

    pub(super) fn direction(&mut self, aim: Goal, out: &mut Variables) {
        let Self { problem, equations, point, residuals, along_tau } = self;
        let change = |i: usize| {
            aim.product - point.s[i] * point.z[i] - aim.predictor.map_or(0.0, |step| step.s[i] * step.z[i])
        };
        solve_at_fixed_tau(problem, equations, point, residuals, aim.share, change, out);
        if point.is_embedded() {
            let missed = aim.predictor.map_or(0.0, |step| step.tau * step.kappa);
            out.kappa = (aim.product - missed) / point.tau - point.kappa;
            let excess = aim.share * point.gap_residual(problem) + out.gap_residual(problem);
            out.advance(Steps::both(-excess / along_tau.gap_residual(problem)), along_tau);
        }
    }
}

/// The direction with Δτ = Δκ = 0 and z∘Δs + s∘Δz = `change`.
fn solve_at_fixed_tau(
    problem: &Problem,
    equations: &mut RefinedSystem,
    point: &Variables,
    residuals: &Residuals,
    share: f64,
    change: impl Fn(usize) -> f64,
    out: &mut Variables,
) {
    set_scaled(&mut out.x, -share, &residuals.dual);
    set_scaled(&mut out.z, -share, &residuals.primal);
    problem.layout.linear_rows().for_each(|i| out.z[i] -= change(i) / point.z[i]);
    equations.solve(problem, &mut out.x, &mut out.z);
    problem.layout.linear_rows().for_each(|i| out.s[i] = (change(i) - point.s[i] * out.z[i]) / point.z[i]);
    (out.tau, out.kappa) = (0.0, 0.0);
}
