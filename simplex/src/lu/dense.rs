//! Elimination with partial pivoting, for the end of a nucleus, which has filled in.

use super::build::Pivots;
use super::{Columns, NEGLIGIBLE};
use crate::sparse::refill;

/// A dense step costs about this share of a sparse one.
const SPEED_UP: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Dense {
    rows: Vec<usize>,
    columns: Vec<usize>,
    place_of_row: Vec<usize>,
    /// By columns.
    matrix: Vec<f64>,
}

impl Dense {
    /// Pivots on each of `columns` in turn, but for those with nothing large enough. Gives a measure of the work.
    pub(super) fn eliminate(
        &mut self,
        rows: impl Iterator<Item = usize>,
        columns: impl Iterator<Item = usize>,
        entries: &Columns,
        pivots: &mut Pivots,
    ) -> usize {
        self.rows.clear();
        self.rows.extend(rows);
        self.columns.clear();
        self.columns.extend(columns);
        let height = self.rows.len();
        self.place_of_row.resize(pivots.slot_of_row.len(), 0);
        self.rows.iter().enumerate().for_each(|(place, &row)| self.place_of_row[row] = place);
        refill(&mut self.matrix, height * self.columns.len(), 0.0);
        for (dense, &column) in self.matrix.chunks_exact_mut(height).zip(&self.columns) {
            entries[column].iter().for_each(|&(row, value)| dense[self.place_of_row[row as usize]] = value);
        }

        // Each pivot's row is replaced by the last open one, so the open rows stay in front.
        let (mut open, mut work) = (height, 0);
        for (k, &column) in self.columns.iter().enumerate() {
            let (own, later) = self.matrix[k * height..].split_at_mut(height);
            let largest = (0..open).max_by(|&a, &b| own[a].abs().total_cmp(&own[b].abs()));
            let Some(place) = largest.filter(|&place| own[place].abs() >= pivots.least) else { continue };
            open -= 1;
            let (row, pivot) = (self.rows.swap_remove(place), own[place]);
            own[place] = own[open];
            for (multiplier, &other) in own.iter_mut().zip(&self.rows) {
                *multiplier /= pivot;
                if multiplier.abs() > NEGLIGIBLE {
                    pivots.l_columns.push_entry(other, *multiplier);
                }
            }
            for (dense, &other) in later.chunks_exact_mut(height).zip(&self.columns[k + 1..]) {
                let factor = dense[place];
                dense[place] = dense[open];
                if factor.abs() > NEGLIGIBLE {
                    pivots.u_rows.push_entry(other, factor);
                    dense[..open].iter_mut().zip(&*own).for_each(|(entry, l)| *entry -= factor * l);
                    work += open;
                }
            }
            pivots.take(row, column, pivot);
        }
        work / SPEED_UP
    }
}
