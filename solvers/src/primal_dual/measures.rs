//! How near an iterate is to an optimum or a certificate, by the method's own cheap estimates.

use super::variables::{Residuals, Variables};
use crate::cones::Steps;
use crate::problem::Problem;
use crate::vector::{dot, larger, norm_inf, reduce, weighted_norm_inf};

/// The constants that turn the scaled objective into the user's.
#[derive(Clone, Copy)]
pub(super) struct Offsets {
    /// The constant of the form that is being solved.
    pub(super) total: f64,
    /// The part of it that the user wrote, which says nothing of how accurate x is.
    pub(super) users: f64,
}

pub(super) struct Measures {
    pub(super) objective: f64,
    pub(super) primal_residual: f64,
    pub(super) dual_residual: f64,
    pub(super) gap: f64,
    pub(super) mu: f64,
    /// ‖Aᵀz‖/−bᵀz: small when z nearly proves infeasibility.
    pub(super) farkas_residual: f64,
    /// ‖(Ax + s, Px)‖/−cᵀx: small when x is nearly an improving ray.
    pub(super) ray_residual: f64,
    /// The sizes of the primal and the dual residual, not divided by anything.
    pub(super) norms: Steps,
    /// The errors of a direction that would spoil neither the residuals nor the gap.
    pub(super) harmless_errors: Steps,
}

impl Measures {
    /// Also completes the residuals with the gap equation.
    pub(super) fn new(
        problem: &Problem,
        point: &Variables,
        residuals: &mut Residuals,
        row_weights: &[f64],
        degree: usize,
        offsets: Offsets,
    ) -> Self {
        let Variables { x, z, tau, kappa, .. } = point;
        let (cost, support, curvature) =
            (dot(&problem.c, x), dot(&problem.b, z), dot(&residuals.px, x) / tau);
        residuals.gap = kappa + cost + support + curvature;
        let complementarity = point.complementarity();
        let mu = complementarity / degree.max(1) as f64;

        let unit = problem.scales.objective();
        let objective = unit * (cost + 0.5 * curvature) / tau + offsets.total;
        let size = unit.min(1.0) + objective.abs().min((objective - offsets.users).abs());
        let products = if *kappa == 0.0 { complementarity } else { dot(&point.s, z) };
        let gap = unit * ((cost + support + curvature).abs() / tau).max(products / (tau * tau)) / size;

        let norms = Steps {
            primal: weighted_norm_inf(&residuals.primal, row_weights),
            dual: norm_inf(&residuals.dual),
        };
        let (size_x, size_z) = (tau + norm_inf(x), tau + norm_inf(z));
        let harmless =
            |residual: f64, own: f64, other: f64| (0.1 * residual).max(0.3 * mu / other).max(1e-14 * own);
        let over = |depth: f64, residual: &dyn Fn() -> f64| {
            if depth > 0.0 { residual() / depth } else { f64::INFINITY }
        };
        let px = norm_inf(&residuals.px);
        Self {
            objective,
            primal_residual: norms.primal / size_x,
            dual_residual: norms.dual / (size_z + px),
            gap,
            mu,
            farkas_residual: over(-support, &|| {
                px + reduce(&residuals.dual, &problem.c, |r, c| (r - c * tau).abs(), larger)
            }),
            // The cost of a large problem is large at any point, so x must be large itself.
            ray_residual: over((-cost).min(10.0 * size_x), &|| {
                px + reduce(
                    &residuals.primal,
                    &problem.b,
                    |r, b| (r + b * tau).abs() / (1.0 + b.abs()),
                    larger,
                )
            }),
            norms,
            harmless_errors: Steps {
                primal: harmless(norms.primal, size_x, size_z),
                dual: harmless(norms.dual, size_z, size_x),
            },
        }
    }

    /// The largest of the three errors; infinite if any is not a number.
    pub(super) fn error(&self) -> f64 {
        let sum = self.primal_residual + self.dual_residual + self.gap;
        if sum.is_nan() { f64::INFINITY } else { self.primal_residual.max(self.dual_residual).max(self.gap) }
    }
}
