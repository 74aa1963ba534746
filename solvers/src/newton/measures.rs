//! How near an iterate is to an optimum or a certificate, by the method's own cheap estimates.

use crate::scaling::Problem;
use crate::side::BySide;

/// What an iterate adds up over its cones, in scaled units.
#[derive(Default)]
pub(crate) struct Sums {
    pub(super) tau: f64,
    /// cᵀx, bᵀz and xᵀPx/τ
    pub(super) cost: f64,
    pub(super) support: f64,
    pub(super) curvature: f64,
    /// sᵀz + τκ, and the degree that divides it to give μ.
    pub(super) complementarity: f64,
    pub(super) degree: usize,
    /// How far sᵀz, or the residuals if they can do more, may move the objective.
    pub(super) doubt: f64,
    /// The largest entries of the residuals, of τ and x or z together, and of Px.
    pub(super) violations: BySide,
    pub(super) sizes: BySide,
    pub(super) largest_px: f64,
    pub(super) ray_errors: BySide,
    pub(super) growth: f64,
}

/// What an iterate is measured against.
#[derive(Clone, Copy)]
pub(crate) struct Gauge {
    /// The constant of the form that is being solved.
    pub(crate) offset: f64,
    /// The part of it that the user wrote, which says nothing of how accurate x is.
    pub(crate) users_offset: f64,
    pub(crate) tolerance: f64,
}

pub(crate) struct Measures {
    pub(crate) objective: f64,
    /// Relative to the iterate, and not divided by anything.
    pub(crate) residuals: BySide,
    pub(crate) violations: BySide,
    /// Relative to the objective's size, which is in scaled units.
    pub(crate) gap: f64,
    pub(crate) objective_size: f64,
    pub(crate) complementarity: f64,
    pub(crate) mu: f64,
    pub(crate) sizes: BySide,
    /// ‖(Ax + s, Px)‖/−cᵀx, which is small when x is nearly an improving ray, and ‖Aᵀz‖/−bᵀz, which is
    /// small when z nearly proves infeasibility.
    pub(crate) ray_errors: BySide,
    /// The size of the iterate over that which its start expected.
    pub(crate) growth: f64,
    pub(crate) tolerance: f64,
}

/// The error of a ray that misses its equations by `violation`, and gains `depth`.
pub(super) fn ray_error(depth: f64, violation: impl FnOnce() -> f64) -> f64 {
    if depth > 0.0 { violation() / depth } else { f64::INFINITY }
}

impl Gauge {
    /// What a gap is measured against, in the form's units, when `unit` of those is 1 in the scaled problem.
    pub(crate) fn objective_size(&self, objective: f64, unit: f64) -> f64 {
        unit.min(1.0) + objective.abs().min((objective - self.users_offset).abs())
    }
}

impl Measures {
    pub(crate) fn new(sums: Sums, problem: &Problem, gauge: Gauge) -> Self {
        let Sums { tau, cost, support, curvature, complementarity, violations, sizes, .. } = sums;
        let unit = problem.scales.objective();
        let objective = unit * (cost + 0.5 * curvature) / tau + gauge.offset + problem.offset;
        let size = gauge.objective_size(objective, unit);
        Self {
            objective,
            residuals: BySide {
                primal: violations.primal / sizes.primal,
                dual: violations.dual / (sizes.dual + sums.largest_px),
            },
            violations,
            gap: unit * ((cost + support + curvature).abs() / tau).max(sums.doubt / (tau * tau)) / size,
            objective_size: size / unit,
            complementarity,
            mu: complementarity / sums.degree.max(1) as f64,
            sizes,
            ray_errors: sums.ray_errors,
            growth: sums.growth,
            tolerance: gauge.tolerance,
        }
    }

    /// The largest of the three errors; infinite if any is not a number.
    pub(crate) fn error(&self) -> f64 {
        let sum = self.residuals.primal + self.residuals.dual + self.gap;
        if sum.is_nan() { f64::INFINITY } else { self.residuals.greatest().max(self.gap) }
    }
}
