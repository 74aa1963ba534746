//! Rules that look at one column: fixed, empty, dominated and singleton columns.

use super::interval::{Interval, sum_or_zero};
use super::postsolve::{Change, Evidence};
use super::shrinking::{Outcome, RowKind, Shrinking};
use super::substitution::PIVOT_SHARE;

impl Shrinking<'_> {
    pub(super) fn reduce_column(&mut self, j: usize) -> Outcome {
        let column = self.columns[j];
        if column.is_removed || column.is_pinned {
            return Ok(());
        }
        let is_alone = self.matrix.column_length(j) == 0 && column.couplings == 0;
        if column.range.is_point() {
            self.fix(j, column.range.lower);
        } else if is_alone && column.curvature > 0.0 {
            self.fix(j, column.range.nearest(-column.cost / column.curvature));
        } else if is_alone && column.curvature == 0.0 && column.cost == 0.0 {
            self.fix(j, column.range.nearest(0.0));
        } else if let Some(direction) = self.open_direction(j) {
            return self.push_to_bound(j, direction);
        }
        Ok(())
    }

    /// A direction in which neither the objective nor any row resists a move of variable j.
    fn open_direction(&self, j: usize) -> Option<f64> {
        let column = &self.columns[j];
        [-1.0, 1.0].into_iter().find(|direction| {
            column.is_linear()
                && direction * column.cost <= 0.0
                && !self.matrix.column(j).any(|(i, a)| self.rows[i].blocks(direction * a))
        })
    }

    /// The ray of all the variables that can each improve the objective for ever, so that all are named.
    fn runaways(&self) -> Evidence {
        let paying =
            (0..self.columns.len()).filter(|&j| !self.columns[j].is_removed && self.columns[j].cost != 0.0);
        let moves = paying.filter_map(|j| Some((j, self.open_direction(j)?)));
        Evidence::Ray(
            moves.filter(|&(j, direction)| self.columns[j].range.end(direction).is_infinite()).collect(),
        )
    }

    fn push_to_bound(&mut self, j: usize, direction: f64) -> Outcome {
        let column = self.columns[j];
        let bound = column.range.end(direction);
        if bound.is_finite() {
            self.fix(j, bound);
        } else if column.cost != 0.0 {
            return Err(self.runaways());
        } else {
            let mut entries = std::mem::take(&mut self.scratch);
            entries.clear();
            entries.extend(self.matrix.column(j).map(|(i, a)| (i as u32, a)));
            self.remove_column(j, 0.0);
            for &(i, a) in &entries {
                self.record_slack(i as usize, j, a);
                self.remove_row(i as usize);
            }
            self.scratch = entries;
        }
        Ok(())
    }

    pub(super) fn fix(&mut self, j: usize, value: f64) {
        let column = self.columns[j];
        self.offset += (column.cost + 0.5 * column.curvature * value) * value;
        let terms = self.trail.keep(self.matrix.column(j));
        let couplings = if column.couplings > 0 {
            let (upper, columns) = (self.form.p(), &self.columns);
            let lower = self.lower_p.get_or_insert_with(|| upper.transpose());
            let is_coupled = |&(k, p): &(usize, f64)| k != j && p != 0.0 && !columns[k].is_removed;
            self.trail.keep(upper.column(j).chain(lower.column(j)).filter(is_coupled))
        } else {
            Default::default()
        };
        for place in couplings.places() {
            let (k, p) = self.trail.term(place);
            self.columns[k].cost = sum_or_zero(self.columns[k].cost, p * value);
            self.columns[k].couplings -= 1;
            self.changed_columns.push(k);
        }
        let slope = column.cost + column.curvature * value;
        self.trail.push(Change::Fix { column: j as u32, value, slope, terms, couplings });
        self.remove_column(j, value);
    }

    /// Turns a variable that only one linear row holds into a part of that row's range.
    pub(super) fn absorb_singleton(&mut self, j: usize) {
        let Some((i, a)) = self.matrix.column(j).next() else { return };
        let (row, column) = (self.rows[i], self.columns[j]);
        if row.kind != RowKind::Linear {
            return;
        }
        let mut range = self.unimplied(i, j, a, column.range);
        if column.cost != 0.0 {
            // The cost can move to the other variables only if the row is sure to be tight.
            let side = row.range.end(-column.cost * a);
            let is_tight = row.range.is_point() || range.end(-column.cost).is_infinite();
            if !is_tight || side.is_infinite() {
                return;
            }
            self.spend(self.matrix.row_length(i));
            if self.matrix.row(i).any(|(_, other)| PIVOT_SHARE * other.abs() > a.abs()) {
                return;
            }
            if !row.range.is_point() {
                // The bound that the cost pulls away from is all that the row's other side enforced.
                range = column.range.opened(-column.cost);
                self.rows[i].range = Interval::point(side);
            }
            self.price_out(i, j, a);
        }
        self.remove_column(j, 0.0);
        self.record_slack(i, j, a);
        self.rows[i].range = self.rows[i].range.plus(range.times(-a));
        self.matrix.row(i).for_each(|(k, _)| self.changed_columns.push(k));
    }

    /// Subtracts from the objective the multiple of equation i that frees it of variable j, whose entry is `a`.
    pub(super) fn price_out(&mut self, i: usize, j: usize, a: f64) {
        let price = self.columns[j].cost / a;
        if price != 0.0 {
            self.offset += price * self.rows[i].range.upper;
            for (k, entry) in self.matrix.row(i).filter(|&(k, _)| k != j) {
                self.columns[k].cost = sum_or_zero(self.columns[k].cost, -price * entry);
            }
        }
    }

    fn record_slack(&mut self, i: usize, j: usize, a: f64) {
        self.spend(4 * self.matrix.row_length(i));
        let terms = self.trail.keep(self.matrix.row(i));
        let ranges = self.trail.keep_ranges(self.rows[i].range, self.columns[j].range);
        self.trail.push(Change::Slack {
            row: i as u32,
            column: j as u32,
            a,
            cost: self.columns[j].cost,
            terms,
            ranges,
        });
    }
}
