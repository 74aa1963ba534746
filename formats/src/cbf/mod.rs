//! Files in the Conic Benchmark Format, versions 1 to 4.

mod domain;
mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;
