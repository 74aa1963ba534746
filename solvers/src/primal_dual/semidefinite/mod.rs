//! The primal-dual method for forms with semidefinite cones.
//!
//! It is an infeasible-start predictor-corrector method on the Schur complement. [`problem`] explains the
//! notation that all files here share.

mod curved;
mod iterate;
mod matrix_part;
mod matrix_values;
mod measures;
mod orthant;
mod part;
mod problem;
mod referee;
mod refinement;
mod scaling;
mod sides;
mod step;
mod system;
#[cfg(test)]
mod tests;
mod vector_part;
mod wide_part;

use dikin_core::{Claim, Cone, ConicForm, Run, SolveError};
use dikin_kernels::threads;

use crate::semidefinite::ensure_memory;
use iterate::Iterate;
use problem::Problem;
use referee::Referee;
use sides::Sides;
use system::System;

/// The number of dense matrices that a block needs, the checker's included.
const MATRICES_PER_BLOCK: f64 = 12.0;

/// The ordering and the memory of the Newton system, kept between the solves of a prepared model.
#[derive(Debug, Default)]
pub(super) struct Workspace {
    system: Option<System>,
}

pub(super) fn solve(form: &ConicForm, run: &mut Run, workspace: &mut Workspace) -> Result<Claim, SolveError> {
    let matrices = form.cones().iter().filter(|cone| matches!(cone, Cone::Semidefinite(_)));
    ensure_memory(matrices.map(|cone| 2.0 * MATRICES_PER_BLOCK * cone.rows() as f64).sum())?;
    let par = threads::par(run.settings().threads);
    let mut referee = Referee::new(form, run);
    let mut problem = Problem::new(form, Sides::choose(form));
    if knob("SCALE", 1.0) > 0.0 {
        scaling::equilibrate(&mut problem);
    }
    let mut iterate = Iterate::new(problem, 1.0, workspace.system.take(), par)?;
    let claim = follow_path(form, &mut iterate, &mut referee);
    workspace.system = Some(iterate.system);
    Ok(match claim {
        Claim::Stopped(reason) => referee.settle(reason),
        claim => claim,
    })
}

fn follow_path(form: &ConicForm, iterate: &mut Iterate, referee: &mut Referee) -> Claim {
    loop {
        let steps = match referee.run.may_step().and_then(|()| step::take_step(iterate, referee.tolerance()))
        {
            Ok(steps) => steps,
            Err(reason) => return Claim::Stopped(reason),
        };
        let measures = iterate.measures;
        if let Some(claim) =
            referee.judge(&measures, step::shorter(steps), |point| iterate.export(form, point))
        {
            return claim;
        }
    }
}

fn knob(name: &str, default: f64) -> f64 {
    static ALL: std::sync::LazyLock<Vec<(String, f64)>> = std::sync::LazyLock::new(|| {
        std::env::vars()
            .filter_map(|(k, v)| Some((k.strip_prefix("SDP_")?.to_owned(), v.parse().ok()?)))
            .collect()
    });
    ALL.iter().find(|k| k.0 == name).map_or(default, |k| k.1)
}
