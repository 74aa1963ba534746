//! The primal-dual method: dikin's default back end.

mod accuracy;
mod active_set;
mod attempts;
mod direction;
mod measures;
mod method;
mod progress;
mod semidefinite;
mod start;
mod stepper;
mod variables;

use dikin_core::{Claim, ConeKind, ConicForm, Run, Settings, SolveError, Solver};

use crate::back_end::back_end;

/// The infeasible-start predictor-corrector method, for every cone.
#[derive(Clone, Debug, Default)]
pub struct PrimalDual {
    settings: Settings,
}

/// What [`PrimalDual`] keeps between the solves of a prepared model.
#[derive(Default)]
pub struct Workspace {
    sparse: attempts::Workspace,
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
        attempts::solve(form, run, &mut workspace.sparse)
    }
}
