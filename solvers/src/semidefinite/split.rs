//! The entries of a block's matrices, and the splitting of a block that is block-diagonal.

use std::f64::consts::FRAC_1_SQRT_2;

/// An entry of the upper triangle of a symmetric matrix.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Entry {
    pub(crate) row: u32,
    pub(crate) column: u32,
    pub(crate) value: f64,
}

impl Entry {
    /// The entry that a row of a semidefinite cone stands for.
    pub(crate) fn unpack(index: usize, value: f64) -> Self {
        let column = (((8 * index + 1) as f64).sqrt() as usize - 1) / 2;
        let row = index - column * (column + 1) / 2;
        let value = if row == column { value } else { value * FRAC_1_SQRT_2 };
        Self { row: row as u32, column: column as u32, value }
    }

    pub(crate) fn place(&self) -> (usize, usize) {
        (self.row as usize, self.column as usize)
    }
}

/// The row of a semidefinite cone that holds the entry (row, column), with row ≤ column.
pub(crate) fn packed_index(row: usize, column: usize) -> usize {
    column * (column + 1) / 2 + row
}

/// The nonzero entries of C and of each Aᵢ. No entry stands twice in one matrix.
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
            _ if entry.value == 0.0 => {}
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
            (part, Entry { row, column, value: entry.value })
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
