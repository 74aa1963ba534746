//! Writing a problem: what each format can hold, and what the writers share.

mod names;
mod restatement;
mod whole;

use std::borrow::Cow;
use std::f64::consts::SQRT_2;
use std::fmt;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use dikin_core::{ConeKind, ConicForm};
pub(crate) use names::{Spelling, escape};
pub use restatement::WriteWarning;
pub use whole::write_whole;

use crate::linear::{INFINITE, Linear};
use crate::{Format, Problem, cbf, lp, mps, sdpa};

/// Writes a form, such as a model's, in the format of the path's extension. See [`Problem::write`].
pub fn write(form: &ConicForm, path: impl AsRef<Path>) -> Result<(), WriteError> {
    Problem::from(form.clone()).write(path)
}

/// Why a problem could not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The path's extension stands for no format.
    #[error("the name `{}` does not tell a format: end it with .mps, .qps, .lp, .cbf or .dat-s, and .gz if you like", .0.display())]
    UnknownFormat(PathBuf),
    /// The format has no way to state a part of the problem.
    #[error("{format} files cannot hold {part}")]
    #[non_exhaustive]
    CannotHold {
        /// The format that was asked for.
        format: Format,
        /// The part, in words, and a format that holds it.
        part: String,
    },
    /// The output could not be written.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl Problem {
    /// Writes the problem in the format of the path's extension, gzipped if that is `.gz`.
    ///
    /// The file is written whole or not at all. Variables keep their order, and in MPS and LP
    /// their names, as far as the format can spell them. See also [`write_warnings`](Self::write_warnings).
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), WriteError> {
        let path = path.as_ref();
        self.write_as(
            Format::from_path(path).ok_or_else(|| WriteError::UnknownFormat(path.to_owned()))?,
            path,
        )
    }

    /// Like [`write`](Self::write), whatever the path's extension.
    pub fn write_as(&self, format: Format, path: impl AsRef<Path>) -> Result<(), WriteError> {
        let form = self.fitted(format)?;
        Ok(write_whole(path.as_ref(), &|out| self.print(format, &form, out))?)
    }

    /// Writes the problem's text to a stream.
    pub fn write_to(&self, format: Format, out: impl Write) -> Result<(), WriteError> {
        let form = self.fitted(format)?;
        let mut out = BufWriter::new(out);
        self.print(format, &form, &mut out)?;
        Ok(out.flush()?)
    }

    fn print(&self, format: Format, form: &ConicForm, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Mps => mps::write(Linear::of(self), out),
            Format::Lp => lp::write(Linear::of(self), out),
            Format::Cbf => cbf::write(form, out),
            Format::Sdpa => sdpa::write(form, out),
        }
    }

    /// The form with an objective that the format can state.
    fn fitted(&self, format: Format) -> Result<Cow<'_, ConicForm>, WriteError> {
        use ConeKind::{Exponential, Nonnegative, Power, SecondOrder, Semidefinite, Zero};
        let form = &self.form;
        let (kinds, is_ranged): (&[_], _) = match format {
            Format::Mps | Format::Lp => (&[Zero, Nonnegative, SecondOrder], true),
            Format::Cbf => (&[Zero, Nonnegative, SecondOrder, Semidefinite, Exponential, Power], false),
            Format::Sdpa => (&[Zero, Nonnegative, SecondOrder, Semidefinite], false),
        };
        let cannot_hold = |part| WriteError::CannotHold { format, part };
        if let Some(cone) = form.cones().iter().find(|cone| !kinds.contains(&cone.kind())) {
            Err(cannot_hold(format!("{} cones; CBF can", cone.kind())))
        } else if !is_ranged {
            restatement::with_linear_objective(form, format).ok_or_else(|| {
                cannot_hold("a quadratic objective that is not convex; MPS and LP can".to_owned())
            })
        } else if self.statement.is_none() && form.b().iter().any(|b| b.is_finite() && b.abs() >= INFINITE) {
            Err(cannot_hold(format!(
                "a finite bound or right side from {INFINITE:e} up, which they take for infinity; CBF can"
            )))
        } else {
            Ok(Cow::Borrowed(form))
        }
    }
}

/// Prints the shortest text that reads back as the same number, and infinity as 1e30.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Number(pub(crate) f64);

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.abs() {
            0.0 => f.write_str("0"),
            1e-4..1e12 => write!(f, "{}", self.0),
            f64::INFINITY => write!(f, "{:e}", 1e30_f64.copysign(self.0)),
            _ => write!(f, "{:e}", self.0),
        }
    }
}

/// The entry (i, j) of a matrix, from the value that a semidefinite cone holds for it.
pub(crate) fn matrix_value(i: usize, j: usize, scaled: f64) -> Number {
    if i == j {
        return Number(scaled);
    }
    // Dividing by √2 may miss the number that was multiplied by it: 0.3 should not come back with 17 digits.
    let value = scaled / SQRT_2;
    Number(format!("{value:.14e}").parse().ok().filter(|short| short * SQRT_2 == scaled).unwrap_or(value))
}

/// The `(row, variable, value)` entries of the slack b − Ax, the constants first and without a variable.
/// A row that never binds has none, and so reads as 0 ≥ 0.
pub(crate) fn slack_entries(form: &ConicForm) -> impl Iterator<Item = (usize, Option<usize>, f64)> + Clone {
    let constants = form.b().iter().enumerate().map(|(row, &b)| (row, None, b));
    let coefficients = form.a().entries().map(|(row, j, a)| (row, Some(j), -a));
    constants.chain(coefficients).filter(|&(row, _, value)| value != 0.0 && form.b()[row].is_finite())
}
