//! A model of the kernels' speed, whose unit is about a nanosecond. It steers choices and is never a measurement.
//!
//! Its constants are fitted to timings, and only their ratios matter.

use std::iter::Sum;

use super::layout::THIN;

/// One multiply-add in a dense product.
const DENSE: f64 = 0.045;
/// One update of an entry found through an index.
const SCATTERED: f64 = 0.3;
/// The solves that go with each factorisation.
const SOLVES: f64 = 4.0;

/// A cost that grows with a count of entries.
struct Linear {
    fixed: f64,
    each: f64,
}

impl Linear {
    fn at(self, entries: f64) -> f64 {
        self.fixed + self.each * entries
    }
}

/// A thin column, and a column of a panel, in a factorisation (its updates aside) and in a solve.
const THIN_FACTOR: Linear = Linear { fixed: 4.0, each: 1.5 };
const THIN_SOLVE: Linear = Linear { fixed: 2.5, each: 0.7 };
const THICK_FACTOR: Linear = Linear { fixed: 15.0, each: 1.5 };
const THICK_SOLVE: Linear = Linear { fixed: 6.0, each: 0.25 };
/// What the end of a chain of thick columns adds: setting up its panel, and gathering its rows in a solve.
const CHAIN_FACTOR: f64 = 60.0;
const CHAIN_SOLVE: Linear = Linear { fixed: 10.0, each: 0.4 };
/// The same for a panel that padding would save. It is dearer, being too small to hide its waits for memory.
const PANEL_FACTOR: f64 = 100.0;
const PANEL_SOLVE: Linear = Linear { fixed: 20.0, each: 0.5 };
/// Clearing and scaling a zero that pads a panel.
const PADDING: f64 = 0.3;
/// Setting up the product for one update.
const UPDATE: f64 = 30.0;
/// Clearing one row of a batch, and spreading one entry to it.
const BATCH_ROW: f64 = 0.1;
const BATCH_ENTRY: f64 = 0.5;
/// A greedy search, for each node that it orders, each edge that it reads and each entry of its factor.
const SEARCH_NODE: f64 = 150.0;
const SEARCH_EDGE: f64 = 10.0;
const SEARCH_ENTRY: f64 = 12.0;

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
        return Cost { factor: THIN_FACTOR.at(entries) + SCATTERED * updates, solve: THIN_SOLVE.at(entries) };
    }
    let within = Cost { factor: THICK_FACTOR.at(entries) + DENSE * updates, solve: THICK_SOLVE.at(entries) };
    if parent_count <= count + 1 {
        return within;
    }
    // The column ends a panel, whose update is scattered or padded to its parent's shape.
    let update = (SCATTERED * updates).min(DENSE * 0.5 * f64::from(parent_count).powi(2));
    Cost { factor: within.factor + CHAIN_FACTOR + update, solve: within.solve + CHAIN_SOLVE.at(entries) }
}

/// About the least that a step can cost in any order: that of thin columns with no updates.
pub(super) fn without_fill(nodes: usize, entries: usize) -> f64 {
    let node = Cost { factor: THIN_FACTOR.fixed, solve: THIN_SOLVE.fixed };
    let entry = Cost { factor: THIN_FACTOR.each, solve: THIN_SOLVE.each };
    node.step() * nodes as f64 + entry.step() * entries as f64
}

pub(super) fn search(nodes: usize, edges: usize, entries: u64) -> f64 {
    SEARCH_NODE * nodes as f64 + SEARCH_EDGE * edges as f64 + SEARCH_ENTRY * entries as f64
}

/// Whether a panel is better joined to its parent's, at the price of storing some zeros.
pub(super) fn padding_pays(zeros: usize, child_rows: usize, parent_rows: usize) -> bool {
    let rows = child_rows as f64;
    let panel = Cost { factor: PANEL_FACTOR + SCATTERED * 0.5 * rows * rows, solve: PANEL_SOLVE.at(rows) };
    let zero = Cost { factor: DENSE * parent_rows as f64 + PADDING, solve: THICK_SOLVE.each };
    // Fewer panels also receive fewer updates, which saves about as much again.
    zeros as f64 * zero.step() < 2.0 * panel.step()
}

/// The rows and columns of a panel, or of the part of one that an update reaches.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub(super) height: u32,
    pub(super) width: u32,
}

/// Whether spreading `depth` columns to the whole target beats scattering their product over what it reaches.
#[inline(always)]
pub(super) fn batching_pays(depth: u32, reached: Shape, target: Shape) -> bool {
    // Tiles overhang by about two rows, and by a column where they are not aligned.
    let area =
        |height: u32, width: u32| f64::from(width) * (f64::from(height) - 0.5 * f64::from(width) + 2.0);
    let depth = f64::from(depth);
    let direct = UPDATE + area(reached.height, reached.width + 1) * (SCATTERED + DENSE * depth);
    let spreading = BATCH_ROW * f64::from(target.height) + BATCH_ENTRY * f64::from(reached.height);
    depth * (spreading + DENSE * area(target.height, target.width)) < direct
}
