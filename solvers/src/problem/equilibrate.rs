//! Scales rows, columns, the right side and the cost to about unit size.

use dikin_core::Cone;

use super::Problem;
use crate::tune;
use crate::vector::{larger, norm_inf};

/// The form's x is `primal·columns∘x`, its z is `dual·rows∘z`, and its objective `primal·dual` times ours.
pub(crate) struct Scales {
    pub(crate) columns: Vec<f64>,
    pub(crate) rows: Vec<f64>,
    pub(crate) primal: f64,
    pub(crate) dual: f64,
    row_measures: Vec<f64>,
    row_counts: Vec<f64>,
}

/// Which right sides say how large x is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those that force x away from zero. A loose bound of 10¹⁵ then does no harm.
    Forced,
    /// All of them.
    Bounded,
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
    pub(super) fn fit_scales(&mut self, reach: Reach) {
        self.balance_logarithms(tune!("logs", 2.0) as usize);
        for _ in 0..tune!("ruiz", 2.0) as usize {
            self.balance_largest_entries();
        }
        self.scale_folded_rows();
        self.scales.primal = self.size_of_x(reach);
        self.scales.dual = self.size_of_gradient();
    }

    /// Brings each row's and column's geometric mean towards 1, which undoes any scaling of the input.
    fn balance_logarithms(&mut self, passes: usize) {
        let m = self.layout.matrix_rows();
        let Scales { columns, rows, row_measures: sums, row_counts: counts, .. } = &mut self.scales;
        columns.fill(0.0);
        rows.fill(0.0);
        for _ in 0..passes {
            sums[..m].fill(0.0);
            counts[..m].fill(0.0);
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
            for (j, column) in columns.iter_mut().enumerate() {
                let entries = self.matrix.column(j).filter(|entry| entry.1 != 0.0);
                let (sum, count) = entries.fold((0.0, 0.0), |(sum, count), (i, value)| {
                    (sum + rough_log(value) + rows[i], count + 1.0)
                });
                *column = -sum / larger(count, 1.0);
            }
        }
        columns.iter_mut().chain(rows).for_each(|scale| *scale = rough_exp(*scale));
    }

    /// One pass of Ruiz's method.
    fn balance_largest_entries(&mut self) {
        let m = self.layout.matrix_rows();
        let Scales { columns, rows, row_measures: largest, .. } = &mut self.scales;
        let correction = |largest: f64| if largest > 0.0 { 1.0 / largest.sqrt() } else { 1.0 };
        largest[..m].fill(0.0);
        for (j, column) in columns.iter_mut().enumerate() {
            let mut in_column = 0.0;
            for (i, value) in self.matrix.column(j) {
                let size = (value * rows[i] * *column).abs();
                (in_column, largest[i]) = (larger(in_column, size), larger(largest[i], size));
            }
            if in_column == 0.0 && self.p_diagonal[j] > 0.0 {
                in_column = self.p_diagonal[j] * *column * *column;
            }
            *column *= correction(in_column);
        }
        for (cone, block) in self.layout.curved_blocks() {
            share_in_cone(cone, &mut largest[block]);
        }
        (0..m).for_each(|i| rows[i] *= correction(largest[i]));
    }

    fn scale_folded_rows(&mut self) {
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

    fn size_of_x(&self, reach: Reach) -> f64 {
        let first_linear = self.layout.inequalities.start;
        let sides = self.b.iter().zip(&self.scales.rows).map(|(b, scale)| b * scale).enumerate();
        let (mut forced, mut loose) = (Mean::default(), Mean::default());
        sides.for_each(|(i, b)| if i < first_linear || b < 0.0 { forced.add(b) } else { loose.add(b) });
        match (reach, forced.size(), loose.size()) {
            (Reach::Bounded, forced, Some(_)) => forced.unwrap_or(0.0).max(loose.largest),
            (_, Some(forced), Some(loose)) if loose < tune!("far", 1e4) * forced => forced.max(loose),
            (_, Some(forced), _) => forced,
            (_, None, Some(loose)) => self.unconstrained_size().map_or(loose, |free| free.min(loose)),
            (_, None, None) => self.unconstrained_size().unwrap_or(1.0),
        }
    }

    /// How far the cost would push x against P alone.
    fn unconstrained_size(&self) -> Option<f64> {
        let mut size = Mean::default();
        for ((c, p), column) in self.c.iter().zip(&self.p_diagonal).zip(&self.scales.columns) {
            size.add(if *p > 0.0 { c / (p * column) } else { 0.0 });
        }
        size.size()
    }

    fn size_of_gradient(&self) -> f64 {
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
        self.b.iter_mut().zip(rows).for_each(|(b, row)| *b *= row / primal);
        self.c.iter_mut().zip(columns).for_each(|(c, column)| *c *= column / dual);
        if self.is_quadratic {
            self.p_upper.scale(columns, columns);
            self.p_upper.values.iter_mut().for_each(|p| *p *= primal / dual);
            self.p_diagonal
                .iter_mut()
                .zip(columns)
                .for_each(|(p, column)| *p *= column * column * primal / dual);
        }
    }
}

/// Changes the rows' measures to ones whose scaling maps the cone onto itself.
fn share_in_cone(_cone: Cone, largest: &mut [f64]) {
    largest.fill(norm_inf(largest));
}

/// A typical size of the numbers that are not zero.
#[derive(Default)]
struct Mean {
    logs: f64,
    count: f64,
    largest: f64,
}

impl Mean {
    fn add(&mut self, value: f64) {
        if value != 0.0 {
            self.logs += rough_log(value);
            self.count += 1.0;
            self.largest = larger(self.largest, value.abs());
        }
    }

    /// Midway, in logarithms, between their geometric mean and the largest.
    fn size(&self) -> Option<f64> {
        let w = tune!("mean", 0.5);
        (self.count > 0.0)
            .then(|| rough_exp(w * self.logs / self.count + (1.0 - w) * rough_log(self.largest)))
    }
}
