//! faer's dense matrices, columns, rows and views.

use faer::{Col, ColMut, ColRef, Mat, MatMut, MatRef, Row, RowMut, RowRef, Stride};

use super::{Number, dense};

dense!([T: Number] Mat<T>, Matrix, |a| (a.nrows(), a.ncols()), |i, j| a[(i, j)]);
dense!([T: Number, R: Stride, C: Stride] MatRef<'_, T, usize, usize, R, C>, Matrix, |a| (a.nrows(), a.ncols()), |i, j| a[(i, j)]);
dense!([T: Number, R: Stride, C: Stride] MatMut<'_, T, usize, usize, R, C>, Matrix, |a| (a.nrows(), a.ncols()), |i, j| a[(i, j)]);
dense!([T: Number] Col<T>, Vector, |a| (a.nrows(), 1), |i, _| a[i]);
dense!([T: Number, S: Stride] ColRef<'_, T, usize, S>, Vector, |a| (a.nrows(), 1), |i, _| a[i]);
dense!([T: Number, S: Stride] ColMut<'_, T, usize, S>, Vector, |a| (a.nrows(), 1), |i, _| a[i]);
dense!([T: Number] Row<T>, Matrix, |a| (1, a.ncols()), |_, j| a[j]);
dense!([T: Number, S: Stride] RowRef<'_, T, usize, S>, Matrix, |a| (1, a.ncols()), |_, j| a[j]);
dense!([T: Number, S: Stride] RowMut<'_, T, usize, S>, Matrix, |a| (1, a.ncols()), |_, j| a[j]);
