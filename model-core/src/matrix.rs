//! The dense matrix in which solutions come back.

use std::fmt;
use std::ops::{Index, IndexMut};

/// A dense matrix, stored by columns and indexed by `(row, column)`.
///
/// It prints aligned, with the format's precision if it has one, and is accepted as data in a model.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Matrix {
    nrows: usize,
    ncols: usize,
    values: Vec<f64>,
}

impl Matrix {
    /// The matrix of zeros.
    pub fn zeros(nrows: usize, ncols: usize) -> Self {
        Self { nrows, ncols, values: vec![0.0; nrows.saturating_mul(ncols)] }
    }

    /// The matrix whose entry (i, j) is `entry(i, j)`.
    pub fn from_fn(nrows: usize, ncols: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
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
    pub fn get(&self, i: usize, j: usize) -> Option<f64> {
        (i < self.nrows && j < self.ncols).then(|| self[(i, j)])
    }

    /// All entries, column after column.
    pub fn as_slice(&self) -> &[f64] {
        &self.values
    }

    /// A copy as a list of rows.
    pub fn to_rows(&self) -> Vec<Vec<f64>> {
        (0..self.nrows).map(|i| (0..self.ncols).map(|j| self[(i, j)]).collect()).collect()
    }

    /// The transpose.
    #[must_use]
    pub fn transpose(&self) -> Self {
        Self::from_fn(self.ncols, self.nrows, |i, j| self[(j, i)])
    }

    /// A view for faer, without a copy. `Mat::from` makes a copy.
    pub fn as_faer(&self) -> faer::MatRef<'_, f64> {
        faer::MatRef::from_column_major_slice(&self.values, self.nrows, self.ncols)
    }

    /// Gives it a new shape and returns its entries to be overwritten. It keeps its memory.
    pub(crate) fn reshaped(&mut self, nrows: usize, ncols: usize) -> &mut [f64] {
        (self.nrows, self.ncols) = (nrows, ncols);
        self.values.resize(nrows * ncols, 0.0);
        &mut self.values
    }

    #[track_caller]
    fn offset(&self, (i, j): (usize, usize)) -> usize {
        assert!(
            i < self.nrows && j < self.ncols,
            "({i}, {j}) is outside a {}×{} matrix",
            self.nrows,
            self.ncols
        );
        i + j * self.nrows
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[track_caller]
    fn index(&self, entry: (usize, usize)) -> &f64 {
        &self.values[self.offset(entry)]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    #[track_caller]
    fn index_mut(&mut self, entry: (usize, usize)) -> &mut f64 {
        let offset = self.offset(entry);
        &mut self.values[offset]
    }
}

impl<const M: usize, const N: usize> From<[[f64; N]; M]> for Matrix {
    fn from(rows: [[f64; N]; M]) -> Self {
        Self::from_fn(M, N, |i, j| rows[i][j])
    }
}

impl From<faer::MatRef<'_, f64>> for Matrix {
    fn from(matrix: faer::MatRef<'_, f64>) -> Self {
        Self::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)])
    }
}

impl From<&Matrix> for faer::Mat<f64> {
    fn from(matrix: &Matrix) -> Self {
        Self::from_fn(matrix.nrows, matrix.ncols, |i, j| matrix[(i, j)])
    }
}

impl From<Matrix> for faer::Mat<f64> {
    fn from(matrix: Matrix) -> Self {
        Self::from(&matrix)
    }
}

/// A number to `precision` decimals, or else to six, with an exponent if those would hide it.
pub(crate) fn format_number(value: f64, precision: Option<usize>, scale: f64) -> String {
    let digits = precision.unwrap_or(6);
    if precision.is_none() && scale != 0.0 && !(1e-4..1e10).contains(&scale) {
        return format!("{:.digits$e}", value + 0.0);
    }
    let text = format!("{value:.digits$}");
    match text.strip_prefix('-') {
        Some(zero) if zero.bytes().all(|digit| matches!(digit, b'0' | b'.')) => zero.to_string(),
        _ => text,
    }
}

pub(crate) fn largest_magnitude(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scale = largest_magnitude(&self.values);
        let cells: Vec<_> =
            self.values.iter().map(|&value| format_number(value, f.precision(), scale)).collect();
        write_cells(f, self.nrows, &cells)
    }
}

/// Aligns the entries of a matrix, which come by columns.
pub(crate) fn write_cells(f: &mut fmt::Formatter<'_>, nrows: usize, cells: &[String]) -> fmt::Result {
    if cells.is_empty() {
        return f.write_str("[]");
    }
    let width = cells.iter().map(String::len).chain(f.width()).max().unwrap_or(0);
    for i in 0..nrows {
        f.write_str(if i == 0 { "[" } else { "\n[" })?;
        for (j, cell) in cells[i..].iter().step_by(nrows).enumerate() {
            write!(f, "{}{cell:>width$}", if j == 0 { "" } else { "  " })?;
        }
        f.write_str("]")?;
    }
    Ok(())
}
