//! What the method asks of each kind of cone.

use dikin_core::{Point, StopReason};

use super::measures::Tally;
use super::problem::{Equations, Side};
use super::system::{Structure, System};
use super::unknowns::Unknowns;
use crate::semidefinite::Scratch;

/// Long computations ask this now and then whether they may go on.
pub(super) type Watch<'a> = &'a dyn Fn() -> Result<(), StopReason>;

/// The point that a Newton direction heads for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Aim {
    /// The complementarity of each pair of eigenvalues.
    pub(super) target: f64,
    /// The share of the residuals that a full step removes.
    pub(super) reduction: f64,
    /// Whether to cancel the second-order term of the present direction.
    pub(super) corrects: bool,
}

/// A cone's data, its inner and outer values T and Y, and their directions.
///
/// A direction has dT = R − Σ duᵢAᵢ for the residual R, and dY = dY₀ − W(dT) for the cone's scaling W.
/// Pairs are in the order inner, outer.
pub(super) trait Part {
    fn side(&self) -> Side;

    fn degree(&self) -> usize;

    /// Says which unknowns [`linearise`](Self::linearise) will join.
    fn declare(&self, structure: &mut Structure);

    /// The same cone at the same point, with its matrices in double-double arithmetic.
    fn widen(self: Box<Self>) -> Box<dyn Part>;

    /// Updates the residual, and adds the cone's terms to `tally`.
    fn measure(&mut self, u: &Unknowns, tally: &mut Tally);

    /// Prepares the scaling at the present point.
    fn linearise(&mut self, scratch: &mut Scratch) -> Result<(), StopReason>;

    /// Adds σ⟨Aᵢ, W(Aⱼ)⟩ to the system.
    fn assemble(&self, system: &mut System, scratch: &mut Scratch, watch: Watch) -> Result<(), StopReason>;

    /// Begins a direction, and subtracts from `right_side` the σ⟨Aᵢ, dY⟩ that it has for du = 0.
    fn begin_direction(&mut self, aim: Aim, right_side: &mut Unknowns, scratch: &mut Scratch);

    /// Completes the direction. The one before it is kept.
    fn finish_direction(&mut self, aim: Aim, du: &Unknowns, scratch: &mut Scratch);

    /// Returns to the direction before this one, which will be neither corrected nor refined.
    fn revert_direction(&mut self);

    /// Adds σ⟨Aᵢ, dY⟩ to `out`.
    fn add_direction_terms(&self, out: &mut Unknowns, scale: f64);

    /// Adds to `out` what a `change` of du would add to σ⟨Aᵢ, dY⟩. The direction before this one is lost.
    fn add_response(&mut self, change: &Unknowns, out: &mut Unknowns, scratch: &mut Scratch);

    /// Makes that change. The direction before this one is lost.
    fn refine_direction(&mut self, change: &Unknowns, scratch: &mut Scratch);

    /// Estimates the steps to the boundary, to the fraction `accuracy` and at most `limits`.
    fn longest_steps(&mut self, limits: [f64; 2], accuracy: f64, scratch: &mut Scratch) -> [f64; 2];

    /// ⟨T, Y⟩ after these steps.
    fn complementarity(&self, steps: [f64; 2]) -> f64;

    /// Whether each value may take its step. A cone that is not symmetric also keeps its complementarity
    /// above `floor`. This spoils the scaling.
    fn try_steps(&mut self, steps: [f64; 2], floor: f64, scratch: &mut Scratch) -> [bool; 2];

    /// Takes the steps that were last tried.
    fn take_steps(&mut self, steps: [f64; 2], scratch: &Scratch);

    fn export(&self, equations: &Equations, point: &mut Point, scratch: &mut Scratch);
}
