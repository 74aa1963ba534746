//! A block's linear algebra in `f64`.

use dikin_kernels::dense::{SparseFactor, Square};
use dikin_kernels::ldl::Alarm;
use faer::{Accum, Par};

use super::arithmetic::Reach;
use super::lanczos::Lanczos;
use super::operand::Operand;
use super::{Abandoned, Arithmetic, Block, Column, Scratch, Slack};

/// Solving with a sparse factor beats a dense product up to this share of the matrix's entries,
const SPARSE_SHARE: f64 = 0.17;
/// and from this order on.
const LEAST_SPARSE_ORDER: usize = 48;

/// The L of T = LLᵀ.
#[derive(Debug)]
enum Factor {
    Dense(Square),
    Sparse(Box<SparseFactor>),
}

#[derive(Debug)]
pub(crate) struct FactoredSlack {
    factor: Factor,
    pub(super) inverse: Square,
    change: Operand,
}

impl FactoredSlack {
    pub(crate) fn inverse(&self) -> &Square {
        &self.inverse
    }
}

impl Arithmetic for f64 {
    type Matrix = Square;
    type Slack = FactoredSlack;
    type Search = Lanczos;

    fn zero_matrix(order: usize) -> Square {
        Square::zeros(order)
    }

    fn search(order: usize) -> Lanczos {
        Lanczos::new(order)
    }

    fn add_matrix(out: &mut Square, scale: f64, a: &Square, par: Par) {
        out.add_scaled(scale, a, par);
    }

    fn factor_sum(out: &mut Square, y: &Square, step: f64, dy: &Square, par: Par) -> bool {
        out.set_lower_sum(y, step, dy, par);
        out.cholesky(par).is_ok()
    }

    fn factor_coordinates(out: &mut Square, block: &Block, at: &[f64], scratch: &mut Scratch) -> bool {
        block.expand(out, |k| at[k], &mut scratch.panels[0]);
        out.cholesky(scratch.par).is_ok()
    }

    fn log_det(factor: &Square, order: usize) -> f64 {
        2.0 * (0..order).map(|i| factor[(i, i)].ln()).sum::<f64>()
    }

    fn longest_step(factor: &Square, dy: &Square, reach: Reach, search: &mut Lanczos) -> f64 {
        search.longest_step(reach.limit, reach.accuracy, |out, x| {
            factor.solve_upper(x);
            dy.symmetric_times(out, x);
            factor.solve_lower(out);
        })
    }
}

impl Slack<f64> for FactoredSlack {
    fn new(block: &Block) -> Self {
        let n = block.order;
        let most = (SPARSE_SHARE * (n * n) as f64) as usize;
        let promising = n >= LEAST_SPARSE_ORDER && block.dyads.count() == 0 && block.positions.len() <= most;
        let factor = match promising.then(|| SparseFactor::analyse(n, &block.positions, most)).flatten() {
            Some(sparse) => Factor::Sparse(Box::new(sparse)),
            None => Factor::Dense(Square::zeros(n)),
        };
        Self { factor, inverse: Square::zeros(n), change: Operand::new(block) }
    }

    fn factor(&mut self, block: &Block, coordinates: &[f64], scratch: &mut Scratch) -> bool {
        match &mut self.factor {
            Factor::Dense(factor) => f64::factor_coordinates(factor, block, coordinates, scratch),
            Factor::Sparse(factor) => {
                factor.factor(&block.positions, coordinates, &mut scratch.square, scratch.par).is_ok()
            }
        }
    }

    fn log_det(&self, block: &Block) -> f64 {
        match &self.factor {
            Factor::Dense(factor) => f64::log_det(factor, block.order),
            Factor::Sparse(factor) => factor.log_det(),
        }
    }

    fn invert(&mut self, block: &Block, samples: &mut [f64], scratch: &mut Scratch) {
        match &self.factor {
            Factor::Dense(factor) => self.inverse.set_inverse(factor, &mut scratch.square, scratch.par),
            Factor::Sparse(factor) => factor.divide(&mut self.inverse, None, scratch.par),
        }
        block.sample(samples, &self.inverse, scratch);
    }

    fn set_change(&mut self, block: &Block, coordinates: &[f64]) {
        self.change.set(block, coordinates);
    }

    fn multiply(
        &self,
        block: &Block,
        out: &mut Square,
        accumulate: Accum,
        left: &Square,
        scratch: &mut Scratch,
    ) {
        self.change.multiply(block, out, accumulate, left, scratch);
    }

    fn sample(&mut self, block: &Block, out: &mut [f64], y: &Square, scratch: &mut Scratch) {
        block.sample(out, y, scratch);
    }

    fn sample_quotient(&mut self, block: &Block, out: &mut [f64], w: &Square, scratch: &mut Scratch) {
        block.sample_product(out, w, &self.inverse, scratch);
    }

    fn divide(&mut self, w: &mut Square, scale: f64, y: &Square, of_inverse: f64, scratch: &mut Scratch) {
        let quotient = &mut scratch.square;
        quotient.reshape(w.order());
        match &self.factor {
            Factor::Dense(_) => quotient.multiply(Accum::Replace, w, &self.inverse, scratch.par),
            Factor::Sparse(factor) => factor.divide(quotient, Some(w), scratch.par),
        }
        let terms = [(0.5 * scale, &*quotient), (scale, y), (of_inverse, &self.inverse)];
        w.set_transposed_sum(0.5 * scale, quotient, &terms, scratch.par);
    }

    fn longest_step(&self, block: &Block, reach: Reach, search: &mut Lanczos) -> f64 {
        search.longest_step(reach.limit, reach.accuracy, |out, x| match &self.factor {
            Factor::Dense(factor) => {
                factor.solve_upper(x);
                self.change.times(block, out, x);
                factor.solve_lower(out);
            }
            Factor::Sparse(factor) => {
                factor.solve_upper(x);
                self.change.times(block, out, x);
                factor.solve_lower(out);
            }
        })
    }

    fn schur_complement(
        &mut self,
        block: &Block,
        y: &Square,
        scratch: &mut Scratch,
        alarm: &Alarm,
        add: impl FnMut(Column<f64>),
    ) -> Result<(), Abandoned> {
        block.schur_complement(y, &self.inverse, scratch, alarm, add)
    }
}
