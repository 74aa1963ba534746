//! The choices within one step: Mehrotra's aim, the centrality correctors, and how far to go.

use super::tuning::*;
use crate::cones::Aim;
use crate::newton::{Breakdown, Iterate, Measures};
use crate::scaling::Problem;
use crate::side::{BySide, Steps};

pub(super) struct Stepper {
    rules: Rules,
    /// The multiplications of a step in a finer arithmetic; infinite if there is none.
    cost_of_digits: f64,
    /// The length of the last predictor; `None` if the step only centres.
    predicted: Option<f64>,
    was_cut: bool,
}

impl Stepper {
    pub(super) fn new(rules: Rules, cost_of_digits: f64) -> Self {
        Self { rules, cost_of_digits, predicted: None, was_cut: false }
    }

    /// Mehrotra's σ: the less the predictor achieves, the more the step centres.
    pub(super) fn predict(
        &mut self,
        iterate: &mut dyn Iterate,
        problem: &Problem,
        measures: &Measures,
    ) -> Aim {
        if self.was_cut && self.rules.centres_after_cut {
            self.predicted = None;
            return Aim { mu: measures.mu, share: 0.0, second_order: 0.0 };
        }
        iterate.predict(problem, measures);
        let reach = self.tied(iterate.longest_steps(problem, 1.0, ROUGH));
        self.predicted = Some(reach.least());
        let ratio = if measures.mu > 0.0 {
            iterate.complementarity_after(problem, reach) / measures.complementarity
        } else {
            0.0
        };
        let exponent = (3.0 * reach.least().powi(2)).max(self.rules.least_exponent);
        let sigma = ratio.clamp(0.0, 1.0).powf(exponent).max(self.rules.least_sigma);
        let floor = (LEAST_GAP * measures.tolerance / measures.gap).min(SURE_CUT);
        Aim {
            mu: sigma.max(floor) * measures.mu,
            share: if self.rules.is_even { 1.0 - sigma } else { 1.0 },
            second_order: (reach.least() / SHORT_PREDICTOR).min(1.0),
        }
    }

    /// Corrects the direction again while that lengthens the steps, and returns the longest ones.
    pub(super) fn recentre(
        &self,
        iterate: &mut dyn Iterate,
        problem: &Problem,
        aim: Aim,
        measures: &Measures,
    ) -> Steps {
        let worth = |steps: Steps| steps.primal.min(1.0) * steps.dual.min(1.0);
        let mut longest = self.longest_steps(iterate, problem);
        for _ in 0..iterate.affordable_corrections() {
            if longest.least() > self.rules.long_enough || self.predicted.is_none() {
                break;
            }
            let is_accurate =
                iterate.recentre(problem, aim, longest.map(|step| (step + HOPE).min(1.0)), measures);
            let longer = is_accurate.then(|| self.longest_steps(iterate, problem));
            let Some(longer) = longer.filter(|&longer| worth(longer) > WORTHWHILE_GAIN * worth(longest))
            else {
                iterate.revert();
                break;
            };
            longest = longer;
        }
        longest
    }

    pub(super) fn longest_steps(&self, iterate: &mut dyn Iterate, problem: &Problem) -> Steps {
        self.tied(iterate.longest_steps(problem, BEYOND_FULL, FINE))
    }

    /// Goes a fraction of the way to the boundary.
    pub(super) fn stop_short(&self, longest: Steps) -> Steps {
        let fraction = |step: f64| match (self.rules.fraction, self.predicted) {
            (Fraction::ByLength(most), _) => most.min(LEAST_FRACTION + (1.0 - LEAST_FRACTION) * step),
            (Fraction::ByPrediction(most), Some(predicted)) => {
                LEAST_FRACTION + (most - LEAST_FRACTION) * predicted
            }
            (Fraction::Cautious, _) | (_, None) => CAUTIOUS_FRACTION,
        };
        longest.map(|step| (fraction(step) * step).min(1.0))
    }

    /// A small problem takes more digits at the first sign of rounding, and a large one only when that holds it up.
    pub(super) fn needs_digits(&self, steps: Steps, defect: f64, measures: &Measures) -> bool {
        let is_inexact = defect > 1.0;
        let is_blocked = steps.least() < BLOCKED && (is_inexact || measures.error() < NEAR);
        let residuals_lag = measures.complementarity < 0.5 * measures.gap * measures.objective_size;
        let is_held_up = is_blocked
            || defect > GROSS_DEFECT
            || (is_inexact && (residuals_lag || self.rules.is_eager_for_digits));
        (is_inexact && self.cost_of_digits <= CHEAP_DIGITS)
            || (is_held_up && self.cost_of_digits <= BEARABLE_DIGITS)
    }

    /// Shortens the steps until they stay inside the cones, and near enough to the central path.
    pub(super) fn cut_until_admitted(
        &mut self,
        iterate: &mut dyn Iterate,
        problem: &Problem,
        mut steps: Steps,
    ) -> Result<Steps, Breakdown> {
        for cuts in 0..2 * MOST_CUTS {
            let admitted =
                iterate.admits(problem, steps, if cuts < MOST_CUTS { LEAST_CENTRALITY } else { 0.0 });
            if admitted == BySide::both(true) {
                self.was_cut = cuts >= DEEP_CUT;
                return Ok(steps);
            }
            steps = self
                .tied(Steps::from_fn(|side| if admitted[side] { steps[side] } else { CUT * steps[side] }));
        }
        Err(Breakdown)
    }

    fn tied(&self, steps: Steps) -> Steps {
        let only_centres = self.predicted.is_none() && self.was_cut;
        if self.rules.ties_steps || only_centres { Steps::both(steps.least()) } else { steps }
    }
}
