//! The operators and the affine atoms, of variables and of constants, against entries written out.

use super::*;

const X: [[f64; 3]; 2] = [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]];

/// `function` of a variable held at `X`, and of `X` itself, has these rows.
#[track_caller]
fn check<const M: usize, const N: usize>(function: impl Fn(&Expr) -> Expr, rows: [[i32; N]; M]) {
    let expected = entries(rows);
    assert_eq!(entries(function(&Expr::new(X))), expected);
    let mut b = Builder::new();
    let (x, y) = (b.variable("x", Layout::Matrix(2, 3)), b.variable("y", Layout::Matrix(M, N)));
    b.constrain(&x, Equal, X);
    b.constrain(&y, Equal, function(&x));
    assert_all_near(&solved(b).value(&y).unwrap(), expected.as_slice(), 1e-7);
}

#[test]
fn operators() {
    check(|x| 1 - x * 2 + x / 0.5 - x, [[0, -1, -2], [-3, -4, -5]]);
    check(|x| x * [1, 0, -1], [[-2], [-2]]);
    check(|x| Expr::new([[0, 1], [1, 1]]) * x, [[4, 5, 6], [5, 7, 9]]);
    check(|x| (-(x * [[1, 0], [0, 1], [1, 1]])).t(), [[-4, -10], [-5, -11]]);
    check(|x| x.at2(0, ..).t() * [1, 1, 2], [[9]]);
    check(|x| x.at2(1, 1) * [[1, 2]], [[5, 10]]);
    check(|x| (0..3).map(|j| x.at2(.., j)).sum(), [[6], [15]]);
}

#[test]
fn indices_stacks_and_blocks() {
    check(|x| x.at2(1, 1..), [[5], [6]]);
    check(|x| x.at2(..=0, ..2), [[1, 2]]);
    check(|x| vec(x).at(1..4), [[4], [2], [5]]);
    check(|x| Expr::stack(&[x.at2(.., 2), Expr::new(7), x.at2(0, 0)]), [[3], [6], [7], [1]]);
    let zero = Expr::new(0);
    check(
        |x| Expr::blocks(&[&[x.at2(.., ..2), zero.clone()], &[zero.clone(), x.at2(1, 2)]]),
        [[1, 2, 0], [4, 5, 0], [0, 0, 6]],
    );
}

#[test]
fn atoms() {
    check(|x| Expr::stack(&[sum(x), mean(x) * 2, dot(X, x)]), [[21], [7], [91]]);
    check(|x| trace(x.at2(.., 1..)), [[8]]);
    check(|x| trace(Expr::new([[1, 0], [0, 0], [2, 1]]) * x), [[13]]);
    check(|x| diag(x * [[1, 0], [0, 0], [2, 1]]), [[7], [6]]);
    check(|x| diag(x.at2(.., 0)), [[1, 0], [0, 4]]);
    check(|x| multiply([[1, 0, 2], [0, -1, 0]], x), [[1, 0, 6], [0, -5, 0]]);
    check(|x| cumsum(x.t()), [[1, 4], [3, 9], [6, 15]]);
    check(|x| diff(vec(x)), [[3], [-2], [3], [-2], [3]]);
    check(|x| kron([[1, -1]], x.at2(.., 0)), [[1, -1], [4, -4]]);
    check(|x| reshape(x, 3, 2), [[1, 5], [4, 3], [2, 6]]);
    check(|x| sym(x.at2(.., ..2)) + eye(2) + ones(2, 2) + zeros(2, 2), [[3, 4], [4, 7]]);
}

#[test]
fn long_running_sums_and_means_stay_sparse() {
    let n = 200;
    let mut b = Builder::new();
    let x = b.bounded("x", Layout::Vector(n), 0, INFINITY);
    b.constrain(cumsum(&x), AtLeast, cumsum(ones(n, 1)));
    b.constrain(&x, AtMost, mean(&x));
    b.minimize(sum(&x));
    let model = b.build().unwrap();
    assert!(model.conic_form().a().nnz() <= 8 * n + 1);
    let solution = model.solve::<PrimalDual>().unwrap();
    assert_near(solution.value(&cumsum(&x).at(n / 2)).unwrap()[(0, 0)], 101.0, 1e-6, "running sum");
}

#[test]
fn a_dense_product_of_constants_agrees_with_its_definition() {
    let a = Matrix::from_fn(20, 17, |i, j| ((3 * i + 5 * j) % 7) as f64 - 3.0);
    let expected = Matrix::from_fn(20, 20, |i, j| (0..17).map(|k| a[(i, k)] * a[(j, k)]).sum());
    assert_eq!(entries(&a * Expr::new(&a).t()), expected);
}

#[test]
fn a_recurrence_merges_its_terms() {
    let model = built(|b| {
        let mut state = scalar(b);
        for _ in 0..200 {
            state = &state + 0.01 * (&state + scalar(b));
        }
        b.constrain(state, Equal, 1);
    });
    assert_eq!(model.unwrap().conic_form().a().nnz(), 201);
}

#[test]
fn sums_of_a_matrix_wider_than_a_band_reach_their_rows() {
    let (rows, cols) = (37, 600);
    let weights = Matrix::from_fn(rows, 2, |i, j| (i * (j + 1) % 5) as f64);
    let model = built(|b| {
        let x = b.variable("x", Layout::Matrix(rows, cols));
        b.constrain(&x * ones(cols, 1), AtMost, 1);
        b.constrain(sum_along(&x, 1), AtMost, 1);
        b.constrain(x.t() * &weights, AtMost, 1);
    });
    let model = model.unwrap();
    for (i, j) in (0..cols).flat_map(|j| (0..rows).map(move |i| (i, j))) {
        let weighted =
            (0..2).map(|k| (2 * rows + k * cols + j, weights[(i, k)])).filter(|entry| entry.1 != 0.0);
        let expected = [(i, 1.0), (rows + i, 1.0)].into_iter().chain(weighted);
        assert!(model.conic_form().a().column(i + j * rows).eq(expected), "({i}, {j})");
    }
}
