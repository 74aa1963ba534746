//! Every kind of data gives the same numbers.

use std::borrow::Cow;
use std::sync::Arc;

use faer::sparse::{SparseColMat, SparseRowMat, Triplet};

use super::*;

const ROWS: [[f64; 3]; 2] = [[1.0, 0.0, 2.0], [0.0, 3.0, 0.0]];

#[track_caller]
fn assert_is_the_matrix(data: impl Data) {
    assert_eq!(entries(&data), Matrix::from(ROWS));
    assert_eq!(entries(&data).to_rows(), ROWS);
    let part = dikin::__private::data_at2(&data, 0.into(), (1..).into());
    assert_eq!(entries(part).as_slice(), [0.0, 2.0]);

    let mut b = Builder::new();
    let p = b.parameter("p", Layout::Matrix(2, 3), 9);
    b.constrain(0, AtMost, &p);
    let mut model = b.build().unwrap();
    model.set(&p, data).unwrap();
    assert_eq!(model.conic_form().b(), Matrix::from(ROWS).as_slice());
}

#[track_caller]
fn assert_is_the_vector(data: impl Data) {
    assert_eq!(entries(data), Matrix::from([[1.0], [0.0], [2.0]]));
}

#[test]
fn lists() {
    let rows: Vec<Vec<f64>> = ROWS.map(Vec::from).into();
    assert_is_the_matrix(ROWS);
    assert_is_the_matrix(&rows[..]);
    assert_is_the_matrix(rows.iter().map(Vec::as_slice).collect::<Vec<_>>());
    assert_is_the_matrix(vec![[1_u8, 0, 2], [0, 3, 0]]);
    assert_is_the_matrix(Arc::new(rows));
    assert_is_the_vector([1_f32, 0.0, 2.0]);
    assert_is_the_vector(Cow::from(&[1_usize, 0, 2][..]));
    assert_is_the_vector([1_i64, 0, 2].iter().collect::<Vec<_>>());
    assert_is_the_vector([1, 0, 2].map(Expr::new));
}

#[test]
fn faer() {
    let mut dense = faer::Mat::from(Matrix::from(ROWS));
    assert_is_the_matrix(&dense);
    assert_is_the_matrix(dense.as_mut());
    assert_is_the_matrix(Matrix::from(dense.transpose()).as_faer().transpose());
    assert_is_the_vector(dense.row(0).transpose());
    assert_is_the_vector(faer::Col::from_fn(3, |i| ROWS[0][i]));
    let triplets = [Triplet::new(0_usize, 0, 1.0), Triplet::new(1, 1, 3.0), Triplet::new(0, 2, 2.0)];
    let by_columns = SparseColMat::try_new_from_triplets(2, 3, &triplets).unwrap();
    assert_is_the_matrix(by_columns.as_ref());
    assert_is_the_matrix(by_columns);
    assert_is_the_matrix(SparseRowMat::try_new_from_triplets(2, 3, &triplets).unwrap());
}

#[test]
fn sprs() {
    let triplets =
        sprs::TriMat::from_triplets((2, 3), vec![0, 1, 0, 1], vec![2, 1, 0, 1], vec![2.0, 1.0, 1.0, 2.0]);
    let (by_rows, by_columns) = (triplets.to_csr::<usize>(), triplets.to_csc::<usize>());
    assert_is_the_vector(by_rows.outer_view(0).unwrap());
    assert_is_the_matrix(by_rows.view());
    assert_is_the_matrix(by_columns);
    assert_is_the_matrix(triplets);
}

#[test]
fn a_huge_sparse_matrix_is_never_written_out() {
    let n = 100_000;
    let model = built(|b| {
        let (x, a) = (vector(b, n), Expr::new(sprs::CsMat::<f64>::eye(n)));
        b.constrain((abs(&a) * &a + 2 * eye(n)).t() * &x + diag(&x) * ones(n, 1), AtMost, norm_fro(a));
    });
    assert!(model.unwrap().conic_form().a().values().iter().eq(&vec![4.0; n]));
}
