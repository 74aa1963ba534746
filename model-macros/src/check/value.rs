//! What the checker knows of an expression.

use dikin_rules::{Facts, Operand, Shape};

use super::arrays::Sources;
use super::part::OfParts;
use crate::checked::Cones;
use crate::rank::{Rank, RankRule};
use crate::syntax::Tokens;

#[derive(Clone)]
pub(super) struct Value {
    pub(super) operand: Operand,
    pub(super) rank: RankRule,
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
        let cones = parts.into_iter().fold(Cones::default(), |cones, part| cones.union(part.cones));
        Self { cones, ..Self::ranked(operand, rank) }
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
