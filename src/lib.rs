//! Convex models in a macro, solved by interior-point methods in pure Rust.

pub use dikin_core::*;
#[cfg(feature = "formats")]
pub use dikin_formats as formats;
pub use dikin_solvers::*;

#[cfg(feature = "plot")]
pub mod plot;
