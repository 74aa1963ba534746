//! The primal-dual method: dikin's default back end.

mod active_set;
mod path;
mod plan;
mod step;
mod termination;
#[cfg(test)]
mod tests;
mod tuning;
mod workspace;

use dikin_core::{Claim, ConeKind, ConicForm, Run, Settings, SolveError, Solver};
use dikin_kernels::threads;

use crate::methods::back_end::back_end;
use crate::supervise::supervise;
use workspace::{Workspace, dense_parallelism};

/// The infeasible-start predictor-corrector method, for every cone.
#[derive(Clone, Debug, Default)]
pub struct PrimalDual {
    settings: Settings,
}

back_end!(PrimalDual: SecondOrder, Semidefinite, Exponential, Power);

impl Solver for PrimalDual {
    const NAME: &'static str = "PrimalDual";
    const CONES: &'static [ConeKind] = Self::CONE_KINDS;
    type Workspace = Workspace;

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn run(&self, form: &ConicForm, run: &mut Run, workspace: &mut Workspace) -> Result<Claim, SolveError> {
        let (attempts, intake) = workspace.begin(form, run.is_prepared());
        threads::in_pool(dense_parallelism(form, run.settings().threads), || {
            supervise(form, run, intake, &plan::PLAN, |row, supervisor| attempts.make(row, supervisor))
        })
    }
}
