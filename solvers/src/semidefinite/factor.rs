//! The Cholesky factor of a block's matrix, and the longest steps that keep a matrix definite.

use dikin_kernels::dense::{NotPositiveDefinite, SparseFactor, Square};
use faer::Accum;

use super::lanczos::Lanczos;
use super::{Block, Operand, Scratch};

/// Solving with a sparse factor beats a dense product up to this share of the matrix's entries.
const SPARSE_SHARE: f64 = 0.17;

/// The factor L of a matrix T = LLᵀ of a block's pattern.
#[derive(Debug)]
pub(crate) enum Factor {
    Dense(Square),
    Sparse(Box<SparseFactor>),
}

impl Factor {
    pub(crate) fn new(block: &Block) -> Self {
        let n = block.order;
        let most = (SPARSE_SHARE * (n * n) as f64) as usize;
        let promising = n >= 48 && block.dyads.ncols() == 0 && block.positions.len() <= most;
        match promising.then(|| SparseFactor::analyse(n, &block.positions, most)).flatten() {
            Some(sparse) => Self::Sparse(Box::new(sparse)),
            None => Self::Dense(Square::zeros(n)),
        }
    }

    /// Factors the matrix with these coordinates. After a failure the factor holds nothing.
    pub(crate) fn update(
        &mut self,
        block: &Block,
        coordinates: &[f64],
        scratch: &mut Scratch,
    ) -> Result<(), NotPositiveDefinite> {
        match self {
            Self::Dense(factor) => {
                block.expand(factor, coordinates);
                factor.cholesky(scratch.par)
            }
            Self::Sparse(factor) => {
                factor.factor(&block.positions, coordinates, &mut scratch.square, scratch.par)
            }
        }
    }

    pub(crate) fn log_det(&self) -> f64 {
        match self {
            Self::Dense(factor) => 2.0 * (0..factor.order()).map(|i| factor[(i, i)].ln()).sum::<f64>(),
            Self::Sparse(factor) => factor.log_det(),
        }
    }

    /// Sets `out` to T⁻¹.
    pub(crate) fn invert(&self, out: &mut Square, scratch: &mut Scratch) {
        match self {
            Self::Dense(factor) => out.set_inverse(factor, &mut scratch.square, scratch.par),
            Self::Sparse(factor) => factor.divide(out, None, scratch.par),
        }
    }

    /// Overwrites `w` with `scale` times the symmetric part of wT⁻¹, plus two weighted terms.
    pub(crate) fn divide_symmetrically(
        &self,
        w: &mut Square,
        inverse: &Square,
        scale: f64,
        terms: [(f64, &Square); 2],
        scratch: &mut Scratch,
    ) {
        let quotient = &mut scratch.square;
        quotient.reshape(w.order());
        match self {
            Self::Dense(_) => quotient.multiply(Accum::Replace, w, inverse, scratch.par),
            Self::Sparse(factor) => factor.divide(quotient, Some(w), scratch.par),
        }
        w.set_transposed_sum(
            0.5 * scale,
            quotient,
            &[(0.5 * scale, quotient), terms[0], terms[1]],
            scratch.par,
        );
    }

    /// An estimate of the step along `direction` at which T turns singular, or `limit` if that is less.
    /// It may be too long by about the fraction `accuracy`, and rarely by more: only a factor is proof.
    pub(crate) fn longest_step(
        &self,
        block: &Block,
        direction: &Operand,
        limit: f64,
        accuracy: f64,
        lanczos: &mut Lanczos,
    ) -> f64 {
        lanczos.longest_step(block.order, limit, accuracy, |out, x| match self {
            Self::Dense(factor) => {
                factor.solve_upper(x);
                direction.times(block, out, x);
                factor.solve_lower(out);
            }
            Self::Sparse(factor) => {
                factor.solve_upper(x);
                direction.times(block, out, x);
                factor.solve_lower(out);
            }
        })
    }
}

/// [`Factor::longest_step`] for a dense matrix with this Cholesky factor.
pub(crate) fn longest_dense_step(
    factor: &Square,
    direction: &Square,
    limit: f64,
    accuracy: f64,
    lanczos: &mut Lanczos,
) -> f64 {
    lanczos.longest_step(factor.order(), limit, accuracy, |out, x| {
        factor.solve_upper(x);
        direction.symmetric_times(out, x);
        factor.solve_lower(out);
    })
}
