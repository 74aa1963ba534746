//! The elimination tree of an order, and the size of each column of its factor.

use super::cost::{self, Cost};
use super::lists::{Lists, NONE, inverse};
use super::{Alarm, AnalysisError, Pattern, TooLarge};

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
    pub(super) fn new(pattern: &Pattern, order: Vec<u32>, alarm: &Alarm) -> Result<Tree, AnalysisError> {
        let rows = lower_rows(pattern, &order)?;
        let (parents, counts) = count_columns(&rows, alarm)?;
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

/// Consecutive columns, each the parent of the one before.
#[derive(Clone, Copy)]
struct Chain {
    /// The parent of its last column.
    parent: u32,
    last_row: u32,
    /// Its first column that has `last_row`.
    lowest: u32,
    /// The rows of its last column.
    count: u32,
}

/// Each column's parent and count. Row `i` of the factor holds the columns on the tree's paths from the
/// matrix's entries in that row to `i`. A path crosses a chain in one step, so a dense block of the factor
/// costs only its side, and even a factor too large to store is measured.
fn count_columns(rows: &Lists<Entry>, alarm: &Alarm) -> Result<(Vec<u32>, Vec<u32>), AnalysisError> {
    let n = rows.len();
    let mut chains: Vec<Chain> = Vec::with_capacity(n);
    // Until the end, `counts` holds the change from the column before in the chain.
    let (mut chain_of, mut counts) = (vec![0u32; n], vec![0u32; n]);
    for row in 0..n as u32 {
        alarm.check_in_pass(row as usize)?;
        for entry in rows.of(row as usize) {
            let mut column = entry.column as usize;
            while column != row as usize {
                let chain = &mut chains[chain_of[column] as usize];
                if chain.last_row == row {
                    let (lowest, known) = (column.min(chain.lowest as usize), chain.lowest as usize);
                    counts[lowest] = counts[lowest].wrapping_add(1);
                    counts[known] = counts[known].wrapping_sub(1);
                    chain.lowest = lowest as u32;
                    break;
                }
                counts[column] = counts[column].wrapping_add(1);
                let parent = chain.parent.min(row);
                *chain = Chain { parent, last_row: row, lowest: column as u32, count: chain.count + 1 };
                column = parent as usize;
            }
        }
        if let Some(extended) = chains.pop_if(|chain| chain.parent == row) {
            counts[row as usize] = extended.count.wrapping_neg();
        }
        chain_of[row as usize] = chains.len() as u32;
        chains.push(Chain { parent: NONE, last_row: NONE, lowest: NONE, count: 0 });
    }
    let mut parents = vec![NONE; n];
    for column in 0..n {
        parents[column] = chains[chain_of[column] as usize].parent;
        if column > 0 && chain_of[column - 1] == chain_of[column] {
            parents[column - 1] = column as u32;
            counts[column] = counts[column].wrapping_add(counts[column - 1]);
        }
    }
    Ok((parents, counts))
}
