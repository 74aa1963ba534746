//! A model of the numeric kernels' speed, in nanoseconds. It steers choices and is never a measurement.

use std::iter::Sum;

use super::layout::THIN;

/// One multiply-add in a dense product.
pub(super) const DENSE: f64 = 0.045;
/// One update of an entry found through an index.
pub(super) const SCATTERED: f64 = 0.3;
/// One entry of a panel, forward and back.
pub(super) const SOLVE_ENTRY: f64 = 0.25;
/// The solves that go with each factorisation.
pub(super) const SOLVES: f64 = 4.0;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Cost {
    pub(super) factor: f64,
    pub(super) solve: f64,
}

impl Cost {
    /// A factorisation and its solves.
    pub(super) fn step(self) -> f64 {
        self.factor + SOLVES * self.solve
    }
}

impl Sum for Cost {
    fn sum<I: Iterator<Item = Cost>>(costs: I) -> Cost {
        costs.fold(Cost::default(), |a, b| Cost { factor: a.factor + b.factor, solve: a.solve + b.solve })
    }
}

/// The cost of a column with `count` entries, whose parent has `parent_count`.
pub(super) fn column(count: u32, parent_count: u32) -> Cost {
    let entries = f64::from(count);
    let updates = 0.5 * entries * entries;
    if count as usize <= THIN {
        return Cost { factor: 4.0 + 1.5 * entries + SCATTERED * updates, solve: 2.5 + 0.7 * entries };
    }
    let within = Cost { factor: 15.0 + 1.5 * entries + DENSE * updates, solve: 6.0 + SOLVE_ENTRY * entries };
    if parent_count <= count + 1 {
        return within;
    }
    // The column ends a panel, whose update is scattered or padded to its parent's shape.
    let update = (SCATTERED * updates).min(DENSE * 0.5 * f64::from(parent_count).powi(2));
    Cost { factor: within.factor + 60.0 + update, solve: within.solve + 10.0 + 0.4 * entries }
}

/// About the least that a step can cost in any order.
pub(super) fn without_fill(nodes: usize, entries: usize) -> f64 {
    14.0 * nodes as f64 + 4.0 * entries as f64
}
