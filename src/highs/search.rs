//! Models with integers, by HiGHS's branch and cut.

use ::highs::{HighsModelStatus as Status, HighsSolutionStatus};

use super::engine::{Engine, Event, FINEST, Integers};
use super::{Highs, linear};
use crate::{Claim, ConicForm, Run, StopReason};

/// How far from whole HiGHS may leave an integer, in tolerances. Its search grows unreliable when held much tighter.
const WHOLE: f64 = 10.0;

impl Highs {
    pub(super) fn search(
        &self,
        form: &ConicForm,
        run: &mut Run,
        last: &mut Vec<f64>,
    ) -> Result<Claim, StopReason> {
        let tolerance = run.settings().tolerance;
        let mut engine = Engine::new(form, Integers::Kept, run.settings())?;
        engine.set("mip_rel_gap", self.gap)?;
        engine.set("mip_abs_gap", tolerance)?;
        engine.set("mip_feasibility_tolerance", (WHOLE * tolerance).clamp(FINEST, 1e-6))?;
        engine.set("mip_max_nodes", i32::try_from(self.max_nodes).unwrap_or(i32::MAX))?;
        let start =
            if last.is_empty() { run.settings().starting_point().unwrap_or_default() } else { &last[..] };
        engine.suggest(form.integers().iter().filter_map(|&j| Some((j, start.get(j)?.round()))));

        let (solved, stop) = engine.solve(&mut |event| {
            if let Event::Search { bound, nodes, improved } = event {
                run.report_search(bound, nodes);
                if let Some(x) = improved {
                    take_whole(form, run, x);
                    run.record_search(minimised(form, run))?;
                }
            }
            run.may_step()
        })?;
        let (status, nodes) = (solved.0.status(), solved.nodes());
        if matches!(status, Status::Infeasible | Status::Unbounded | Status::UnboundedOrInfeasible) {
            return without_optimum(form, run, status, nodes);
        }
        let bound = solved.0.double_info_value(c"mip_dual_bound").unwrap_or(f64::NEG_INFINITY);
        run.report_search(bound, nodes);
        if solved.0.primal_solution_status() == HighsSolutionStatus::Feasible {
            take_whole(form, run, solved.0.get_solution().columns());
            last.clone_from(&run.point().x);
        } else {
            run.point_mut().x.fill(f64::NAN);
        }
        match (status, stop) {
            (Status::Optimal, _) => {}
            (_, Some(reason)) => return Err(reason),
            (Status::ReachedSolutionLimit, _) => return Err(StopReason::NodeLimit),
            _ => return Err(StopReason::Inaccurate),
        }

        // With the integers exactly whole, the other variables and the multipliers come from one more solve.
        let (fixed, _) = Engine::new(form, Integers::Fixed(last), run.settings())?.solve(&mut |_| Ok(()))?;
        if fixed.0.status() != Status::Optimal {
            return Err(StopReason::Inaccurate);
        }
        linear::read_point(&fixed, run);
        let objective = minimised(form, run);
        run.report_search(bound.min(objective), nodes);
        let allowed = self.gap * objective.abs() + WHOLE * tolerance * (1.0 + objective.abs());
        if objective - bound <= allowed { Ok(Claim::Optimal) } else { Err(StopReason::Inaccurate) }
    }
}

/// The relaxation has the ray, or a certificate unless it is the integers that cannot be met.
fn without_optimum(
    form: &ConicForm,
    run: &mut Run,
    status: Status,
    nodes: usize,
) -> Result<Claim, StopReason> {
    let claim = match (linear::solve(form, run)?, status) {
        (Claim::Unbounded, Status::Unbounded | Status::UnboundedOrInfeasible) => Claim::Unbounded,
        (_, Status::Unbounded) => return Err(StopReason::Inaccurate),
        _ => Claim::Infeasible,
    };
    run.report_search(if claim == Claim::Infeasible { f64::INFINITY } else { f64::NEG_INFINITY }, nodes);
    Ok(claim)
}

fn take_whole(form: &ConicForm, run: &mut Run, found: &[f64]) {
    let x = &mut run.point_mut().x;
    x.copy_from_slice(&found[..form.variables()]);
    form.integers().iter().for_each(|&j| x[j] = x[j].round() + 0.0);
}

fn minimised(form: &ConicForm, run: &Run) -> f64 {
    form.sense().sign() * form.objective_at(&run.point().x)
}
