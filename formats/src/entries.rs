//! The entries of a matrix in the order of the file, each with its line.

use std::collections::hash_map::Entry;

use dikin_core::SparseMatrix;
use foldhash::HashMap;

use crate::ReadError;
use crate::error::malformed;

#[derive(Debug, Default)]
pub(crate) struct Entries {
    triplets: Vec<(usize, usize, f64)>,
    lines: Vec<usize>,
}

/// Two lines that give a value for one place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Repeat {
    pub(crate) first_line: usize,
    pub(crate) line: usize,
}

impl Repeat {
    fn refusal(self, rule: &str) -> ReadError {
        malformed!("this entry repeats one on line {}; {rule}", self.first_line).at(self.line)
    }
}

impl Entries {
    pub(crate) fn push(&mut self, row: usize, column: usize, value: f64, line: usize) {
        self.triplets.push((row, column, value));
        self.lines.push(line);
    }

    /// Each `(row, column, value)` with its line.
    pub(crate) fn iter(&self) -> impl Iterator<Item = ((usize, usize, f64), usize)> + '_ {
        self.triplets.iter().copied().zip(self.lines.iter().copied())
    }

    /// The matrix in which repeated entries add up, and the first repeat.
    pub(crate) fn sum(
        &self,
        nrows: usize,
        ncols: usize,
    ) -> Result<(SparseMatrix, Option<Repeat>), ReadError> {
        let matrix = SparseMatrix::from_triplets(nrows, ncols, &self.triplets)?;
        let repeat = if matrix.nnz() < self.triplets.len() { self.first_repeat() } else { None };
        Ok((matrix, repeat))
    }

    /// The matrix, or an error at a repeat, which some programs add up and others overwrite.
    pub(crate) fn distinct(&self, nrows: usize, ncols: usize, rule: &str) -> Result<SparseMatrix, ReadError> {
        match self.sum(nrows, ncols)? {
            (matrix, None) => Ok(matrix),
            (_, Some(repeat)) => Err(repeat.refusal(rule)),
        }
    }

    pub(crate) fn refuse_repeats(&self, rule: &str) -> Result<(), ReadError> {
        self.first_repeat().map_or(Ok(()), |repeat| Err(repeat.refusal(rule)))
    }

    fn first_repeat(&self) -> Option<Repeat> {
        let mut seen = HashMap::default();
        self.iter().find_map(|((row, column, _), line)| match seen.entry((row, column)) {
            Entry::Occupied(first) => Some(Repeat { first_line: *first.get(), line }),
            Entry::Vacant(place) => {
                place.insert(line);
                None
            }
        })
    }
}
