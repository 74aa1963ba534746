//! The primal-dual method for forms with semidefinite cones.
//!
//! It is an infeasible-start predictor-corrector method on the Schur complement. [`problem`] explains the
//! notation that all files here share.

mod attempts;
mod curved;
mod face;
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
mod unknowns;
mod vector_part;
mod wide_part;

use dikin_core::{Claim, Cone, ConicForm, Run, SolveError};
use dikin_kernels::{dense, threads};

use crate::semidefinite::ensure_memory;

use system::System;

/// The number of dense matrices that a block needs, the checker's included.
const MATRICES_PER_BLOCK: f64 = 12.0;

/// The ordering and the memory of the Newton system, kept between the solves of a prepared model.
#[derive(Debug, Default)]
pub(super) struct Workspace {
    system: Option<System>,
}

pub(super) fn solve(form: &ConicForm, run: &mut Run, workspace: &mut Workspace) -> Result<Claim, SolveError> {
    let orders = form.cones().iter().filter_map(|cone| match *cone {
        Cone::Semidefinite(order) => Some(order),
        _ => None,
    });
    let room = room_for_blocks(orders);
    ensure_memory(room)?;
    let par = dense::par_for((512.0 * room) as usize, threads::par(run.settings().threads));
    threads::in_pool(par, || attempts::solve(form, run, &mut workspace.system))
}

/// The numbers that blocks of these orders hold.
fn room_for_blocks(orders: impl Iterator<Item = usize>) -> f64 {
    orders.map(|order| MATRICES_PER_BLOCK * (order as f64).powi(2)).sum()
}
