//! ndarray's arrays and views of one and two dimensions.

use ndarray::{ArrayBase, Data as Storage, Ix1, Ix2};

use super::{Number, dense};

dense!([T: Number, S: Storage<Elem = T>] ArrayBase<S, Ix1>, Vector, |a| (a.len(), 1), |i, _| a[i]);
dense!([T: Number, S: Storage<Elem = T>] ArrayBase<S, Ix2>, Matrix, |a| a.dim(), |i, j| a[(i, j)]);
