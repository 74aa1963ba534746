//! The interior-point methods of dikin.
//!
//! Programs name the `dikin` crate, which re-exports the back ends. Each layer uses only those below it:
//!
//! | Module | Job |
//! |---|---|
//! | `methods` | a loop for each back end |
//! | `supervise` | presolve, the plan of attempts, the limits, the log and the best point |
//! | `newton` | the Newton systems, their factors, and the iterates that go with them |
//! | `presolve`, `scaling` | a smaller form, and that form laid out and equilibrated |
//! | `cones` | each cone's barrier and primal-dual scaling |

#![forbid(unsafe_code)]

mod cones;
mod methods;
mod newton;
mod number;
mod presolve;
mod scaling;
mod setback;
mod side;
mod supervise;
mod vector;

pub use methods::{
    Barrier, Dikin, DualAffine, FindFeasible, Mehrotra, PhaseOne, PotentialReduction, PrimalDual, ShortStep,
};
