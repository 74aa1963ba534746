//! Scales rows, columns, the right side and the cost to about unit size.

use super::sizes::{Mean, rough_exp, rough_log};
use super::{PlacedBlock, Problem};
use crate::cones::psd::Entry;
use crate::side::BySide;
use crate::vector::{larger, norm_inf};

const RUIZ_PASSES: usize = 4;
/// Ruiz's method ends once no row or column is out of balance by this factor.
const BALANCED: f64 = 2.0;
const LOGARITHM_PASSES: usize = 12;
/// The spread of a long column or matrix is judged by about this many of its entries.
const SAMPLE: usize = 16;

/// A mean square of log₂ of the entries above which the units count as wild.
const WILD_SPREAD: f64 = 40.0;

/// If balancing leaves more than this share of the spread, the units were not its cause.
const NATURAL_SHARE: f64 = 0.12;

/// The form's x is `sizes.primal·columns∘x`, and its z is `sizes.dual·rows∘z`.
pub(crate) struct Scales {
    pub(super) columns: Vec<f64>,
    pub(super) rows: Vec<f64>,
    pub(crate) sizes: BySide,
    pub(super) largest_data: BySide,
    row_measures: Vec<f64>,
    row_counts: Vec<f64>,
    /// What the blocks add to the measure of each variable and then each row; empty without blocks.
    block_measures: Vec<f64>,
    block_counts: Vec<f64>,
}

/// How to choose the scales.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Equilibration {
    /// Balances logarithms only when the units are plainly wild. The size of x is taken from the right
    /// sides that force it away from zero, so a loose bound of 10¹⁵ does no harm.
    Quick,
    /// Always balances logarithms.
    Thorough,
    /// As `Thorough`, but expects x to reach even its loosest bound.
    Roomy,
}

impl Scales {
    pub(super) fn new(variables: usize, rows: usize, has_blocks: bool) -> Self {
        let (ones, unknowns) = (|| vec![1.0; rows], if has_blocks { variables + rows } else { 0 });
        Self {
            columns: vec![1.0; variables],
            rows: ones(),
            sizes: BySide::both(1.0),
            largest_data: BySide::both(1.0),
            row_measures: ones(),
            row_counts: ones(),
            block_measures: vec![0.0; unknowns],
            block_counts: vec![0.0; unknowns],
        }
    }

    /// The form's objective for 1 of the scaled one.
    pub(crate) fn objective(&self) -> f64 {
        self.sizes.primal * self.sizes.dual
    }

    /// The scale of a variable, or of a row if the index is past those.
    pub(super) fn of_unknown(&self, unknown: usize) -> f64 {
        self.columns.get(unknown).copied().unwrap_or_else(|| self.rows[unknown - self.columns.len()])
    }
}

/// Ruiz's factor for a row or column with this largest entry. `worst` keeps the greatest imbalance.
fn correction(largest: f64, worst: &mut f64) -> f64 {
    let correction = if largest > 0.0 { 1.0 / largest.sqrt() } else { 1.0 };
    *worst = larger(*worst, larger(largest, correction * correction));
    correction
}

/// An index of a block scales a row and a column together, which maps the cone onto itself.
impl PlacedBlock {
    pub(super) fn scaled(&self, entry: &Entry) -> f64 {
        entry.value * self.scales[entry.row as usize] * self.scales[entry.column as usize]
    }

    fn balance_largest_entries(&mut self, scales: &mut Scales, worst: &mut f64) {
        self.measures.fill(0.0);
        for (unknown, entries) in &self.data.matrices {
            let (scale, mut largest) = (scales.of_unknown(*unknown), scales.block_measures[*unknown]);
            for entry in entries {
                let size = (self.scaled(entry) * scale).abs();
                largest = larger(size, largest);
                for index in [entry.row as usize, entry.column as usize] {
                    self.measures[index] = larger(size, self.measures[index]);
                }
            }
            scales.block_measures[*unknown] = largest;
        }
        self.scales
            .iter_mut()
            .zip(&self.measures)
            .for_each(|(scale, &size)| *scale *= correction(size, worst).sqrt());
    }

