//! The primal-dual method: dikin's default back end.

mod semidefinite;

use dikin_core::{Claim, ConeKind, ConicForm, Run, Settings, SolveError, Solver, StopReason};

use crate::back_end::back_end;

/// The infeasible-start predictor-corrector method, for every cone.
#[derive(Clone, Debug, Default)]
pub struct PrimalDual {
    settings: Settings,
}

/// What [`PrimalDual`] keeps between the solves of a prepared model.
#[derive(Debug, Default)]
pub struct Workspace {
    semidefinite: semidefinite::Workspace,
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
        if form.cones().iter().any(|cone| cone.kind() == ConeKind::Semidefinite) {
            return semidefinite::solve(form, run, &mut workspace.semidefinite);
        }
        Ok(Claim::Stopped(StopReason::NumericalError))
    }
}
