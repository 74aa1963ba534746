//! Dense products and factorisations, and the products of dense matrices with sparse ones.
//!
//! On one thread and up to order 50, a kernel that returns no new object allocates only in its first call.
//! On a processor without AVX2 that holds up to order 16, beyond which faer's products allocate.

mod compressed;
pub mod lanes;
mod quasidefinite;
mod scratch;
mod sparse_factor;
mod square;
#[cfg(test)]
mod tests;
mod triangle;
mod vector;
mod wide;
mod wide_square;

use faer::linalg::cholesky::llt::factor as llt;
use faer::linalg::evd;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, ColMut, MatMut, MatRef, Par};

pub use compressed::Compressed;
pub use quasidefinite::Quasidefinite;
use scratch::with_scratch;
pub use sparse_factor::SparseFactor;
pub use square::Square;
pub use vector::{add_scaled, dot};
pub use wide::Wide;
pub use wide_square::WideSquare;

/// The least operations that repay the waking of threads: about half a millisecond of products.
const WORTH_SHARING: usize = 12_000_000;

/// A pass over an entry of a large matrix waits for memory as long as this many operations of a product take.
const PASS: usize = 8;
/// A Cholesky factorisation of order n gains from threads as a product of n³ over this many operations does.
const CHOLESKY_SHARE: usize = 16;

/// `par` if a task of this many operations repays the waking of threads, and otherwise one thread.
pub fn par_for(operations: usize, par: Par) -> Par {
    if operations < WORTH_SHARING { Par::Seq } else { par }
}

/// `out = alpha * a * b`, or `out += alpha * a * b`.
pub fn product(out: MatMut<f64>, accumulate: Accum, a: MatRef<f64>, b: MatRef<f64>, alpha: f64, par: Par) {
    faer::linalg::matmul::matmul(out, accumulate, a, b, alpha, par);
}

/// Adds `alpha * a * b`, which must be symmetric, to the lower triangle of `out`.
pub fn add_lower_product(out: MatMut<f64>, a: MatRef<f64>, b: MatRef<f64>, alpha: f64, par: Par) {
    let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    triangular::matmul(out, lower, Accum::Add, a, full, b, full, alpha, par);
}

/// A matrix that was to be positive definite is not.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the matrix is not positive definite")]
pub struct NotPositiveDefinite;

/// Overwrites the lower triangle of `a` with its Cholesky factor.
pub fn cholesky(a: MatMut<f64>, par: Par) -> Result<(), NotPositiveDefinite> {
    let need = llt::cholesky_in_place_scratch::<f64>(a.nrows(), par, Default::default());
    with_scratch(need, |stack| llt::cholesky_in_place(a, Default::default(), par, stack, Default::default()))
        .map(drop)
        .map_err(|_| NotPositiveDefinite)
}

/// The eigenvalue iteration failed, as it does on entries that are not finite.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the eigenvalue iteration did not converge")]
pub struct NoConvergence;

/// The ascending eigenvalues of the symmetric matrix in the lower triangle of `a`.
pub fn symmetric_eigen(
    a: MatRef<f64>,
    vectors: Option<MatMut<f64>>,
    par: Par,
) -> Result<Vec<f64>, NoConvergence> {
    let mut values = vec![0.0; a.nrows()];
    symmetric_eigen_into(a, &mut values, vectors, par)?;
    Ok(values)
}

/// The same, written to `values`, which has a place for each row.
pub fn symmetric_eigen_into(
    a: MatRef<f64>,
    values: &mut [f64],
    vectors: Option<MatMut<f64>>,
    par: Par,
) -> Result<(), NoConvergence> {
    let n = a.nrows();
    if (0..n).any(|j| (j..n).any(|i| !a[(i, j)].is_finite())) {
        return Err(NoConvergence);
    }
    let wanted = if vectors.is_some() { evd::ComputeEigenvectors::Yes } else { evd::ComputeEigenvectors::No };
    let need = evd::self_adjoint_evd_scratch::<f64>(n, wanted, par, Default::default());
    let values = ColMut::from_slice_mut(values).as_diagonal_mut();
    with_scratch(need, |stack| evd::self_adjoint_evd(a, values, vectors, par, stack, Default::default()))
        .map_err(|_| NoConvergence)
}
