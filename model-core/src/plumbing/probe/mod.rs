//! Questions that the expansion asks rustc about the types of the user's data, which a macro cannot see.
//!
//! Each is a method of several traits. Method lookup tries the receiver with the most references first and
//! passes over an `impl` whose bounds fail, so the answer is that of the first trait that applies.

mod arrays;
mod bends;
mod keys;
mod lookup;
mod picked;
mod ranks;

use std::fmt::{self, Debug};

pub use arrays::{needs_columns, needs_columns_or_one, needs_rows, needs_rows_or_one, why};
pub use bends::{bend, bend_of, needs_concave, needs_convex};
pub use lookup::Lookup;
pub use ranks::{Slot, member_rank, one_of, whole_rank};

/// Every question, without a name that could hide one of the user's.
pub mod methods {
    pub use super::arrays::{Measure as _, MeasureNothing as _};
    pub use super::keys::{PeelNone as _, PeelOne as _, PeelThree as _, PeelTwo as _};
    pub use super::keys::{SplitFour as _, SplitNothing as _, SplitPair as _, SplitTriple as _};
    pub use super::lookup::{InCollection as _, InMatrix as _, InUnknown as _};
    pub use super::picked::{
        ByEntry as _, ByKey as _, ByList as _, ByPosition as _, ByRust as _, InExpr as _, InList as _,
    };
    pub use super::picked::{ManyAsList as _, OneAsList as _};
    pub use super::ranks::{OfMatrix as _, OfNumber as _, OfOther as _, OfVector as _};
    pub use super::{Borrow as _, Duplicate as _, Hide as _, Show as _};
}

/// The value that a question is about.
pub struct Probe<'a, T: ?Sized>(pub &'a T);

/// A loop's item, if it can be printed.
pub struct Shown<'a>(pub Option<&'a dyn Debug>);

impl Debug for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(item) => item.fmt(f),
            None => f.write_str("_"),
        }
    }
}

pub trait Show<'a> {
    fn shown(&self) -> Shown<'a>;
}

impl<'a, T: Debug> Show<'a> for Probe<'a, T> {
    fn shown(&self) -> Shown<'a> {
        Shown(Some(self.0))
    }
}

pub trait Hide {
    fn shown(&self) -> Shown<'static> {
        Shown(None)
    }
}

impl<T> Hide for &Probe<'_, T> {}

/// `let c = cost[i];` copies what can be copied and borrows the rest, so that it never moves data.
pub trait Duplicate<T> {
    fn copied_or_borrowed(&self) -> T;
}

impl<T: Copy> Duplicate<T> for Probe<'_, T> {
    fn copied_or_borrowed(&self) -> T {
        *self.0
    }
}

pub trait Borrow<'a, T: ?Sized> {
    fn copied_or_borrowed(&self) -> &'a T;
}

impl<'a, T: ?Sized> Borrow<'a, T> for &Probe<'a, T> {
    fn copied_or_borrowed(&self) -> &'a T {
        self.0
    }
}
