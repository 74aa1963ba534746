//! Shapes whose sizes may be unknown, and the rules of the operators.
//!
//! A rule fails only if it would fail for every value of the unknown sizes.

use std::fmt;

use crate::Violation;

/// A size, or `None` if only the run knows it.
pub type Size = Option<usize>;

/// Rows and columns. A vector is a column, and whatever has one entry is a scalar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The number of rows.
    pub rows: Size,
    /// The number of columns.
    pub cols: Size,
}

/// The common value of two sizes that must be equal; `None` if they differ.
pub(crate) fn agree(a: Size, b: Size) -> Option<Size> {
    if a.is_some() && b.is_some() && a != b { None } else { Some(a.or(b)) }
}

pub(crate) fn may_be(size: Size, value: usize) -> bool {
    size.is_none_or(|size| size == value)
}

pub(crate) fn times(a: Size, b: Size) -> Size {
    Some(a?.saturating_mul(b?))
}

/// What all the possible outcomes have in common; `None` if there is none.
pub(crate) fn common<const N: usize>(outcomes: [Option<Shape>; N]) -> Option<Shape> {
    let same = |a: Size, b: Size| a.filter(|_| a == b);
    outcomes.into_iter().flatten().reduce(|a, b| Shape::matrix(same(a.rows, b.rows), same(a.cols, b.cols)))
}

impl Shape {
    /// One entry.
    pub const SCALAR: Self = Self::vector(Some(1));
    /// Any shape.
    pub const UNKNOWN: Self = Self::matrix(None, None);

    /// A column.
    pub const fn vector(length: Size) -> Self {
        Self::matrix(length, Some(1))
    }

    /// A matrix.
    pub const fn matrix(rows: Size, cols: Size) -> Self {
        Self { rows, cols }
    }

    /// The number of entries.
    pub fn entries(self) -> Size {
        times(self.rows, self.cols)
    }

    /// Whether it can have one entry.
    pub fn may_be_scalar(self) -> bool {
        may_be(self.rows, 1) && may_be(self.cols, 1)
    }

    /// The shape of the transpose.
    #[must_use]
    pub fn transposed(self) -> Self {
        Self::matrix(self.cols, self.rows)
    }

    pub(crate) fn equated(self, other: Self) -> Option<Self> {
        let equal = || Some(Self::matrix(agree(self.rows, other.rows)?, agree(self.cols, other.cols)?));
        equal().or((self.entries() == Some(0) && other.entries() == Some(0)).then_some(self))
    }

    /// The shape of a sum, a comparison or another operation entry by entry. Only scalars broadcast.
    pub fn broadcast(self, other: Self) -> Result<Self, Violation> {
        let outcomes = [
            self.equated(other),
            self.may_be_scalar().then_some(other),
            other.may_be_scalar().then_some(self),
        ];
        common(outcomes).ok_or(Violation::Mismatch(self, other))
    }

    /// The shape of `self * other`.
    pub fn product(self, other: Self) -> Result<Self, Violation> {
        // A list without rows cannot say how many columns it has.
        let conforms = agree(self.cols, other.rows).is_some() || (self.rows, self.cols) == (Some(0), Some(0));
        let outcomes = [
            conforms.then_some(Self::matrix(self.rows, other.cols)),
            self.may_be_scalar().then_some(other),
            other.may_be_scalar().then_some(self),
        ];
        common(outcomes).ok_or(Violation::Product(self, other))
    }

    /// Checks that it has one entry. `what` names it, as in "the objective".
    pub fn scalar(self, what: &'static str) -> Result<(), Violation> {
        if self.may_be_scalar() { Ok(()) } else { Err(Violation::NotScalar(what, self)) }
    }

    /// The length of a column or a row.
    pub fn length(self, what: &'static str) -> Result<Size, Violation> {
        if may_be(self.cols, 1) || may_be(self.rows, 1) || self.entries() == Some(0) {
            Ok(self.entries())
        } else {
            Err(Violation::NotVector(what, self))
        }
    }

