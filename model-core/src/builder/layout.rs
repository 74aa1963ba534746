//! The shapes of variables and parameters.

use dikin_rules::Shape;

use crate::Expr;
use crate::error::{Fallible, ModelError};
use crate::expr::Dimensions;
use crate::lower::packed;

/// The shape and the structure of a variable or a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// One number.
    Scalar,
    /// A vector of this length.
    Vector(usize),
    /// A matrix of these rows and columns.
    Matrix(usize, usize),
    /// A symmetric matrix variable; its rows and columns must be equal.
    Symmetric(usize, usize),
    /// A symmetric and positive semidefinite matrix variable.
    Psd(usize, usize),
}

impl Layout {
    pub(crate) fn size(self) -> (usize, usize) {
        match self {
            Self::Scalar => (1, 1),
            Self::Vector(length) => (length, 1),
            Self::Matrix(rows, cols) | Self::Symmetric(rows, cols) | Self::Psd(rows, cols) => (rows, cols),
        }
    }

    pub(crate) fn is_symmetric(self) -> bool {
        matches!(self, Self::Symmetric(..) | Self::Psd(..))
    }

    /// The number of scalar variables that it takes.
    pub(crate) fn unknowns(self) -> usize {
        let (rows, cols) = self.size();
        if self.is_symmetric() { packed(0, rows) } else { rows * cols }
    }

    /// Which of those is the entry (i, j).
    pub(crate) fn offset(self, i: usize, j: usize) -> usize {
        if self.is_symmetric() { packed(i, j) } else { i + j * self.size().0 }
    }

    pub(crate) fn dimensions(self) -> Fallible<Dimensions> {
        let (rows, cols) = self.size();
        if self.is_symmetric() {
            Shape::matrix(Some(rows), Some(cols)).order("a symmetric variable")?;
        }
        Expr::checked_shape(rows.saturating_mul(cols), 1).map_err(|_| ModelError::too_large(rows, cols))?;
        Expr::checked_shape(rows, cols)
    }
}
