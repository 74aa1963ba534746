//! What the checker knows of an expression.

use dikin_rules::{Algebra, Facts, Operand, Shape};

use super::arrays::Sources;
use super::part::OfParts;
use crate::checked::Cones;
use crate::rank::{Rank, RankRule};
use crate::syntax::Tokens;

#[derive(Clone)]
pub(super) struct Value {
    pub(super) operand: Operand,
    pub(super) rank: RankRule,
    pub(super) algebra: Algebra,
    /// The cones that using it is sure to need.
    pub(super) cones: Cones,
    pub(super) sources: Sources,
    /// The terms of a sum, so that an error can point at the one that bends the wrong way.
    pub(super) terms: Vec<Term>,
    pub(super) of_parts: OfParts,
}

#[derive(Clone)]
pub(super) struct Term {
    pub(super) tokens: Tokens,
    pub(super) is_subtracted: bool,
    /// With the subtraction applied.
    pub(super) operand: Operand,
}

impl Value {
    pub(super) fn new(operand: Operand, rank: Rank) -> Self {
        Self::ranked(operand, RankRule::Is(rank))
    }

    pub(super) fn ranked(operand: Operand, rank: RankRule) -> Self {
        Self {
            operand,
            rank,
            algebra: Algebra::Real,
            cones: Cones::default(),
            sources: Sources::default(),
            terms: Vec::new(),
            of_parts: OfParts::default(),
        }
    }

    pub(super) fn unknown() -> Self {
        Self::new(Operand::UNKNOWN, Rank::Scalar)
    }

    /// A function of `parts`, which needs their cones.
    pub(super) fn made_of<'a>(
        parts: impl IntoIterator<Item = &'a Self>,
        operand: Operand,
        rank: RankRule,
    ) -> Self {
        parts.into_iter().fold(Self::ranked(operand, rank), |whole, part| Self {
            cones: whole.cones.union(part.cones),
            algebra: whole.algebra.join(part.entries()),
            ..whole
        })
    }

    /// What its entries are. `H[k, k]` is Hermitian, and so is real unless `k` is a list.
    pub(super) fn entries(&self) -> Algebra {
        let is_on_diagonal = self.algebra == Algebra::Hermitian && self.rank.presumed() == Rank::Scalar;
        if is_on_diagonal { Algebra::Real } else { self.algebra }
    }

    pub(super) fn shape(&self) -> Shape {
        self.operand.shape
    }

    pub(super) fn facts(&self) -> Facts {
        self.operand.facts
    }

    /// The shape, or `None` for a scalar that is or may be the `0` that takes its size from its place.
    pub(super) fn shape_unless_zero(&self) -> Option<Shape> {
        (self.operand.value != Some(0.0)).then_some(self.shape())
    }
}
