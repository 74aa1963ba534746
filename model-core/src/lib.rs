//! Expressions, the conic standard form and the solver interface of dikin.
//!
//! Programs name the `dikin` crate, which re-exports what is stable here.

#![forbid(unsafe_code)]

mod algebra;
pub mod atoms;
mod builder;
mod check;
mod data;
mod error;
mod expr;
mod form;
mod keyed;
mod lower;
mod matrix;
mod model;
#[doc(hidden)]
pub mod plumbing;
mod scope;
#[cfg(feature = "serde")]
mod serialize;
mod solve;

pub use algebra::{ComplexMatrix, Polynomial};
pub use builder::{Builder, Constraint, Layout, Relation, Set};
#[doc(hidden)]
pub use check::Face;
pub use check::{Checker, Errors};
pub use data::Data;
pub use error::{ModelError, ModelErrorKind};
pub use expr::{Expr, Indices, Pick};
pub use form::{Cone, ConeKind, ConicForm, FormError, Names, Sense, SparseMatrix};
pub use keyed::{AsKey, Key, Keyed};
pub use matrix::Matrix;
pub use model::ranges::{RangeMatrix, Sensitivity};
pub use model::{Derivative, DerivativeError, Model, Pair, Prepared, Rates, Solution};
#[cfg(feature = "threads")]
pub use model::{SweepError, sweep};
pub use num_complex::Complex64;
pub use solve::{
    Attempt, Basis, Claim, Infeasibility, Iteration, Optimum, Point, Progress, Ranges, Run, Session,
    Settings, SolveError, Solver, Stats, Stop, StopReason, Supports, SupportsIntegers, Unboundedness,
    Violation, cones,
};
