//! nalgebra's matrices, vectors and views, for each of its versions that a feature asks for.

macro_rules! version {
    ($module:ident, $nalgebra:ident) => {
        mod $module {
            use $nalgebra::{Const, Dim, Dyn, Matrix, RawStorage};

            use crate::data::{Data, Number, Ranked, Visitor, Window, rank, visit_dense};
            use crate::error::Fallible;

            #[diagnostic::do_not_recommend]
            impl<T: Number, R: Dim, C: Dim, S: RawStorage<T, R, C>> Data for Matrix<T, R, C, S> {
                fn size(&self) -> (usize, usize) {
                    self.shape()
                }

                fn visit(&self, window: &Window, visitor: Visitor<'_>) -> Fallible<()> {
                    visit_dense(window, visitor, |i, j| self[(i, j)].value())
                }
            }

            impl<T, R, S> Ranked for Matrix<T, R, Const<1>, S> {
                type Rank = rank::Vector;
            }

            impl<T, R, S> Ranked for Matrix<T, R, Dyn, S> {
                type Rank = rank::Matrix;
            }

            widths!(2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32);

            #[test]
            fn matrices_views_and_vectors_give_their_entries() {
                use $nalgebra::{DMatrix, DVector, Matrix2x3};

                let rows = [[1.0, 0.0, 2.0], [0.0, 3.0, 0.0]];
                let entries = |data: &dyn Data| crate::Solution::default().value(&data.to_expr()).unwrap();
                assert_eq!(entries(&Matrix2x3::from_fn(|i, j| rows[i][j])).to_rows(), rows);
                assert_eq!(entries(&DMatrix::from_fn(3, 3, |i, j| rows[i % 2][j]).rows(0, 2)).to_rows(), rows);
                assert_eq!(entries(&DVector::from_row_slice(&rows[0])).to_rows(), [[1.0], [0.0], [2.0]]);
            }
        }
    };
}

// Stable Rust cannot say "any number of columns but 1".
macro_rules! widths {
    ($($width:literal)+) => {$(
        impl<T, R, S> Ranked for Matrix<T, R, Const<$width>, S> {
            type Rank = rank::Matrix;
        }
    )+};
}

#[cfg(feature = "nalgebra-0_33")]
version!(v0_33, nalgebra_0_33);
#[cfg(feature = "nalgebra-0_34")]
version!(v0_34, nalgebra_0_34);
#[cfg(feature = "nalgebra-0_35")]
version!(v0_35, nalgebra);
