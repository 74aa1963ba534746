//! The sparse matrices of faer, sprs and dikin itself.

use std::ops::{Deref, Range};

use faer::sparse::{
    SparseColMat, SparseColMatMut, SparseColMatRef, SparseRowMat, SparseRowMatMut, SparseRowMatRef,
};
use sprs::{CsMatBase, CsVecBase, SpIndex, TriMatBase};

use super::{Data, Number, Ranked, Visitor, Window, rank};
use crate::SparseMatrix;
use crate::error::Fallible;

/// The positions of the ascending `indices` that lie in `wanted`.
fn span<I: Copy>(indices: &[I], wanted: &Range<usize>, index: impl Fn(I) -> usize) -> Range<usize> {
    indices.partition_point(|&i| index(i) < wanted.start)..indices.partition_point(|&i| index(i) < wanted.end)
}

macro_rules! faer_sparse {
    ($($type:ty),+; $outer:tt $inner:tt $indices:ident $values:ident) => {$(
        #[diagnostic::do_not_recommend]
        impl<I: faer::Index, T: Number> Data for $type {
            fn size(&self) -> (usize, usize) {
                (self.nrows(), self.ncols())
            }

            fn visit(&self, window: &Window, visitor: Visitor<'_>) -> Fallible<()> {
                let (view, mut entry) = (faer::prelude::Reborrow::rb(self), (0, 0));
                for outer in window.$outer.clone() {
                    // faer allows unsorted indices, so they cannot be searched.
                    for (inner, value) in view.symbolic().$indices(outer).zip(view.$values(outer)) {
                        (entry.$outer, entry.$inner) = (outer, inner);
                        if window.$inner.contains(&inner) {
                            visitor(entry.0, entry.1, value.value());
                        }
                    }
                }
                Ok(())
            }
        }

        impl<I: faer::Index, T> Ranked for $type {
            type Rank = rank::Matrix;
        }
    )+};
}
faer_sparse!(SparseColMat<I, T>, SparseColMatRef<'_, I, T>, SparseColMatMut<'_, I, T>; 1 0 row_idx_of_col val_of_col);
faer_sparse!(SparseRowMat<I, T>, SparseRowMatRef<'_, I, T>, SparseRowMatMut<'_, I, T>; 0 1 col_idx_of_row val_of_row);

#[diagnostic::do_not_recommend]
impl<T: Number, I: SpIndex, P: SpIndex, Starts, Indices, Values> Data
    for CsMatBase<T, I, Starts, Indices, Values, P>
where
    Starts: Deref<Target = [P]>,
    Indices: Deref<Target = [I]>,
    Values: Deref<Target = [T]>,
{
    fn size(&self) -> (usize, usize) {
        self.shape()
    }

    fn visit(&self, (rows, cols): &Window, visitor: Visitor<'_>) -> Fallible<()> {
        let (outers, inners) = if self.is_csr() { (rows, cols) } else { (cols, rows) };
        for (outer, line) in outers.clone().filter_map(|outer| Some((outer, self.outer_view(outer)?))) {
            for k in span(line.indices(), inners, I::index) {
                let inner = line.indices()[k].index();
                let (i, j) = if self.is_csr() { (outer, inner) } else { (inner, outer) };
                visitor(i, j, line.data()[k].value());
            }
        }
        Ok(())
    }
}

impl<T, I: SpIndex, P: SpIndex, Starts, Indices, Values> Ranked
    for CsMatBase<T, I, Starts, Indices, Values, P>
where
    Starts: Deref<Target = [P]>,
    Indices: Deref<Target = [I]>,
    Values: Deref<Target = [T]>,
{
    type Rank = rank::Matrix;
}

#[diagnostic::do_not_recommend]
impl<T: Number, I: SpIndex, Indices, Values> Data for CsVecBase<Indices, Values, T, I>
where
    Indices: Deref<Target = [I]>,
    Values: Deref<Target = [T]>,
{
    fn size(&self) -> (usize, usize) {
        (self.dim(), 1)
    }

    fn visit(&self, (rows, cols): &Window, visitor: Visitor<'_>) -> Fallible<()> {
        for k in span(self.indices(), rows, I::index).filter(|_| !cols.is_empty()) {
            visitor(self.indices()[k].index(), 0, self.data()[k].value());
        }
        Ok(())
    }
}

impl<T, I: SpIndex, Indices, Values> Ranked for CsVecBase<Indices, Values, T, I>
where
    Indices: Deref<Target = [I]>,
    Values: Deref<Target = [T]>,
{
    type Rank = rank::Vector;
}

#[diagnostic::do_not_recommend]
impl<T: Number, I: SpIndex, Indices, Values> Data for TriMatBase<Indices, Values>
where
    Indices: Deref<Target = [I]>,
    Values: Deref<Target = [T]>,
{
    fn size(&self) -> (usize, usize) {
        self.shape()
    }

    fn visit(&self, (rows, cols): &Window, visitor: Visitor<'_>) -> Fallible<()> {
        for ((i, j), value) in self.row_inds().iter().zip(self.col_inds()).zip(self.data()) {
            if rows.contains(&i.index()) && cols.contains(&j.index()) {
                visitor(i.index(), j.index(), value.value());
            }
        }
        Ok(())
    }
}

impl<Indices, Values> Ranked for TriMatBase<Indices, Values> {
    type Rank = rank::Matrix;
}

#[diagnostic::do_not_recommend]
impl Data for SparseMatrix {
    fn size(&self) -> (usize, usize) {
        (self.nrows(), self.ncols())
    }

    fn visit(&self, (rows, cols): &Window, visitor: Visitor<'_>) -> Fallible<()> {
        for j in cols.clone() {
            self.column(j)
                .filter(|(i, _)| rows.contains(i))
                .for_each(|(i, value)| visitor(i, j, value.value()));
        }
        Ok(())
    }
}

impl Ranked for SparseMatrix {
    type Rank = rank::Matrix;
}
