//! Whether a value is a scalar, a vector or a matrix, which decides the type of a label's dual.
//!
//! Sizes cannot tell: `x[n]` is a vector even if n is 1. And in `t >= floor` the rank is that of Rust data,
//! whose type a macro cannot see. So a rank is a decision tree over the ranks of data.

use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rank {
    Scalar,
    Vector,
    Row,
    Matrix,
}

use Rank::{Matrix, Row, Scalar, Vector};

impl Rank {
    pub(crate) fn of_sizes(count: usize) -> Self {
        [Scalar, Vector, Matrix][count.min(2)]
    }

    /// Of an operation entry by entry. A matrix that meets a vector has one column.
    pub(crate) fn broadcast(self, other: Self) -> Self {
        match (self, other) {
            (Scalar, rank) | (rank, Scalar) => rank,
            (Vector, _) | (_, Vector) => Vector,
            (Row, _) | (_, Row) => Row,
            (Matrix, Matrix) => Matrix,
        }
    }

    pub(crate) fn product(self, other: Self) -> Self {
        match (self, other) {
            (Scalar, rank) | (rank, Scalar) => rank,
            (Row, Vector) => Scalar,
            (_, Vector) => Vector,
            (Row, _) => Row,
            _ => Matrix,
        }
    }

    pub(crate) fn transposed(self) -> Self {
        match self {
            Vector => Row,
            Row => Vector,
            rank => rank,
        }
    }
}

#[derive(Clone, PartialEq)]
pub(crate) enum RankRule {
    Is(Rank),
    /// The outcomes if the data in `slot` are a scalar, a vector and a matrix.
    Depends {
        slot: usize,
        presumed: Rank,
        outcomes: Rc<[RankRule; 3]>,
    },
}

impl RankRule {
    /// Larger trees would slow the build, so they give way to their presumed outcome.
    const MOST_DECISIONS: usize = 40;

    pub(crate) fn of_data(slot: usize, presumed: Rank) -> Self {
        Self::Depends { slot, presumed, outcomes: Rc::new([Scalar, Vector, Matrix].map(Self::Is)) }
    }

    /// The outcome if all data have their presumed ranks.
    pub(crate) fn presumed(&self) -> Rank {
        match self {
            Self::Is(rank) => *rank,
            Self::Depends { presumed: Scalar, outcomes, .. } => outcomes[0].presumed(),
            Self::Depends { presumed: Vector, outcomes, .. } => outcomes[1].presumed(),
            Self::Depends { outcomes, .. } => outcomes[2].presumed(),
        }
    }

    pub(crate) fn map(&self, rule: impl Fn(Rank) -> Rank) -> Self {
        self.substitute(&|rank| Self::Is(rule(rank)))
    }

    pub(crate) fn combine(&self, other: &Self, rule: impl Fn(Rank, Rank) -> Rank) -> Self {
        let combined = self.substitute(&|left| other.map(|right| rule(left, right)));
        if combined.slots().len() > Self::MOST_DECISIONS { Self::Is(combined.presumed()) } else { combined }
    }

    /// The slot of each decision.
    pub(crate) fn slots(&self) -> Vec<usize> {
        match self {
            Self::Is(_) => Vec::new(),
            Self::Depends { slot, outcomes, .. } => {
                outcomes.iter().flat_map(Self::slots).chain([*slot]).collect()
            }
        }
    }

    fn substitute(&self, leaf: &dyn Fn(Rank) -> Self) -> Self {
        match self {
            Self::Is(rank) => leaf(*rank),
            &Self::Depends { slot, presumed, ref outcomes } => {
                match outcomes.each_ref().map(|outcome| outcome.substitute(leaf)) {
                    [a, b, c] if a == b && b == c => a,
                    outcomes => Self::Depends { slot, presumed, outcomes: Rc::new(outcomes) },
                }
            }
        }
    }
}
