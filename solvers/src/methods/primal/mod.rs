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

mod barrier;
mod dikin;
mod direction;
mod iterate;
mod matrices;
mod phase_one;
mod region;
mod report;
mod search;
mod start;

use dikin_core::Attempt;

use crate::cones::OnBoundary;
use crate::supervise::{End, Row};
pub use barrier::Barrier;
pub use dikin::Dikin;
use direction::{Direction, TermWeights};
use iterate::InteriorPoint;
pub use phase_one::{FindFeasible, PhaseOne};
use start::Guess;

const PLAN: [Row<Guess>; 2] =
    [Row::presolved(Attempt::Direct, Guess::First), Row::presolved(Attempt::Cautious, Guess::Second)];

/// A constant that is one thing where all constraints are linear, and another with curved cones.
struct ByShape<T> {
    flat: T,
    curved: T,
}

impl<T: Copy> ByShape<T> {
    fn pick(&self, is_flat: bool) -> T {
        if is_flat { self.flat } else { self.curved }
    }
}

impl From<OnBoundary> for End {
    fn from(_: OnBoundary) -> Self {
        Self::Stalled
    }
}
