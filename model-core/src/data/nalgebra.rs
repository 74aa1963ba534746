//! nalgebra's matrices, vectors and views.

use nalgebra::{Const, Dim, Dyn, Matrix, RawStorage};

use super::{Data, Number, Ranked, Visitor, Window, rank, visit_dense};
use crate::error::Fallible;

#[diagnostic::do_not_recommend]
impl<T: Number, R: Dim, C: Dim, S: RawStorage<T, R, C>> Data for Matrix<T, R, C, S> {
    fn size(&self) -> (usize, usize) {
        self.shape()
    }

    fn visit(&self, window: &Window, visitor: Visitor<'_>) -> Fallible<()> {
        visit_dense(window, visitor, |i, j| self[(i, j)].real())
    }
}

impl<T, R, S> Ranked for Matrix<T, R, Const<1>, S> {
    type Rank = rank::Vector;
}

impl<T, R, S> Ranked for Matrix<T, R, Dyn, S> {
    type Rank = rank::Matrix;
}

// Stable Rust cannot say "any number of columns but 1".
macro_rules! widths {
    ($($width:literal)+) => {$(
        impl<T, R, S> Ranked for Matrix<T, R, Const<$width>, S> {
            type Rank = rank::Matrix;
        }
    )+};
}
widths!(2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32);
