//! The shapes of variables and parameters.

use dikin_rules::Shape;

use crate::Expr;
use crate::algebra::PolynomialLayout;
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
    /// One complex number.
    ComplexScalar,
    /// A complex vector of this length.
    ComplexVector(usize),
    /// A complex matrix of these rows and columns.
    ComplexMatrix(usize, usize),
    /// A Hermitian matrix variable; its rows and columns must be equal.
    Hermitian(usize, usize),
    /// A Hermitian and positive semidefinite matrix variable.
    HermitianPsd(usize, usize),
    #[doc(hidden)]
    Polynomials(PolynomialLayout),
}

impl Layout {
    pub(crate) fn size(self) -> (usize, usize) {
        match self {
            Self::Scalar | Self::ComplexScalar => (1, 1),
            Self::Vector(length) | Self::ComplexVector(length) => (length, 1),
            Self::Matrix(rows, cols) | Self::Symmetric(rows, cols) | Self::Psd(rows, cols) => (rows, cols),
            Self::ComplexMatrix(rows, cols)
            | Self::Hermitian(rows, cols)
            | Self::HermitianPsd(rows, cols) => (rows, cols),
            Self::Polynomials(layout) => layout.size,
        }
    }

    /// Whether it is declared without a size.
    pub(crate) fn is_scalar(self) -> bool {
        matches!(
            self,
            Self::Scalar | Self::ComplexScalar | Self::Polynomials(PolynomialLayout { size: (1, 1), .. })
        )
    }

    pub(crate) fn is_real(self) -> bool {
        matches!(self, Self::Scalar | Self::Vector(_) | Self::Matrix(..)) || self.is_symmetric()
    }

    /// Whether it is complex and has no structure.
    pub(crate) fn is_complex(self) -> bool {
        matches!(self, Self::ComplexScalar | Self::ComplexVector(_) | Self::ComplexMatrix(..))
    }

    /// The same shape with complex entries, unless it has a structure.
    pub(crate) fn complex(self) -> Self {
        match self {
            Self::Scalar => Self::ComplexScalar,
            Self::Vector(length) => Self::ComplexVector(length),
            Self::Matrix(rows, cols) => Self::ComplexMatrix(rows, cols),
            other => other,
        }
    }

    /// The number and the order of the real psd matrices that its unknowns are.
    pub(crate) fn semidefinite_blocks(self) -> (usize, usize) {
        match self {
            Self::Psd(order, _) => (1, order),
            Self::HermitianPsd(order, _) => (1, 2 * order),
            Self::Polynomials(own) if own.order > 0 => (own.size.0 * own.size.1, own.order as usize),
            _ => (0, 0),
        }
    }

    pub(crate) fn is_symmetric(self) -> bool {
        matches!(self, Self::Symmetric(..) | Self::Psd(..))
    }

    /// The number of scalar variables that it takes.
    pub(crate) fn unknowns(self) -> usize {
        let (rows, cols) = self.size();
        match self {
            Self::Scalar | Self::Vector(_) | Self::Matrix(..) | Self::Hermitian(..) => rows * cols,
            Self::Symmetric(..) | Self::Psd(..) => packed(0, rows),
            Self::ComplexScalar | Self::ComplexVector(_) | Self::ComplexMatrix(..) => 2 * rows * cols,
            Self::HermitianPsd(..) => packed(0, 2 * rows),
            Self::Polynomials(own) => rows * cols * own.each as usize,
        }
    }

    /// Which of those is the entry (i, j).
    pub(crate) fn offset(self, i: usize, j: usize) -> usize {
        if self.is_symmetric() { packed(i, j) } else { i + j * self.size().0 }
    }

    pub(crate) fn dimensions(self) -> Fallible<Dimensions> {
        let (rows, cols) = self.size();
        if self.is_symmetric() {
            Shape::matrix(Some(rows), Some(cols)).order("a symmetric variable")?;
        } else if let Self::Hermitian(..) | Self::HermitianPsd(..) = self {
            Shape::matrix(Some(rows), Some(cols)).order("a Hermitian variable")?;
        } else if let Self::Polynomials(own) = self {
            own.check()?;
        }
        Expr::checked_shape(rows.saturating_mul(cols), 1).map_err(|_| ModelError::too_large(rows, cols))?;
        Expr::checked_shape(rows, cols)
    }
}
