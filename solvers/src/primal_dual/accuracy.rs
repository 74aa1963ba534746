//! Keeps directions accurate: refines them, and steers the regularisation between its own error and rounding.

use dikin_kernels::ldl::PIVOT_FLOOR;

use super::direction::{Base, Equations};
use super::variables::{Residuals, Variables};
use crate::cones::Steps;
use crate::newton::Regularisation;
use crate::problem::Problem;
use crate::vector::{add_scaled, norm_inf, weighted_norm_inf};

/// The first, the least and the greatest ρ and δ.
const FIRST: f64 = 1e-9;
const WEAKEST: f64 = 1e-15;
const STRONGEST: f64 = 1e-8;

const MOST_CORRECTIONS: usize = 5;

/// A direction whose error is this many times the harmless one is worth another factorisation.
const HARMFUL: f64 = 30.0;
/// Beyond this, lost pivots have wrecked the factor, and their floor is raised.
const WRECKED: f64 = 1e7;
const HIGHEST_PIVOT_FLOOR: f64 = 1e-10;

pub(super) struct Accuracy {
    regularisation: Regularisation,
    pivot_floor: f64,
    has_lost_pivots: bool,
    errors: Residuals,
    /// The room that [`Problem::multiply`] needs.
    pub(super) scratch: Vec<f64>,
    /// 1/(1 + |b|), so that the rounding in a loose bound's row does not count as a residual.
    pub(super) row_weights: Vec<f64>,
}

pub(super) struct Refinement {
    pub(super) has_changed: bool,
    /// The direction is still harmful, and the next factorisation will be safer.
    pub(super) wants_retry: bool,
}

impl Accuracy {
    pub(super) fn new(problem: &Problem) -> Self {
        let layout = &problem.layout;
        Self {
            regularisation: Regularisation { primal: FIRST, dual: FIRST },
            pivot_floor: PIVOT_FLOOR,
            has_lost_pivots: false,
            errors: Residuals::zeros(problem),
            scratch: vec![0.0; if layout.mirrored.is_empty() { 0 } else { layout.matrix_rows() }],
            row_weights: vec![0.0; problem.rows()],
        }
    }

    pub(super) fn reset(&mut self, equations: &mut Equations, problem: &Problem) {
        self.row_weights.iter_mut().zip(&problem.b).for_each(|(weight, b)| *weight = 1.0 / (1.0 + b.abs()));
        self.regularisation = Regularisation { primal: FIRST, dual: FIRST };
        if std::mem::replace(&mut self.pivot_floor, PIVOT_FLOOR) > PIVOT_FLOOR {
            equations.system.set_pivot_floor(PIVOT_FLOOR);
        }
    }

    pub(super) fn factor(&mut self, equations: &mut Equations, problem: &Problem) {
        self.has_lost_pivots = equations.system.factor(problem, &equations.scalings, self.regularisation) > 0;
    }

    /// Corrects the direction until its errors in the unregularised equations are within `allowed`.
    pub(super) fn refine(
        &mut self,
        equations: &mut Equations,
        base: Base,
        share: f64,
        allowed: Steps,
        direction: &mut Variables,
        (correction, zeros): (&mut Variables, &mut [f64]),
    ) -> Refinement {
        let excess_of = |errors: Steps| {
            let sum = errors.primal + errors.dual;
            if sum.is_nan() {
                f64::INFINITY
            } else {
                (errors.primal / allowed.primal).max(errors.dual / allowed.dual)
            }
        };
        let errors = self.measure(base, share, direction);
        let (before, mut excess) = (self.regularisation, excess_of(errors));
        self.adapt(errors, allowed, direction);
        let has_changed = excess > 1.0;
        for _ in (0..MOST_CORRECTIONS).filter(|_| has_changed) {
            zeros.fill(0.0);
            equations.solve(base, 1.0, &self.errors, zeros, 0.0, correction);
            direction.advance(Steps::both(1.0), correction);
            let previous = std::mem::replace(&mut excess, excess_of(self.measure(base, share, direction)));
            if excess > previous {
                direction.advance(Steps::both(-1.0), correction);
                excess = previous;
            }
            if excess <= 1.0 || excess >= 0.5 * previous {
                break;
            }
        }

        let after = &mut self.regularisation;
        let mut is_safer = after.primal > before.primal || after.dual > before.dual;
        if excess > WRECKED && self.has_lost_pivots && self.pivot_floor < HIGHEST_PIVOT_FLOOR {
            (after.primal, after.dual) = (after.primal.max(before.primal), after.dual.max(before.dual));
            self.pivot_floor *= 30.0;
            equations.system.set_pivot_floor(self.pivot_floor);
            is_safer = true;
        }
        Refinement { has_changed, wants_retry: is_safer && excess > HARMFUL }
    }

    fn measure(&mut self, base: Base, share: f64, direction: &Variables) -> Steps {
        let errors = &mut self.errors;
        errors.evaluate(base.problem, direction, &mut self.scratch);
        add_scaled(&mut errors.primal, share, &base.residuals.primal);
        add_scaled(&mut errors.dual, share, &base.residuals.dual);
        Steps { primal: weighted_norm_inf(&errors.primal, &self.row_weights), dual: norm_inf(&errors.dual) }
    }

    /// The regularisation leaves the errors δΔz and ρΔx. A larger error is rounding, which more of it tames.
    fn adapt(&mut self, errors: Steps, allowed: Steps, direction: &Variables) {
        let Regularisation { primal: rho, dual: delta } = &mut self.regularisation;
        let (by_delta, by_rho) = (*delta * norm_inf(&direction.z), *rho * norm_inf(&direction.x));
        let is_rounding = errors.primal > allowed.primal.max(3.0 * by_delta)
            || errors.dual > allowed.dual.max(3.0 * by_rho);
        for (weight, caused, seen, allowed) in
            [(delta, by_delta, errors.primal, allowed.primal), (rho, by_rho, errors.dual, allowed.dual)]
        {
            let (caused, wanted) = (caused.min(seen), 0.1 * allowed);
            if caused > wanted && caused > 0.3 * seen {
                *weight = (*weight * (wanted / caused).clamp(0.01, 0.3)).max(WEAKEST);
            } else if is_rounding {
                *weight = (10.0 * *weight).min(STRONGEST);
            }
        }
    }
}
