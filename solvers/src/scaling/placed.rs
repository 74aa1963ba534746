//! One block with its place in the form: its scales, and the way between its matrices and the form's point.

use dikin_core::Point;
use dikin_kernels::dense::Square;
use faer::Par;

use super::face::Face;
use super::{Problem, Scales};
use crate::cones::psd::{Block, BlockData, Entry, packed_index, packing};
use crate::side::Side;

pub(crate) struct PlacedBlock {
    /// The side of T and of the unknowns.
    pub(crate) side: Side,
    /// The scaled data, in the form that the methods use.
    pub(crate) block: Block,
    /// The weight of −log det of its primal matrix in the scaled objective, and in the form's.
    pub(crate) weight: f64,
    pub(super) given_weight: f64,
    pub(super) cone: usize,
    /// The ascending rows and columns of the cone's matrix that the block takes.
    pub(super) indices: Vec<usize>,
    /// T is the form's matrix with these factors on its rows and columns, over its side's size.
    pub(super) scales: Vec<f64>,
    /// For each index, what equilibration gathers.
    pub(super) measures: Vec<f64>,
    pub(super) counts: Vec<f64>,
    pub(super) data: BlockData,
    face: Option<Face>,
}

impl PlacedBlock {
    pub(super) fn new(
        side: Side,
        given_weight: f64,
        cone: usize,
        indices: Vec<usize>,
        data: BlockData,
    ) -> Self {
        let [scales, measures, counts] = [(); 3].map(|()| vec![1.0; data.order]);
        let block = Block::new(&BlockData::default());
        Self {
            side,
            block,
            weight: 0.0,
            given_weight,
            cone,
            indices,
            scales,
            measures,
            counts,
            data,
            face: None,
        }
    }

    pub(super) fn scale_matrices(&mut self, scales: &Scales) {
        for (unknown, entries) in &mut self.data.matrices {
            scale(entries, &self.scales, scales.of_unknown(*unknown));
        }
    }

    /// Also scales the weight, and returns what the scales take out of the log det's term.
    pub(super) fn scale_constant(&mut self, scales: &Scales) -> f64 {
        scale(&mut self.data.constant, &self.scales, scales.sizes[self.side].recip());
        self.weight = self.given_weight / scales.objective();
        let logarithms =
            self.scales.iter().map(|scale| scales.sizes.primal.ln() - 2.0 * self.side.sign() * scale.ln());
        if self.weight > 0.0 { -self.given_weight * logarithms.sum::<f64>() } else { 0.0 }
    }

    /// Brings the scaled data into the block, and says whether that had to be made anew. An unknown that
    /// `is_idle` outside this block may reduce it to a face.
    pub(super) fn refresh(&mut self, has_new_matrices: bool, is_idle: Option<&[bool]>) -> bool {
        if let Some((face, reduced)) =
            is_idle.filter(|_| self.weight == 0.0).and_then(|is_idle| Face::find(&self.data, is_idle))
        {
            (self.face, self.block) = (Some(face), Block::new(&reduced));
            return true;
        }
        let is_loaded = self.block.order() == self.data.order
            && (!has_new_matrices || self.block.load_matrices(&self.data).is_some());
        if is_loaded {
            self.block.load_constant(&self.data);
        } else {
            (self.face, self.block) = (None, Block::new(&self.data));
        }
        !is_loaded
    }

    /// The largest sum of the sizes in a row of C, which bounds its eigenvalues.
    pub(super) fn size_of_constant(&mut self) -> f64 {
        self.measures.fill(0.0);
        for entry in &self.data.constant {
            let (a, b) = entry.place();
            self.measures[a] += entry.value.abs();
            self.measures[b] += if a == b { 0.0 } else { entry.value.abs() };
        }
        crate::vector::norm_inf(&self.measures)
    }

    /// Whether [`Problem::unscale_block`] reads T.
    pub(crate) fn shows_t(&self) -> bool {
        self.side == Side::Dual || self.face.is_some()
    }
}

fn scale(entries: &mut [Entry], scales: &[f64], factor: f64) {
    for entry in entries {
        entry.value *= scales[entry.row as usize] * scales[entry.column as usize] * factor;
    }
}

impl Problem {
    /// Completes [`unscale`](Self::unscale) with the T and Y of one block, at the unknowns `u`.
    pub(crate) fn unscale_block(
        &self,
        block: &PlacedBlock,
        t: &Square,
        y: impl Fn(usize, usize) -> f64,
        u: impl Fn(usize) -> f64,
        par: Par,
        point: &mut Point,
    ) {
        let Some(face) = &block.face else {
            return self.write_matrices(block, |i, j| t[(i, j)], y, point);
        };
        let lifted = face.lift(t, y, u, par);
        let value = lifted.value * self.scales.of_unknown(face.unknown) * self.scales.sizes[block.side];
        match block.side {
            Side::Primal => point.x[self.layout.variables[face.unknown] as usize] = value,
            Side::Dual => point.z[self.layout.origin[face.unknown - self.variables()] as usize] = value,
        }
        let place = |i: usize, j: usize| (face.place(i).min(face.place(j)), face.place(i).max(face.place(j)));
        self.write_matrices(block, |i, j| lifted.t[place(i, j)], |i, j| lifted.y[place(i, j)], point);
    }

    fn write_matrices(
        &self,
        PlacedBlock { side, cone, indices, scales, .. }: &PlacedBlock,
        t: impl Fn(usize, usize) -> f64,
        y: impl Fn(usize, usize) -> f64,
        point: &mut Point,
    ) {
        let (cone, sizes) = (&self.blocks.cones[*cone], self.scales.sizes);
        let z = &mut point.z[cone.rows.clone()];
        for (j, &column) in indices.iter().enumerate() {
            for (i, &row) in indices[..=j].iter().enumerate() {
                let (offset, scale) = (packed_index(row, column), scales[i] * scales[j]);
                let y = packing(i, j) * y(i, j) * scale * sizes[side.opposite()];
                if let Some(owner) = cone.owners.get(offset) {
                    z[offset] = packing(i, j) * t(i, j) / scale * sizes.dual;
                    point.x[owner.variable] = owner.origin - y * owner.inverse;
                } else {
                    z[offset] = y;
                }
            }
        }
    }

    /// An entry of a matrix variable's Y, where the form's first variables have these `values` and the
    /// others are zero.
    pub(crate) fn scaled_entry(&self, block: &PlacedBlock, values: &[f64], i: usize, j: usize) -> f64 {
        let offset = packed_index(block.indices[i.min(j)], block.indices[i.max(j)]);
        let owner = &self.blocks.cones[block.cone].owners[offset];
        let packed = (owner.origin - values.get(owner.variable).unwrap_or(&0.0)) / owner.inverse;
        packed / (packing(i, j) * block.scales[i] * block.scales[j] * self.scales.sizes.primal)
    }
}
