//! A block's linear algebra in double-double arithmetic. All its matrices are dense.

use dikin_kernels::dense::{Wide as DoubleDouble, WideSquare as Matrix, par_for};
use dikin_kernels::ldl::Alarm;
use dikin_kernels::threads;
use faer::{Accum, Par};

use super::arithmetic::Reach;
use super::lanczos::Lanczos;
use super::{Abandoned, Arithmetic, Block, Column, Scratch, Slack};
use crate::number::{Number, convert};

/// The columns of the Schur complement that a thread forms at a time.
const COLUMNS: usize = 32;

pub(crate) struct PreciseSlack {
    factor: Matrix,
    inverse: Matrix,
    change: Matrix,
    quotient: Matrix,
    /// One for each thread.
    shares: Vec<Columns>,
}

/// Some columns of the Schur complement, each from its diagonal down, and the memory that forms them.
struct Columns {
    products: Vec<DoubleDouble>,
    samples: Vec<DoubleDouble>,
    /// The vectors Yp and T⁻¹q of a term, followed by their products with the dyads.
    images: [Vec<DoubleDouble>; 2],
    matrices: [Matrix; 2],
}

pub(crate) struct PreciseSearch {
    lanczos: Lanczos,
    input: Vec<DoubleDouble>,
    image: Vec<DoubleDouble>,
}

impl Arithmetic for DoubleDouble {
    type Matrix = Matrix;
    type Slack = PreciseSlack;
    type Search = PreciseSearch;

    fn zero_matrix(order: usize) -> Matrix {
        Matrix::zeros(order)
    }

    fn search(order: usize) -> PreciseSearch {
        PreciseSearch { lanczos: Lanczos::new(order), input: Self::zeros(order), image: Self::zeros(order) }
    }

    fn add_matrix(out: &mut Matrix, scale: f64, a: &Matrix, _: Par) {
        out.add_scaled(scale, a);
    }

    fn factor_sum(out: &mut Matrix, y: &Matrix, step: f64, dy: &Matrix, _: Par) -> bool {
        out.clear();
        out.add_scaled(1.0, y);
        out.add_scaled(step, dy);
        out.cholesky().is_ok()
    }

    fn factor_coordinates(out: &mut Matrix, block: &Block, at: &[Self], _: &mut Scratch) -> bool {
        expand(block, out, at);
        out.cholesky().is_ok()
    }

    /// The factor holds the reciprocals of its diagonal.
    fn log_det(factor: &Matrix, order: usize) -> f64 {
        -2.0 * (0..order).map(|i| factor[(i, i)].rounded().ln()).sum::<f64>()
    }

    fn longest_step(factor: &Matrix, dy: &Matrix, reach: Reach, search: &mut PreciseSearch) -> f64 {
        let PreciseSearch { lanczos, input, image } = search;
        lanczos.longest_step(reach.limit, reach.accuracy, |out, x| {
            convert(input, x);
            factor.solve_upper(input);
            image.fill(Self::default());
            dy.add_times(image, input);
            factor.solve_lower(image);
            convert(out, image);
        })
    }
}

impl Slack<DoubleDouble> for PreciseSlack {
    fn new(block: &Block) -> Self {
        let [factor, inverse, change, quotient] = [(); 4].map(|()| Matrix::zeros(block.order));
        Self { factor, inverse, change, quotient, shares: vec![Columns::new(block)] }
    }

    fn factor(&mut self, block: &Block, coordinates: &[DoubleDouble], scratch: &mut Scratch) -> bool {
        DoubleDouble::factor_coordinates(&mut self.factor, block, coordinates, scratch)
    }

    fn log_det(&self, block: &Block) -> f64 {
        DoubleDouble::log_det(&self.factor, block.order)
    }

    fn invert(&mut self, block: &Block, samples: &mut [DoubleDouble], _: &mut Scratch) {
        self.inverse.set_inverse(&self.factor, &mut self.quotient);
        sample(block, samples, &self.inverse);
    }

    fn set_change(&mut self, block: &Block, coordinates: &[DoubleDouble]) {
        expand(block, &mut self.change, coordinates);
    }

    fn multiply(&self, _: &Block, out: &mut Matrix, accumulate: Accum, left: &Matrix, _: &mut Scratch) {
        if accumulate == Accum::Replace {
            out.clear();
        }
        out.add_product(left, &self.change);
    }

    fn sample(&mut self, block: &Block, out: &mut [DoubleDouble], y: &Matrix, _: &mut Scratch) {
        sample(block, out, y);
    }

    fn sample_quotient(&mut self, block: &Block, out: &mut [DoubleDouble], w: &Matrix, _: &mut Scratch) {
        set_product(&mut self.quotient, w, &self.inverse);
        sample(block, out, &self.quotient);
    }

    fn divide(&mut self, w: &mut Matrix, scale: f64, y: &Matrix, of_inverse: f64, _: &mut Scratch) {
        set_product(&mut self.quotient, w, &self.inverse);
        w.clear();
        w.subtract_symmetric_part(&self.quotient);
        self.quotient.clear();
        std::mem::swap(w, &mut self.quotient);
        for (weight, term) in [(-scale, &self.quotient), (scale, y), (of_inverse, &self.inverse)] {
            w.add_scaled(weight, term);
        }
    }

    fn longest_step(&self, _: &Block, reach: Reach, search: &mut PreciseSearch) -> f64 {
        DoubleDouble::longest_step(&self.factor, &self.change, reach, search)
    }

