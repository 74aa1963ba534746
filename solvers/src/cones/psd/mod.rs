//! The semidefinite cone, one diagonal block at a time.
//!
//! A [`Block`] is the affine matrix T(u) = C − Σ uᵢAᵢ. Matrices of its pattern, such as T and its
//! directions, are short vectors of *coordinates*. A dense symmetric matrix Y meets them through its
//! *samples*, for which ⟨T, Y⟩ = coordinates · samples.
//!
//! A [`Slack`] holds the factor of T. On it rest the [barrier](BlockBarrier) −log det T and the primal-dual
//! [pair](MatrixPair) of T and Y, which is written once for both arithmetics.

mod arithmetic;
mod barrier;
mod block;
mod data;
mod double_double;
mod dyads;
mod lanczos;
mod operand;
mod pair;
mod samples;
mod schur;
mod slack;
mod spectral;
mod terms;

use dikin_kernels::dense::Square;
use faer::Par;

pub(crate) use arithmetic::{Arithmetic, Slack};
pub(crate) use barrier::{BlockBarrier, least_eigenvalue};
pub(crate) use block::Block;
pub(crate) use data::{BlockData, Entry, packed_index, packing, unpacked_index};
pub(crate) use dyads::rank_one;
pub(crate) use pair::MatrixPair;
pub(crate) use schur::Column;
pub(crate) use slack::FactoredSlack;
pub(crate) use spectral::Spectral;

/// Blocks up to this order take all their memory at the start, so that a re-solve allocates nothing.
pub(crate) const LARGEST_RESERVED: usize = 64;

/// The time limit or the interrupt cut a long computation short.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Abandoned;

/// Memory that the blocks use in turn, and the threads that they may use.
#[derive(Debug)]
pub(crate) struct Scratch {
    pub(crate) par: Par,
    pub(crate) square: Square,
    panels: [dyads::Panel; 2],
    batches: Vec<schur::Batch>,
}

impl Default for Scratch {
    fn default() -> Self {
        Self::new(Par::Seq)
    }
}

impl Scratch {
    pub(crate) fn new(par: Par) -> Self {
        Self { par, square: Square::default(), panels: Default::default(), batches: Vec::new() }
    }
}

/// The `f64`s that a solve holds for a block of this order, the checker's included.
pub(crate) fn room_for(order: usize) -> f64 {
    const MATRICES: f64 = 12.0;
    MATRICES * (order as f64).powi(2)
}
