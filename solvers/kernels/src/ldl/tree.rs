//! The elimination tree of an order, and the size of each column of its factor.

use super::cost::{self, Cost};
use super::lists::{Lists, NONE, inverse};
use super::{Pattern, TooLarge};

/// An off-diagonal entry of the matrix, listed under its row of the lower triangle.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Entry {
    pub(super) column: u32,
    /// Its position in the pattern.
    pub(super) source: u32,
}

/// All but `order` is numbered by position in `order`.
pub(super) struct Tree {
    pub(super) order: Vec<u32>,
    pub(super) rows: Lists<Entry>,
    pub(super) parents: Vec<u32>,
    /// The entries of each column below the diagonal.
    pub(super) counts: Vec<u32>,
    pub(super) entries: u64,
    pub(super) cost: Cost,
}

impl Tree {
    /// Fails as soon as the factor has more than `limit` entries.
    pub(super) fn new(pattern: &Pattern, order: Vec<u32>, limit: u64) -> Result<Tree, TooLarge> {
        let rows = lower_rows(pattern, &order)?;
        let (parents, counts) = count_columns(&rows, limit)?;
        let entries = counts.iter().map(|&count| u64::from(count)).sum();
        let mut tree = Tree { order, rows, parents, counts, entries, cost: Cost::default() };
        tree.cost = (0..tree.counts.len()).map(|column| tree.cost_of(column)).sum();
        Ok(tree)
    }

    /// What a step costs beyond that of a factor with no fill.
    pub(super) fn cost_of_fill(&self) -> f64 {
        self.cost.step() - cost::without_fill(self.order.len(), self.rows.items.len())
    }

    pub(super) fn cost_of(&self, column: usize) -> Cost {
        let parent = self.counts.get(self.parents[column] as usize).copied().unwrap_or(0);
        cost::column(self.counts[column], parent)
    }
}

fn lower_rows(pattern: &Pattern, order: &[u32]) -> Result<Lists<Entry>, TooLarge> {
    let places = inverse(order);
    let mut lengths = vec![0; order.len()];
    for (ends, &a) in pattern.starts.windows(2).zip(&places) {
        for &other in &pattern.neighbours[ends[0]..ends[1]] {
            lengths[a.max(places[other as usize]) as usize] += 1;
        }
    }
    let mut rows = Lists::with_lengths(&lengths)?;
    for (ends, &a) in pattern.starts.windows(2).zip(&places) {
        for source in ends[0]..ends[1] {
            let b = places[pattern.neighbours[source] as usize];
            rows.place(a.max(b) as usize, Entry { column: a.min(b), source: source as u32 });
        }
    }
    Ok(rows)
}

/// Row `i` of the factor holds the columns on the tree's paths from the matrix's entries in that row to `i`.
fn count_columns(rows: &Lists<Entry>, limit: u64) -> Result<(Vec<u32>, Vec<u32>), TooLarge> {
    #[derive(Clone, Copy)]
    struct Column {
        parent: u32,
        last_row: u32,
        count: u32,
    }
    let mut columns = vec![Column { parent: NONE, last_row: NONE, count: 0 }; rows.len()];
    let mut total = 0u64;
    for row in 0..rows.len() as u32 {
        columns[row as usize].last_row = row;
        for entry in rows.of(row as usize) {
            let mut column = &mut columns[entry.column as usize];
            while column.last_row != row {
                let parent = column.parent.min(row);
                *column = Column { parent, last_row: row, count: column.count + 1 };
                total += 1;
                column = &mut columns[parent as usize];
            }
        }
        if total > limit {
            return Err(TooLarge { bytes: 8 * total });
        }
    }
    Ok(columns.iter().map(|column| (column.parent, column.count)).unzip())
}
