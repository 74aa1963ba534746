//! Expressions, the conic standard form and the solver interface of dikin.
//!
//! Programs name the `dikin` crate, which re-exports what is stable here.

mod check;
mod form;
mod solve;

pub use check::{Checker, Errors};
pub use form::{Cone, ConeKind, ConicForm, FormError, Names, Sense, SparseMatrix};
pub use solve::{
    Claim, Infeasibility, Iteration, Optimum, Point, Progress, Run, Session, Settings, SolveError, Solver,
    Stats, Stop, StopReason, Supports, Unboundedness, cones,
};
