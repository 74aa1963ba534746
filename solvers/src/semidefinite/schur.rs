//! The Schur complement Mᵢⱼ = tr(AᵢYAⱼT⁻¹) of one block.
//!
//! Column i needs the samples of YAᵢT⁻¹, and then their inner products with the later matrices. Sixteen
//! columns are formed together, one in each lane, so that sparse data run at the speed of dense ones.

use std::convert::Infallible;
use std::ops::Range;

use dikin_kernels::dense::lanes::{self, Lanes, WIDTH};
use dikin_kernels::dense::{self, Square};
use dikin_kernels::threads;
use faer::{Accum, Par};

use super::{Block, Operand, Scratch};

/// The memory for one batch of columns.
#[derive(Debug, Default)]
pub(super) struct Batch {
    columns: Range<usize>,
    /// The vectors Yp and T⁻¹q of every term, row by row, followed by their products with the dyads.
    images: [Vec<Lanes>; 2],
    image: Vec<f64>,
    samples: Vec<Lanes>,
    products: Vec<Lanes>,
}

impl Block {
    /// Calls `add(i, j, Mᵢⱼ)` once for each pair of the block's unknowns, in either order.
    pub(crate) fn schur_complement(
        &self,
        y: &Square,
        inverse: &Square,
        scratch: &mut Scratch,
        add: impl FnMut(usize, usize, f64),
    ) {
        let Ok(()) = self.watched_schur_complement(y, inverse, scratch, || Ok::<_, Infallible>(()), add);
    }

    /// The same, given up as soon as `watch` fails. Only a large block asks it.
    pub(crate) fn watched_schur_complement<E>(
        &self,
        y: &Square,
        inverse: &Square,
        scratch: &mut Scratch,
        watch: impl Fn() -> Result<(), E>,
        mut add: impl FnMut(usize, usize, f64),
    ) -> Result<(), E> {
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
            for batch in &scratch.batches[..used] {
                let unknowns = &self.unknowns[batch.columns.start..];
                let products = &batch.products[..unknowns.len()];
                for (lane, &i) in unknowns[..batch.columns.len()].iter().enumerate() {
                    for (&j, product) in unknowns[lane..].iter().zip(&products[lane..]) {
                        add(j, i, product.0[lane]);
                    }
                }
            }
            if first < count {
                watch()?;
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
        let first_dyad = block.dyad_coordinates.partition_point(|&k| k >= reach);
        let rows = if first_dyad < block.dyads.ncols() { n + block.dyads.ncols() } else { n };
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
                            with_dyads[d] = dense::dot(block.dyads.col_as_slice(d), image);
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
        let (mut operand, mut scratch) = (Operand::default(), Scratch::new(Par::Seq));
        let (mut product, mut coordinates) = (Square::zeros(block.order), vec![0.0; block.positions.len()]);
        for (lane, k) in self.columns.clone().enumerate() {
            coordinates.fill(0.0);
            block.matrices.add_to(k, 1.0, &mut coordinates);
            operand.set(block, &coordinates);
            operand.multiply(block, &mut product, Accum::Replace, y, Par::Seq);
            let samples = &mut coordinates[..block.reach[k]];
            block.sample_product(samples, &product, inverse, &mut scratch);
            self.samples.iter_mut().zip(samples).for_each(|(lanes, sample)| lanes.0[lane] = *sample);
        }
    }
}

fn grow(memory: &mut Vec<Lanes>, length: usize) -> &mut [Lanes] {
    memory.resize(length.max(memory.len()), Lanes::default());
    &mut memory[..length]
}
