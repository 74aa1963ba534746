//! A declared matrix of variables, or its transpose, whose terms follow from a rule and need no memory.

use super::Dimensions;
use super::term::{Term, Unknown};

/// Entry (i, j) is the unknown `first + i·steps.0 + j·steps.1`, so the unknowns ascend along each row and column.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    first: Unknown,
    shape: Dimensions,
    steps: (u32, u32),
}

impl Grid {
    pub(super) fn by_columns(first: Unknown, shape: Dimensions) -> Self {
        Self { first, shape, steps: (1, shape.0) }
    }

    pub(super) fn transposed(self) -> Self {
        Self { shape: (self.shape.1, self.shape.0), steps: (self.steps.1, self.steps.0), ..self }
    }

    pub(super) fn len(&self) -> usize {
        self.shape.0 as usize * self.shape.1 as usize
    }

    /// The term of the entry (`row`, `col`), as a scalar.
    #[inline]
    pub(super) fn entry(&self, row: u32, col: u32) -> Term {
        Term::of(Unknown(self.first.0 + row * self.steps.0 + col * self.steps.1))
    }

    pub(super) fn terms(&self) -> Vec<Term> {
        let mut terms = Vec::with_capacity(self.len());
        if self.shape.0 > 0 {
            (0..self.shape.1)
                .for_each(|j| terms.extend((0..self.shape.0).map(|i| self.entry(i, j).at(i, j))));
        }
        terms
    }
}
