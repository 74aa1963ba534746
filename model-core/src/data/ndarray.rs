//! ndarray's arrays and views of one and two dimensions, for each of its versions that a feature asks for.

macro_rules! version {
    ($module:ident, $ndarray:ident) => {
        mod $module {
            use $ndarray::{ArrayBase, Data as Storage, Ix1, Ix2};

            use crate::data::{Number, dense};

            dense!([T: Number, S: Storage<Elem = T>] ArrayBase<S, Ix1>, Vector, |a| (a.len(), 1), |i, _| a[i]);
            dense!([T: Number, S: Storage<Elem = T>] ArrayBase<S, Ix2>, Matrix, |a| a.dim(), |i, j| a[(i, j)]);

            #[test]
            fn arrays_and_views_give_their_entries() {
                let rows = [[1.0, 0.0, 2.0], [0.0, 3.0, 0.0]];
                let entries = |data: &dyn crate::Data| crate::Solution::default().value(&data.to_expr()).unwrap();
                assert_eq!(entries(&$ndarray::arr2(&rows)).to_rows(), rows);
                assert_eq!(entries(&$ndarray::arr2(&rows).row(0)).to_rows(), [[1.0], [0.0], [2.0]]);
            }
        }
    };
}

#[cfg(feature = "ndarray-0_16")]
version!(v0_16, ndarray_0_16);
#[cfg(feature = "ndarray-0_17")]
version!(v0_17, ndarray);