    /// The order of a square matrix.
    pub fn order(self, what: &'static str) -> Result<Size, Violation> {
        agree(self.rows, self.cols).ok_or(Violation::NotSquare(what, self))
    }

    /// The shape of `left >> right`, where `None` is a side written as `0`.
    pub fn matrix_inequality(left: Option<Self>, right: Option<Self>) -> Result<Self, Violation> {
        let shape = match (left, right) {
            (Some(a), Some(b)) => a.equated(b).ok_or(if a == Self::SCALAR || b == Self::SCALAR {
                Violation::ScalarSide(if a == Self::SCALAR { b } else { a })
            } else {
                Violation::Mismatch(a, b)
            })?,
            (a, b) => a.or(b).unwrap_or(Self::SCALAR),
        };
        shape.order("each side of a matrix inequality").map(|order| Self::matrix(order, order))
    }

    /// The shape of `[a, b, ..]`, which puts its parts one below the other.
    pub fn stack(parts: &[Self]) -> Result<Self, Violation> {
        let mut whole = Self::matrix(Some(0), None);
        for &part in parts.iter().filter(|part| part.rows != Some(0)) {
            whole.cols = agree(whole.cols, part.cols).ok_or(Violation::Stack(whole, part))?;
            whole.rows = whole.rows.zip(part.rows).map(|(a, b)| a.saturating_add(b));
        }
        Ok(if whole.rows == Some(0) { Self::vector(Some(0)) } else { whole })
    }

    /// The heights of the rows and the widths of the columns of a block matrix, where `None` is a `0`.
    /// A row or a column of nothing but zeros makes its diagonal block square, or else has size 1.
    pub fn block_sizes(blocks: &[Vec<Option<Self>>]) -> Result<(Vec<Size>, Vec<Size>), Violation> {
        let count = blocks.first().map_or(0, Vec::len);
        let (mut heights, mut widths) = (vec![None; blocks.len()], vec![None; count]);
        for (i, row) in blocks.iter().enumerate() {
            if row.len() != count {
                return Err(Violation::Ragged { row: i, found: row.len(), expected: count });
            }
            for (j, block) in row.iter().enumerate() {
                let Some(block) = *block else { continue };
                for (slot, size, unit) in
                    [(&mut heights[i], block.rows, "row"), (&mut widths[j], block.cols, "column")]
                {
                    let expected: Size = slot.flatten();
                    let misfit =
                        Violation::Block { at: (i, j), block, unit, expected: expected.unwrap_or(0) };
                    *slot = Some(agree(expected, size).ok_or(misfit)?);
                }
            }
        }
        let fill = |own: &[Option<Size>], across: &[Option<Size>]| {
            let mirrored = |k: usize| across.get(k).copied().flatten().filter(|_| own.len() == across.len());
            (0..own.len()).map(|k| own[k].or(mirrored(k)).unwrap_or(Some(1))).collect()
        };
        Ok((fill(&heights, &widths), fill(&widths, &heights)))
    }

    /// The shape of a block matrix, where `None` is a `0`.
    pub fn blocks(blocks: &[Vec<Option<Self>>]) -> Result<Self, Violation> {
        let total =
            |sizes: Vec<Size>| sizes.into_iter().try_fold(0, |sum: usize, size| sum.checked_add(size?));
        Self::block_sizes(blocks).map(|(heights, widths)| Self::matrix(total(heights), total(widths)))
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.rows, self.cols) {
            (Some(1), Some(1)) => f.write_str("a scalar"),
            (Some(length), Some(1)) => write!(f, "a vector of {length} entries"),
            (None, Some(1)) => f.write_str("a vector"),
            (Some(rows), Some(cols)) => write!(f, "a {rows}×{cols} matrix"),
            (Some(rows), None) => write!(f, "a matrix of {rows} rows"),
            (None, Some(cols)) => write!(f, "a matrix of {cols} columns"),
            (None, None) => f.write_str("a matrix"),
        }
    }
}