    /// One pass, in which all scales hold their logarithms.
    fn balance_logarithms(&mut self, scales: &mut Scales) {
        let entries = || {
            let all = self
                .data
                .matrices
                .iter()
                .flat_map(|(unknown, entries)| entries.iter().map(|e| (*unknown, e)));
            all.filter(|(_, entry)| entry.value != 0.0)
                .map(|(unknown, e)| (unknown, e.place(), rough_log(e.value)))
        };
        self.measures.fill(0.0);
        self.counts.fill(0.0);
        for (unknown, (a, b), log) in entries() {
            let log = log + self.scales[a] + self.scales[b] + scales.of_unknown(unknown);
            [a, b].into_iter().for_each(|i| {
                (self.measures[i], self.counts[i]) = (self.measures[i] + log, self.counts[i] + 1.0)
            });
        }
        (0..self.scales.len())
            .for_each(|i| self.scales[i] -= 0.5 * self.measures[i] / larger(self.counts[i], 1.0));
        for (unknown, (a, b), log) in entries() {
            scales.block_measures[unknown] += log + self.scales[a] + self.scales[b];
            scales.block_counts[unknown] += 1.0;
        }
    }
}

impl Problem {
    pub(super) fn fit_scales(&mut self, effort: Equilibration) {
        self.change_scales(|_| 1.0);
        let spread = self.spread();
        if effort != Equilibration::Quick || spread > WILD_SPREAD {
            self.balance_logarithms();
            // Entries that are tiny by nature, not by their units, mislead the logarithms.
            if effort == Equilibration::Quick && self.spread() > NATURAL_SHARE * spread {
                self.change_scales(|_| 1.0);
            }
        }
        for _ in 0..RUIZ_PASSES {
            if self.balance_largest_entries() < BALANCED {
                break;
            }
        }
        // Powers of two round nothing, and a block's ranks and faces rest on exact data.
        let is_exact = self.has_blocks();
        let round = |scale: f64| if is_exact { scale.log2().round().exp2() } else { scale };
        self.change_scales(round);
        self.scale_folded_rows();
        self.scales.sizes.primal = round(self.size_of_x(effort));
        self.scales.sizes.dual = round(self.size_of_gradient());
    }

    fn change_scales(&mut self, change: impl Fn(f64) -> f64) {
        let of_blocks = self.blocks.placed.iter_mut().map(|block| &mut block.scales);
        for scales in [&mut self.scales.columns, &mut self.scales.rows].into_iter().chain(of_blocks) {
            scales.iter_mut().for_each(|scale| *scale = change(*scale));
        }
    }

    /// The mean square of log₂ of the scaled entries of A, P's diagonal and c, the last two about their means.
    fn spread(&self) -> f64 {
        let Scales { columns, rows, .. } = &self.scales;
        let (mut entries, mut costs, mut curvatures) = (Mean::default(), Mean::default(), Mean::default());
        for (j, column) in columns.iter().enumerate() {
            self.matrix
                .column(j)
                .step_by(1 + (self.matrix.starts[j + 1] - self.matrix.starts[j]) / SAMPLE)
                .for_each(|(i, value)| entries.add(value * rows[i] * column));
            costs.add(self.c[j] * column);
            curvatures.add(self.p_diagonal[j] * column * column);
        }
        for block in self.blocks() {
            for (unknown, matrix) in &block.data.matrices {
                let sample = matrix.iter().step_by(1 + matrix.len() / SAMPLE);
                sample.for_each(|entry| entries.add(block.scaled(entry) * self.scales.of_unknown(*unknown)));
            }
        }
        let about_mean = |mean: &Mean| mean.squares - mean.logs * mean.mean_log();
        let count = entries.count + costs.count + curvatures.count;
        (entries.squares + about_mean(&costs) + about_mean(&curvatures)) / count.max(1.0)
    }

