//! Keeps directions accurate: refines them, and steers the regularisation between its own error and rounding.

use std::ops::RangeInclusive;

use dikin_kernels::ldl::PIVOT_FLOOR;

use super::direction::{Base, Equations};
use crate::newton::{Measures, Refinement, Regularisation, Residuals, Variables};
use crate::scaling::Problem;
use crate::side::{BySide, Steps};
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
const PIVOT_FLOOR_GROWTH: f64 = 30.0;
const HIGHEST_PIVOT_FLOOR: f64 = 1e-10;

/// An error is harmless below this share of the residual, or if it moves the gap by less than this share of μ,
const OF_RESIDUAL: f64 = 0.1;
const OF_MU: f64 = 0.3;
/// or below this share of the iterate, which is all that rounding allows.
const OF_ITERATE: f64 = 1e-14;

/// The regularisation is the cause of an error that it explains to within this factor.
const EXPLAINS: f64 = 3.0;
/// It then aims at this share of the harmless error, and falls by a factor in this range.
const WANTED: f64 = 0.1;
const CUTS: RangeInclusive<f64> = 0.01..=0.3;
/// Against rounding it rises by this factor.
const RISE: f64 = 10.0;

pub(super) struct Accuracy {
    regularisation: Regularisation,
    pivot_floor: f64,
    has_lost_pivots: bool,
    errors: Residuals,
    /// 1/(1 + |b|), so that the rounding in a loose bound's row does not count as a residual.
    pub(super) row_weights: Vec<f64>,
}

impl Accuracy {
    pub(super) fn new(problem: &Problem) -> Self {
        Self {
            regularisation: Regularisation { primal: FIRST, dual: FIRST },
            pivot_floor: PIVOT_FLOOR,
            has_lost_pivots: false,
            errors: Residuals::zeros(problem),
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

    /// Corrects the direction until its errors in the unregularised equations would spoil neither the
    /// residuals nor the gap.
    pub(super) fn refine(
        &mut self,
        equations: &mut Equations,
        base: Base,
        share: f64,
        measures: &Measures,
        direction: &mut Variables,
        (correction, zeros): (&mut Variables, &mut [f64]),
    ) -> Refinement {
        let allowed = BySide::from_fn(|side| {
            let of_gap = OF_MU * measures.mu / measures.sizes[side.opposite()];
            (OF_RESIDUAL * measures.violations[side]).max(of_gap).max(OF_ITERATE * measures.sizes[side])
        });
        let excess_of = |errors: BySide| {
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
            self.pivot_floor *= PIVOT_FLOOR_GROWTH;
            equations.system.set_pivot_floor(self.pivot_floor);
            is_safer = true;
        }
        Refinement { has_changed, wants_retry: is_safer && excess > HARMFUL, defect: 0.0 }
    }

    fn measure(&mut self, base: Base, share: f64, direction: &Variables) -> BySide {
        let errors = &mut self.errors;
        errors.evaluate(base.problem, direction);
        add_scaled(&mut errors.primal, share, &base.residuals.primal);
        add_scaled(&mut errors.dual, share, &base.residuals.dual);
        BySide { primal: weighted_norm_inf(&errors.primal, &self.row_weights), dual: norm_inf(&errors.dual) }
    }

    /// The regularisation leaves the errors δΔz and ρΔx. A larger error is rounding, which more of it tames.
    fn adapt(&mut self, errors: BySide, allowed: BySide, direction: &Variables) {
        let Regularisation { primal: rho, dual: delta } = &mut self.regularisation;
        let (by_delta, by_rho) = (*delta * norm_inf(&direction.z), *rho * norm_inf(&direction.x));
        let is_rounding = errors.primal > allowed.primal.max(EXPLAINS * by_delta)
            || errors.dual > allowed.dual.max(EXPLAINS * by_rho);
        for (weight, caused, seen, allowed) in
            [(delta, by_delta, errors.primal, allowed.primal), (rho, by_rho, errors.dual, allowed.dual)]
        {
            let (caused, wanted) = (caused.min(seen), WANTED * allowed);
            if caused > wanted && caused > CUTS.end() * seen {
                *weight = (*weight * (wanted / caused).clamp(*CUTS.start(), *CUTS.end())).max(WEAKEST);
            } else if is_rounding {
                *weight = (RISE * *weight).min(STRONGEST);
            }
        }
    }
}
