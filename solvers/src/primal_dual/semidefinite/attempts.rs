//! Follows the path from one starting point after another, until there is a verdict.
//!
//! An infeasible-start method is fast only from a point that is larger than the answer. The data give a first
//! guess of that size. An iterate that outgrows it and crawls gives a better one.

use dikin_core::{Claim, ConicForm, Run, SolveError, StopReason};
use dikin_kernels::threads;

use super::iterate::Iterate;
use super::problem::Problem;
use super::referee::Referee;
use super::sides::Sides;
use super::step::{Pace, Policy, shorter, take_step};
use super::system::System;
use super::{face, scaling};

const MOST_RESTARTS: usize = 3;
/// A restart follows this many short steps of an iterate that has outgrown its start and is far from optimal.
const MOST_CRAWLS: usize = 3;
const SHORT_STEP: f64 = 0.35;
/// The new start over that iterate, in an ordinary attempt and in a cautious one.
const GROWTH: [f64; 2] = [1e3, 1e2];

/// The start over the sizes that the data suggest. Too large costs an iteration, and too small many.
const HEADROOM: [f64; 2] = [100.0, 30.0];

const ATTEMPTS: [Attempt; 3] = [
    Attempt::new(HEADROOM, Pace::Bold),
    Attempt::new(HEADROOM, Pace::Cautious),
    // Where the optimal set is unbounded, the iterate stays as large as it starts, and so does its rounding.
    Attempt::new([1.0; 2], Pace::Even),
];

#[derive(Clone, Copy)]
struct Attempt {
    headroom: [f64; 2],
    pace: Pace,
    least_sizes: [f64; 2],
    restarts: usize,
}

impl Attempt {
    const fn new(headroom: [f64; 2], pace: Pace) -> Self {
        Self { headroom, pace, least_sizes: [0.0; 2], restarts: 0 }
    }
}

/// `kept` holds the Newton system between solves.
pub(super) fn solve(form: &ConicForm, run: &mut Run, kept: &mut Option<System>) -> Result<Claim, SolveError> {
    let mut referee = Referee::new(form, run);
    let mut claim = Claim::Stopped(StopReason::NumericalError);
    for attempt in ATTEMPTS {
        claim = make(attempt, form, &mut referee, kept)?;
        if !matches!(claim, Claim::Stopped(StopReason::Inaccurate | StopReason::NumericalError)) {
            break;
        }
    }
    Ok(claim)
}

/// Restarts from larger points until the path ends.
fn make(
    mut attempt: Attempt,
    form: &ConicForm,
    referee: &mut Referee,
    kept: &mut Option<System>,
) -> Result<Claim, SolveError> {
    let is_cautious = attempt.pace.is_cautious();
    let par = threads::par(referee.run.settings().threads);
    loop {
        let mut problem = Problem::new(form, Sides::choose(form));
        scaling::equilibrate(&mut problem);
        if !is_cautious {
            face::reduce(&mut problem);
        }
        let mut iterate = Iterate::new(problem, attempt.headroom, attempt.least_sizes, kept.take(), par)?;
        iterate.system.set_alarm(referee.run.alarm());
        iterate.steps_together |= is_cautious;
        let ending = follow_path(form, &mut iterate, referee, attempt);
        let sizes = [0, 1].map(|k| iterate.start[k].max(iterate.measures.sizes[k]));
        *kept = Some(iterate.system);
        match ending {
            None => {
                attempt.least_sizes = sizes.map(|size| GROWTH[usize::from(is_cautious)] * size);
                attempt.restarts += 1;
            }
            Some(Claim::Stopped(reason)) => return Ok(referee.settle(reason)),
            Some(claim) => return Ok(claim),
        }
    }
}

/// `None` if the start was too small.
fn follow_path(
    form: &ConicForm,
    iterate: &mut Iterate,
    referee: &mut Referee,
    attempt: Attempt,
) -> Option<Claim> {
    referee.begin_attempt();
    let mut crawls = 0;
    while crawls < MOST_CRAWLS || attempt.restarts == MOST_RESTARTS {
        let watch = &|| referee.run.may_step();
        let policy = Policy { tolerance: referee.tolerance(), pace: attempt.pace, watch };
        let step = match take_step(iterate, policy) {
            Ok(steps) => shorter(steps),
            Err(reason) => return Some(Claim::Stopped(reason)),
        };
        let measures = iterate.measures;
        if let Some(claim) = referee.judge(&measures, step, |point| iterate.export(form, point)) {
            return Some(claim);
        }
        let has_outgrown = (0..2).any(|k| measures.sizes[k] > 3.0 * iterate.start[k]);
        crawls += usize::from(has_outgrown && step < SHORT_STEP && measures.gap > 0.01);
    }
    None
}
