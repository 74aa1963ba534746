//! Statements whose truth may depend on parameters.
//!
//! A parameter has no declared sign. Instead, a proof of convexity that needs one yields a condition, which
//! every new value must meet.

use super::{Operation, Slot, Tape, Weight};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    Always,
    Never,
    Nonnegative(Slot),
    Nonpositive(Slot),
}

/// When a value is nonnegative, and when nonpositive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signs {
    pub(crate) nonnegative: Condition,
    pub(crate) nonpositive: Condition,
}

impl Signs {
    pub(crate) const UNKNOWN: Self = Self { nonnegative: Condition::Never, nonpositive: Condition::Never };
    pub(crate) const NONNEGATIVE: Self = Self { nonnegative: Condition::Always, ..Self::UNKNOWN };

    pub(crate) fn of(weight: Weight) -> Self {
        Self {
            nonnegative: Condition::nonnegative(weight),
            nonpositive: Condition::nonnegative(weight.scaled(-1.0)),
        }
    }
}

impl Condition {
    pub(crate) fn nonnegative(weight: Weight) -> Self {
        match (weight.slot, weight.scale >= 0.0) {
            _ if weight.scale == 0.0 => Self::Always,
            (Slot::ONE, true) => Self::Always,
            (Slot::ONE, false) => Self::Never,
            (slot, true) => Self::Nonnegative(slot),
            (slot, false) => Self::Nonpositive(slot),
        }
    }

    /// A weight that is nonnegative just when the condition holds.
    pub(crate) fn margin(self) -> Weight {
        match self {
            Self::Always => Weight::number(1.0),
            Self::Never => Weight::number(-1.0),
            Self::Nonnegative(slot) => Weight::of(slot),
            Self::Nonpositive(slot) => Weight::of(slot).scaled(-1.0),
        }
    }

    pub(crate) fn holds(self, values: &[f64]) -> bool {
        self.margin().value(values) >= 0.0
    }
}

impl Tape {
    pub(crate) fn and(&mut self, a: Condition, b: Condition) -> Condition {
        match (a, b) {
            (Condition::Never, _) | (_, Condition::Never) => Condition::Never,
            (Condition::Always, other) | (other, Condition::Always) => other,
            _ if a == b => a,
            _ => Condition::Nonnegative(self.record(Operation::Least, &[a.margin(), b.margin()])),
        }
    }

    pub(crate) fn or(&mut self, a: Condition, b: Condition) -> Condition {
        match (a, b) {
            (Condition::Always, _) | (_, Condition::Always) => Condition::Always,
            (Condition::Never, other) | (other, Condition::Never) => other,
            _ if a == b => a,
            _ => Condition::Nonnegative(self.record(Operation::Greatest, &[a.margin(), b.margin()])),
        }
    }

    /// (a and b) or (c and d).
    pub(crate) fn either_pair(&mut self, [a, b]: [Condition; 2], [c, d]: [Condition; 2]) -> Condition {
        let (first, second) = (self.and(a, b), self.and(c, d));
        self.or(first, second)
    }
}
