//! What the methods that keep only a primal iterate share: `Barrier`, `PhaseOne` and `Dikin`.
//!
//! With ν = 1/t and the cones' barrier F, each takes its directions from Newton's equations for
//!
//! ```text
//! minimise    a·(f(x) + Mu) + bν·(F(s) − θ log u + ‖x − x̄‖²/2R²)
//! subject to  Ax + s = b + u·r
//! ```
//!
//! at its own weights a and b. The artificial variable u carries the start's residual r at the price M, so
//! that there is an interior even where the problem has none. It is dropped once a full step can remove it.
//! The tether to x̄ gives every level set a centre. Both fade with ν, and M and R grow when they hold x back.

mod direction;
mod iterate;
mod matrices;
mod region;
mod report;
mod schur;
mod search;
mod start;
mod units;

pub(crate) use direction::{Direction, Weights};
pub(crate) use iterate::Iterate;
pub(crate) use start::Guess;

use dikin_core::ConicForm;

use crate::cones::OnBoundary;
use crate::driver::End;

impl From<OnBoundary> for End {
    fn from(_: OnBoundary) -> Self {
        Self::Stalled
    }
}

pub(crate) fn has_objective(form: &ConicForm) -> bool {
    form.c().iter().chain(form.p().values()).any(|&value| value != 0.0)
}
