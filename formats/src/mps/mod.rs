//! MPS and QPS files, fixed and free.

mod bounds;
mod fields;
mod read;
mod sections;

pub(crate) use read::read;
