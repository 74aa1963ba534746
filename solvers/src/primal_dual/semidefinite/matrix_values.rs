//! The point of a semidefinite block: what is measured and exported, whatever arithmetic moves it.

use std::f64::consts::SQRT_2;

use dikin_core::Point;
use dikin_kernels::dense::{Square, add_scaled};

use super::measures::{Tally, largest};
use super::problem::{Equations, Placement, Side};
use crate::semidefinite::{Block, Scratch, packed_index};

pub(super) struct MatrixValues {
    placement: Placement,
    pub(super) block: Block,
    /// The coordinates of T.
    pub(super) inner: Vec<f64>,
    pub(super) outer: Square,
    pub(super) outer_samples: Vec<f64>,
    /// The coordinates of R; `None` while that is only rounding.
    pub(super) residual: Option<Vec<f64>>,
    work: Vec<f64>,
}

impl MatrixValues {
    /// Starts at these multiples of the identity.
    pub(super) fn new(placement: Placement, block: Block, [inner_size, outer_size]: [f64; 2]) -> Self {
        let coordinates = || vec![0.0; block.constant().len()];
        let (mut inner, mut outer) = (coordinates(), Square::zeros(block.order()));
        block.add_identity(&mut inner, inner_size);
        outer.set_identity(outer_size);
        Self {
            placement,
            inner,
            outer,
            outer_samples: coordinates(),
            residual: None,
            work: coordinates(),
            block,
        }
    }

    pub(super) fn side(&self) -> Side {
        self.placement.side
    }

    /// Updates the samples and the residual, and adds all but the complementarity to `tally`.
    pub(super) fn measure(&mut self, u: &[f64], tally: &mut Tally) {
        let side = self.side();
        self.block.sample(&mut self.outer_samples, &self.outer);
        self.block.add_inner_products(&mut tally.equations, side.sign(), &self.outer_samples);
        self.work.copy_from_slice(self.block.constant());
        self.block.subtract_combination(&mut self.work, u);
        let terms = largest(&self.work).max(largest(self.block.constant()));
        add_scaled(&mut self.work, -1.0, &self.inner);
        let outer_size = (0..self.block.order()).fold(0.0, |size: f64, i| size.max(self.outer[(i, i)]));
        tally.add_cone(side, [self.block.constant(), &self.work], &self.outer_samples, outer_size);
        if largest(&self.work) > 1e-13 * terms {
            self.residual.get_or_insert_default().clone_from(&self.work);
        } else {
            self.residual = None;
        }
    }

    pub(super) fn export(&self, equations: &Equations, point: &mut Point, scratch: &mut Scratch) {
        let Placement { side, first_row, indices, scales } = &self.placement;
        if *side == Side::Dual {
            self.block.expand(&mut scratch.square, &self.inner);
        }
        for (j, &column) in indices.iter().enumerate() {
            for (i, &row) in indices[..=j].iter().enumerate() {
                let (row, scale) = (first_row + packed_index(row, column), scales[i] * scales[j]);
                let weight = if i == j { 1.0 } else { SQRT_2 };
                let outer = weight * self.outer[(i, j)] * scale;
                match side {
                    Side::Primal => point.z[row] = outer,
                    Side::Dual => {
                        equations.export_dual_row(row, weight * scratch.square[(i, j)] / scale, outer, point)
                    }
                }
            }
        }
    }
}
