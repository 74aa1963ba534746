//! The barrier −log det T. Points are a block's coordinates, and gradients its samples.

use dikin_kernels::dense::{self, Square};
use faer::{Accum, Par};

use super::arithmetic::Reach;
use super::lanczos::Lanczos;
use super::{Block, FactoredSlack, Scratch, Slack, packed_index, packing};
use crate::cones::Barrier;

pub(crate) struct BlockBarrier<'a> {
    pub(crate) block: &'a Block,
    pub(crate) slack: &'a mut FactoredSlack,
    pub(crate) scratch: &'a mut Scratch,
    /// The relative accuracy of a step to the boundary.
    pub(crate) accuracy: f64,
}

impl Barrier for BlockBarrier<'_> {
    fn degree(&self) -> usize {
        self.block.order
    }

    fn interior_point(&self, s: &mut [f64]) {
        s.fill(0.0);
        self.block.add_identity(s, 1.0);
    }

    fn value(&mut self, s: &[f64]) -> Option<f64> {
        self.slack.factor(self.block, s, self.scratch).then(|| -self.slack.log_det(self.block))
    }

    fn gradient(&mut self, _: &[f64], out: &mut [f64]) {
        self.slack.invert(self.block, out, self.scratch);
        out.iter_mut().for_each(|entry| *entry = -*entry);
    }

    #[cfg(test)]
    fn hessian_product(&mut self, _: &[f64], v: &[f64], out: &mut [f64]) {
        self.respond(1.0, v, out);
    }

    fn longest_step(&mut self, _: &[f64], ds: &[f64], limit: f64) -> f64 {
        self.slack.set_change(self.block, ds);
        let reach = Reach { limit, accuracy: self.accuracy };
        self.slack.longest_step(self.block, reach, &mut Lanczos::new(self.block.order))
    }
}

/// Both of these need the gradient first.
impl BlockBarrier<'_> {
    /// Writes the samples of scale·T⁻¹VT⁻¹, the Hessian's product with the V that has the coordinates `v`.
    pub(crate) fn respond(&mut self, scale: f64, v: &[f64], out: &mut [f64]) {
        if v.iter().all(|&v| v == 0.0) {
            return out.fill(0.0);
        }
        let product = self.half_response(v);
        self.slack.sample_quotient(self.block, out, &product, self.scratch);
        out.iter_mut().for_each(|entry| *entry *= scale);
    }

    /// Adds the whole of that product, and a multiple of T⁻¹, to `z`.
    pub(crate) fn add_response(&mut self, scale: f64, v: &[f64], of_inverse: f64, z: &mut Square) {
        let mut product = self.half_response(v);
        self.slack.divide(&mut product, scale, &Square::zeros(z.order()), of_inverse, self.scratch);
        z.add_scaled(1.0, &product, self.scratch.par);
    }

    /// T⁻¹V
    fn half_response(&mut self, v: &[f64]) -> Square {
        let mut product = Square::zeros(self.block.order);
        self.slack.set_change(self.block, v);
        self.slack.multiply(self.block, &mut product, Accum::Replace, &self.slack.inverse, self.scratch);
        product
    }
}

/// The least eigenvalue of the matrix that the rows `packed` of a semidefinite cone stand for.
pub(crate) fn least_eigenvalue(order: usize, packed: &[f64]) -> f64 {
    let mut matrix = Square::zeros(order);
    for j in 0..order {
        (0..=j).for_each(|i| matrix[(j, i)] = packed[packed_index(i, j)] / packing(i, j));
    }
    dense::symmetric_eigen(matrix.view(), None, Par::Seq).map_or(f64::NEG_INFINITY, |values| values[0])
}
