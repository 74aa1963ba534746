//! The linear algebra that a block asks of an arithmetic.

use std::ops::IndexMut;

use dikin_kernels::ldl::Alarm;
use faer::{Accum, Par};

use super::{Abandoned, Block, Column, Scratch};
use crate::number::Number;

pub(crate) trait Arithmetic: Number {
    type Matrix: IndexMut<(usize, usize), Output = Self> + Send + Sync;
    type Slack: Slack<Self>;
    /// The memory of a search for the longest step.
    type Search: Send;

    fn zero_matrix(order: usize) -> Self::Matrix;

    fn search(order: usize) -> Self::Search;

    /// out += scale·a
    fn add_matrix(out: &mut Self::Matrix, scale: f64, a: &Self::Matrix, par: Par);

    /// Sets `out` to the Cholesky factor of y + step·dy, and says whether there is one.
    fn factor_sum(out: &mut Self::Matrix, y: &Self::Matrix, step: f64, dy: &Self::Matrix, par: Par) -> bool;

    /// The same for the matrix with these coordinates.
    fn factor_coordinates(out: &mut Self::Matrix, block: &Block, at: &[Self], scratch: &mut Scratch) -> bool;

    fn log_det(factor: &Self::Matrix, order: usize) -> f64;

    /// [`Slack::longest_step`] for a dense matrix with this `factor`.
    fn longest_step(factor: &Self::Matrix, dy: &Self::Matrix, reach: Reach, search: &mut Self::Search)
    -> f64;
}

/// How far to look for the boundary, and to what relative accuracy.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    pub(crate) limit: f64,
    pub(crate) accuracy: f64,
}

/// A matrix T of a block's pattern with its factor and its inverse, and a change D of that pattern.
pub(crate) trait Slack<N: Arithmetic>: Send + Sync {
    fn new(block: &Block) -> Self;

    /// Factors the T with these coordinates, and says whether it is positive definite.
    fn factor(&mut self, block: &Block, coordinates: &[N], scratch: &mut Scratch) -> bool;

    fn log_det(&self, block: &Block) -> f64;

    /// Forms T⁻¹, and writes as many of its samples as `samples` takes.
    fn invert(&mut self, block: &Block, samples: &mut [N], scratch: &mut Scratch);

    fn set_change(&mut self, block: &Block, coordinates: &[N]);

    /// Sets `out` to `left`·D, or adds that.
    fn multiply(
        &self,
        block: &Block,
        out: &mut N::Matrix,
        accumulate: Accum,
        left: &N::Matrix,
        scratch: &mut Scratch,
    );

    /// Writes as many of the samples of the symmetric `y` as `out` takes.
    fn sample(&mut self, block: &Block, out: &mut [N], y: &N::Matrix, scratch: &mut Scratch);

    /// The same for sym(wT⁻¹).
    fn sample_quotient(&mut self, block: &Block, out: &mut [N], w: &N::Matrix, scratch: &mut Scratch);

    /// Overwrites `w` with scale·(sym(wT⁻¹) + y) + of_inverse·T⁻¹.
    fn divide(
        &mut self,
        w: &mut N::Matrix,
        scale: f64,
        y: &N::Matrix,
        of_inverse: f64,
        scratch: &mut Scratch,
    );

    /// An estimate of the step along D at which T turns singular, or the limit if that is less. It may be
    /// too long by about the accuracy, and rarely by more: only a factor is proof.
    fn longest_step(&self, block: &Block, reach: Reach, search: &mut N::Search) -> f64;

    /// Calls `add` with a column of the entries tr(AᵢYAⱼT⁻¹) for each of the block's unknowns.
    fn schur_complement(
        &mut self,
        block: &Block,
        y: &N::Matrix,
        scratch: &mut Scratch,
        alarm: &Alarm,
        add: impl FnMut(Column<N>),
    ) -> Result<(), Abandoned>;
}
