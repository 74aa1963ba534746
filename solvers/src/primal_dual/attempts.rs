//! The order in which the method's variants are tried: the fastest first, the surest last.

use dikin_core::{Claim, ConicForm, Point, Run, SolveError, StopReason};
use dikin_kernels::ldl::Options;

use super::method::{Ending, Method, Variant};
use crate::presolve::{Presolved, presolve};
use crate::problem::Equilibration;
use crate::report::Reporter;

/// What a prepared model keeps.
#[derive(Default)]
pub(super) struct Workspace {
    method: Option<Method>,
    /// Whether the method's best point is the optimum of the last solve.
    is_warm: bool,
    runner_up: Point,
}

impl Workspace {
    fn attempts(&mut self) -> &'static [Attempt] {
        use Attempt::*;
        const ALL: [Attempt; 11] =
            [Guess, Warm, Direct, Tilted, Tilted, Tilted, Rescaled, Rescaled, Embedded, Rescaled, Cautious];
        let Some(method) = self.method.as_mut().filter(|_| std::mem::take(&mut self.is_warm)) else {
            return &ALL[2..];
        };
        if method.active_set.is_worth_trying(&method.problem) { &ALL } else { &ALL[1..] }
    }

    fn keep_as_runner_up(&mut self, point: &Point) {
        self.runner_up.x.clone_from(&point.x);
        self.runner_up.z.clone_from(&point.z);
    }
}

#[derive(Clone, Copy)]
enum Attempt {
    /// Newton steps on guesses of which rows bind, from the last optimum's.
    Guess,
    /// From the last optimum.
    Warm,
    /// Infeasible path following from Mehrotra's point.
    Direct,
    /// The same, with the cones centred where the last attempt stalled, if that was far to one side.
    Tilted,
    /// The same, scaled by the iterate at which the last attempt stalled, if that had grown very large.
    Rescaled,
    /// The homogeneous embedding, which also converges when there is no optimum.
    Embedded,
    /// The embedding on the user's own rows, scaled by all of them and ordered for stability.
    Cautious,
}

pub(super) fn solve(form: &ConicForm, run: &mut Run, workspace: &mut Workspace) -> Result<Claim, SolveError> {
    // Presolve rests on the numbers, which a prepared model may change, and renames suggested variables.
    let is_fixed = !run.is_prepared() && run.settings().starting_point().is_none();
    let presolved = if is_fixed { presolve(form, run.point_mut()) } else { Presolved::Unchanged };
    let reduction = match &presolved {
        Presolved::Decided(claim) if run.confirms(form, *claim) => return Ok(*claim),
        Presolved::Reduced(reduction) => Some(reduction),
        _ => None,
    };
    let mut least_error = f64::INFINITY;
    if run.is_prepared() {
        // Sized now, so that a later fallback does not allocate.
        workspace.keep_as_runner_up(run.point());
    }
    let mut has_embedded = false;
    for &attempt in workspace.attempts() {
        has_embedded |= matches!(attempt, Attempt::Embedded);
        let is_needless = |method: &Method| match attempt {
            Attempt::Tilted => !method.problem.is_lopsided(&method.point.s),
            // Without curved cones, a huge iterate more likely means that there is no optimum.
            Attempt::Rescaled => {
                !method.has_outgrown_scales() || (!has_embedded && method.problem.layout.curved.is_empty())
            }
            _ => false,
        };
        if workspace.method.as_ref().is_some_and(is_needless) {
            continue;
        }
        let mut reporter = Reporter::new(form, reduction.filter(|_| !matches!(attempt, Attempt::Cautious)));
        let method = ready(&mut workspace.method, attempt, reporter.form(), run)?;
        let interruption = match make(attempt, method, &mut reporter, run) {
            Ending::Verdict(claim) => {
                workspace.is_warm = claim == Claim::Optimal && run.is_prepared();
                method.best.set_scaled(1.0 / method.point.tau, &method.point);
                return Ok(claim);
            }
            Ending::Interrupted(reason) => Some(reason),
            Ending::Stalled => None,
        };
        method.publish(&method.best, Claim::Optimal, &mut reporter, run);
        let error = run.errors(form).overall();
        if interruption.is_none() && error <= run.settings().tolerance {
            return Ok(Claim::Optimal);
        }
        if error <= least_error {
            least_error = error;
            workspace.keep_as_runner_up(run.point());
        }
        if let Some(reason) = interruption {
            return Ok(stop(reason, workspace, run));
        }
    }
    Ok(stop(
        if least_error.is_finite() { StopReason::Inaccurate } else { StopReason::NumericalError },
        workspace,
        run,
    ))
}

fn stop(reason: StopReason, workspace: &Workspace, run: &mut Run) -> Claim {
    run.point_mut().clone_from(&workspace.runner_up);
    Claim::Stopped(reason)
}

/// The method with the form's numbers, scaled for this attempt.
fn ready<'a>(
    kept: &'a mut Option<Method>,
    attempt: Attempt,
    form: &ConicForm,
    run: &Run,
) -> Result<&'a mut Method, SolveError> {
    let cautious = matches!(attempt, Attempt::Cautious);
    let effort = if cautious { Equilibration::Wide } else { Equilibration::Quick };
    let Some(mut method) = kept.take().filter(|_| run.is_prepared() || !cautious) else {
        let options = Options {
            threads: run.settings().threads,
            expected_factorisations: expected_factorisations(form, run),
            careful: cautious,
        };
        return Ok(kept.insert(Method::new(form, run.is_prepared(), effort, options)?));
    };
    match attempt {
        Attempt::Guess | Attempt::Warm if !method.problem.reload(form) => return Ok(kept.insert(method)),
        Attempt::Guess | Attempt::Warm => {}
        Attempt::Tilted => method.problem.tilt(form, &method.point.s),
        Attempt::Rescaled => method.problem.rescale(form, &method.point.x, method.point.tau),
        _ => method.problem.load(form, effort),
    }
    method.active_set.forget_factor();
    method.equations.system.load(&method.problem);
    Ok(kept.insert(method))
}

fn expected_factorisations(form: &ConicForm, run: &Run) -> usize {
    match form.theta() {
        _ if run.is_prepared() => 1000,
        // With equalities alone, the start is the answer but for its regularisation.
        0 => 2,
        _ => 16,
    }
}

fn make(attempt: Attempt, method: &mut Method, reporter: &mut Reporter, run: &mut Run) -> Ending {
    method.equations.system.set_alarm(run.alarm());
    match attempt {
        Attempt::Guess => method.guess_active_set(reporter, run),
        Attempt::Warm => {
            method.start_near_best(1e-2);
            // The scales were fitted to other data, under which a large optimum can look like a certificate.
            method.iterate(Variant { homogeneous: false, patience: 3, certifies: false }, reporter, run)
        }
        Attempt::Direct | Attempt::Tilted | Attempt::Rescaled => {
            method.start_by_least_squares(run.settings().starting_point());
            method.iterate(Variant { homogeneous: false, patience: 10, certifies: true }, reporter, run)
        }
        Attempt::Embedded | Attempt::Cautious => {
            method.start_at_centre();
            method.iterate(Variant { homogeneous: true, patience: 15, certifies: true }, reporter, run)
        }
    }
}
