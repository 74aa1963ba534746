//! The dense matrix in which complex solutions come back.

use std::fmt;
use std::ops::{Index, IndexMut};

use num_complex::Complex64;

use crate::Matrix;
use crate::matrix::{format_number, write_cells};

/// A dense complex matrix, stored by columns and indexed by `(row, column)`.
///
/// It prints aligned, with the format's precision if it has one, and is accepted as data in a model.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ComplexMatrix {
    nrows: usize,
    ncols: usize,
    values: Vec<Complex64>,
}

impl ComplexMatrix {
    /// The matrix of zeros.
    pub fn zeros(nrows: usize, ncols: usize) -> Self {
        Self::from_fn(nrows, ncols, |_, _| Complex64::ZERO)
    }

    /// The matrix whose entry (i, j) is `entry(i, j)`.
    pub fn from_fn(nrows: usize, ncols: usize, mut entry: impl FnMut(usize, usize) -> Complex64) -> Self {
        let values = (0..nrows.saturating_mul(ncols)).map(|k| entry(k % nrows, k / nrows)).collect();
        Self { nrows, ncols, values }
    }

    /// The number of rows.
    pub fn nrows(&self) -> usize {
        self.nrows
    }

    /// The number of columns.
    pub fn ncols(&self) -> usize {
        self.ncols
    }

    /// The entry (i, j), or `None` outside the matrix.
    pub fn get(&self, i: usize, j: usize) -> Option<Complex64> {
        (i < self.nrows && j < self.ncols).then(|| self[(i, j)])
    }

    /// All entries, column after column.
    pub fn as_slice(&self) -> &[Complex64] {
        &self.values
    }

    /// A copy as a list of rows.
    pub fn to_rows(&self) -> Vec<Vec<Complex64>> {
        (0..self.nrows).map(|i| (0..self.ncols).map(|j| self[(i, j)]).collect()).collect()
    }

    /// The real part.
    pub fn re(&self) -> Matrix {
        Matrix::from_fn(self.nrows, self.ncols, |i, j| self[(i, j)].re)
    }

    /// The imaginary part.
    pub fn im(&self) -> Matrix {
        Matrix::from_fn(self.nrows, self.ncols, |i, j| self[(i, j)].im)
    }

    /// The transpose.
    #[must_use]
    pub fn transpose(&self) -> Self {
        Self::from_fn(self.ncols, self.nrows, |i, j| self[(j, i)])
    }

    /// The conjugate transpose.
    #[must_use]
    pub fn adjoint(&self) -> Self {
        Self::from_fn(self.ncols, self.nrows, |i, j| self[(j, i)].conj())
    }

    /// A view for faer, without a copy.
    pub fn as_faer(&self) -> faer::MatRef<'_, Complex64> {
        faer::MatRef::from_column_major_slice(&self.values, self.nrows, self.ncols)
    }

    #[track_caller]
    fn offset(&self, (i, j): (usize, usize)) -> usize {
        let Self { nrows, ncols, .. } = *self;
        assert!(i < nrows && j < ncols, "({i}, {j}) is outside a {nrows}×{ncols} matrix");
        i + j * nrows
    }
}

impl Index<(usize, usize)> for ComplexMatrix {
    type Output = Complex64;

    #[track_caller]
    fn index(&self, entry: (usize, usize)) -> &Complex64 {
        &self.values[self.offset(entry)]
    }
}

impl IndexMut<(usize, usize)> for ComplexMatrix {
    #[track_caller]
    fn index_mut(&mut self, entry: (usize, usize)) -> &mut Complex64 {
        let offset = self.offset(entry);
        &mut self.values[offset]
    }
}

impl<const M: usize, const N: usize> From<[[Complex64; N]; M]> for ComplexMatrix {
    fn from(rows: [[Complex64; N]; M]) -> Self {
        Self::from_fn(M, N, |i, j| rows[i][j])
    }
}

impl From<faer::MatRef<'_, Complex64>> for ComplexMatrix {
    fn from(matrix: faer::MatRef<'_, Complex64>) -> Self {
        Self::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
    }
}

/// The largest part of these numbers, which decides the style in which all are printed.
pub(crate) fn complex_scale<'a>(values: impl IntoIterator<Item = &'a Complex64>) -> f64 {
    values.into_iter().fold(0.0, |largest, z| z.re.abs().max(z.im.abs()).max(largest))
}

pub(crate) fn format_complex(z: &Complex64, precision: Option<usize>, scale: f64) -> String {
    let [re, im] = [z.re, z.im].map(|part| format_number(part, precision, scale));
    format!("{re}{}{im}i", if im.starts_with('-') { "" } else { "+" })
}

impl fmt::Display for ComplexMatrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scale = complex_scale(&self.values);
        let cells: Vec<_> = self.values.iter().map(|z| format_complex(z, f.precision(), scale)).collect();
        write_cells(f, self.nrows, &cells)
    }
}
