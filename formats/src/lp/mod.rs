//! CPLEX LP files, with a linear or a quadratic objective.

mod read;
mod tokens;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;
