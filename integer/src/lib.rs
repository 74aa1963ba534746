//! Branch and bound, for integers with every cone.
//!
//! Programs name the `dikin` crate, which re-exports [`BranchAndBound`].
//!
//! ```text
//! form → problem: linear rows and small cones → presolve → search, on a linear relaxation with cuts
//!   ↑                                                         ↓ points, and bounds on the integers
//!   └──────── referee: checks points, and solves conic subproblems, on the original data
//! ```

#![forbid(unsafe_code)]

mod back_end;
mod cones;
mod cuts;
mod domain;
mod heuristics;
mod presolve;
mod problem;
mod referee;
mod relaxation;
mod search;

pub use back_end::BranchAndBound;
