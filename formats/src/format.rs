//! The formats, and how a file's is told.

use std::fmt;
use std::path::Path;

use crate::text::{Lines, keyword};

/// A format of problem files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// MPS, fixed or free, with a quadratic objective as in QPS: `.mps`, `.qps`.
    Mps,
    /// CPLEX LP: `.lp`.
    Lp,
    /// The Conic Benchmark Format: `.cbf`.
    Cbf,
    /// SDPA sparse: `.dat-s`, `.sdpa`.
    Sdpa,
}

impl Format {
    /// The format that a file's extension stands for, in either case and before any `.gz`.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let path = path.as_ref();
        let unpacked = if is_gzip_path(path) { Path::new(path.file_stem()?) } else { path };
        let extensions = [
            ("mps", Self::Mps),
            ("qps", Self::Mps),
            ("lp", Self::Lp),
            ("cbf", Self::Cbf),
            ("dat-s", Self::Sdpa),
            ("sdpa", Self::Sdpa),
        ];
        keyword(unpacked.extension()?.to_str()?, &extensions)
    }

    /// The format that the first word outside a comment belongs to.
    pub(crate) fn from_text(text: &str) -> Option<Self> {
        let mut lines = Lines::new(text).map(str::trim_ascii_start);
        let line = lines.find(|line| !line.starts_with(['*', '#', '"', '\\']))?;
        if line.starts_with(|first: char| first.is_ascii_digit()) {
            return Some(Self::Sdpa);
        }
        let openings =
            [("NAME", Self::Mps), ("ROWS", Self::Mps), ("OBJSENSE", Self::Mps), ("VER", Self::Cbf)];
        let word = line.split(|c: char| !c.is_ascii_alphabetic()).next()?;
        keyword(word, &openings).or(keyword(word, crate::linear::SENSES).map(|_| Self::Lp))
    }
}

pub(crate) fn is_gzip_path(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Mps => "MPS",
            Self::Lp => "LP",
            Self::Cbf => "CBF",
            Self::Sdpa => "SDPA",
        })
    }
}
