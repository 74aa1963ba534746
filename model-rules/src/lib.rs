//! The arity, shape, curvature, sign and cones of dikin's atoms, and the wording of their errors.
//!
//! `model!` reads these rules at compile time, when sizes and signs are partly known, and the modelling
//! layer reads them again at run time. This crate is internal to dikin and promises no stable interface.

#![forbid(unsafe_code)]

mod algebra;
mod atom;
mod convexity;
mod facts;
mod operand;
mod shape;
mod signature;
mod violation;

pub use algebra::Algebra;
pub use atom::{Atom, ConeFamily, Role};
pub use convexity::{Composition, Curvature, Monotonicity, SignRule};
pub use facts::{Facts, Truth};
pub use operand::Operand;
pub use shape::{Shape, Size};
pub use violation::{Place, Violation};
