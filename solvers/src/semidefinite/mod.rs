//! Semidefinite blocks as every method sees them: the data, the factor of the slack, the Schur
//! complement and the longest step.
//!
//! A [`Block`] is the affine matrix T(u) = C − Σ uᵢAᵢ. Matrices of its pattern, such as T and its
//! directions, are short vectors of *coordinates*. A dense symmetric matrix Y meets them through its
//! *samples*, for which ⟨T, Y⟩ = coordinates · samples.

mod block;
mod factor;
mod lanczos;
mod operand;
mod schur;
mod split;
mod terms;
mod wide;

use dikin_core::SolveError;
use dikin_kernels::dense::Square;
use faer::Par;

pub(crate) use block::Block;
pub(crate) use factor::{Factor, longest_dense_step};
pub(crate) use operand::Operand;
pub(crate) use split::{BlockData, Entry, packed_index};
pub(crate) use terms::RankOne;
pub(crate) use wide::{longest_wide_step, widen};

/// Memory that the blocks use in turn, and the threads that they may use.
pub(crate) struct Scratch {
    pub(crate) par: Par,
    pub(crate) square: Square,
    /// One for each side, so that both can search at once.
    pub(crate) lanczos: [lanczos::Lanczos; 2],
    batches: Vec<schur::Batch>,
}

impl Scratch {
    pub(crate) fn new(par: Par) -> Self {
        Self { par, square: Square::default(), lanczos: Default::default(), batches: Vec::new() }
    }
}

/// Asks the allocator whether it can give room for this many numbers, since a refusal later would abort.
pub(crate) fn ensure_memory(numbers: f64) -> Result<(), SolveError> {
    let mut probe = Vec::<f64>::new();
    let outcome = probe.try_reserve_exact(numbers as usize);
    // An unused allocation may be optimised away, and would then never fail.
    std::hint::black_box(&probe);
    outcome.map_err(|_| SolveError::TooLarge { bytes: (8.0 * numbers) as u64 })
}
