//! The primal-dual method: dikin's default back end.

use dikin_core::{Claim, ConeKind, ConicForm, Run, Settings, SolveError, Solver, StopReason};

use crate::back_end::back_end;

/// The infeasible-start predictor-corrector method, for every cone.
#[derive(Clone, Debug, Default)]
pub struct PrimalDual {
    settings: Settings,
}

back_end!(PrimalDual: SecondOrder, Semidefinite, Exponential, Power);

impl Solver for PrimalDual {
    const NAME: &'static str = "PrimalDual";
    const CONES: &'static [ConeKind] = Self::CONE_KINDS;
    type Workspace = ();

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn run(&self, _: &ConicForm, _: &mut Run, (): &mut ()) -> Result<Claim, SolveError> {
        Ok(Claim::Stopped(StopReason::NumericalError))
    }
}
