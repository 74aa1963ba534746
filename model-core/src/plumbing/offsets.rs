//! Sums and differences in indices and sizes. `k - 1` at k = 0 wraps around, and is then refused as out of range.

use std::ops::{Add, Sub};

/// A primitive integer.
pub trait Integer: Copy {
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
}

macro_rules! integers {
    ($($type:ty)+: $plus:ident $minus:ident) => {$(
        impl Integer for $type {
            #[inline]
            fn plus(self, other: Self) -> Self {
                self.$plus(other)
            }

            #[inline]
            fn minus(self, other: Self) -> Self {
                self.$minus(other)
            }
        }
    )+};
}
integers!(usize u64: wrapping_add wrapping_sub);
// A narrow type could wrap around to an index that is in range, so these keep Rust's own arithmetic.
integers!(u8 u16 u32 u128 isize i8 i16 i32 i64 i128: add sub);

/// An integer or a reference to one, as Rust's operators take.
pub trait Term<I> {
    fn integer(self) -> I;
}

impl<I: Integer> Term<I> for I {
    fn integer(self) -> I {
        self
    }
}

impl<I: Integer> Term<I> for &I {
    fn integer(self) -> I {
        *self
    }
}

/// `a + b` in an index.
pub fn ahead<I: Integer>(a: impl Term<I>, b: impl Term<I>) -> I {
    a.integer().plus(b.integer())
}

/// `a - b` in an index.
pub fn behind<I: Integer>(a: impl Term<I>, b: impl Term<I>) -> I {
    a.integer().minus(b.integer())
}
