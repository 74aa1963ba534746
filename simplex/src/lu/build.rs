//! Chooses a basis among some columns and factorises it: first the singletons, then the nucleus that they leave.

use super::markowitz::Nucleus;
use super::{BUILD_COST, Columns, Factor, NONE};
use crate::sparse::{Lines, refill};

/// The pivots so far. A column is known by its place among the candidates.
#[derive(Clone, Debug, Default)]
pub(super) struct Pivots {
    pub(super) slot_of_row: Vec<u32>,
    pub(super) slot_of_column: Vec<u32>,
    inverses: Vec<f64>,
    /// For each pivot, the multipliers by row.
    pub(super) l_columns: Lines,
    /// For each pivot, the rest of its row by column.
    pub(super) u_rows: Lines,
    /// No smaller entry is a pivot.
    pub(super) least: f64,
}

impl Pivots {
    /// Ends a pivot whose entries of L and U have been pushed.
    pub(super) fn take(&mut self, row: usize, column: usize, pivot: f64) {
        self.slot_of_row[row] = self.inverses.len() as u32;
        self.slot_of_column[column] = self.inverses.len() as u32;
        self.inverses.push(1.0 / pivot);
        self.l_columns.end_line();
        self.u_rows.end_line();
    }

    pub(super) fn is_open_row(&self, row: usize) -> bool {
        self.slot_of_row[row] as usize == NONE
    }

    pub(super) fn is_open_column(&self, column: usize) -> bool {
        self.slot_of_column[column] as usize == NONE
    }
}

/// The memory of a factorisation.
#[derive(Clone, Debug, Default)]
pub(super) struct Builder {
    /// The number of leading slots that have nothing in L.
    pub(super) triangular: usize,
    pivots: Pivots,
    columns: Lines,
    rows: Lines,
    counts: Vec<u32>,
    singletons: Vec<usize>,
    nucleus: Nucleus,
}

impl Factor {
    /// Factorises as many independent columns of `basic` as there are, with no pivot below `least_pivot`, and covers
    /// the other rows with their logical columns, which are the last `rows` of `columns`. `basic` becomes that basis,
    /// in the order of its positions.
    pub(crate) fn build(&mut self, columns: &Columns, rows: usize, basic: &mut Vec<usize>, least_pivot: f64) {
        let builder = &mut self.builder;
        builder.load(columns, rows, basic, least_pivot);
        builder.take_column_singletons();
        builder.triangular = builder.pivots.inverses.len();
        builder.take_row_singletons();
        let elimination = builder.nucleus.eliminate(&builder.columns, &mut builder.pivots);

        let pivots = &mut builder.pivots;
        for row in 0..rows {
            if pivots.is_open_row(row) {
                basic.push(columns.len() - rows + row);
                pivots.slot_of_column.push(NONE as u32);
                pivots.take(row, basic.len() - 1, -1.0);
            }
        }
        pivots.l_columns.renumber(|row| Some(pivots.slot_of_row[row] as usize));
        pivots.u_rows.renumber(|column| Some(pivots.slot_of_column[column] as usize).filter(|&s| s != NONE));
        let ordered = &mut builder.singletons;
        refill(ordered, rows, 0);
        for (&variable, &slot) in basic.iter().zip(&pivots.slot_of_column) {
            if slot as usize != NONE {
                ordered[slot as usize] = variable;
            }
        }
        basic.clone_from(ordered);
        self.adopt_pivots(rows, elimination);
    }

    fn adopt_pivots(&mut self, rows: usize, elimination: usize) {
        let pivots = &mut self.builder.pivots;
        std::mem::swap(&mut self.l_columns, &mut pivots.l_columns);
        std::mem::swap(&mut self.u_rows, &mut pivots.u_rows);
        std::mem::swap(&mut self.inverse_pivots, &mut pivots.inverses);
        std::mem::swap(&mut self.slot_of_row, &mut pivots.slot_of_row);
        self.l_rows.transpose_from(&self.l_columns, rows);
        self.u_columns.transpose_from(&self.u_rows, rows);
        self.plain = (0..rows).take_while(|&slot| self.u_columns.line(slot).len() == 0).count();
        refill(&mut self.row_of_slot, rows, 0);
        (0..rows).for_each(|row| self.row_of_slot[self.slot_of_row[row] as usize] = row as u32);
        for identity in [&mut self.slot_of_position, &mut self.position_of_slot] {
            identity.clear();
            identity.extend(0..rows as u32);
        }
        self.eliminations.truncate(0);
        self.updates.clear();
        self.work.grow(rows);
        self.build_work =
            BUILD_COST * (3 * rows + self.l_rows.entries() + self.u_rows.entries()) + elimination;
        (self.wear, self.builds) = (0, self.builds + 1);
    }
}

impl Builder {
    fn load(&mut self, columns: &Columns, rows: usize, candidates: &[usize], least_pivot: f64) {
        let pivots = &mut self.pivots;
        refill(&mut pivots.slot_of_row, rows, NONE as u32);
        refill(&mut pivots.slot_of_column, candidates.len(), NONE as u32);
        pivots.inverses.clear();
        pivots.least = least_pivot;
        for lines in [&mut pivots.l_columns, &mut pivots.u_rows, &mut self.columns] {
            lines.truncate(0);
        }
        for &variable in candidates {
            self.columns.push(columns[variable].iter().map(|&(row, value)| (row as usize, value)));
        }
        self.rows.transpose_from(&self.columns, rows);
    }

    /// Notes the `size` of each line, and lists the lines of size one.
    fn count(
        lines: &Lines,
        counts: &mut Vec<u32>,
        singletons: &mut Vec<usize>,
        size: impl Fn(usize) -> usize,
    ) {
        counts.clear();
        counts.extend((0..lines.count()).map(|line| size(line) as u32));
        singletons.clear();
        singletons.extend((0..lines.count()).filter(|&line| counts[line] == 1));
    }

    fn take_column_singletons(&mut self) {
        let Self { pivots, columns, rows, counts, singletons, .. } = self;
        Self::count(columns, counts, singletons, |column| columns.line(column).len());
        // First in, first out, so that the columns with nothing in U come first.
        let mut next = 0;
        while let Some(&column) = singletons.get(next) {
            next += 1;
            let entry = columns.line(column).find(|&(row, _)| pivots.is_open_row(row));
            let Some((row, pivot)) = entry.filter(|entry| entry.1.abs() >= pivots.least) else { continue };
            for (other, value) in rows.line(row).filter(|&(other, _)| other != column) {
                pivots.u_rows.push_entry(other, value);
                counts[other] -= 1;
                if counts[other] == 1 {
                    singletons.push(other);
                }
            }
            pivots.take(row, column, pivot);
        }
    }

    fn take_row_singletons(&mut self) {
        let Self { pivots, columns, rows, counts, singletons, .. } = self;
        // A column singleton has no entry in a row that is still open.
        Self::count(
            rows,
            counts,
            singletons,
            |row| if pivots.is_open_row(row) { rows.line(row).len() } else { 0 },
        );
        while let Some(row) = singletons.pop() {
            let entry = rows.line(row).find(|&(column, _)| pivots.is_open_column(column));
            let Some((column, pivot)) = entry.filter(|entry| entry.1.abs() >= pivots.least) else { continue };
            for (other, value) in columns.line(column) {
                if other != row && pivots.is_open_row(other) {
                    pivots.l_columns.push_entry(other, value / pivot);
                    counts[other] -= 1;
                    if counts[other] == 1 {
                        singletons.push(other);
                    }
                }
            }
            pivots.take(row, column, pivot);
        }
    }
}
