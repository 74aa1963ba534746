//! One predictor-corrector step.

use dikin_core::StopReason;

use super::iterate::Iterate;
use super::measures::Measures;
use super::part::{Aim, Watch};
use super::refinement::{defect, refine};

/// Nanoseconds for a step in double-double arithmetic.
const CHEAP: f64 = 2e6;
const BEARABLE: f64 = 5e9;
/// The relative accuracy of the steps to the boundary, for the predictor and for the step that is taken.
const ROUGH: f64 = 0.02;
const FINE: f64 = 0.003;
/// The least and the greatest share of the way to the boundary that a step goes.
const FRACTIONS: [f64; 2] = [0.9, 0.99];
const CAUTIOUS_FRACTION: f64 = 0.8;
const MOST_EXTRA_CORRECTORS: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pace {
    Bold,
    /// Stays near the central path, and takes double-double arithmetic early.
    Cautious,
    /// The same, with residuals that fall no faster than μ. Without an interior, the multipliers grow as μ
    /// over the residuals.
    Even,
}

impl Pace {
    pub(super) fn is_cautious(self) -> bool {
        self != Self::Bold
    }
}

/// How the steps of an attempt are taken.
#[derive(Clone, Copy)]
pub(super) struct Policy<'a> {
    pub(super) tolerance: f64,
    pub(super) pace: Pace,
    pub(super) watch: Watch<'a>,
}

struct Plan {
    steps: [f64; 2],
    /// What rounding leaves of the linear equations, where 1 is the most that does no harm.
    defect: f64,
}

/// Takes a step, and returns its primal and dual lengths.
pub(super) fn take_step(iterate: &mut Iterate, policy: Policy) -> Result<[f64; 2], StopReason> {
    (policy.watch)()?;
    let mut plan = plan_step(iterate, policy)?;
    if needs_more_digits(iterate, &plan, policy) {
        iterate.widen();
        plan = plan_step(iterate, policy)?;
    }
    (policy.watch)()?;
    iterate.advance(plan.steps)
}

/// A small problem takes them at the first sign of rounding, and a large one only when that holds it up.
fn needs_more_digits(iterate: &Iterate, plan: &Plan, policy: Policy) -> bool {
    let Measures { complementarity, gap, objective, error, .. } = iterate.measures;
    let is_inexact = plan.defect > 1.0;
    let is_blocked = shorter(plan.steps) < 0.05 && (is_inexact || error < 1e-5);
    let residuals_lag = complementarity < 0.5 * gap * (1.0 + objective.abs());
    let is_held_up =
        is_blocked || plan.defect > 1e4 || (is_inexact && (residuals_lag || policy.pace.is_cautious()));
    (is_inexact && iterate.can_widen(CHEAP)) || (is_held_up && iterate.can_widen(BEARABLE))
}

fn plan_step(iterate: &mut Iterate, policy: Policy) -> Result<Plan, StopReason> {
    let Policy { tolerance, pace, watch } = policy;
    let is_cautious = pace.is_cautious();
    iterate.factor(watch)?;
    if iterate.was_cut {
        return Ok(plan_centring(iterate, tolerance));
    }
    let predictor = Aim { target: 0.0, reduction: 1.0, corrects: false };
    iterate.find_direction(predictor);
    refine(iterate, predictor, tolerance, 100.0);
    let predicted = iterate.longest_steps(1.0, ROUGH);
    watch()?;

    let centring = centring(iterate, predicted, tolerance).max(if is_cautious { 0.1 } else { 0.0 });
    let target = centring * iterate.measures.complementarity / iterate.degree;
    let aim =
        Aim { target, reduction: if pace == Pace::Even { 1.0 - centring } else { 1.0 }, corrects: true };
    iterate.find_direction(aim);
    let defect = refine(iterate, aim, tolerance, 1.0);
    watch()?;
    let [least, most] = FRACTIONS;
    let mut longest = iterate.longest_steps(least.recip(), FINE);
    if defect <= 1.0 {
        longest = correct_again(iterate, aim, longest, tolerance);
    }
    let fraction = if is_cautious { CAUTIOUS_FRACTION } else { least + (most - least) * shorter(predicted) };
    Ok(Plan { steps: longest.map(|step| (fraction * step).min(1.0)), defect })
}

/// Mehrotra's σ, with an exponent that falls with the predicted step. It aims no lower than the tolerance needs.
fn centring(iterate: &Iterate, predicted: [f64; 2], tolerance: f64) -> f64 {
    let Measures { complementarity: now, gap, .. } = iterate.measures;
    let ratio =
        if now > 0.0 { (iterate.complementarity_after(predicted) / now).clamp(0.0, 1.0) } else { 0.0 };
    let exponent = (3.0 * shorter(predicted).powi(2)).max(1.0);
    ratio.powf(exponent).max((0.2 * tolerance / gap).min(0.2))
}

/// Repeats the corrector while that lengthens the steps, for as much work as the factorisation was.
fn correct_again(iterate: &mut Iterate, aim: Aim, mut longest: [f64; 2], tolerance: f64) -> [f64; 2] {
    let affordable = (iterate.system.factor_cost() / iterate.direction_cost) as usize;
    let worth = |steps: [f64; 2]| steps[0].min(1.0) * steps[1].min(1.0);
    for _ in 0..affordable.min(MOST_EXTRA_CORRECTORS) {
        if shorter(longest) >= 1.0 {
            break;
        }
        iterate.find_direction(aim);
        let better = iterate.longest_steps(FRACTIONS[0].recip(), FINE);
        if worth(better) < worth(longest)
            || (!iterate.system.is_wide() && defect(iterate, aim, tolerance) > 1.0)
        {
            iterate.revert_direction();
            break;
        }
        longest = better;
    }
    longest
}

/// Heads back to the central path, with one step length for both sides.
fn plan_centring(iterate: &mut Iterate, tolerance: f64) -> Plan {
    let target = iterate.measures.complementarity / iterate.degree;
    let aim = Aim { target, reduction: 0.0, corrects: false };
    iterate.find_direction(aim);
    let defect = refine(iterate, aim, tolerance, 1.0);
    let longest = shorter(iterate.longest_steps(CAUTIOUS_FRACTION.recip(), ROUGH));
    Plan { steps: [CAUTIOUS_FRACTION * longest; 2], defect }
}

pub(super) fn shorter(steps: [f64; 2]) -> f64 {
    steps[0].min(steps[1])
}
