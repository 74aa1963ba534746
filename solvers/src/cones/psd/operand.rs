//! A matrix of a block's pattern, in the form that multiplies fastest.

use dikin_kernels::dense::{self, Compressed, Square};
use faer::{Accum, Par};

use super::dyads::Panel;
use super::samples::SCATTERED;
use super::{Block, LARGEST_RESERVED, Scratch};

/// Up to this order a dense product is always the faster.
const ALWAYS_DENSE: usize = 16;

/// A symmetric matrix, held dense or as sparse columns plus dyads, as its nonzero coordinates suggest.
#[derive(Debug, Default)]
pub(super) struct Operand {
    is_dense: bool,
    dense: Square,
    sparse: Compressed,
    weighted_dyads: Panel,
}

impl Operand {
    pub(super) fn new(block: &Block) -> Self {
        let (n, mut operand) = (block.order, Self::default());
        if (ALWAYS_DENSE + 1..=LARGEST_RESERVED).contains(&n) {
            operand.dense.reshape(n);
            operand.sparse.refill(n, std::iter::repeat_n((0, 0, 0.0), 2 * n * n / SCATTERED));
        }
        operand
    }

    pub(super) fn set(&mut self, block: &Block, coordinates: &[f64]) {
        let n = block.order;
        let nonzeros = block.positions.iter().zip(coordinates).filter(|entry| *entry.1 != 0.0);
        self.is_dense =
            n <= ALWAYS_DENSE || SCATTERED * nonzeros.clone().count() + 2 * n * block.dyads.count() > n * n;
        if self.is_dense {
            return block.expand(&mut self.dense, |k| coordinates[k], &mut self.weighted_dyads);
        }
        let upper =
            nonzeros.map(|(&[a, b], &value)| (a as usize, b as usize, value)).filter(|entry| entry.0 < n);
        let lower = upper.clone().filter(|entry| entry.0 != entry.1).map(|(a, b, value)| (b, a, value));
        self.sparse.refill(n, upper.chain(lower));
        block.dyads.weigh(&mut self.weighted_dyads, |k| coordinates[k]);
    }

    /// Sets `out` to `left` times this matrix, or adds that.
    pub(super) fn multiply(
        &self,
        block: &Block,
        out: &mut Square,
        accumulate: Accum,
        left: &Square,
        scratch: &mut Scratch,
    ) {
        if self.is_dense {
            return out.multiply(accumulate, left, &self.dense, scratch.par);
        }
        out.multiply_sparse(accumulate, left, &self.sparse, scratch.par);
        if block.dyads.count() > 0 {
            let (dyads, [images, _]) = (&block.dyads, &mut scratch.panels);
            dyads.map(images, left.view());
            let weighted = dyads.view(&self.weighted_dyads).transpose();
            dense::product(out.view_mut(), Accum::Add, dyads.view(images), weighted, 1.0, Par::Seq);
        }
    }

    /// Sets `out` to this matrix times `x`.
    pub(super) fn times(&self, block: &Block, out: &mut [f64], x: &[f64]) {
        if self.is_dense {
            return self.dense.symmetric_times(out, x);
        }
        out.iter_mut().enumerate().for_each(|(i, out)| *out = self.sparse.dot(i, x));
        for d in 0..block.dyads.count() {
            let weighted = block.dyads.column(&self.weighted_dyads, d);
            dense::add_scaled(out, dense::dot(block.dyads.vector(d), x), weighted);
        }
    }
}
