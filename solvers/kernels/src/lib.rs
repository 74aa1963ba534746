//! The dense and sparse linear algebra under dikin's solvers. This crate is internal to dikin and
//! promises no stable interface.
//!
//! faer's generic code is slow to compile, so it is instantiated here alone, for `f64`, behind
//! functions that are not generic.

pub mod dense;
pub mod ldl;
pub mod memory;
mod simd;
pub mod threads;
