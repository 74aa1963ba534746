//! What can be proved of an expression before its data are known.

use std::ops::{BitAnd, BitOr};

use crate::Curvature;

/// Whether the run-time checker will be able to prove something.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    /// Not for any data.
    No,
    /// The data decide.
    Maybe,
    /// For all data.
    Yes,
}

impl From<bool> for Truth {
    fn from(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::No }
    }
}

impl BitAnd for Truth {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        self.min(other)
    }
}

impl BitOr for Truth {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.max(other)
    }
}

/// What holds for every entry of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Facts {
    /// It has no variables. It may have parameters.
    pub constant: Truth,
    /// It is convex.
    pub convex: Truth,
    /// It is concave.
    pub concave: Truth,
    /// It is at least zero.
    pub nonnegative: Truth,
    /// It is at most zero.
    pub nonpositive: Truth,
}

impl Facts {
    /// Of an escape, or of an expression that already has an error.
    pub const UNKNOWN: Self =
        Self { constant: Truth::Maybe, convex: Truth::Maybe, concave: Truth::Maybe, ..Self::DATA };

    /// Of data or a parameter.
    pub const DATA: Self = Self {
        constant: Truth::Yes,
        convex: Truth::Yes,
        concave: Truth::Yes,
        nonnegative: Truth::Maybe,
        nonpositive: Truth::Maybe,
    };

    /// Of a known number.
    pub fn number(value: f64) -> Self {
        Self { nonnegative: (value >= 0.0).into(), nonpositive: (value <= 0.0).into(), ..Self::DATA }
    }

    /// Of a variable with these bounds.
    pub fn variable(lower: Option<Self>, upper: Option<Self>) -> Self {
        Self {
            constant: Truth::No,
            nonnegative: lower.map_or(Truth::No, |bound| bound.nonnegative),
            nonpositive: upper.map_or(Truth::No, |bound| bound.nonpositive),
            ..Self::DATA
        }
    }

    /// Whether it has this curvature.
    pub fn has(self, curvature: Curvature) -> Truth {
        match curvature {
            Curvature::Convex => self.convex,
            Curvature::Concave => self.concave,
        }
    }

    /// Whether it is both convex and concave.
    pub fn affine(self) -> Truth {
        self.convex & self.concave
    }

    /// The one curvature that it can have, if it is not affine.
    pub fn curvature(self) -> Option<Curvature> {
        match (self.convex, self.concave) {
            (Truth::No, Truth::No) => None,
            (_, Truth::No) => Some(Curvature::Convex),
            (Truth::No, _) => Some(Curvature::Concave),
            _ => None,
        }
    }

    /// Of a sum or a stack of the two.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self {
            constant: self.constant & other.constant,
            convex: self.convex & other.convex,
            concave: self.concave & other.concave,
            nonnegative: self.nonnegative & other.nonnegative,
            nonpositive: self.nonpositive & other.nonpositive,
        }
    }

    /// Of an expression that is one of the two.
    #[must_use]
    pub fn either(self, other: Self) -> Self {
        let either = |a, b| if a == b { a } else { Truth::Maybe };
        Self {
            constant: either(self.constant, other.constant),
            convex: either(self.convex, other.convex),
            concave: either(self.concave, other.concave),
            nonnegative: either(self.nonnegative, other.nonnegative),
            nonpositive: either(self.nonpositive, other.nonpositive),
        }
    }

    /// Of the negative.
    #[must_use]
    pub fn negated(self) -> Self {
        Self {
            constant: self.constant,
            convex: self.concave,
            concave: self.convex,
            nonnegative: self.nonpositive,
            nonpositive: self.nonnegative,
        }
    }

    /// Of a product, one of whose factors must be constant.
    #[must_use]
    pub fn times(self, other: Self) -> Self {
        let bends = |a: Self, b: Self| {
            let zero = a.nonnegative & a.nonpositive;
            a.constant & (b.affine() | zero | (a.nonnegative & b.convex) | (a.nonpositive & b.concave))
        };
        let positive = |a: Self, b: Self| {
            let zero = (a.nonnegative & a.nonpositive) | (b.nonnegative & b.nonpositive);
            zero | (a.nonnegative & b.nonnegative) | (a.nonpositive & b.nonpositive)
        };
        Self {
            constant: self.constant & other.constant,
            convex: bends(self, other) | bends(other, self),
            concave: bends(self.negated(), other) | bends(other.negated(), self),
            nonnegative: positive(self, other),
            nonpositive: positive(self.negated(), other),
        }
    }
}
