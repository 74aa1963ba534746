//! Runs any method between presolve and the checker: its attempts in turn, within the limits, with the log
//! and the best point.

mod supervisor;

use dikin_core::{Attempt, Claim, ConicForm, Face, Point, Run, SolveError, StopReason};

use crate::presolve::{Reduction, Scope, presolve};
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

/// What a method can take from presolve.
pub(crate) enum Intake<'a> {
    Shrunk,
    /// Also matrices in cliques, and weights on their log dets.
    Restructured,
    /// Nothing: it keeps its workspace from solve to solve, and presolve rests on numbers that may change. It
    /// lends room for the best point.
    Unchanged(&'a mut Point),
}

/// Makes the attempts in turn until one does not stall.
pub(crate) fn supervise<V>(
    form: &ConicForm,
    run: &mut Run,
    intake: Intake,
    plan: &[Row<V>],
    mut make: impl FnMut(&Row<V>, &mut Supervisor) -> Result<End, Setback>,
) -> Result<Claim, SolveError> {
    // A plan without presolve still needs it to see what is infeasible only on a face.
    let is_wanted = plan.iter().any(|row| row.is_presolved);
    let (scope, kept) = match intake {
        Intake::Unchanged(kept) => (None, Some(kept)),
        _ if !is_wanted => (Face::find(form).map(|_| Scope::Linear), None),
        // A start is given in the user's variables.
        _ if run.settings().starting_point().is_some() => (Some(Scope::Faces), None),
        Intake::Shrunk => (Some(Scope::Linear), None),
        Intake::Restructured => (Some(Scope::Structure), None),
    };
    let (reduction, claim) =
        scope.map_or((Reduction::none(form), None), |scope| presolve(form, scope, run.point_mut()));
    if let Some(claim) =
        claim.filter(|&claim| (is_wanted || claim == Claim::Infeasible) && run.confirms(form, claim))
    {
        run.report_attempt(Attempt::Presolve);
        return Ok(claim);
    }
    let mut own = Point::default();
    let mut supervisor = Supervisor::new(form, &reduction, run, kept, &mut own);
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
