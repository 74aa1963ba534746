//! The sizes that the data suggest for x and for the gradient.

use super::{Equilibration, FAR, Problem};
use crate::side::{BySide, Side};
use crate::vector::{larger, norm_inf};

impl Problem {
    pub(super) fn size_of_x(&self, effort: Equilibration) -> f64 {
        let first_linear = self.layout.inequalities.start;
        let sides = self.b.iter().zip(&self.scales.rows).map(|(b, scale)| b * scale).enumerate();
        let (mut forced, mut loose) = (Mean::default(), Mean::default());
        sides.for_each(|(i, b)| if i < first_linear || b < 0.0 { forced.add(b) } else { loose.add(b) });
        self.add_constants(Side::Primal, &mut forced);
        match (effort, forced.size(), loose.size()) {
            (Equilibration::Roomy, forced, Some(_)) => forced.unwrap_or(0.0).max(loose.largest),
            (_, Some(forced), Some(loose)) if loose < FAR * forced => forced.max(loose),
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
            size.add(column * larger(c.abs(), p * column * self.scales.sizes.primal));
        }
        self.add_constants(Side::Dual, &mut size);
        self.blocks().iter().for_each(|block| size.add(block.given_weight / self.scales.sizes.primal));
        size.size().unwrap_or(1.0)
    }

    /// Adds the scaled entries of the constants of this side's blocks.
    fn add_constants(&self, side: Side, mean: &mut Mean) {
        for block in self.blocks().iter().filter(|block| block.side == side) {
            block.data.constant.iter().for_each(|entry| mean.add(block.scaled(entry)));
        }
    }

    /// The largest of the scaled data on each side. A far bound says little about the size of the answer.
    pub(super) fn find_largest_data(&mut self) -> BySide {
        let (forced, linear) = self.b.split_at(self.layout.inequalities.start);
        let primal = linear.iter().fold(norm_inf(forced), |largest, b| larger(-b, largest));
        let mut sizes = BySide { primal, dual: norm_inf(&self.c) };
        for block in &mut self.blocks.placed {
            sizes[block.side] = larger(block.size_of_constant(), sizes[block.side]);
            sizes.dual = larger(block.weight, sizes.dual);
        }
        sizes
    }
}

/// log₂|value| to within 0.09, read from the bits.
#[inline(always)]
pub(super) fn rough_log(value: f64) -> f64 {
    f64::from((value.abs().to_bits() >> 32) as i32) / f64::from(1 << 20) - 1023.0
}

/// The inverse of [`rough_log`], kept within 2^±500.
#[inline(always)]
pub(super) fn rough_exp(log: f64) -> f64 {
    f64::from_bits((((log.clamp(-500.0, 500.0) + 1023.0) * f64::from(1 << 20)) as u64) << 32)
}

/// A typical size of the numbers that are not zero.
#[derive(Default)]
pub(super) struct Mean {
    pub(super) logs: f64,
    pub(super) squares: f64,
    pub(super) count: f64,
    largest: f64,
}

impl Mean {
    pub(super) fn add(&mut self, value: f64) {
        if value != 0.0 {
            let log = rough_log(value);
            self.logs += log;
            self.squares += log * log;
            self.count += 1.0;
            self.largest = larger(self.largest, value.abs());
        }
    }

    pub(super) fn mean_log(&self) -> f64 {
        self.logs / self.count.max(1.0)
    }

    /// Midway, in logarithms, between their geometric mean and the largest.
    fn size(&self) -> Option<f64> {
        (self.count > 0.0).then(|| rough_exp(0.5 * (self.mean_log() + rough_log(self.largest))))
    }
}
