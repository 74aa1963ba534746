//! CPLEX LP files.

mod dialect;
mod discrete;
mod read;
mod sections;
mod sums;
mod tokens;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;
