//! The loop of the method, for every cone and every Newton system.

use std::convert::Infallible;

use super::step::Stepper;
use super::termination::Termination;
use super::tuning::RETRIES;
use crate::newton::{Breakdown, Iterate, Measures};
use crate::scaling::Problem;
use crate::supervise::{End, Supervisor};

/// Why the loop ended.
#[derive(Clone, Copy)]
pub(super) enum Halt {
    Ended(End),
    /// The iterate has outgrown its start, and crawls.
    Crawling,
    /// Rounding holds it up, and a finer arithmetic is affordable.
    NeedsDigits,
}

impl From<End> for Halt {
    fn from(end: End) -> Self {
        Self::Ended(end)
    }
}

impl From<Breakdown> for Halt {
    fn from(_: Breakdown) -> Self {
        Self::Ended(End::Stalled)
    }
}

/// Follows the central path from where the iterate stands.
pub(super) fn follow(
    iterate: &mut dyn Iterate,
    problem: &Problem,
    mut stepper: Stepper,
    termination: &mut Termination,
    supervisor: &mut Supervisor,
) -> Result<Infallible, Halt> {
    let mut last_step = None;
    loop {
        let measures = Measures::new(iterate.measure(problem), problem, termination.gauge);
        termination.judge(iterate, problem, &measures, last_step, supervisor)?;

        let mut retries = 0..RETRIES;
        let (longest, defect) = loop {
            iterate.factor(problem)?;
            let aim = stepper.predict(iterate, problem, &measures);
            iterate.correct(problem, aim, &measures);
            let longest = stepper.recentre(iterate, problem, aim, &measures);
            let refinement = iterate.refine(problem, aim, &measures);
            if !(refinement.wants_retry && retries.next().is_some()) {
                let longest =
                    if refinement.has_changed { stepper.longest_steps(iterate, problem) } else { longest };
                break (longest, refinement.defect);
            }
        };

        let steps = stepper.stop_short(longest);
        if stepper.needs_digits(steps, defect, &measures) {
            return Err(Halt::NeedsDigits);
        }
        let steps = stepper.cut_until_admitted(iterate, problem, steps)?;
        iterate.advance(steps);
        last_step = Some(steps.least());
    }
}
