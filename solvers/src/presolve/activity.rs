//! The values that a row can take while its variables keep to their ranges.

use super::interval::{Interval, ROUNDING};
use super::shrinking::Shrinking;

/// A bound this large would drown the other terms of a sum, so it counts as none.
const HUGE: f64 = 1e8;

/// The least or the greatest activity.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Extreme {
    /// The sum of the bounded terms.
    sum: f64,
    /// The sum of their sizes.
    pub(super) size: f64,
    pub(super) unbounded: u32,
}

impl Extreme {
    pub(super) fn add(&mut self, a: f64, bound: f64) {
        let is_bounded = bound.abs() < HUGE;
        let term = if is_bounded { a * bound } else { 0.0 };
        self.sum += term;
        self.size += term.abs();
        self.unbounded += u32::from(!is_bounded);
    }

    pub(super) fn value(self) -> Option<f64> {
        (self.unbounded == 0).then_some(self.sum)
    }

    pub(super) fn without(self, a: f64, bound: f64) -> Option<f64> {
        if bound.abs() < HUGE {
            self.value().map(|sum| sum - a * bound)
        } else {
            (self.unbounded == 1).then_some(self.sum)
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Activity {
    least: Extreme,
    greatest: Extreme,
}

impl Activity {
    pub(super) fn end(&self, direction: f64) -> Extreme {
        if direction > 0.0 { self.greatest } else { self.least }
    }
}

impl Shrinking<'_> {
    pub(super) fn activity(&mut self, i: usize) -> Activity {
        let slot = *self.rows[i].activity.get_or_insert_with(|| {
            self.activities.push(Activity::default());
            self.activities.len() as u32 - 1
        }) as usize;
        if std::mem::take(&mut self.rows[i].is_stale) {
            let (mut activity, mut visits) = (Activity::default(), 0);
            for (j, a) in self.matrix.row(i) {
                let range = self.columns[j].range;
                activity.least.add(a, range.end(-a));
                activity.greatest.add(a, range.end(a));
                visits += 1;
                // With two unbounded terms each way, the row implies nothing.
                if activity.least.unbounded.min(activity.greatest.unbounded) >= 2 {
                    break;
                }
            }
            self.spend(visits);
            self.activities[slot] = activity;
        }
        self.activities[slot]
    }

    /// The ends of `range`, a part of variable j's own, that row i does not enforce through its entry `a`.
    pub(super) fn unimplied(&mut self, i: usize, j: usize, a: f64, mut range: Interval) -> Interval {
        let (activity, own) = (self.activity(i), self.columns[j].range);
        for direction in [-1.0, 1.0] {
            let (bound, side) = (range.end(direction), self.rows[i].range.end(direction * a));
            if let Some(rest) = activity.end(-direction * a).without(a, own.end(-direction))
                && direction * ((side - rest) / a - bound) <= ROUNDING * bound.abs()
            {
                range = range.opened(direction);
            }
        }
        range
    }
}
