//! What can be wrong with a file, and where.

use std::fmt;
use std::path::{Path, PathBuf};

/// Why a file could not be read. It prints as `file:line: cause`.
#[derive(Debug)]
pub struct ReadError {
    path: Option<PathBuf>,
    line: Option<usize>,
    kind: ReadErrorKind,
}

/// The cause of a [`ReadError`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadErrorKind {
    /// The file could not be opened or unpacked.
    #[error("{0}")]
    Io(std::io::Error),
    /// The text breaks the rules of its format, or can be read in two ways.
    #[error("{0}")]
    Malformed(String),
    /// The file uses a part of its format that dikin does not solve.
    #[error("{0}")]
    Unsupported(String),
    /// The named variable lacks a bound that a discrete demand on it needs;
    /// [`Reader::relax`](crate::Reader::relax) drops the demand.
    #[error(
        "the variable `{0}` needs finite bounds, given or implied by the linear constraints, because it is \
         semi-continuous or stands in a special ordered set or an indicator constraint"
    )]
    Integer(String),
    /// The problem is beyond a stated limit, or the memory for it cannot be had.
    #[error("{0}")]
    TooLarge(String),
}

impl ReadError {
    /// The file, if the text came from one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The line of the fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The cause.
    pub fn kind(&self) -> &ReadErrorKind {
        &self.kind
    }

    pub(crate) fn in_file(self, path: &Path) -> Self {
        Self { path: Some(path.to_owned()), ..self }
    }
}

impl ReadErrorKind {
    pub(crate) fn at(self, line: usize) -> ReadError {
        ReadError { path: None, line: Some(line), kind: self }
    }
}

impl From<ReadErrorKind> for ReadError {
    fn from(kind: ReadErrorKind) -> Self {
        Self { path: None, line: None, kind }
    }
}

impl From<dikin_core::FormError> for ReadError {
    fn from(error: dikin_core::FormError) -> Self {
        ReadErrorKind::Malformed(error.to_string()).into()
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.path, self.line) {
            (Some(path), Some(line)) => write!(f, "{}:{line}: ", path.display())?,
            (Some(path), None) => write!(f, "{}: ", path.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        self.kind.fmt(f)
    }
}

impl std::error::Error for ReadError {}

/// A place where the reader had to choose a meaning. It prints as the choice, without the place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    line: usize,
    message: String,
}

impl Warning {
    pub(crate) fn new(line: usize, message: impl Into<String>) -> Self {
        Self { line, message: message.into() }
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// A word of the file as a message shows it: in backticks, short, and safe for a terminal.
pub(crate) fn quoted(word: &str) -> String {
    const SHOWN: usize = 60;
    let cut = if word.chars().nth(SHOWN).is_some() { "…" } else { "" };
    format!("`{}{cut}`", printable(word.chars().take(SHOWN)))
}

/// Spells out the characters that would be invisible or would steer a terminal.
pub(crate) fn printable(characters: impl Iterator<Item = char>) -> String {
    let mut shown = String::new();
    for character in characters {
        if character.is_control() || (character.is_whitespace() && character != ' ') {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// A [`ReadErrorKind::Malformed`] with a formatted message.
macro_rules! malformed {
    ($($message:tt)+) => { $crate::ReadErrorKind::Malformed(format!($($message)+)) };
}

pub(crate) use malformed;
