//! The point of a semidefinite block: what is measured and exported, whatever arithmetic moves it.

use std::f64::consts::SQRT_2;

use dikin_core::Point;
use dikin_kernels::dense::{Square, dot};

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

    /// Updates the samples, and adds all but ⟨Aᵢ, Y⟩ and the complementarity to `tally`.
    pub(super) fn report(&mut self, u: &[f64], residual: &[f64], tally: &mut Tally) {
        if let Some(face) = &mut self.placement.face {
            face.follow(u);
        }
        self.block.sample(&mut self.outer_samples, &self.outer);
        let outer_size = (0..self.block.order()).fold(0.0, |size: f64, i| size.max(self.outer[(i, i)]));
        tally.add_cone(self.side(), [self.block.constant(), residual], &self.outer_samples, outer_size);
    }

    /// Updates the residual, and makes the [`report`](Self::report).
    pub(super) fn measure(&mut self, u: &[f64], tally: &mut Tally) {
        let mut residual = self.residual.take().unwrap_or_default();
        residual.clone_from(&self.inner);
        self.block.residual(&mut residual, u, &mut self.work);
        self.report(u, &residual, tally);

        // Carrying a residual costs two products in each iteration, which the drift of rounding seldom repays.
        let effect: f64 = residual.iter().zip(&self.outer_samples).map(|(r, y)| (r * y).abs()).sum();
        let is_drift = largest(&residual) <= 1e-13 * largest(&self.work);
        let matters = !is_drift || effect > 0.01 * dot(&self.inner, &self.outer_samples).abs();
        self.residual = matters.then_some(residual);
    }

    pub(super) fn export(&self, equations: &Equations, point: &mut Point, scratch: &mut Scratch) {
        let Placement { side, first_row, indices, scales, face } = &self.placement;
        if *side == Side::Dual || face.is_some() {
            self.block.expand(&mut scratch.square, &self.inner);
        }
        let lifted = face.as_ref().map(|face| face.lift(&scratch.square, &self.outer, scratch.par));
        let [inner, outer] = match &lifted {
            Some((matrices, (unknown, value))) => {
                equations.export_unknown(*unknown, *value, point);
                matrices.each_ref()
            }
            None => [&scratch.square, &self.outer],
        };
        for (j, &column) in indices.iter().enumerate() {
            for (i, &row) in indices[..=j].iter().enumerate() {
                let (row, scale) =
                    (first_row + packed_index(row.min(column), row.max(column)), scales[i] * scales[j]);
                let weight = if i == j { 1.0 } else { SQRT_2 };
                let outer = weight * outer[(i, j)] * scale;
                match side {
                    Side::Primal => point.z[row] = outer,
                    Side::Dual => {
                        equations.export_dual_row(row, weight * inner[(i, j)] / scale, outer, point)
                    }
                }
            }
        }
    }
}