    /// Brings each row's and column's geometric mean towards 1, which undoes any choice of units.
    /// The cost and P's diagonal count as rows, and the right sides that force x as a column.
    fn balance_logarithms(&mut self) {
        self.change_scales(|_| 0.0);
        for _ in 0..LOGARITHM_PASSES {
            self.scales.block_measures.fill(0.0);
            self.scales.block_counts.fill(0.0);
            self.blocks.placed.iter_mut().for_each(|block| block.balance_logarithms(&mut self.scales));
            self.balance_row_logarithms();
            self.balance_column_logarithms();
        }
        self.change_scales(rough_exp);
    }

    fn balance_row_logarithms(&mut self) {
        let (n, m, first_linear) =
            (self.variables(), self.layout.matrix_rows(), self.layout.inequalities.start);
        let Scales {
            columns,
            rows,
            row_measures: sums,
            row_counts: counts,
            block_measures,
            block_counts,
            ..
        } = &mut self.scales;
        for (totals, of_blocks) in [(&mut *sums, block_measures), (&mut *counts, block_counts)] {
            (0..m).for_each(|i| totals[i] = of_blocks.get(n + i).copied().unwrap_or(0.0));
        }
        let forced =
            || self.b[..m].iter().enumerate().filter(|&(i, &b)| b < 0.0 || (b > 0.0 && i < first_linear));
        let of_b = average((0.0, 0.0), forced().map(|(i, &b)| rough_log(b) + rows[i]));
        forced()
            .for_each(|(i, &b)| (sums[i], counts[i]) = (sums[i] + (rough_log(b) - of_b), counts[i] + 1.0));
        for (j, column) in columns.iter().enumerate() {
            for (i, value) in self.matrix.column(j).filter(|entry| entry.1 != 0.0) {
                sums[i] += rough_log(value) + column;
                counts[i] += 1.0;
            }
        }
        for cone in &self.layout.nonlinear {
            for pooled in [&mut sums[cone.rows.clone()], &mut counts[cone.rows.clone()]] {
                pooled.fill(pooled.iter().sum());
            }
        }
        (0..m).for_each(|i| rows[i] = -sums[i] / larger(counts[i], 1.0));
    }

    fn balance_column_logarithms(&mut self) {
        let Scales { columns, rows, block_measures, block_counts, .. } = &mut self.scales;
        let mean_log = |values: &[f64], power: f64| {
            let terms = values.iter().zip(&*columns).filter(|term| *term.0 != 0.0);
            average((0.0, 0.0), terms.map(|(&value, log)| rough_log(value) + power * log))
        };
        let (of_c, of_p) = (mean_log(&self.c, 1.0), mean_log(&self.p_diagonal, 2.0));
        for (j, column) in columns.iter_mut().enumerate() {
            let entries = self.matrix.column(j).filter(|entry| entry.1 != 0.0);
            let cost = (self.c[j] != 0.0).then(|| rough_log(self.c[j]) - of_c);
            let curvature = (self.p_diagonal[j] != 0.0).then(|| 0.5 * (rough_log(self.p_diagonal[j]) - of_p));
            let logs = entries.map(|(i, value)| rough_log(value) + rows[i]);
            let of_blocks = block_measures.get(j).map_or((0.0, 0.0), |&sum| (sum, block_counts[j]));
            *column = -average(of_blocks, logs.chain(cost).chain(curvature).chain(curvature));
        }
    }

