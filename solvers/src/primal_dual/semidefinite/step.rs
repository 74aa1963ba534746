//! One predictor-corrector step.

use dikin_core::StopReason;

use super::iterate::Iterate;
use super::knob;
use super::part::Aim;
use super::refinement::{defect, refine};

/// Takes a step, and returns its primal and dual lengths.
pub(super) fn take_step(iterate: &mut Iterate, tolerance: f64) -> Result<[f64; 2], StopReason> {
    let mut plan = plan_step(iterate, tolerance)?;
    if plan.is_spoilt && iterate.can_widen() && knob("WIDE", 1.0) > 0.0 {
        iterate.widen();
        plan = plan_step(iterate, tolerance)?;
    }
    iterate.advance(plan.steps)
}

struct Plan {
    steps: [f64; 2],
    /// Whether rounding has ruined the direction.
    is_spoilt: bool,
}

fn plan_step(iterate: &mut Iterate, tolerance: f64) -> Result<Plan, StopReason> {
    iterate.factor()?;
    let predictor = Aim { target: 0.0, reduction: 1.0, corrects: false };
    iterate.find_direction(predictor);
    if knob("RP", 1.0) > 0.0 {
        refine(iterate, predictor, tolerance, 100.0);
    }
    let predicted = iterate.longest_steps(1.0, knob("ACC1", 0.02));

    let now = iterate.measures.complementarity;
    let ratio =
        if now > 0.0 { (iterate.complementarity_after(predicted) / now).clamp(0.0, 1.0) } else { 0.0 };
    let exponent = (knob("E3", 3.0) * shorter(predicted).powi(2)).max(knob("E1", 1.0));
    let centring =
        ratio.powf(exponent).max(knob("SMIN", 0.0)).max((0.2 * tolerance / iterate.measures.gap).min(0.2));
    let reduction =
        1.0 - if iterate.system.is_wide() { knob("WRED", 0.0) } else { knob("RED", 0.0) } * centring;
    let aim = Aim { target: centring * now / iterate.degree, reduction, corrects: true };
    iterate.find_direction(aim);
    let left = refine(iterate, aim, tolerance, 1.0);
    let mut longest = iterate.longest_steps(1.0 / 0.9, knob("ACC2", 0.003));
    let extra = (iterate.system.factor_cost() / iterate.direction_cost * knob("XC", 0.0) + knob("X0", 0.0))
        .min(knob("XM", 2.0)) as usize;
    for _ in 0..extra {
        if left > 1.0 || shorter(longest) >= 1.0 {
            break;
        }
        iterate.find_direction(aim);
        let better = iterate.longest_steps(1.0 / 0.9, knob("ACC2", 0.003));
        if better[0].min(1.0) * better[1].min(1.0) < longest[0].min(1.0) * longest[1].min(1.0)
            || defect(iterate, aim, tolerance) > 1.0
        {
            iterate.revert_direction();
            break;
        }
        longest = better;
    }
    let basis = if knob("GB", 0.0) > 0.0 { shorter(longest).min(1.0) } else { shorter(predicted) };
    let fraction = knob("G0", 0.9) + (knob("G1", 0.99) - knob("G0", 0.9)) * basis;
    if knob("V", 0.0) > 0.0 {
        let m = &iterate.measures;
        eprintln!(
            "   sigma {centring:.1e} pred {predicted:.3?} long {longest:.3?} mu {now:.1e} terms {:.1e} {:.1e} err {:.1e} left {left:.1e}",
            m.terms[0], m.terms[1], m.error
        );
    }
    let is_blocked = shorter(longest) < knob("BLOCK", 0.05) && (left > 1.0 || iterate.measures.error < 1e-5);
    Ok(Plan {
        steps: longest.map(|step| (fraction * step).min(1.0)),
        is_spoilt: left > knob("TRIG", 100.0) || is_blocked,
    })
}

pub(super) fn shorter(steps: [f64; 2]) -> f64 {
    steps[0].min(steps[1])
}
