//! Indices and ranges.

use std::ops::{Range, RangeFrom, RangeFull, RangeInclusive, RangeTo, RangeToInclusive};

use dikin_rules::Violation;

use crate::error::Fallible;

/// An index or a range of them, made with `into` from any integer or any Rust range of integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pick {
    start: i64,
    end: End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum End {
    Single,
    Before(i64),
    Open,
}

impl Pick {
    pub(crate) fn is_single(self) -> bool {
        self.end == End::Single
    }

    /// The index, if it is a single one and below `length`.
    #[inline]
    pub(super) fn single_within(self, length: usize) -> Option<usize> {
        usize::try_from(self.start).ok().filter(|&index| self.is_single() && index < length)
    }

    /// The indices that it picks out of `length`.
    #[inline]
    pub(crate) fn within(self, length: usize) -> Fallible<Range<usize>> {
        let start = i128::from(self.start);
        let end = match self.end {
            End::Single => start + 1,
            End::Before(end) => end.into(),
            End::Open => length as i128,
        };
        if 0 <= start && start <= end && end <= length as i128 {
            Ok(start as usize..end as usize)
        } else if self.is_single() {
            Err(Violation::Index { index: start, length }.into())
        } else {
            Err(Violation::Slice { start, end, length }.into())
        }
    }
}

macro_rules! integers {
    ($($type:ty)+) => {$(
        impl From<$type> for Pick {
            #[inline]
            #[allow(clippy::unnecessary_cast, reason = "one body serves every width")]
            fn from(index: $type) -> Self {
                // An unsigned difference that wrapped around becomes the negative index that it stands for.
                Self { start: index as i64, end: End::Single }
            }
        }
    )+};
}
integers!(usize u8 u16 u32 u64 isize i8 i16 i32 i64);

fn value(bound: impl Into<Pick>) -> i64 {
    bound.into().start
}

impl<I: Into<Pick> + Clone> From<&I> for Pick {
    fn from(index: &I) -> Self {
        index.clone().into()
    }
}

impl<I: Into<Pick>> From<Range<I>> for Pick {
    fn from(range: Range<I>) -> Self {
        Self { start: value(range.start), end: End::Before(value(range.end)) }
    }
}

impl<I: Into<Pick>> From<RangeInclusive<I>> for Pick {
    fn from(range: RangeInclusive<I>) -> Self {
        let (first, last) = range.into_inner();
        Self { start: value(first), end: End::Before(value(last).saturating_add(1)) }
    }
}

impl<I: Into<Pick>> From<RangeFrom<I>> for Pick {
    fn from(range: RangeFrom<I>) -> Self {
        Self { start: value(range.start), end: End::Open }
    }
}

impl<I: Into<Pick>> From<RangeTo<I>> for Pick {
    fn from(range: RangeTo<I>) -> Self {
        Self { start: 0, end: End::Before(value(range.end)) }
    }
}

impl<I: Into<Pick>> From<RangeToInclusive<I>> for Pick {
    fn from(range: RangeToInclusive<I>) -> Self {
        Self { start: 0, end: End::Before(value(range.end).saturating_add(1)) }
    }
}

impl From<RangeFull> for Pick {
    fn from(_: RangeFull) -> Self {
        Self { start: 0, end: End::Open }
    }
}
