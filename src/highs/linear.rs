//! Linear programs, by HiGHS's interior-point method and its crossover to a vertex.

use ::highs::HighsModelStatus as Status;

use super::engine::{Engine, Event, FINEST, Integers, Solved};
use crate::{Claim, ConicForm, Iteration, Run, StopReason};

/// Solves the form as if it had no integers.
pub(super) fn solve(form: &ConicForm, run: &mut Run) -> Result<Claim, StopReason> {
    let mut engine = Engine::new(form, Integers::Relaxed, run.settings())?;
    engine.set("solver", "ipm")?;
    for option in ["ipm_optimality_tolerance", "start_crossover_tolerance"] {
        engine.set(option, run.settings().tolerance.max(FINEST))?;
    }
    // HiGHS tells only how many steps it has taken, so only the last record has figures.
    let (unknown, mut recorded) = (f64::NAN, 0);
    let (mut solved, stop) = engine.solve(&mut |event| {
        while matches!(event, Event::Steps(steps) if recorded < steps) {
            recorded += 1;
            run.record(Iteration::new(unknown, unknown, unknown, unknown, unknown))?;
        }
        run.may_step()
    })?;
    read_point(&solved, run);
    if let Some(reason) = stop {
        return Err(reason);
    }
    match solved.0.status() {
        Status::Infeasible | Status::Unbounded | Status::UnboundedOrInfeasible => {
            certificate(form, run, &mut solved)
        }
        // A point that HiGHS doubts may yet meet our tolerance. The checker decides.
        _ => {
            if recorded > 0 {
                let (objective, errors) =
                    (form.sense().sign() * form.objective_at(&run.point().x), run.errors(form));
                _ = run.record(Iteration::new(
                    objective,
                    errors.primal_residual,
                    errors.dual_residual,
                    errors.gap,
                    1.0,
                ));
            }
            Ok(Claim::Optimal)
        }
    }
}

/// HiGHS's multipliers y have c − Aᵀy = 0.
pub(super) fn read_point(solved: &Solved, run: &mut Run) {
    let (solution, point) = (solved.0.get_solution(), run.point_mut());
    point.x.iter_mut().zip(solution.columns()).for_each(|(x, value)| *x = *value);
    point.z.iter_mut().zip(solution.dual_rows()).for_each(|(z, y)| *z = -y);
}

fn certificate(form: &ConicForm, run: &mut Run, solved: &mut Solved) -> Result<Claim, StopReason> {
    let status = solved.0.status();
    solved.turn_to_simplex();
    if let Some(ray) = (status != Status::Unbounded).then(|| solved.dual_ray(form)).flatten() {
        let terms = ray.iter().zip(form.b()).filter(|(_, b)| b.is_finite());
        let sign = -terms.map(|(y, b)| y * b).sum::<f64>().signum();
        run.point_mut().z = ray.iter().map(|y| sign * y).collect();
        return Ok(Claim::Infeasible);
    }
    run.point_mut().x = solved.primal_ray(form).ok_or(StopReason::Inaccurate)?;
    Ok(Claim::Unbounded)
}
