//! A matrix of a block's pattern, in the form that multiplies fastest.

use dikin_kernels::dense::{self, Compressed, Square};
use faer::{Accum, Mat, Par};

use super::Block;

/// A symmetric matrix, held dense or as sparse columns plus dyads, as its nonzero coordinates suggest.
#[derive(Debug, Default)]
pub(crate) struct Operand {
    is_dense: bool,
    dense: Square,
    sparse: Compressed,
    weighted_dyads: Option<Mat<f64>>,
}

impl Operand {
    pub(crate) fn set(&mut self, block: &Block, coordinates: &[f64]) {
        let n = block.order;
        let nonzeros = block.positions.iter().zip(coordinates).filter(|entry| *entry.1 != 0.0);
        self.is_dense = n <= 16 || 24 * nonzeros.clone().count() + 2 * n * block.dyads.ncols() > n * n;
        if self.is_dense {
            return block.expand(&mut self.dense, coordinates);
        }
        let upper =
            nonzeros.map(|(&[a, b], &value)| (a as usize, b as usize, value)).filter(|entry| entry.0 < n);
        let lower = upper.clone().filter(|entry| entry.0 != entry.1).map(|(a, b, value)| (b, a, value));
        self.sparse.refill(n, upper.chain(lower));
        self.weighted_dyads = (block.dyads.ncols() > 0).then(|| block.weighted_dyads(coordinates));
    }

    /// Sets `out` to `left` times this matrix, or adds that.
    pub(crate) fn multiply(
        &self,
        block: &Block,
        out: &mut Square,
        accumulate: Accum,
        left: &Square,
        par: Par,
    ) {
        if self.is_dense {
            return out.multiply(accumulate, left, &self.dense, par);
        }
        out.multiply_sparse(accumulate, left, &self.sparse, par);
        if let Some(weighted) = &self.weighted_dyads {
            let images = block.times_dyads(left);
            dense::product(out.view_mut(), Accum::Add, images.as_ref(), weighted.transpose(), 1.0, Par::Seq);
        }
    }

    /// Sets `out` to this matrix times `x`.
    pub(super) fn times(&self, block: &Block, out: &mut [f64], x: &[f64]) {
        if self.is_dense {
            return self.dense.symmetric_times(out, x);
        }
        out.iter_mut().enumerate().for_each(|(i, out)| *out = self.sparse.dot(i, x));
        if let Some(weighted) = &self.weighted_dyads {
            for d in 0..weighted.ncols() {
                dense::add_scaled(out, dense::dot(block.dyads.col_as_slice(d), x), weighted.col_as_slice(d));
            }
        }
    }
}
