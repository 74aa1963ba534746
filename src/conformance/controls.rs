//! The cases on limits, the callback, the history and repeated solves.

use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::case::{Answer, Case};
use super::linear::planted;
use super::{Adjusted, Outcome, require};
use crate::{ConeKind, Optimum, Session, Settings, SolveError, Solver, StopReason};

pub(super) fn check<S: Solver>(solver: &S) -> [(&'static str, Outcome); 7] {
    let limit = |settings: &mut Settings| settings.max_iterations = 2;
    let deadline = |settings: &mut Settings| settings.time_limit = Some(Duration::ZERO);
    let interrupt = |settings: &mut Settings| settings.set_interrupt(Arc::new(AtomicBool::new(true)));
    let callback = |settings: &mut Settings| {
        settings.set_callback(|now| {
            if now.index == 2 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
    };
    [
        ("an iteration limit", stops(solve(solver, limit), StopReason::IterationLimit, 2)),
        ("a time limit", stops(solve(solver, deadline), StopReason::TimeLimit, 0)),
        ("an interrupt", stops(solve(solver, interrupt), StopReason::Interrupted, 0)),
        ("a callback that stops", stops(solve(solver, callback), StopReason::Callback, 2)),
        ("the history", records_history(solver)),
        ("a loose tolerance", heeds_tolerance(solver)),
        ("solving again", solves_again(solver)),
    ]
}

fn solve<S: Solver>(solver: &S, adjust: impl FnOnce(&mut Settings)) -> Result<Optimum, SolveError> {
    planted(1.0).form.solve_with(Adjusted::new(solver, adjust))
}

fn stops(result: Result<Optimum, SolveError>, reason: StopReason, iterations: usize) -> Outcome {
    match result {
        Err(SolveError::Stopped(stop)) => {
            require(stop.reason() == reason && stop.stats().iterations == iterations, || stop.to_string())?;
            require(stop.best().is_some(), || "it left no best point".to_owned())
        }
        Err(error) => Err(error.to_string()),
        Ok(_) => Err("it did not stop".to_owned()),
    }
}

fn records_history<S: Solver>(solver: &S) -> Outcome {
    let (sender, seen) = mpsc::channel();
    let watch = |settings: &mut Settings| {
        settings.set_callback(move |now| {
            sender.send(now.index).map_or(ControlFlow::Break(()), ControlFlow::Continue)
        });
    };
    let optimum = solve(solver, watch).map_err(|error| error.to_string())?;
    let (history, steps) = (&optimum.stats().history, optimum.stats().iterations);
    require(seen.try_iter().eq(1..=steps), || "the callback missed a step".to_owned())?;
    let last = history.last().ok_or("it recorded no step")?.objective;
    let is_near = (last - optimum.objective()).abs() <= 1e-4 * (1.0 + last.abs());
    require(is_near, || format!("the last recorded objective is {last}, not {}", optimum.objective()))
}

/// A start must change the path in some case of each family of cones.
pub(super) fn heeds_start<S: Solver>(solver: &S, cases: &[Case], family: ConeKind) -> Outcome {
    let path = |case: &Case, level: f64| {
        let start: Vec<f64> = (0..case.form.variables()).map(|j| level + (j % 3) as f64).collect();
        let solver = Adjusted::new(solver, |settings| settings.set_starting_point(&start));
        let history = case.form.solve_with(solver).ok()?.stats().history.clone();
        Some(history.iter().map(|step| step.objective).collect::<Vec<_>>()).filter(|path| !path.is_empty())
    };
    let has_family = |case: &&Case| {
        matches!(case.answer, Answer::Optimal { .. })
            && case.form.cones().iter().any(|cone| cone.kind() == family)
    };
    let mut changes = cases
        .iter()
        .filter(has_family)
        .filter_map(|case| Some(path(case, -0.5)? != path(case, 2.0)?))
        .peekable();
    require(changes.peek().is_none() || changes.any(|has_changed| has_changed), || {
        "it made no difference".to_owned()
    })
}

fn heeds_tolerance<S: Solver>(solver: &S) -> Outcome {
    let steps = |tolerance: f64| {
        let optimum = solve(solver, |settings| settings.tolerance = tolerance);
        optimum.map(|optimum| optimum.stats().iterations).map_err(|error| error.to_string())
    };
    let (loose, tight) = (steps(1e-2)?, steps(1e-8)?);
    require(loose < tight, || format!("it took {loose} steps at 1e-2, and {tight} at 1e-8"))
}

/// One workspace meets the same structure with other numbers.
fn solves_again<S: Solver>(solver: &S) -> Outcome {
    let session = Session::new(&planted(1.0).form, Adjusted::new(solver, |_| {}));
    let mut session = session.map_err(|error| error.to_string())?;
    [planted(1.0), planted(3.0)]
        .iter()
        .try_for_each(|case| case.compare(session.solve(&case.form).map_err(|error| error.to_string())?))
}
