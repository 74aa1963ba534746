//! The matrices of the standard form.

use super::FormError;

/// A sparse matrix by columns, with ascending rows in each. A stored entry may be zero.
#[derive(Clone, Debug, PartialEq)]
pub struct SparseMatrix {
    pub(crate) nrows: usize,
    pub(crate) starts: Vec<usize>,
    pub(crate) rows: Vec<usize>,
    pub(crate) values: Vec<f64>,
}

impl SparseMatrix {
    /// A matrix without entries.
    pub fn zeros(nrows: usize, ncols: usize) -> Self {
        Self { nrows, starts: vec![0; ncols + 1], rows: Vec::new(), values: Vec::new() }
    }

    /// The matrix whose column j has the `rows` and `values` at `starts[j]..starts[j + 1]`.
    pub fn from_columns(
        nrows: usize,
        starts: Vec<usize>,
        rows: Vec<usize>,
        values: Vec<f64>,
    ) -> Result<Self, FormError> {
        let ascends = |column: &[usize]| column.is_sorted_by(|a, b| a < b) && column.last() < Some(&nrows);
        let valid = starts.first() == Some(&0)
            && starts.last() == Some(&rows.len())
            && rows.len() == values.len()
            && starts.windows(2).all(|span| rows.get(span[0]..span[1]).is_some_and(ascends));
        if valid { Ok(Self { nrows, starts, rows, values }) } else { Err(FormError::Layout) }
    }

    /// The sum of the `(row, column, value)` entries, which may come in any order.
    pub fn from_triplets(
        nrows: usize,
        ncols: usize,
        entries: &[(usize, usize, f64)],
    ) -> Result<Self, FormError> {
        let mut ends = vec![0; ncols + 1];
        for &(row, column, _) in entries {
            if row >= nrows || column >= ncols {
                return Err(FormError::Entry { row, column });
            }
            ends[column + 1] += 1;
        }
        accumulate(&mut ends);
        let mut placed = vec![(0, 0.0); entries.len()];
        for &(row, column, value) in entries {
            placed[ends[column]] = (row, value);
            ends[column] += 1;
        }
        let (mut rows, mut values) = (Vec::with_capacity(placed.len()), Vec::with_capacity(placed.len()));
        let mut starts = vec![0; ncols + 1];
        let mut start = 0;
        for j in 0..ncols {
            let column = &mut placed[start..ends[j]];
            column.sort_by_key(|entry| entry.0);
            for repeats in column.chunk_by(|a, b| a.0 == b.0) {
                rows.push(repeats[0].0);
                values.push(repeats.iter().map(|entry| entry.1).sum());
            }
            (start, starts[j + 1]) = (ends[j], rows.len());
        }
        Ok(Self { nrows, starts, rows, values })
    }

    /// The number of rows.
    #[inline]
    pub fn nrows(&self) -> usize {
        self.nrows
    }

    /// The number of columns.
    #[inline]
    pub fn ncols(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of stored entries.
    #[inline]
    pub fn nnz(&self) -> usize {
        self.values.len()
    }

    /// Where each column's entries start, and then where the last one's end.
    #[inline]
    pub fn column_starts(&self) -> &[usize] {
        &self.starts
    }

    /// The row of each stored entry.
    #[inline]
    pub fn row_indices(&self) -> &[usize] {
        &self.rows
    }

    /// The value of each stored entry.
    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The stored values, to change in place.
    #[inline]
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// The `(row, value)` entries of a column; none for a column outside the matrix.
    #[inline]
    pub fn column(
        &self,
        j: usize,
    ) -> impl ExactSizeIterator<Item = (usize, f64)> + DoubleEndedIterator + Clone + '_ {
        let span = if j < self.ncols() { self.starts[j]..self.starts[j + 1] } else { 0..0 };
        self.rows[span.clone()].iter().copied().zip(self.values[span].iter().copied())
    }

    /// All `(row, column, value)` entries, column by column.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        (0..self.ncols()).flat_map(|j| self.column(j).map(move |(i, value)| (i, j, value)))
    }

    /// The transpose, whose columns are this matrix's rows.
    #[must_use]
    pub fn transpose(&self) -> Self {
        let mut transpose = Self { nrows: 0, starts: Vec::new(), rows: Vec::new(), values: Vec::new() };
        self.transpose_into(&mut transpose);
        transpose
    }

    /// Keeps the memory of `transpose`.
    pub(crate) fn transpose_into(&self, transpose: &mut Self) {
        let Self { nrows, starts, rows, values } = transpose;
        *nrows = self.ncols();
        // Shifted by one place, the counts become cursors that end as the starts.
        let cursors = zeroed(starts, self.nrows + 2);
        self.rows.iter().for_each(|&i| cursors[i + 2] += 1);
        accumulate(cursors);
        let (rows, values) = (zeroed(rows, self.nnz()), zeroed(values, self.nnz()));
        self.entries().for_each(|(i, j, value)| {
            let place = cursors[i + 1];
            (rows[place], values[place]) = (j, value);
            cursors[i + 1] += 1;
        });
        starts.pop();
    }

    /// `clone_from` that keeps this matrix's memory.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.nrows = other.nrows;
        self.starts.clone_from(&other.starts);
        self.rows.clone_from(&other.rows);
        self.values.clone_from(&other.values);
    }
}

/// New memory comes zeroed at no cost, so a vector that is too short is replaced.
fn zeroed<T: Copy + Default>(vector: &mut Vec<T>, length: usize) -> &mut [T] {
    if vector.capacity() < length {
        *vector = vec![T::default(); length];
    } else {
        vector.clear();
        vector.resize(length, T::default());
    }
    vector
}

fn accumulate(counts: &mut [usize]) {
    for k in 1..counts.len() {
        counts[k] += counts[k - 1];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn triplets_are_sorted_and_summed() {
        let a =
            SparseMatrix::from_triplets(3, 2, &[(2, 1, 1.0), (0, 1, 2.0), (2, 1, 3.0), (1, 0, 5.0)]).unwrap();
        assert_eq!(a.entries().collect::<Vec<_>>(), [(1, 0, 5.0), (0, 1, 2.0), (2, 1, 4.0)]);
        assert_eq!(a.transpose().entries().collect::<Vec<_>>(), [(1, 0, 2.0), (0, 1, 5.0), (1, 2, 4.0)]);
    }

    #[test]
    fn broken_layouts_are_refused() {
        assert!(SparseMatrix::from_triplets(1, 1, &[(1, 0, 1.0)]).is_err());
        assert!(SparseMatrix::from_columns(2, vec![0, 2], vec![1, 0], vec![1.0, 1.0]).is_err());
        assert!(SparseMatrix::from_columns(2, vec![0, 3, 1], vec![1], vec![1.0]).is_err());
        assert!(SparseMatrix::from_columns(0, vec![0, 0], vec![], vec![]).is_ok());
    }
}
