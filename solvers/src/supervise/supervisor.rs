//! What a method sees of a solve.

use dikin_core::{Attempt, Claim, ConicForm, Iteration, Point, Run, Settings, StopReason};
use dikin_kernels::ldl::Alarm;

use super::End;
use crate::presolve::Reduction;

/// Each `write` fills in a point of [`form`](Self::form), which is carried back through presolve and
/// judged on the user's form.
pub(crate) struct Supervisor<'a> {
    original: &'a ConicForm,
    reduction: &'a Reduction<'a>,
    points: Vec<Point>,
    run: &'a mut Run,
    attempt: Attempt,
    is_presolved: bool,
    /// The point with the least error so far, and the attempt that found it.
    best: &'a mut Point,
    least_error: f64,
    best_attempt: Attempt,
}

impl<'a> Supervisor<'a> {
    pub(super) fn new(
        original: &'a ConicForm,
        reduction: &'a Reduction<'a>,
        run: &'a mut Run,
        mut kept: Option<&'a mut Point>,
        own: &'a mut Point,
    ) -> Self {
        // Sized now, so that a later solve does not allocate when it first needs a best point.
        kept.iter_mut()
            .filter(|kept| kept.z.len() + kept.x.len() == 0)
            .for_each(|kept| copy(kept, run.point()));
        Self {
            original,
            reduction,
            points: reduction.points(),
            run,
            attempt: Attempt::Direct,
            is_presolved: true,
            best: kept.unwrap_or(own),
            least_error: f64::INFINITY,
            best_attempt: Attempt::Direct,
        }
    }

    pub(super) fn begin(&mut self, attempt: Attempt, is_presolved: bool) {
        (self.attempt, self.is_presolved) = (attempt, is_presolved);
    }

    /// The claim, if the attempt that ended so ends the solve.
    pub(super) fn conclude(&mut self, end: End) -> Option<Claim> {
        match end {
            End::Verdict(claim) => {
                self.run.report_attempt(self.attempt);
                Some(claim)
            }
            End::Interrupted(reason) => Some(self.end_with_best(Claim::Stopped(reason))),
            End::Stalled => {
                (self.least_error <= self.tolerance()).then(|| self.end_with_best(Claim::Optimal))
            }
        }
    }

    pub(super) fn give_up(&mut self) -> Claim {
        let reason =
            if self.least_error.is_finite() { StopReason::Inaccurate } else { StopReason::NumericalError };
        self.end_with_best(Claim::Stopped(reason))
    }

    fn end_with_best(&mut self, claim: Claim) -> Claim {
        if self.least_error.is_finite() {
            copy(self.run.point_mut(), self.best);
            self.run.report_attempt(self.best_attempt);
        } else {
            let Point { x, z, .. } = self.run.point_mut();
            x.iter_mut().chain(z).for_each(|entry| *entry = 0.0);
        }
        claim
    }

    /// The form to solve.
    pub(crate) fn form(&self) -> &'a ConicForm {
        if self.is_presolved { self.reduction.form() } else { self.original }
    }

    /// The weight of −log det in its objective for each semidefinite cone; empty if none has one.
    pub(crate) fn log_det_weights(&self) -> &'a [f64] {
        if self.is_presolved { &self.reduction.log_det_weights } else { &[] }
    }

    /// Whether presolve has given the problem other matrices than the user's.
    pub(crate) fn is_restructured(&self) -> bool {
        self.reduction.is_restructured
    }

    /// The user's form.
    pub(crate) fn original(&self) -> &'a ConicForm {
        self.original
    }

    /// The settings. A starting point in them is one of [`form`](Self::form).
    pub(crate) fn settings(&self) -> &Settings {
        self.run.settings()
    }

    pub(crate) fn tolerance(&self) -> f64 {
        self.run.settings().tolerance
    }

    /// What lets a long computation see the time limit and the interrupt.
    pub(crate) fn alarm(&self) -> Alarm {
        self.run.alarm()
    }

    /// For a method that reports more than a point.
    pub(crate) fn run(&mut self) -> &mut Run {
        self.run
    }

    /// Ends the solve if the checker confirms the claim. A point that fails as an optimum may be kept as the best.
    pub(crate) fn offer(&mut self, claim: Claim, write: impl FnOnce(&mut Point)) -> Result<(), End> {
        self.publish(claim, write);
        let is_confirmed = if claim == Claim::Optimal {
            let error = self.run.errors(self.original).overall();
            if error > self.tolerance() {
                self.keep_if_best(error);
            }
            error <= self.tolerance()
        } else {
            self.run.confirms(self.original, claim)
        };
        if is_confirmed { Err(End::Verdict(claim)) } else { Ok(()) }
    }

    /// Keeps a point in case no better one comes, and says whether it would pass as an optimum.
    pub(crate) fn shelve(&mut self, write: impl FnOnce(&mut Point)) -> bool {
        self.publish(Claim::Optimal, write);
        let error = self.run.errors(self.original).overall();
        self.keep_if_best(error);
        error <= self.tolerance()
    }

    /// Counts a step. The point is written only if a callback will read it.
    pub(crate) fn record(&mut self, iteration: Iteration, write: impl FnOnce(&mut Point)) -> Result<(), End> {
        if self.run.is_watched() {
            self.publish(Claim::Optimal, write);
        }
        self.run.record(iteration).map_err(End::Interrupted)
    }

    /// To be asked before each step.
    pub(crate) fn may_step(&self) -> Result<(), End> {
        self.run.may_step().map_err(End::Interrupted)
    }

    /// A factorisation that a limit cuts short looks like a stall.
    pub(crate) fn explain(&self, end: End) -> End {
        match end {
            End::Stalled if self.alarm().rings() => self.may_step().err().unwrap_or(end),
            _ => end,
        }
    }

    fn publish(&mut self, claim: Claim, write: impl FnOnce(&mut Point)) {
        if self.is_presolved {
            self.reduction.restore(claim, &mut self.points, self.run.point_mut(), write);
        } else {
            write(self.run.point_mut());
        }
    }

    fn keep_if_best(&mut self, error: f64) {
        if error < self.least_error {
            (self.least_error, self.best_attempt) = (error, self.attempt);
            copy(self.best, self.run.point());
        }
    }
}

fn copy(to: &mut Point, from: &Point) {
    to.x.clone_from(&from.x);
    to.z.clone_from(&from.z);
}
