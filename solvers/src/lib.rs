//! The interior-point methods of dikin.
//!
//! Programs name the `dikin` crate, which re-exports the back ends.

mod back_end;
mod presolve;
mod primal_dual;
mod semidefinite;

pub use primal_dual::PrimalDual;