    /// One pass of Ruiz's method. Returns the largest factor by which a row or column was out of balance.
    fn balance_largest_entries(&mut self) -> f64 {
        let (n, m, mut worst) = (self.variables(), self.layout.matrix_rows(), 1.0);
        self.scales.block_measures.fill(0.0);
        self.blocks
            .placed
            .iter_mut()
            .for_each(|block| block.balance_largest_entries(&mut self.scales, &mut worst));
        let Scales { columns, rows, row_measures: largest, block_measures, .. } = &mut self.scales;
        let in_blocks = |unknown: usize| block_measures.get(unknown).copied().unwrap_or(0.0);
        let mut curvatures = Mean::default();
        self.p_diagonal.iter().zip(&*columns).for_each(|(p, column)| curvatures.add(p * column * column));
        let p_weight = rough_exp(-curvatures.mean_log());
        (0..m).for_each(|i| largest[i] = in_blocks(n + i));
        for (j, column) in columns.iter_mut().enumerate() {
            let mut in_column = in_blocks(j);
            for (i, value) in self.matrix.column(j) {
                let size = (value * rows[i] * *column).abs();
                (in_column, largest[i]) = (larger(size, in_column), larger(size, largest[i]));
            }
            // P only keeps a column from growing: an entry of A that is tiny beside it needs no rescue.
            let curvature = p_weight * self.p_diagonal[j] * *column * *column;
            let size = if in_column > 0.0 { larger(in_column, curvature.min(1.0)) } else { curvature };
            *column *= correction(size, &mut worst);
        }
        for cone in &self.layout.nonlinear {
            // Only a common factor maps every cone onto itself.
            let shared = norm_inf(&largest[cone.rows.clone()]);
            largest[cone.rows.clone()].fill(shared);
        }
        (0..m).for_each(|i| rows[i] *= correction(largest[i], &mut worst));
        worst
    }

    pub(super) fn scale_folded_rows(&mut self) {
        let Scales { columns, rows, .. } = &mut self.scales;
        let (matrix_rows, folded) = rows.split_at_mut(self.layout.matrix_rows());
        let (mirrors, bounds) = folded.split_at_mut(self.layout.mirrored.len());
        mirrors
            .iter_mut()
            .zip(&self.layout.mirrored)
            .for_each(|(scale, &i)| *scale = matrix_rows[i as usize]);
        for ((scale, &j), coefficient) in
            bounds.iter_mut().zip(&self.layout.bounded).zip(&self.bound_coefficients)
        {
            *scale = if *coefficient == 0.0 { 1.0 } else { 1.0 / (coefficient.abs() * columns[j as usize]) };
        }
    }

    pub(super) fn apply_scales(&mut self) {
        let Scales { columns, rows, sizes: BySide { primal, dual }, .. } = &self.scales;
        self.matrix.scale(rows, columns);
        let bounds = self.layout.bounded.iter().zip(&rows[self.layout.first_bound()..]);
        for (coefficient, (&j, row)) in self.bound_coefficients.iter_mut().zip(bounds) {
            *coefficient *= row * columns[j as usize];
        }
        if self.is_quadratic {
            self.p_upper.scale(columns, columns);
            self.p_upper.values.iter_mut().for_each(|p| *p *= primal / dual);
            self.p_diagonal
                .iter_mut()
                .zip(columns)
                .for_each(|(p, column)| *p *= column * column * primal / dual);
        }
        self.blocks.placed.iter_mut().for_each(|block| block.scale_matrices(&self.scales));
        self.scale_vectors();
        self.refresh_blocks(true);
    }

    pub(super) fn scale_vectors(&mut self) {
        let Scales { columns, rows, sizes: BySide { primal, dual }, .. } = &self.scales;
        self.b.iter_mut().zip(rows).for_each(|(b, row)| *b *= row / primal);
        self.c.iter_mut().zip(columns).for_each(|(c, column)| *c *= column / dual);
        if self.has_blocks() {
            self.offset +=
                self.blocks.placed.iter_mut().map(|block| block.scale_constant(&self.scales)).sum::<f64>();
            self.scales.largest_data = self.find_largest_data();
        }
    }
}

/// The mean of `values` together with others, of which `known` has the sum and the count.
fn average(known: (f64, f64), values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold(known, |(sum, count), value| (sum + value, count + 1.0));
    sum / larger(count, 1.0)
}
