//! The back ends.

mod back_end;
mod lp;
mod primal;
mod primal_dual;

pub use lp::{DualAffine, Mehrotra, PotentialReduction, ShortStep};
pub use primal::{Barrier, Dikin, FindFeasible, PhaseOne};
pub use primal_dual::PrimalDual;

use dikin_core::ConicForm;

use crate::newton::Gauge;
use crate::supervise::Supervisor;

fn has_objective(form: &ConicForm) -> bool {
    form.c().iter().chain(form.p().values()).any(|&value| value != 0.0)
}

fn gauge(supervisor: &Supervisor) -> Gauge {
    let (offset, users_offset) = (supervisor.form().offset(), supervisor.original().offset());
    Gauge { offset, users_offset, tolerance: supervisor.tolerance() }
}
