//! Looks for a conflict by passing bounds from row to row.
//!
//! The bounds that it derives are thrown away: an interior-point method gains nothing from redundant ones.

use super::activity::Extreme;
use super::interval::{FEASIBILITY, Interval};
use super::postsolve::Evidence;
use super::shrinking::{Outcome, RowKind, Shrinking};

/// A finite bound is replaced only by one that cuts this share off the range, so that no cycle creeps on.
const LEAST_CUT: f64 = 0.05;

/// The visits that are allowed for each entry of the form, and besides those. Feasible problems pay them in vain.
const EFFORT: (usize, usize) = (3, 500);

/// The side of `row` in `direction` gave a bound to `column`, whose entry is `a`.
#[derive(Clone, Copy)]
struct Deduction {
    row: u32,
    column: u32,
    direction: f64,
    a: f64,
}

struct Propagation {
    ranges: Vec<Interval>,
    deductions: Vec<Deduction>,
}

impl Shrinking<'_> {
    pub(super) fn seek_conflict(&mut self) -> Outcome {
        let ranges = self.columns.iter().map(|column| column.range).collect();
        let mut state = Propagation { ranges, deductions: Vec::new() };
        for i in (0..self.rows.len()).filter(|&i| self.rows[i].kind == RowKind::Linear) {
            self.changed_rows.push(i);
        }
        self.budget = EFFORT.0 * self.form.a().nnz() + EFFORT.1;
        while let Some(i) = self.changed_rows.pop().filter(|_| self.budget > 0) {
            for direction in [-1.0, 1.0] {
                if self.rows[i].blocks(direction) {
                    self.propagate(i, direction, &mut state)?;
                }
            }
        }
        Ok(())
    }

    fn propagate(&mut self, i: usize, direction: f64, state: &mut Propagation) -> Outcome {
        // The activity that is furthest inside the side, and the most that one variable can take from that.
        let (mut near, mut widest, mut visits) = (Extreme::default(), 0.0, 0);
        for (j, a) in self.matrix.row(i) {
            let range = state.ranges[j];
            near.add(a, range.end(-direction * a));
            let width = a.abs() * (range.upper - range.lower);
            widest = if width > widest { width } else { widest };
            visits += 1;
            if near.unbounded > 1 {
                break;
            }
        }
        self.spend(visits);
        let row = self.rows[i];
        // The margin keeps rounding from making a conflict.
        let side = row.range.end(direction);
        let side = side + direction * FEASIBILITY * (near.size + row.size + side.abs());
        match near.value().map(|value| direction * (side - value)) {
            Some(room) if room < 0.0 => return Err(self.trace_conflict(i, direction, &state.deductions)),
            Some(room) if room >= (1.0 - LEAST_CUT) * widest => return Ok(()),
            None if near.unbounded > 1 => return Ok(()),
            _ => {}
        }
        for (j, a) in self.matrix.row(i) {
            let (range, outwards) = (&mut state.ranges[j], (direction * a).signum());
            let (old, opposite) = (range.end(outwards), range.end(-outwards));
            let Some(rest) = near.without(a, opposite) else { continue };
            let new = (side - rest) / a;
            let extent = if opposite.is_finite() { (old - opposite).abs() } else { old.abs() };
            if outwards * (old - new) > LEAST_CUT * extent || (old.is_infinite() && new.is_finite()) {
                *(if outwards > 0.0 { &mut range.upper } else { &mut range.lower }) = new;
                state.deductions.push(Deduction { row: i as u32, column: j as u32, direction, a });
                visits += self.matrix.column_length(j);
                let affected = |&(k, a): &(usize, f64)| {
                    k != i && self.rows[k].kind == RowKind::Linear && self.rows[k].blocks(-outwards * a)
                };
                self.matrix.column(j).filter(affected).for_each(|(k, _)| self.changed_rows.push(k));
            }
        }
        self.spend(visits);
        Ok(())
    }

    /// Replaces each derived bound that the impossible row rests on by the row that gave it, latest first.
    fn trace_conflict(&self, i: usize, direction: f64, deductions: &[Deduction]) -> Evidence {
        // The multipliers of each variable's lower and upper bound.
        let (mut y, mut w) = (vec![0.0; self.rows.len()], vec![[0.0; 2]; self.columns.len()]);
        let mut add_row = |i: usize, multiplier: f64, target: Option<usize>, w: &mut [[f64; 2]]| {
            y[i] += multiplier;
            for (j, a) in self.matrix.row(i).filter(|&(j, _)| Some(j) != target) {
                w[j][usize::from(multiplier * a < 0.0)] += (multiplier * a).abs();
            }
        };
        add_row(i, direction, None, &mut w);
        for &Deduction { row, column, direction, a } in deductions.iter().rev() {
            let needed = std::mem::take(&mut w[column as usize][usize::from(direction * a > 0.0)]);
            if needed > 0.0 {
                add_row(row as usize, direction * needed / a.abs(), Some(column as usize), &mut w);
            }
        }
        let used = |entry: &(usize, f64)| entry.1 != 0.0;
        Evidence::Conflict {
            rows: y.into_iter().enumerate().filter(used).collect(),
            bounds: w.into_iter().map(|[lower, upper]| upper - lower).enumerate().filter(used).collect(),
        }
    }
}
