//! Convex models in a macro, checked at compile time and solved by interior-point methods in pure Rust.
//!
//! ```
//! use dikin::prelude::*;
//!
//! let target = [0.7, 0.6, -0.2];
//! let nearest = model! {
//!     var x[3] >= 0;
//!     minimize sum_squares(x - target);
//!     total: sum(x) == 1;
//! }?;
//! let solution = nearest.solve::<PrimalDual>()?;
//! assert!((solution.x[0] - 0.55).abs() < 1e-6 && (solution.dual().total - 0.3).abs() < 1e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | write a model | [`model!`] |
//! | make one without the macro | [`Builder`], [`Expr`] and [`atoms`] |
//! | solve a problem that is already in standard form | [`ConicForm`], and [`Session`] to solve it again and again |
//! | choose a method | [`PrimalDual`] |
//! | learn why there is no optimum | [`SolveError`] |
//! | check an answer | [`Checker`] |
//! | add a back end | [`Solver`] |

#![cfg_attr(not(feature = "highs"), forbid(unsafe_code))]
#![cfg_attr(feature = "highs", deny(unsafe_code))]

#[cfg(feature = "clarabel")]
mod clarabel;
#[cfg(feature = "conformance")]
pub mod conformance;
#[cfg(feature = "highs")]
mod highs;
mod language;
#[cfg(doctest)]
mod manual;
#[cfg(feature = "plot")]
pub mod plot;

// Models.
pub use dikin_core::{
    AsKey, Builder, Constraint, Data, Expr, Indices, Key, Keyed, Layout, Matrix, Model, ModelError,
    ModelErrorKind, Pair, Pick, Prepared, Relation, Set, Solution, atoms,
};
// Complex numbers and polynomials.
pub use dikin_core::{Complex64, ComplexMatrix, Polynomial};
// The standard form.
pub use dikin_core::{Cone, ConeKind, ConicForm, FormError, Names, Sense, Session, SparseMatrix};
// What a solve gives.
pub use dikin_core::{
    Attempt, Basis, Checker, Errors, Infeasibility, Iteration, Optimum, Point, Progress, RangeMatrix, Ranges,
    Sensitivity, SolveError, Stats, Stop, StopReason, Unboundedness, Violation,
};
// Derivatives.
pub use dikin_core::{Derivative, DerivativeError, Rates};
// What a back end needs.
pub use dikin_core::{Claim, Run, Settings, Solver, Supports, SupportsIntegers, cones};
#[cfg(feature = "threads")]
pub use dikin_core::{SweepError, sweep};
#[cfg(feature = "formats")]
pub use dikin_formats as formats;
pub use dikin_integer::BranchAndBound;
pub use dikin_simplex::Vertex;
pub use dikin_solvers::{
    Barrier, Dikin, DualAffine, FindFeasible, Mehrotra, PhaseOne, PotentialReduction, PrimalDual, ShortStep,
};

#[cfg(feature = "clarabel")]
pub use self::clarabel::Clarabel;
#[cfg(feature = "highs")]
pub use self::highs::Highs;

/// The macro, the back ends, and the types that a model's user meets: `use dikin::prelude::*;`.
pub mod prelude {
    #[cfg(feature = "clarabel")]
    pub use crate::Clarabel;
    #[cfg(feature = "highs")]
    pub use crate::Highs;
    pub use crate::{
        Barrier, BranchAndBound, Complex64, ComplexMatrix, Dikin, DualAffine, Expr, FindFeasible, Matrix,
        Mehrotra, ModelError, PhaseOne, Polynomial, PotentialReduction, PrimalDual, ShortStep, SolveError,
        Solver, Vertex, model,
    };
}

/// What `model!` expands to. It is no part of the stable interface.
#[doc(hidden)]
pub mod __private {
    pub use dikin_core::plumbing::*;
    pub use dikin_macros::model;
    #[cfg(feature = "serde")]
    pub use serde;

    pub use crate::__with_serde as with_serde;
}
