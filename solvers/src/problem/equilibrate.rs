//! Scales rows, columns, the right side and the cost to about unit size.

use super::Problem;
use crate::vector::{larger, norm_inf};

const RUIZ_PASSES: usize = 4;

/// A mean square of log₂ of the entries above which the units count as wild.
const WILD_SPREAD: f64 = 40.0;

/// If balancing leaves more than this share of the spread, the units were not its cause.
const NATURAL_SHARE: f64 = 0.12;

/// The form's x is `primal·columns∘x`, its z is `dual·rows∘z`, and its objective `primal·dual` times ours.
pub(crate) struct Scales {
    pub(crate) columns: Vec<f64>,
    pub(crate) rows: Vec<f64>,
    pub(crate) primal: f64,
    pub(crate) dual: f64,
    row_measures: Vec<f64>,
    row_counts: Vec<f64>,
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
    Wide,
}

impl Scales {
    pub(super) fn new(variables: usize, rows: usize) -> Self {
        let (columns, ones) = (vec![1.0; variables], || vec![1.0; rows]);
        Self { columns, rows: ones(), primal: 1.0, dual: 1.0, row_measures: ones(), row_counts: ones() }
    }

    pub(crate) fn objective(&self) -> f64 {
        self.primal * self.dual
    }
}

/// log₂|value| to within 0.09, read from the bits.
#[inline(always)]
fn rough_log(value: f64) -> f64 {
    f64::from((value.abs().to_bits() >> 32) as i32) / f64::from(1 << 20) - 1023.0
}

/// The inverse of [`rough_log`], kept within 2^±200.
#[inline(always)]
fn rough_exp(log: f64) -> f64 {
    f64::from_bits((((log.clamp(-200.0, 200.0) + 1023.0) * f64::from(1 << 20)) as u64) << 32)
}

impl Problem {
    pub(super) fn fit_scales(&mut self, effort: Equilibration) {
        self.scales.columns.fill(1.0);
        self.scales.rows.fill(1.0);
        let spread = self.spread();
        if effort != Equilibration::Quick || spread > WILD_SPREAD {
            self.balance_logarithms();
            // Entries that are tiny by nature, not by their units, mislead the logarithms.
            if effort == Equilibration::Quick && self.spread() > NATURAL_SHARE * spread {
                self.scales.columns.fill(1.0);
                self.scales.rows.fill(1.0);
            }
        }
        for _ in 0..RUIZ_PASSES {
            if self.balance_largest_entries() < 2.0 {
                break;
            }
        }
        self.scale_folded_rows();
        self.scales.primal = self.size_of_x(effort);
        self.scales.dual = self.size_of_gradient();
    }

    /// The mean square of log₂ of the scaled entries of A, P's diagonal and c, the last two about their means.
    fn spread(&self) -> f64 {
        let Scales { columns, rows, .. } = &self.scales;
        let (mut entries, mut costs, mut curvatures) = (Mean::default(), Mean::default(), Mean::default());
        for (j, column) in columns.iter().enumerate() {
            // A long column is judged by a sample.
            self.matrix
                .column(j)
                .step_by(1 + (self.matrix.starts[j + 1] - self.matrix.starts[j]) / 16)
                .for_each(|(i, value)| entries.add(value * rows[i] * column));
            costs.add(self.c[j] * column);
            curvatures.add(self.p_diagonal[j] * column * column);
        }
        let about_mean = |mean: &Mean| mean.squares - mean.logs * mean.mean_log();
        let count = entries.count + costs.count + curvatures.count;
        (entries.squares + about_mean(&costs) + about_mean(&curvatures)) / count.max(1.0)
    }

    /// Brings each row's and column's geometric mean towards 1, which undoes any choice of units.
    /// The cost and P's diagonal count as rows, and the right sides that force x as a column.
    fn balance_logarithms(&mut self) {
        const PASSES: usize = 12;
        let (m, first_linear) = (self.layout.matrix_rows(), self.layout.inequalities.start);
        let Scales { columns, rows, row_measures: sums, row_counts: counts, .. } = &mut self.scales;
        let forced =
            || self.b[..m].iter().enumerate().filter(|&(i, &b)| b < 0.0 || (b > 0.0 && i < first_linear));
        let mean_log = |values: &[f64], logs: &[f64], power: f64| {
            let terms = values.iter().zip(logs).filter(|term| *term.0 != 0.0);
            average(terms.map(|(&value, log)| rough_log(value) + power * log))
        };
        columns.fill(0.0);
        rows.fill(0.0);
        for _ in 0..PASSES {
            sums[..m].fill(0.0);
            counts[..m].fill(0.0);
            let of_b = average(forced().map(|(i, &b)| rough_log(b) + rows[i]));
            forced().for_each(|(i, &b)| (sums[i], counts[i]) = (rough_log(b) - of_b, 1.0));
            for (j, column) in columns.iter().enumerate() {
                for (i, value) in self.matrix.column(j).filter(|entry| entry.1 != 0.0) {
                    sums[i] += rough_log(value) + column;
                    counts[i] += 1.0;
                }
            }
            for (_, block) in self.layout.curved_blocks() {
                for pooled in [&mut sums[block.clone()], &mut counts[block]] {
                    pooled.fill(pooled.iter().sum());
                }
            }
            (0..m).for_each(|i| rows[i] = -sums[i] / larger(counts[i], 1.0));

            let (of_c, of_p) = (mean_log(&self.c, columns, 1.0), mean_log(&self.p_diagonal, columns, 2.0));
            for (j, column) in columns.iter_mut().enumerate() {
                let entries = self.matrix.column(j).filter(|entry| entry.1 != 0.0);
                let cost = (self.c[j] != 0.0).then(|| rough_log(self.c[j]) - of_c);
                let curvature =
                    (self.p_diagonal[j] != 0.0).then(|| 0.5 * (rough_log(self.p_diagonal[j]) - of_p));
                let logs = entries.map(|(i, value)| rough_log(value) + rows[i]);
                *column = -average(logs.chain(cost).chain(curvature).chain(curvature));
            }
        }
        columns.iter_mut().chain(rows).for_each(|scale| *scale = rough_exp(*scale));
    }

