//! Rules that look at one row: empty, singleton, redundant, forcing and impossible rows.

use super::interval::{FEASIBILITY, Interval, ROUNDING};
use super::matrix::Term;
use super::postsolve::{Change, Evidence};
use super::shrinking::{Outcome, RowKind, Shrinking};

impl Shrinking<'_> {
    pub(super) fn reduce_row(&mut self, i: usize) -> Outcome {
        if self.rows[i].kind != RowKind::Linear {
            return Ok(());
        }
        if self.matrix.row_length(i) != 1 {
            return self.compare_with_activity(i);
        }
        let entry = self.matrix.row(i).next();
        if let Some((j, a)) = entry {
            let narrowed = self.narrow_by_row(i, (j as u32, a), None)?;
            self.remove_row(i);
            if narrowed {
                self.touch_column(j);
            }
        }
        Ok(())
    }

    /// Narrows a variable's range to what row i allows, whose entries are `target` and perhaps `partner`.
    pub(super) fn narrow_by_row(
        &mut self,
        i: usize,
        target: Term,
        partner: Option<Term>,
    ) -> Result<bool, Evidence> {
        let (row, (column, a)) = (self.rows[i], target);
        let rest = partner.map_or(Interval::point(0.0), |(k, a)| self.columns[k as usize].range.times(-a));
        let allowed = row.range.plus(rest).over(a);
        match self.columns[column as usize].range.narrow(allowed, row.size / a.abs()) {
            Ok(ends) => {
                if ends.any() {
                    self.trail.push(Change::Narrow { row: i as u32, target, partner, ends });
                }
                Ok(ends.any())
            }
            Err(direction) => {
                let terms = partner.into_iter().chain([target]).map(|(j, a)| (j as usize, a));
                Err(Evidence::impossible_row(i, direction * a.signum(), terms))
            }
        }
    }

    fn compare_with_activity(&mut self, i: usize) -> Outcome {
        let (row, activity) = (self.rows[i], self.activity(i));
        let mut needed = row.range;
        for direction in [-1.0, 1.0] {
            let side = row.range.end(direction);
            if side.is_infinite() {
                continue;
            }
            let (near, far) = (activity.end(-direction), activity.end(direction));
            if let Some(value) = near.value() {
                let (excess, size) = (direction * (value - side), near.size + row.size);
                if excess > FEASIBILITY * size {
                    return Err(Evidence::impossible_row(i, direction, self.matrix.row(i)));
                }
                if excess >= -ROUNDING * size && !self.matrix.row(i).any(|(j, _)| self.columns[j].is_pinned) {
                    self.force(i, direction);
                    return Ok(());
                }
            }
            if far.value().is_some_and(|value| direction * (value - side) <= ROUNDING * side.abs()) {
                needed = needed.opened(direction);
            }
        }
        if needed == Interval::ALL {
            self.remove_row(i);
        } else if needed != row.range && !row.range.is_point() {
            self.rows[i].range = needed;
            self.matrix.row(i).for_each(|(j, _)| self.changed_columns.push(j));
        }
        Ok(())
    }

    /// The side of row i in `direction` holds only with each variable at a bound.
    fn force(&mut self, i: usize, direction: f64) {
        let terms = self.trail.keep(self.matrix.row(i));
        self.trail.push(Change::Force { row: i as u32, direction, terms });
        self.remove_row(i);
        for place in terms.places() {
            let (j, a) = self.trail.term(place);
            self.fix(j, self.columns[j].range.end(-direction * a));
        }
    }
}
