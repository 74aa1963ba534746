//! Problem files for dikin: MPS and QPS, CPLEX LP, CBF and SDPA, plain or gzipped.
//!
//! Programs reach this crate as `dikin::formats`, with the `formats` feature of `dikin`.

#![forbid(unsafe_code)]

mod appendix;
mod basis;
mod cbf;
mod draft;
mod entries;
mod error;
mod format;
mod layout;
mod linear;
mod lp;
mod mps;
mod output;
mod problem;
mod reader;
mod sdpa;
mod source;
mod squares;
mod text;
mod values;

pub use basis::{ByItem, Standing};
pub use error::{ReadError, ReadErrorKind, Warning};
pub use format::Format;
pub use output::{WriteError, WriteWarning, write, write_whole};
pub use problem::Problem;
pub use reader::{Reader, read};
pub use values::NamedValue;
