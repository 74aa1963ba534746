//! Convex models in a macro, solved by interior-point methods in pure Rust.

#[cfg(feature = "clarabel")]
pub use self::clarabel::Clarabel;
pub use dikin_core::*;
#[cfg(feature = "formats")]
pub use dikin_formats as formats;
pub use dikin_solvers::*;

#[cfg(feature = "clarabel")]
mod clarabel;
#[cfg(feature = "conformance")]
pub mod conformance;
mod language;
#[cfg(doctest)]
mod manual;
#[cfg(feature = "plot")]
pub mod plot;

/// What most programs need: `use dikin::prelude::*;`.
pub mod prelude {
    #[cfg(feature = "clarabel")]
    pub use crate::Clarabel;
    pub use dikin_core::{Builder, Expr, Layout, Matrix, ModelError, Relation, SolveError, Solver};
    pub use dikin_solvers::*;

    pub use crate::model;
}

/// What `model!` expands to. It is no part of the stable interface.
#[doc(hidden)]
pub mod __private {
    pub use dikin_core::plumbing::*;
    pub use dikin_macros::model;
}
