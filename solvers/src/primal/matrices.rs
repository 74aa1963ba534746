//! The semidefinite cones of a region, with the barrier −log det S.
//!
//! In the region's vectors a block's slack is its coordinates, and its multiplier its samples.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use dikin_core::{Cone, ConicForm, SolveError};
use dikin_kernels::dense::Square;
use faer::Accum;

use crate::problem::Scales;
use crate::semidefinite::{Block, BlockData, Entry, Factor, Operand, Scratch, ensure_memory, packed_index};

/// The number of dense matrices that a block needs, the checker's included.
const MATRICES_PER_BLOCK: f64 = 8.0;
/// The accuracy of the estimate of a longest step.
const STEP_ACCURACY: f64 = 1e-2;

/// One diagonal block of a semidefinite cone.
pub(super) struct MatrixCone {
    pub(super) block: Block,
    /// Its entries in the region's vectors.
    pub(super) span: Range<usize>,
    first_row: usize,
    indices: Vec<usize>,
    scale: f64,
    factor: Factor,
    pub(super) inverse: Square,
    operand: Operand,
    product: Square,
}

impl MatrixCone {
    /// The blocks of the form, whose entries follow the first `end` of the region's vectors.
    pub(super) fn all(
        form: &ConicForm,
        scales: &Scales,
        row_scales: &[f64],
        mut end: usize,
    ) -> Result<Vec<Self>, SolveError> {
        let mut cones = Vec::new();
        for (cone, rows) in form.blocks() {
            if let Cone::Semidefinite(order @ 1..) = cone {
                cones.push((rows, BlockData { order, ..BlockData::default() }));
            }
        }
        if cones.is_empty() {
            return Ok(Vec::new());
        }
        ensure_memory(cones.iter().map(|(rows, _)| 2.0 * MATRICES_PER_BLOCK * rows.len() as f64).sum())?;
        for (i, j, value) in form.a().entries() {
            let next = cones.partition_point(|(rows, _)| rows.end <= i);
            if let Some((rows, data)) = cones.get_mut(next).filter(|(rows, _)| rows.start <= i) {
                data.push(j, Entry::unpack(i - rows.start, value * row_scales[i] * scales.columns[j]));
            }
        }
        let mut blocks = Vec::new();
        for (rows, mut data) in cones {
            let (first_row, scale) = (rows.start, row_scales[rows.start]);
            let constants = form.b()[rows].iter().enumerate().filter(|entry| *entry.1 != 0.0);
            data.constant = constants.map(|(k, b)| Entry::unpack(k, b * scale / scales.primal)).collect();
            for (indices, data) in data.split() {
                let block = Block::new(&data);
                let span = end..end + block.constant().len();
                end = span.end;
                blocks.push(Self {
                    span,
                    first_row,
                    indices,
                    scale,
                    factor: Factor::new(&block),
                    inverse: Square::zeros(data.order),
                    operand: Operand::default(),
                    product: Square::zeros(data.order),
                    block,
                });
            }
        }
        Ok(blocks)
    }

    /// Factors the block of `s` and gives its barrier; `None` unless it is positive definite.
    pub(super) fn barrier(&mut self, s: &[f64], scratch: &mut Scratch) -> Option<f64> {
        self.factor.update(&self.block, &s[self.span.clone()], scratch).ok()?;
        Some(-self.factor.log_det())
    }

    /// Inverts the last factor, and writes the samples of νS⁻¹.
    pub(super) fn linearise(&mut self, nu: f64, force: &mut [f64], scratch: &mut Scratch) {
        self.factor.invert(&mut self.inverse, scratch);
        let force = &mut force[self.span.clone()];
        self.block.sample(force, &self.inverse);
        force.iter_mut().for_each(|force| *force *= nu);
    }

    /// Writes the samples of −νS⁻¹ΔS·S⁻¹.
    pub(super) fn respond(&mut self, nu: f64, ds: &[f64], dz: &mut [f64], scratch: &mut Scratch) {
        let dz = &mut dz[self.span.clone()];
        if ds[self.span.clone()].iter().all(|&ds| ds == 0.0) {
            return dz.fill(0.0);
        }
        self.multiply_inverse(ds, scratch);
        self.block.sample_product(dz, &self.product, &self.inverse, scratch);
        dz.iter_mut().for_each(|dz| *dz *= -nu);
    }

    /// Subtracts νS⁻¹ΔS·S⁻¹ from the whole matrix `z`.
    pub(super) fn add_response(&mut self, nu: f64, ds: &[f64], z: &mut Square, scratch: &mut Scratch) {
        self.multiply_inverse(ds, scratch);
        self.product.entries_mut().iter_mut().for_each(|entry| *entry *= -nu);
        z.multiply(Accum::Add, &self.product, &self.inverse, scratch.par);
        z.symmetrise(1.0);
    }

    fn multiply_inverse(&mut self, ds: &[f64], scratch: &Scratch) {
        self.operand.set(&self.block, &ds[self.span.clone()]);
        self.operand.multiply(&self.block, &mut self.product, Accum::Replace, &self.inverse, scratch.par);
    }

    /// From the point of the last factor.
    pub(super) fn longest_step(&mut self, ds: &[f64], limit: f64, scratch: &mut Scratch) -> f64 {
        self.operand.set(&self.block, &ds[self.span.clone()]);
        self.factor.longest_step(&self.block, &self.operand, limit, STEP_ACCURACY, &mut scratch.lanczos[0])
    }

    /// Writes `factor` times `z` as multipliers of the form's rows.
    pub(super) fn unscale(&self, z: &Square, factor: f64, multipliers: &mut [f64]) {
        for (b, &column) in self.indices.iter().enumerate() {
            for (a, &row) in self.indices[..=b].iter().enumerate() {
                let packing = if a == b { 1.0 } else { SQRT_2 };
                multipliers[self.first_row + packed_index(row, column)] =
                    z[(a, b)] * packing * self.scale * factor;
            }
        }
    }
}
