//! The Schur complement Mᵢⱼ = tr(AᵢYAⱼT⁻¹) of one block.
//!
//! Column i needs the samples of YAᵢT⁻¹, and then their inner products with the later matrices. Sixteen
//! columns are formed together, one in each lane, so that sparse data run at the speed of dense ones.

use std::ops::Range;

use dikin_kernels::dense::lanes::{self, Lanes, WIDTH};
use dikin_kernels::dense::{self, Square};
use dikin_kernels::ldl::Alarm;
use dikin_kernels::threads;
use faer::Accum;

use super::operand::Operand;
use super::{Abandoned, Block, Scratch};

/// The entries of the complement that one unknown has with itself and some others. Each pair comes once.
pub(crate) struct Column<'a, N> {
    pub(crate) unknown: usize,
    pub(crate) partners: &'a [usize],
    pub(crate) values: &'a [N],
}

impl<N: Copy> Column<'_, N> {
    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, N)> {
        self.partners.iter().copied().zip(self.values.iter().copied())
    }
}

/// The memory for one batch of columns.
#[derive(Debug, Default)]
pub(super) struct Batch {
    columns: Range<usize>,
    /// The vectors Yp and T⁻¹q of every term, row by row, followed by their products with the dyads.
    images: [Vec<Lanes>; 2],
    image: Vec<f64>,
    samples: Vec<Lanes>,
    products: Vec<Lanes>,
    /// One lane of them.
    values: Vec<f64>,
    /// For matrices that have no terms.
    operand: Operand,
    product: Square,
    coordinates: Vec<f64>,
    scratch: Scratch,
}

impl Block {
    /// Calls `add` with a column for each of the block's unknowns.
    pub(crate) fn schur_complement(
        &self,
        y: &Square,
        inverse: &Square,
        scratch: &mut Scratch,
        alarm: &Alarm,
        mut add: impl FnMut(Column<f64>),
    ) -> Result<(), Abandoned> {
        let count = self.unknowns.len();
        let work = 16 * (self.order + self.reach[0] + self.matrices.nnz()) * count.min(256);
        let shares = dense::par_for(work, scratch.par).degree();
        scratch.batches.resize_with(shares.max(scratch.batches.len()), Batch::default);
        let mut first = 0;
        while first < count {
            let mut used = 0;
            while used < shares && first < count {
                let end = self.batch_end(first);
                scratch.batches[used].columns = first..end;
                (first, used) = (end, used + 1);
            }
            threads::for_each(&mut scratch.batches[..used], |_, batch| batch.compute(self, y, inverse));
            for Batch { columns, products, values, .. } in &mut scratch.batches[..used] {
                for (lane, k) in columns.clone().enumerate() {
                    values.clear();
                    values.extend(products[lane..][..count - k].iter().map(|product| product.0[lane]));
                    add(Column { unknown: self.unknowns[k], partners: &self.unknowns[k..], values });
                }
            }
            if first < count && alarm.rings() {
                return Err(Abandoned);
            }
        }
        Ok(())
    }

    /// A batch does not mix matrices that have terms with those that have none.
    fn batch_end(&self, first: usize) -> usize {
        let alike = |span: &&Option<_>| span.is_some() == self.spans[first].is_some();
        first + self.spans[first..].iter().take(WIDTH).take_while(alike).count()
    }
}

impl Batch {
    fn compute(&mut self, block: &Block, y: &Square, inverse: &Square) {
        let first = self.columns.start;
        grow(&mut self.samples, block.reach[first]);
        if block.spans[first].is_some() {
            self.sample_terms(block, y, inverse);
        } else {
            self.sample_dense_products(block, y, inverse);
        }
        let products = grow(&mut self.products, block.unknowns.len() - first);
        lanes::inner_products(products, &block.matrices, first, &self.samples);
    }

    fn sample_terms(&mut self, block: &Block, y: &Square, inverse: &Square) {
        let (n, reach) = (block.order, block.reach[self.columns.start]);
        let spans = || block.spans[self.columns.clone()].iter().flatten();
        let rank = spans().map(Range::len).max().unwrap_or(0);
        let first_dyad = block.dyads.coordinates.partition_point(|&k| k >= reach);
        let rows = if first_dyad < block.dyads.count() { n + block.dyads.count() } else { n };
        self.image.resize(rows, 0.0);
        for (side, matrix) in [y, inverse].into_iter().enumerate() {
            let images = grow(&mut self.images[side], rows * rank);
            for (lane, span) in spans().enumerate() {
                for term in 0..rank {
                    self.image.fill(0.0);
                    if term < span.len() {
                        let (image, with_dyads) = self.image.split_at_mut(n);
                        matrix.add_columns(
                            image,
                            &block.terms.vectors,
                            block.terms.pairs[span.start + term][side],
                        );
                        for d in first_dyad..with_dyads.len() {
                            with_dyads[d] = dense::dot(block.dyads.vector(d), image);
                        }
                    }
                    for (row, &value) in images.chunks_exact_mut(rank).zip(&self.image) {
                        row[term].0[lane] = value;
                    }
                }
            }
        }
        let [left, right] = &self.images;
        lanes::sample_products(&mut self.samples[..reach], &block.positions, left, right, rank);
    }

    fn sample_dense_products(&mut self, block: &Block, y: &Square, inverse: &Square) {
        let Self { operand, product, coordinates, scratch, .. } = self;
        product.reshape(block.order);
        coordinates.resize(block.positions.len(), 0.0);
        for (lane, k) in self.columns.clone().enumerate() {
            coordinates.fill(0.0);
            block.matrices.add_to(k, 1.0, coordinates);
            operand.set(block, coordinates);
            operand.multiply(block, product, Accum::Replace, y, scratch);
            let samples = &mut coordinates[..block.reach[k]];
            block.sample_product(samples, product, inverse, scratch);
            self.samples.iter_mut().zip(samples).for_each(|(lanes, sample)| lanes.0[lane] = *sample);
        }
    }
}

fn grow(memory: &mut Vec<Lanes>, length: usize) -> &mut [Lanes] {
    memory.resize(length.max(memory.len()), Lanes::default());
    &mut memory[..length]
}
