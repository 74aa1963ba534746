//! Arrays, slices and `Vec`s of numbers, of rows and of expressions.

use dikin_rules::Violation;
use num_complex::{Complex32, Complex64};

use super::{Data, Number, Ranked, Value, Visitor, Window, rank, visit_dense};
use crate::Expr;
use crate::error::Fallible;
use crate::expr::Pick;

/// An item of a list: a number of a vector, or a row of a matrix.
#[diagnostic::on_unimplemented(
    message = "a list of `{Self}` is not numeric data that a model can use",
    note = "a model accepts an array, slice or `Vec` of primitive numbers, or of rows of them"
)]
pub trait Item {
    /// The rank of a list of these.
    type Rank;
    /// The number of columns of an empty list.
    const EMPTY_WIDTH: usize;
    /// The number of entries.
    fn width(&self) -> usize;
    /// The entry at `j`, which is below the width.
    fn entry(&self, j: usize) -> Value;
}

macro_rules! numbers {
    ($($type:ty)+) => {$(
        impl Item for $type {
            type Rank = rank::Vector;
            const EMPTY_WIDTH: usize = 1;

            #[inline]
            fn width(&self) -> usize {
                1
            }

            #[inline]
            fn entry(&self, _: usize) -> Value {
                self.value()
            }
        }
    )+};
}
numbers!(f64 f32 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize Complex64 Complex32);

impl<T: Item + ?Sized> Item for &T {
    type Rank = T::Rank;
    const EMPTY_WIDTH: usize = T::EMPTY_WIDTH;

    fn width(&self) -> usize {
        T::width(self)
    }

    fn entry(&self, j: usize) -> Value {
        T::entry(self, j)
    }
}

macro_rules! rows {
    ($([$($generics:tt)*] $type:ty, $empty_width:expr;)+) => {$(
        impl<T: Number, $($generics)*> Item for $type {
            type Rank = rank::Matrix;
            const EMPTY_WIDTH: usize = $empty_width;

            fn width(&self) -> usize {
                self.len()
            }

            fn entry(&self, j: usize) -> Value {
                self[j].value()
            }
        }
    )+};
}
rows! { [] [T], 0; [] Vec<T>, 0; [] Box<[T]>, 0; [const N: usize] [T; N], N; }

fn visit_items<T: Item>(items: &[T], width: usize, window: &Window, visitor: Visitor<'_>) -> Fallible<()> {
    if let Some(row) = window.0.clone().find(|&i| items[i].width() != width) {
        return Err(Violation::Ragged { row, found: items[row].width(), expected: width }.into());
    }
    visit_dense(window, visitor, |i, j| items[i].entry(j))
}

macro_rules! lists {
    ($([$($generics:tt)*] $of_items:ty, $of_expressions:ty;)+) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Item, $($generics)*> Data for $of_items {
            fn size(&self) -> (usize, usize) {
                (self.len(), self.first().map_or(T::EMPTY_WIDTH, T::width))
            }

            fn visit(&self, window: &Window, visitor: Visitor<'_>) -> Fallible<()> {
                visit_items(self, self.size().1, window, visitor)
            }
        }

        impl<T: Item, $($generics)*> Ranked for $of_items {
            type Rank = T::Rank;
        }

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Data for $of_expressions {
            fn size(&self) -> (usize, usize) {
                self.to_expr().size()
            }

            fn visit(&self, window: &Window, visitor: Visitor<'_>) -> Fallible<()> {
                self.to_expr().visit(window, visitor)
            }

            fn to_expr(&self) -> Expr {
                Expr::stack(self)
            }

            fn part(&self, rows: Pick, cols: Option<Pick>) -> Expr {
                let member = Expr::member(self, rows);
                if let Some(cols) = cols { member.at(cols) } else { member }
            }
        }
    )+};
}
lists! { [] [T], [Expr]; [] Vec<T>, Vec<Expr>; [const N: usize] [T; N], [Expr; N]; }