    fn schur_complement(
        &mut self,
        block: &Block,
        y: &Matrix,
        scratch: &mut Scratch,
        alarm: &Alarm,
        mut add: impl FnMut(Column<DoubleDouble>),
    ) -> Result<(), Abandoned> {
        let (count, degree) =
            (block.unknowns.len(), par_for(block.precise_cost() as usize, scratch.par).degree());
        self.shares.resize_with(degree, || Columns::new(block));
        for first in (0..count).step_by(degree * COLUMNS) {
            let columns = |share: usize| (first + share..count).step_by(degree).take(COLUMNS).enumerate();
            threads::for_each(&mut self.shares, |share, room| {
                columns(share).for_each(|(place, k)| room.compute(block, k, place * count, y, &self.inverse));
            });
            for (share, room) in self.shares.iter().enumerate() {
                for (place, k) in columns(share) {
                    let values = &room.products[place * count..][..count - k];
                    add(Column { unknown: block.unknowns[k], partners: &block.unknowns[k..], values });
                }
            }
            if alarm.rings() {
                return Err(Abandoned);
            }
        }
        Ok(())
    }
}

impl Columns {
    fn new(block: &Block) -> Self {
        let count = block.unknowns.len();
        Self {
            products: Number::zeros(count * count.min(COLUMNS)),
            samples: Number::zeros(block.reach[0]),
            images: [(); 2].map(|()| Number::zeros(block.order + block.dyads.count())),
            matrices: [(); 2].map(|()| Matrix::zeros(block.order)),
        }
    }

    /// Writes column `k` to the products from `start` on.
    fn compute(&mut self, block: &Block, k: usize, start: usize, y: &Matrix, inverse: &Matrix) {
        let samples = &mut self.samples[..block.reach[k]];
        samples.fill(DoubleDouble::default());
        if let Some(span) = &block.spans[k] {
            for pair in &block.terms.pairs[span.clone()] {
                for ((image, matrix), &vector) in self.images.iter_mut().zip([y, inverse]).zip(pair) {
                    let (image, with_dyads) = image.split_at_mut(block.order);
                    image.fill(DoubleDouble::default());
                    for (j, value) in block.terms.vectors.vector(vector) {
                        DoubleDouble::add_scaled(image, value.into(), matrix.column(j));
                    }
                    with_dyads.iter_mut().enumerate().for_each(|(d, out)| *out = with_dyad(block, d, image));
                }
                DoubleDouble::add_samples(samples, &block.positions, &self.images[0], &self.images[1]);
            }
        } else {
            let [matrix, left] = &mut self.matrices;
            block.matrices.vector(k).for_each(|(place, value)| samples[place] = value.into());
            expand(block, matrix, samples);
            set_product(left, y, matrix);
            set_product(matrix, left, inverse);
            sample(block, samples, matrix);
        }
        let products = &mut self.products[start..][..block.unknowns.len() - k];
        DoubleDouble::inner_products(products, &block.matrices, k, samples);
    }
}

impl Block {
    /// The multiplications of one iteration in double-double arithmetic. One that finds its factors through
    /// an index counts as several of a dense product.
    pub(crate) fn precise_cost(&self) -> f64 {
        const PRODUCTS: f64 = 16.0;
        const INDEXED: usize = 3;
        let cube = (self.order as f64).powi(3);
        let column = |k: usize| {
            let of_terms = |span: &std::ops::Range<usize>| (3 * INDEXED * span.len() * self.reach[k]) as f64;
            let inner_products = INDEXED * (k + 1) * self.matrices.vector(k).len();
            self.spans[k].as_ref().map_or(1.5 * cube, of_terms) + inner_products as f64
        };
        PRODUCTS * cube + (0..self.spans.len()).map(column).sum::<f64>()
    }
}

fn set_product(out: &mut Matrix, a: &Matrix, b: &Matrix) {
    out.clear();
    out.add_product(a, b);
}

/// Writes out the matrix with these first coordinates.
fn expand(block: &Block, out: &mut Matrix, coordinates: &[DoubleDouble]) {
    out.clear();
    for (&[a, b], &value) in block.positions.iter().zip(coordinates) {
        let (a, b) = (a as usize, b as usize);
        if a < block.order {
            out[(a, b)] += value;
            out[(b, a)] = out[(a, b)];
        } else if value != DoubleDouble::default() {
            let v = block.dyads.vector(a - block.order);
            for (j, &right) in v.iter().enumerate() {
                let factor = value.scaled(right);
                out.column_mut(j).iter_mut().zip(v).for_each(|(out, &left)| *out += factor.scaled(left));
            }
        }
    }
}

/// Writes as many of the samples of the symmetric part of `y` as `out` takes.
fn sample(block: &Block, out: &mut [DoubleDouble], y: &Matrix) {
    block.sample_entries(out, 0, |a, b| if a == b { y[(a, a)] } else { y[(a, b)] + y[(b, a)] });
    block.dyads.sample(out, |d| {
        let terms = block.dyads.vector(d).iter().enumerate();
        terms.fold(DoubleDouble::default(), |sum, (j, &v)| sum + with_dyad(block, d, y.column(j)).scaled(v))
    });
}

fn with_dyad(block: &Block, d: usize, x: &[DoubleDouble]) -> DoubleDouble {
    x.iter().zip(block.dyads.vector(d)).fold(DoubleDouble::default(), |sum, (x, &v)| sum + x.scaled(v))
}
