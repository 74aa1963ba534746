//! Runs any method between presolve and the checker: its attempts in turn, within the limits, with the log
//! and the best point.

mod supervisor;

use dikin_core::{Attempt, Claim, ConicForm, Point, Run, SolveError, StopReason};

use crate::presolve::{Presolved, presolve};
use crate::setback::Setback;
pub(crate) use supervisor::Supervisor;

/// Why an attempt ended. Loops pass it up as an `Err`.
#[derive(Clone, Copy, Debug)]
pub(crate) enum End {
    /// The run holds the checked evidence.
    Verdict(Claim),
    /// A limit or the user ended the solve.
    Interrupted(StopReason),
    /// Progress ended, or the attempt did not apply; another may do better.
    Stalled,
}

/// One row of a method's plan.
pub(crate) struct Row<V> {
    /// What the statistics call it.
    pub(crate) attempt: Attempt,
    /// Whether it works on the presolved form, or on the user's own.
    pub(crate) is_presolved: bool,
    /// What differs from the method's other attempts.
    pub(crate) variant: V,
}

impl<V> Row<V> {
    pub(crate) const fn presolved(attempt: Attempt, variant: V) -> Self {
        Self { attempt, is_presolved: true, variant }
    }

    pub(crate) const fn original(attempt: Attempt, variant: V) -> Self {
        Self { attempt, is_presolved: false, variant }
    }
}

/// Makes the attempts in turn until one does not stall.
///
/// A method that keeps its workspace from solve to solve lends room for the best point. It goes without
/// presolve, which rests on numbers that may change.
pub(crate) fn supervise<V>(
    form: &ConicForm,
    run: &mut Run,
    kept: Option<&mut Point>,
    plan: &[Row<V>],
    mut make: impl FnMut(&Row<V>, &mut Supervisor) -> Result<End, Setback>,
) -> Result<Claim, SolveError> {
    // A start is given in the user's variables, which presolve would change.
    let may_presolve = kept.is_none()
        && run.settings().starting_point().is_none()
        && plan.iter().any(|row| row.is_presolved);
    let presolved = if may_presolve { presolve(form, run.point_mut()) } else { Presolved::Unchanged };
    let reduction = match &presolved {
        Presolved::Decided(claim) if run.confirms(form, *claim) => {
            run.report_attempt(Attempt::Presolve);
            return Ok(*claim);
        }
        Presolved::Reduced(reduction) => Some(reduction),
        Presolved::Decided(_) | Presolved::Unchanged => None,
    };
    let mut own = Point::default();
    let mut supervisor = Supervisor::new(form, reduction, run, kept, &mut own);
    for row in plan {
        supervisor.begin(row.attempt, row.is_presolved);
        let end = match make(row, &mut supervisor) {
            Ok(end) => end,
            Err(Setback::Abandoned) => supervisor.may_step().err().unwrap_or(End::Stalled),
            Err(Setback::Error(error)) => return Err(error),
        };
        if let Some(claim) = supervisor.conclude(end) {
            return Ok(claim);
        }
    }
    Ok(supervisor.give_up())
}
