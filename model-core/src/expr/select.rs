//! Entries picked by a list of indices.

use dikin_rules::Violation;

use super::{Expr, Pick};
use crate::error::Fallible;

/// An index, a range of them, or a slice, array or `Vec` of them.
///
/// Only dikin implements this trait.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is no index",
    label = "expected an integer, a range, or a slice or `Vec` of integers",
    note = "to index by keys, declare the variable as `var x[k in keys];`"
)]
pub trait Indices {
    #[doc(hidden)]
    fn selection(self) -> Selection;
}

/// What some [`Indices`] pick.
#[derive(Clone, Debug)]
pub enum Selection {
    /// An index or a range.
    Run(Pick),
    /// A list, which may repeat itself.
    List(Vec<Pick>),
}

impl Indices for Selection {
    #[inline]
    fn selection(self) -> Selection {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<I: Into<Pick>> Indices for I {
    #[inline]
    fn selection(self) -> Selection {
        Selection::Run(self.into())
    }
}

macro_rules! lists {
    ($($generics:tt $($type:ty),+;)+) => {$($(lists!(@one $generics $type);)+)+};
    (@one [$($generics:tt)*] $type:ty) => {
        #[diagnostic::do_not_recommend]
        impl<I: Into<Pick> + Clone, $($generics)*> Indices for $type {
            fn selection(self) -> Selection {
                Selection::List(self.iter().map(|index| index.clone().into()).collect())
            }
        }
    };
}

lists! {
    [] Vec<I>, &Vec<I>, &&Vec<I>, &&&Vec<I>, &[I], &&[I], &&&[I];
    [const N: usize] [I; N], &[I; N], &&[I; N], &&&[I; N];
}

impl Selection {
    /// The indices that it picks out of `length`.
    pub(crate) fn within(&self, length: usize) -> Fallible<Vec<usize>> {
        let picks = match self {
            Self::Run(pick) => std::slice::from_ref(pick),
            Self::List(picks) => picks,
        };
        picks.iter().try_fold(Vec::new(), |mut indices, pick| {
            indices.extend(pick.within(length)?);
            Ok(indices)
        })
    }

    fn is_single(&self) -> bool {
        matches!(self, Self::Run(pick) if pick.is_single())
    }
}

impl Expr {
    pub(super) fn gather(&self, entries: &Selection) -> Fallible<Self> {
        self.check_lazily()?;
        match self.dimensions() {
            (_, 1) => self.gather_both(entries, &(..).selection()),
            (1, _) => self.gather_both(&(..).selection(), entries),
            _ => Err(Violation::OneIndex(self.shape()).into()),
        }
    }

    /// Every picked row with every picked column.
    pub(super) fn gather_both(&self, rows: &Selection, cols: &Selection) -> Fallible<Self> {
        if self.is_expansion() {
            return self.linear(&|own| own.gather_both(rows, cols));
        }
        self.check()?;
        let (picked_rows, picked_cols) = (rows.within(self.nrows())?, cols.within(self.ncols())?);
        let (shape, mut terms) = (Self::checked_shape(picked_rows.len(), picked_cols.len())?, Vec::new());
        for (&col, j) in picked_cols.iter().zip(0..) {
            for (&row, i) in picked_rows.iter().zip(0..) {
                terms.extend(self.entry(row as u32, col as u32).iter().map(|term| term.at(i, j)));
            }
        }
        let part = Self::from_terms(shape, terms, self.scope.clone());
        Ok(if rows.is_single() { part.transposed() } else { part })
    }
}
