//! Makes an owned key of whatever a loop binds: `&&str` gives a `String`, and `&(&str, &Colour)` a pair of two.
//!
//! The expansion peels the references off a value, splits it if it is a tuple, peels and owns each component, and
//! joins them again.

use super::Probe;

macro_rules! peels {
    ($($name:ident: [$($receiver:tt)*] [$($references:tt)*];)+) => {$(
        pub trait $name<'a, T: ?Sized> {
            fn peeled(&self) -> &'a T;
        }

        impl<'a, T: ?Sized> $name<'a, T> for $($receiver)* Probe<'a, $($references)* T> {
            #[inline]
            fn peeled(&self) -> &'a T {
                self.0
            }
        }
    )+};
}

peels! {
    PeelThree: [&&&] [&&&];
    PeelTwo: [&&] [&&];
    PeelOne: [&] [&];
    PeelNone: [] [];
}

/// Joins this many components into a key.
pub struct Join<const N: usize>;

/// A key's components, filled up to four with `()`.
type Split<'a, const N: usize, A, B = (), C = (), D = ()> = (Join<N>, &'a A, &'a B, &'a C, &'a D);

macro_rules! tuples {
    ($($name:ident $count:literal: $($type:ident $index:tt),+ [$($filler:tt)*];)+) => {$(
        pub trait $name<'a, $($type),+> {
            fn components(&self) -> Split<'a, $count, $($type),+>;
        }

        impl<'a, $($type),+> $name<'a, $($type),+> for &Probe<'a, ($($type),+)> {
            #[inline]
            fn components(&self) -> Split<'a, $count, $($type),+> {
                (Join, $(&self.0.$index,)+ $(&$filler),*)
            }
        }

        impl Join<$count> {
            #[inline]
            pub fn join<A, B, C, D>(self, all: (A, B, C, D)) -> ($($type),+) {
                ($(all.$index),+)
            }
        }
    )+};
}

tuples! {
    SplitPair 2: A 0, B 1 [() ()];
    SplitTriple 3: A 0, B 1, C 2 [()];
    SplitFour 4: A 0, B 1, C 2, D 3 [];
}

pub trait SplitNothing<'a, A: ?Sized> {
    fn components(&self) -> Split<'a, 1, A>;
}

impl<'a, A: ?Sized> SplitNothing<'a, A> for Probe<'a, A> {
    #[inline]
    fn components(&self) -> Split<'a, 1, A> {
        (Join, self.0, &(), &(), &())
    }
}

impl Join<1> {
    #[inline]
    pub fn join<A, B, C, D>(self, all: (A, B, C, D)) -> A {
        all.0
    }
}
