//! MPS and QPS files, fixed and free.

mod bounds;
mod fields;
mod read;
mod sections;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;
