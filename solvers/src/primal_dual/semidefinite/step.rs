//! One predictor-corrector step.

use dikin_core::StopReason;

use super::iterate::Iterate;
use super::knob;
use super::part::{Aim, Watch};
use super::refinement::{defect, refine};

/// The multiplications of a step in double-double arithmetic that take a few milliseconds, and a few seconds.
const CHEAP: f64 = 5e6;
const BEARABLE: f64 = 2e10;

/// How the steps of an attempt are taken.
#[derive(Clone, Copy)]
pub(super) struct Policy<'a> {
    pub(super) tolerance: f64,
    /// Whether to stay near the central path, and to take double-double arithmetic early.
    pub(super) is_cautious: bool,
    pub(super) watch: Watch<'a>,
}

/// Takes a step, and returns its primal and dual lengths.
pub(super) fn take_step(iterate: &mut Iterate, policy: Policy) -> Result<[f64; 2], StopReason> {
    (policy.watch)()?;
    let mut plan = plan_step(iterate, policy)?;
    let is_blocked =
        shorter(plan.steps) < knob("BLOCK", 0.05) && (plan.defect > 1.0 || iterate.measures.error < 1e-5);
    let is_spoilt = is_blocked || plan.defect > if policy.is_cautious { 1.0 } else { knob("TRIG", 100.0) };
    if (is_spoilt && iterate.can_widen(knob("BEAR", BEARABLE)))
        || (plan.defect > knob("TRIG0", 1.0) && iterate.can_widen(CHEAP))
    {
        iterate.widen();
        plan = plan_step(iterate, policy)?;
    }
    (policy.watch)()?;
    iterate.advance(plan.steps)
}

struct Plan {
    steps: [f64; 2],
    /// What rounding leaves of the linear equations, where 1 is the most that does no harm.
    defect: f64,
}

fn plan_step(iterate: &mut Iterate, policy: Policy) -> Result<Plan, StopReason> {
    let Policy { tolerance, is_cautious, watch } = policy;
    iterate.factor(watch)?;
    if iterate.was_cut {
        return Ok(plan_centring(iterate, tolerance));
    }
    let predictor = Aim { target: 0.0, reduction: 1.0, corrects: false };
    iterate.find_direction(predictor);
    if knob("RP", 1.0) > 0.0 {
        refine(iterate, predictor, tolerance, 100.0);
    }
    let predicted = iterate.longest_steps(1.0, knob("ACC1", 0.02));

    watch()?;

    let now = iterate.measures.complementarity;
    let ratio =
        if now > 0.0 { (iterate.complementarity_after(predicted) / now).clamp(0.0, 1.0) } else { 0.0 };
    let exponent = (knob("E3", 3.0) * shorter(predicted).powi(2)).max(knob("E1", 1.0));
    let centring = ratio
        .powf(exponent)
        .max(if is_cautious { knob("CS", 0.1) } else { knob("SMIN", 0.0) })
        .max((0.2 * tolerance / iterate.measures.gap).min(0.2));
    let reduction =
        1.0 - if iterate.system.is_wide() { knob("WRED", 0.0) } else { knob("RED", 0.0) } * centring;
    let aim = Aim { target: centring * now / iterate.degree, reduction, corrects: true };
    iterate.find_direction(aim);
    let left = refine(iterate, aim, tolerance, 1.0);
    watch()?;
    let mut longest = iterate.longest_steps(1.0 / 0.9, knob("ACC2", 0.003));
    let extra = (iterate.system.factor_cost() / iterate.direction_cost * knob("XC", 0.0) + knob("X0", 0.0))
        .min(knob("XM", 2.0)) as usize;
    for _ in 0..extra {
        if left > 1.0 || shorter(longest) >= knob("XS", 1.0) {
            break;
        }
        iterate.find_direction(aim);
        let better = iterate.longest_steps(1.0 / 0.9, knob("ACC2", 0.003));
        if better[0].min(1.0) * better[1].min(1.0) < longest[0].min(1.0) * longest[1].min(1.0)
            || (!iterate.system.is_wide() && defect(iterate, aim, tolerance) > 1.0)
        {
            iterate.revert_direction();
            break;
        }
        longest = better;
    }
    let basis = if knob("GB", 0.0) > 0.0 { shorter(longest).min(1.0) } else { shorter(predicted) };
    let fraction = if is_cautious {
        knob("CG", 0.8)
    } else {
        knob("G0", 0.9) + (knob("G1", 0.99) - knob("G0", 0.9)) * basis
    };
    if knob("V", 0.0) > 0.0 {
        let m = &iterate.measures;
        eprintln!(
            "   sigma {centring:.1e} pred {predicted:.3?} long {longest:.3?} mu {now:.1e} terms {:.1e} {:.1e} err {:.1e} left {left:.1e}",
            m.terms[0], m.terms[1], m.error
        );
    }
    Ok(Plan { steps: longest.map(|step| (fraction * step).min(1.0)), defect: left })
}

/// Heads back to the central path, with one step length for both sides.
fn plan_centring(iterate: &mut Iterate, tolerance: f64) -> Plan {
    let aim =
        Aim { target: iterate.measures.complementarity / iterate.degree, reduction: 0.0, corrects: false };
    iterate.find_direction(aim);
    let defect = refine(iterate, aim, tolerance, 1.0);
    Plan { steps: [0.8 * shorter(iterate.longest_steps(1.25, 0.02)); 2], defect }
}

pub(super) fn shorter(steps: [f64; 2]) -> f64 {
    steps[0].min(steps[1])
}
