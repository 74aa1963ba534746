//! MPS and QPS files, fixed and free.

mod bounds;
mod dialect;
mod discrete;
mod fields;
mod quadratic;
mod read;
mod rows;
mod sections;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;