    /// One pass of Ruiz's method. Returns the largest factor by which a row or column was out of balance.
    fn balance_largest_entries(&mut self) -> f64 {
        let m = self.layout.matrix_rows();
        let Scales { columns, rows, row_measures: largest, .. } = &mut self.scales;
        let mut curvatures = Mean::default();
        self.p_diagonal.iter().zip(&*columns).for_each(|(p, column)| curvatures.add(p * column * column));
        let p_weight = rough_exp(-curvatures.mean_log());
        let mut worst = 1.0;
        let mut correction = |largest: f64| {
            let correction = if largest > 0.0 { 1.0 / largest.sqrt() } else { 1.0 };
            worst = larger(worst, larger(largest, correction * correction));
            correction
        };
        largest[..m].fill(0.0);
        for (j, column) in columns.iter_mut().enumerate() {
            let mut in_column = 0.0;
            for (i, value) in self.matrix.column(j) {
                let size = (value * rows[i] * *column).abs();
                (in_column, largest[i]) = (larger(size, in_column), larger(size, largest[i]));
            }
            // P only keeps a column from growing: an entry of A that is tiny beside it needs no rescue.
            let curvature = p_weight * self.p_diagonal[j] * *column * *column;
            *column *=
                correction(if in_column > 0.0 { larger(in_column, curvature.min(1.0)) } else { curvature });
        }
        for (_, block) in self.layout.curved_blocks() {
            // Only a common factor maps every cone onto itself.
            let shared = norm_inf(&largest[block.clone()]);
            largest[block].fill(shared);
        }
        (0..m).for_each(|i| rows[i] *= correction(largest[i]));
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

    fn size_of_x(&self, effort: Equilibration) -> f64 {
        let first_linear = self.layout.inequalities.start;
        let sides = self.b.iter().zip(&self.scales.rows).map(|(b, scale)| b * scale).enumerate();
        let (mut forced, mut loose) = (Mean::default(), Mean::default());
        sides.for_each(|(i, b)| if i < first_linear || b < 0.0 { forced.add(b) } else { loose.add(b) });
        match (effort, forced.size(), loose.size()) {
            (Equilibration::Wide, forced, Some(_)) => forced.unwrap_or(0.0).max(loose.largest),
            (_, Some(forced), Some(loose)) if loose < 1e4 * forced => forced.max(loose),
            (_, Some(forced), _) => forced,
            (_, None, Some(loose)) => self.unconstrained_size().map_or(loose, |free| free.min(loose)),
            (_, None, None) => self.unconstrained_size().unwrap_or(1.0),
        }
    }

    /// How far the cost would push x against P alone.
    fn unconstrained_size(&self) -> Option<f64> {
        let mut size = Mean::default();
        for ((c, p), column) in self.c.iter().zip(&self.p_diagonal).zip(&self.scales.columns) {
            size.add(if *c == 0.0 { 0.0 } else { c / (p * column) });
        }
        size.size().filter(|_| size.largest.is_finite())
    }

    pub(super) fn size_of_gradient(&self) -> f64 {
        let mut size = Mean::default();
        for ((c, p), column) in self.c.iter().zip(&self.p_diagonal).zip(&self.scales.columns) {
            size.add(column * larger(c.abs(), p * column * self.scales.primal));
        }
        size.size().unwrap_or(1.0)
    }

    pub(super) fn apply_scales(&mut self) {
        let Scales { columns, rows, primal, dual, .. } = &self.scales;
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
        self.scale_vectors();
    }

    pub(super) fn scale_vectors(&mut self) {
        let Scales { columns, rows, primal, dual, .. } = &self.scales;
        self.b.iter_mut().zip(rows).for_each(|(b, row)| *b *= row / primal);
        self.c.iter_mut().zip(columns).for_each(|(c, column)| *c *= column / dual);
    }
}

fn average(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / larger(count, 1.0)
}

/// A typical size of the numbers that are not zero.
#[derive(Default)]
struct Mean {
    logs: f64,
    squares: f64,
    count: f64,
    largest: f64,
}

impl Mean {
    fn add(&mut self, value: f64) {
        if value != 0.0 {
            let log = rough_log(value);
            self.logs += log;
            self.squares += log * log;
            self.count += 1.0;
            self.largest = larger(self.largest, value.abs());
        }
    }

    fn mean_log(&self) -> f64 {
        self.logs / self.count.max(1.0)
    }

    /// Midway, in logarithms, between their geometric mean and the largest.
    fn size(&self) -> Option<f64> {
        (self.count > 0.0).then(|| rough_exp(0.5 * (self.mean_log() + rough_log(self.largest))))
    }
}
