//! Runs a method between presolve and the checker, and keeps its best point.

use dikin_core::{Claim, ConicForm, Iteration, Point, Run, Settings, SolveError, StopReason};
use dikin_kernels::ldl::Alarm;

use crate::presolve::{Presolved, presolve};
use crate::report::Reporter;

/// Why an attempt ended. Loops pass it up as an `Err`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum End {
    /// The run holds the checked evidence.
    Verdict(Claim),
    /// A limit or the user ended the solve.
    Interrupted(StopReason),
    /// Progress ended; another attempt may do better.
    Stalled,
}

/// What a method sees of a solve. Each `write` fills in a point of [`form`](Self::form).
pub(crate) struct Referee<'a> {
    reporter: Reporter<'a>,
    run: &'a mut Run,
    best: Point,
    least_error: f64,
}

/// Makes the attempts in turn until one does not stall.
pub(crate) fn drive<A>(
    form: &ConicForm,
    run: &mut Run,
    attempts: &[A],
    mut make: impl FnMut(&A, &mut Referee) -> Result<End, SolveError>,
) -> Result<Claim, SolveError> {
    // A start is given in the user's variables, which presolve would change.
    let has_start = run.settings().starting_point().is_some();
    let presolved = if has_start { Presolved::Unchanged } else { presolve(form, run.point_mut()) };
    let reduction = match &presolved {
        Presolved::Decided(claim) if run.confirms(form, *claim) => return Ok(*claim),
        Presolved::Reduced(reduction) => Some(reduction),
        _ => None,
    };
    let reporter = Reporter::new(form, reduction);
    let mut referee = Referee { reporter, run, best: Point::zeros(form), least_error: f64::INFINITY };
    for attempt in attempts {
        match make(attempt, &mut referee)? {
            End::Verdict(claim) => return Ok(claim),
            End::Interrupted(reason) => return Ok(referee.stop(reason)),
            End::Stalled if referee.least_error <= referee.settings().tolerance => {
                *referee.run.point_mut() = referee.best;
                return Ok(Claim::Optimal);
            }
            End::Stalled => {}
        }
    }
    let has_point = referee.least_error.is_finite();
    Ok(referee.stop(if has_point { StopReason::Inaccurate } else { StopReason::NumericalError }))
}

impl<'a> Referee<'a> {
    /// The form to solve.
    pub(crate) fn form(&self) -> &'a ConicForm {
        self.reporter.form()
    }

    /// The constant that the user wrote in the objective, which says nothing of how accurate x is.
    pub(crate) fn users_offset(&self) -> f64 {
        self.reporter.original().offset()
    }

    /// The settings. A starting point in them is one of [`form`](Self::form).
    pub(crate) fn settings(&self) -> &Settings {
        self.run.settings()
    }

    /// What lets a long factorisation see the time limit and the interrupt.
    pub(crate) fn alarm(&self) -> Alarm {
        self.run.alarm()
    }

    /// From here on the form to solve is the user's own.
    pub(crate) fn without_presolve(&mut self) {
        self.reporter = Reporter::new(self.reporter.original(), None);
    }

    /// Ends the solve if the checker confirms the claim. A point that fails as an optimum may be kept as the best.
    pub(crate) fn offer(&mut self, claim: Claim, write: impl FnOnce(&mut Point)) -> Result<(), End> {
        self.reporter.publish(claim, self.run, write);
        let form = self.reporter.original();
        let is_confirmed = if claim == Claim::Optimal {
            let error = self.run.errors(form).overall();
            if error < self.least_error {
                self.least_error = error;
                self.best.clone_from(self.run.point());
            }
            error <= self.settings().tolerance
        } else {
            self.run.confirms(form, claim)
        };
        if is_confirmed { Err(End::Verdict(claim)) } else { Ok(()) }
    }

    /// Counts a step. The point is written only if a callback will read it.
    pub(crate) fn record(&mut self, iteration: Iteration, write: impl FnOnce(&mut Point)) -> Result<(), End> {
        if self.run.is_watched() {
            self.reporter.publish(Claim::Optimal, self.run, write);
        }
        self.run.record(iteration).map_err(End::Interrupted)
    }

    /// To be asked before each step.
    pub(crate) fn may_step(&self) -> Result<(), End> {
        self.run.may_step().map_err(End::Interrupted)
    }

    fn stop(self, reason: StopReason) -> Claim {
        *self.run.point_mut() = self.best;
        Claim::Stopped(reason)
    }
}
