//! Files in the Conic Benchmark Format, versions 1 to 4.

mod domain;
mod read;

pub(crate) use read::read;
