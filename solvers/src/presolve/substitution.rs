//! Eliminates a variable by an equation, where that adds no entries on balance.

use super::interval::{Interval, sum_or_zero};
use super::postsolve::{Change, Span};
use super::shrinking::{Outcome, RowKind, Shrinking};

/// A pivot is at least this share of the largest entry of its row, which bounds the growth of errors.
pub(super) const PIVOT_SHARE: f64 = 1e-2;

/// Longer columns are only eliminated by equations of two entries.
const LONGEST_COLUMN: usize = 4;

/// Whether a pivot's fill, (r − 1)(c − 1) at most, is no more than the r + c − 1 entries that leave.
fn adds_no_entries(row_length: usize, column_length: usize) -> bool {
    (row_length - 1) * (column_length - 1) < row_length + column_length
}

impl Shrinking<'_> {
    /// Eliminates one variable of an equation with two, after handing its range to the other.
    pub(super) fn eliminate_doubleton(&mut self, i: usize) -> Outcome {
        let mut entries = self.matrix.row(i);
        let (Some(first), Some(second)) = (entries.next(), entries.next()) else { return Ok(()) };
        drop(entries);
        let choices = [(first, second), (second, first)].into_iter();
        let usable = choices
            .filter(|&((j, a), (_, b))| self.columns[j].is_linear() && a.abs() >= PIVOT_SHARE * b.abs());
        let Some(((j, a), (k, b))) = usable.min_by_key(|&((j, _), _)| self.matrix.column_length(j)) else {
            return Ok(());
        };
        if self.columns[j].range != Interval::ALL
            && self.narrow_by_row(i, (k as u32, b), Some((j as u32, a)))?
        {
            self.touch_column(k);
        }
        self.substitute(i, j, a);
        Ok(())
    }

    /// Eliminates variable j if it has a short column and its rows enforce its bounds.
    pub(super) fn eliminate_if_free(&mut self, j: usize) {
        let length = self.matrix.column_length(j);
        if length > LONGEST_COLUMN {
            return;
        }
        let mut entries = [(0, 0.0); LONGEST_COLUMN];
        let entries = &mut entries[..length];
        entries.iter_mut().zip(self.matrix.column(j)).for_each(|(slot, entry)| *slot = entry);
        let is_cheap = |problem: &Self, i: usize| {
            problem.rows[i].is_equation() && adds_no_entries(problem.matrix.row_length(i), length)
        };
        if !entries.iter().any(|&(i, _)| is_cheap(self, i)) {
            return;
        }
        let mut range = self.columns[j].range;
        for &(i, a) in &*entries {
            if range != Interval::ALL && self.rows[i].kind == RowKind::Linear {
                range = self.unimplied(i, j, a, range);
            }
        }
        if range != Interval::ALL {
            return;
        }
        entries.sort_unstable_by_key(|&(i, _)| self.matrix.row_length(i));
        for &(i, a) in &*entries {
            if is_cheap(self, i) {
                self.spend(self.matrix.row_length(i));
                if self.matrix.row(i).all(|(_, other)| a.abs() >= PIVOT_SHARE * other.abs()) {
                    return self.substitute(i, j, a);
                }
            }
        }
    }

    /// Solves equation i for variable j, whose entry is `a` and whose range the rest of the problem enforces.
    pub(super) fn substitute(&mut self, i: usize, j: usize, a: f64) {
        let equation = self.rows[i];
        let row_terms = self.trail.keep(self.matrix.row(i).filter(|&(k, _)| k != j));
        let column_terms = self.trail.keep(self.matrix.column(j).filter(|&(target, _)| target != i));
        let ranges = self.trail.keep_ranges(equation.range, self.columns[j].range);
        let (row, column, cost) = (i as u32, j as u32, self.columns[j].cost);
        self.trail.push(Change::Substitute { row, column, a, cost, row_terms, column_terms, ranges });
        self.price_out(i, j, a);
        self.remove_row(i);
        self.remove_column(j, equation.range.upper / a);
        for place in column_terms.places() {
            let (target, entry) = self.trail.term(place);
            let size = &mut self.rows[target].size;
            *size = size.max(equation.size * (entry / a).abs());
            self.add_to_row(target, -entry / a, row_terms);
        }
    }

    fn add_to_row(&mut self, i: usize, factor: f64, terms: Span) {
        // The entries that are there already are found along the row or down the columns, whichever is shorter.
        let down: usize =
            terms.places().map(|place| self.matrix.column_length(self.trail.term(place).0)).sum();
        let along = 2 * self.matrix.row_length(i);
        self.spend(down.min(along) + 4 * terms.places().len());
        if along < down {
            self.matrix.places_in_row(i).for_each(|(k, place)| self.marks[k] = place as u32 + 1);
        }
        for (k, value) in terms.places().map(|place| self.trail.term(place)) {
            let found = if along < down {
                (std::mem::take(&mut self.marks[k]) as usize).checked_sub(1)
            } else {
                self.matrix.find(i, k)
            };
            match found {
                Some(place) => self.matrix.set(place, sum_or_zero(self.matrix.value(place), factor * value)),
                None if factor * value != 0.0 => self.matrix.insert(i, k, factor * value),
                None => {}
            }
        }
        if along < down {
            self.matrix.row(i).for_each(|(k, _)| self.marks[k] = 0);
        }
    }
}
