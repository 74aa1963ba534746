//! The simplex method of dikin, and the back end that rounds an interior optimum to a vertex with it.
//!
//! Programs name the `dikin` crate, which re-exports [`Vertex`]. The rest serves branch and bound.

#![forbid(unsafe_code)]

mod engine;
mod lu;
mod program;
mod sparse;
mod vertex;

pub use engine::{Checkpoint, Limits, Simplex, State, Status};
pub use program::{Interval, Program};
pub use sparse::Lines;
pub use vertex::Vertex;
