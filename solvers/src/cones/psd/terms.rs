//! Writes each data matrix as a short sum of products pqᵀ of sparse vectors.
//!
//! The Schur complement needs YAT⁻¹ = Σ (Yp)(T⁻¹q)ᵀ, so its cost goes with the number of terms. That
//! is 1 for a matrix of rank one, 2 for a pair of mirrored entries, and 4 for an entry of P in AᵀP + PA.

use std::ops::Range;

use dikin_kernels::dense::Compressed;

use super::Entry;

/// So many terms always beat two dense products.
const FEW_TERMS: usize = 12;
/// The images of a matrix's terms stay in the cache up to this many rows in all.
const CACHED_ROWS: usize = 1 << 16;

/// The terms of all matrices of a block.
#[derive(Debug, Default)]
pub(super) struct Terms {
    pub(super) vectors: Compressed,
    /// The places of p and q among the vectors.
    pub(super) pairs: Vec<[usize; 2]>,
    /// The number of entries in each row of the matrix at hand, and zero between matrices.
    degrees: Vec<u32>,
    owned: Vec<(u32, u32, f64)>,
}

impl Terms {
    pub(super) fn new(order: usize) -> Self {
        Self { degrees: vec![0; order], ..Self::default() }
    }

    pub(super) fn clear(&mut self) {
        self.vectors.clear();
        self.pairs.clear();
    }

    /// Adds the term of weight·vvᵀ.
    pub(super) fn push_rank_one(&mut self, weight: f64, v: &[f64]) -> Range<usize> {
        let entries = v.iter().copied().enumerate().filter(|entry| entry.1 != 0.0);
        let p = self.vectors.push(entries.clone().map(|(i, value)| (i, weight * value)));
        self.pairs.push([p, self.vectors.push(entries)]);
        self.pairs.len() - 1..self.pairs.len()
    }

    /// Adds the terms of a matrix; `None` if it needs so many that dense products are cheaper.
    pub(super) fn push(&mut self, entries: &[Entry]) -> Option<Range<usize>> {
        let n = self.degrees.len();
        let most = if n <= 2 * FEW_TERMS { n } else { (n / 4).min(CACHED_ROWS / n).max(FEW_TERMS) };
        let mut support = 0;
        for index in entries.iter().flat_map(|entry| [entry.row, entry.column]) {
            support += usize::from(self.degrees[index as usize] == 0);
            self.degrees[index as usize] += 1;
        }
        // Each entry goes to the busier of its row and column, which tends to leave few owners.
        self.owned.clear();
        self.owned.extend(entries.iter().map(|&Entry { row, column, value, .. }| {
            let busier_row = self.degrees[row as usize] >= self.degrees[column as usize];
            if busier_row { (row, column, value) } else { (column, row, value) }
        }));
        entries.iter().for_each(|entry| {
            (self.degrees[entry.row as usize], self.degrees[entry.column as usize]) = (0, 0);
        });
        self.owned.sort_unstable_by_key(|entry| (entry.0, entry.1));
        let is_diagonal = |line: &[(u32, u32, f64)]| line.len() == 1 && line[0].0 == line[0].1;
        let crosses: usize =
            self.owned.chunk_by(|a, b| a.0 == b.0).map(|line| if is_diagonal(line) { 1 } else { 2 }).sum();
        if crosses.min(support) > most {
            return None;
        }
        let by_columns = support <= crosses;
        if by_columns {
            self.owned.extend_from_within(..);
            self.owned[entries.len()..].iter_mut().for_each(|entry| *entry = (entry.1, entry.0, entry.2));
            self.owned.sort_unstable_by_key(|entry| (entry.0, entry.1));
            self.owned.dedup_by_key(|entry| (entry.0, entry.1));
        }
        let first = self.pairs.len();
        for line in self.owned.chunk_by(|a, b| a.0 == b.0) {
            let mirrored = !by_columns && !is_diagonal(line);
            let share = |owner, other| if mirrored && owner == other { 0.5 } else { 1.0 };
            let unit = self.vectors.push([(line[0].0 as usize, 1.0)]);
            let rest = self.vectors.push(line.iter().map(|&(a, b, value)| (b as usize, share(a, b) * value)));
            self.pairs.push([rest, unit]);
            if mirrored {
                self.pairs.push([unit, rest]);
            }
        }
        Some(first..self.pairs.len())
    }
}
