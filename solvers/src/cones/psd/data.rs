//! The entries of a block's matrices, and the splitting of a block that is block-diagonal.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

/// An entry of the upper triangle of a symmetric matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Entry {
    pub(crate) row: u32,
    pub(crate) column: u32,
    pub(crate) value: f64,
    /// Where the form keeps the number from which the value comes.
    pub(crate) source: usize,
}

impl Entry {
    /// The entry that row `index` of a semidefinite cone stands for, as yet without a value.
    pub(crate) fn at(index: usize, source: usize) -> Self {
        let (row, column) = unpacked_index(index);
        Self { row: row as u32, column: column as u32, value: 0.0, source }
    }

    /// Takes its value from that of its row of the cone.
    pub(crate) fn unpack(&mut self, packed: f64) {
        self.value = if self.row == self.column { packed } else { packed * FRAC_1_SQRT_2 };
    }

    pub(crate) fn place(&self) -> (usize, usize) {
        (self.row as usize, self.column as usize)
    }
}

/// The row of a semidefinite cone that holds the entry (row, column), with row ≤ column.
pub(crate) fn packed_index(row: usize, column: usize) -> usize {
    column * (column + 1) / 2 + row
}

/// The inverse of [`packed_index`].
pub(crate) fn unpacked_index(index: usize) -> (usize, usize) {
    let column = (((8 * index + 1) as f64).sqrt() as usize - 1) / 2;
    (index - packed_index(0, column), column)
}

/// A row of a semidefinite cone over the entry that it stands for.
pub(crate) fn packing(row: usize, column: usize) -> f64 {
    if row == column { 1.0 } else { SQRT_2 }
}

/// The entries of C and of each Aᵢ. No entry stands twice in one matrix.
#[derive(Clone, Debug, Default)]
pub(crate) struct BlockData {
    pub(crate) order: usize,
    pub(crate) constant: Vec<Entry>,
    /// Each unknown with its matrix.
    pub(crate) matrices: Vec<(usize, Vec<Entry>)>,
}

impl BlockData {
    /// Adds an entry to the matrix of `unknown`. The entries of one matrix must come together.
    pub(crate) fn push(&mut self, unknown: usize, entry: Entry) {
        match self.matrices.last_mut() {
            Some((last, entries)) if *last == unknown => entries.push(entry),
            _ => self.matrices.push((unknown, vec![entry])),
        }
    }

    /// The diagonal blocks that no entry joins, each with the ascending indices that it takes.
    pub(crate) fn split(self) -> Vec<(Vec<usize>, Self)> {
        let mut leaders: Vec<usize> = (0..self.order).collect();
        for entry in self.constant.iter().chain(self.matrices.iter().flat_map(|matrix| &matrix.1)) {
            let (a, b) =
                (leader(&mut leaders, entry.row as usize), leader(&mut leaders, entry.column as usize));
            leaders[a.max(b)] = a.min(b);
        }
        let mut parts: Vec<(Vec<usize>, Self)> = Vec::new();
        let mut homes = vec![(0, 0); self.order];
        for i in 0..self.order {
            let first = leader(&mut leaders, i);
            let part = if first == i { parts.len() } else { homes[first].0 };
            parts.resize_with(parts.len().max(part + 1), Default::default);
            homes[i] = (part, parts[part].0.len() as u32);
            parts[part].0.push(i);
            parts[part].1.order += 1;
        }
        if let [only] = &mut parts[..] {
            only.1 = self;
            return parts;
        }
        let moved = |entry: &Entry| {
            let ((part, row), (_, column)) = (homes[entry.row as usize], homes[entry.column as usize]);
            (part, Entry { row, column, ..*entry })
        };
        self.constant.iter().map(moved).for_each(|(part, entry)| parts[part].1.constant.push(entry));
        for (unknown, entries) in &self.matrices {
            entries.iter().map(moved).for_each(|(part, entry)| parts[part].1.push(*unknown, entry));
        }
        parts
    }
}

fn leader(leaders: &mut [usize], mut i: usize) -> usize {
    while leaders[i] != i {
        leaders[i] = leaders[leaders[i]];
        i = leaders[i];
    }
    i
}
