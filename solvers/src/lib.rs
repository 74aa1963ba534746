//! The interior-point methods of dikin.
//!
//! Programs name the `dikin` crate, which re-exports the back ends.

mod back_end;
mod barrier;
mod cones;
mod dikin;
mod driver;
mod linear;
mod newton;
mod phase_one;
mod presolve;
mod primal;
mod primal_dual;
mod problem;
mod report;
mod semidefinite;
mod vector;

pub use barrier::Barrier;
pub use dikin::Dikin;
pub use linear::{DualAffine, Mehrotra, PotentialReduction, ShortStep};
pub use phase_one::{FindFeasible, PhaseOne};
pub use primal_dual::PrimalDual;
