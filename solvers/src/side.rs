//! The problem and its dual, and values that come once for each.

use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Primal,
    Dual,
}

impl Side {
    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Primal => Self::Dual,
            Self::Dual => Self::Primal,
        }
    }

    /// The sign of this side's unknowns on the diagonal of the Newton matrix.
    pub(crate) fn sign(self) -> f64 {
        match self {
            Self::Primal => 1.0,
            Self::Dual => -1.0,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct BySide<T = f64> {
    pub(crate) primal: T,
    pub(crate) dual: T,
}

/// The lengths of a step for x and s, and for z.
pub(crate) type Steps = BySide;

impl<T: Copy> BySide<T> {
    pub(crate) const fn both(value: T) -> Self {
        Self { primal: value, dual: value }
    }

    pub(crate) fn from_fn(mut value: impl FnMut(Side) -> T) -> Self {
        Self { primal: value(Side::Primal), dual: value(Side::Dual) }
    }

    pub(crate) fn map(self, change: impl Fn(T) -> T) -> Self {
        Self { primal: change(self.primal), dual: change(self.dual) }
    }
}

impl BySide {
    pub(crate) fn least(self) -> f64 {
        self.primal.min(self.dual)
    }

    pub(crate) fn greatest(self) -> f64 {
        self.primal.max(self.dual)
    }
}

impl<T> Index<Side> for BySide<T> {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        match side {
            Side::Primal => &self.primal,
            Side::Dual => &self.dual,
        }
    }
}

impl<T> IndexMut<Side> for BySide<T> {
    fn index_mut(&mut self, side: Side) -> &mut T {
        match side {
            Side::Primal => &mut self.primal,
            Side::Dual => &mut self.dual,
        }
    }
}
