//! Quadratic terms: when they go into P, and the matrices that `quad_form` takes.

use super::*;

fn laplacian(n: usize, shift: f64) -> sprs::CsMat<f64> {
    let mut q = sprs::TriMat::new((n, n));
    // Second differences squared: singular, banded, and not diagonally dominant.
    for k in 0..n - 2 {
        for (i, a) in [(k, 1.0), (k + 1, -2.0), (k + 2, 1.0)] {
            [(k, 1.0), (k + 1, -2.0), (k + 2, 1.0)].into_iter().for_each(|(j, b)| q.add_triplet(i, j, a * b));
        }
    }
    (0..n).for_each(|i| q.add_triplet(i, i, shift));
    q.to_csc()
}

#[test]
fn squares_reach_p_through_sums_and_scaling() {
    let model = built(|b| {
        let x = vector(b, 3);
        let cost =
            2 * sum(square(&x - 1)) + quad_form(&x, eye(3)) / 2 + pow(x.at(0), 2) + quad_over_lin(&x, 2);
        b.maximize(-cost);
    });
    let model = model.unwrap();
    let form = model.conic_form();
    assert_eq!((form.variables(), form.rows()), (3, 0));
    assert_eq!(form.p().values(), [8.0, 6.0, 6.0]);
    assert_eq!((form.c(), form.offset()), (&[-4.0; 3][..], 6.0));
}

#[test]
fn a_square_of_a_long_sum_keeps_p_sparse() {
    let model = built(|b| {
        let x = vector(b, 500);
        b.minimize(square(sum(&x) - 1) + sum_squares(&x));
    });
    let model = model.unwrap();
    assert_eq!(model.conic_form().p().nnz(), 501);
    assert_near(model.solve::<PrimalDual>().unwrap().objective(), 1.0 / 501.0, 1e-8, "objective");
}

#[test]
fn a_far_target_costs_no_digits() {
    let found = optimum(|b| {
        let t = b.bounded("t", Layout::Scalar, -INFINITY, 1e6);
        b.minimize(square(t - 1e6 - 0.5));
    });
    assert_near(found, 0.25, 1e-6, "objective");
}

#[test]
fn a_singular_matrix_keeps_its_flat_direction() {
    let verdict = outcome(|b| {
        let x = vector(b, 2);
        b.constrain(quad_form(&x, [[0.1, 0.3], [0.3, 0.9]]), AtMost, 1);
        b.maximize(x.at(0));
    });
    assert!(matches!(verdict, Err(SolveError::Unbounded(_))), "{verdict:?}");
}

#[test]
fn nearly_semidefinite_matrices_pass_and_indefinite_ones_do_not() {
    let accepts = |q: &dyn Data| {
        built(|b| {
            let x = vector(b, Expr::new(q).nrows());
            b.constrain(quad_form(x, q), AtMost, 1);
        })
        .is_ok()
    };
    let mut random = fastrand::Rng::with_seed(1);
    for (n, rank) in [(5, 2), (60, 7), (60, 60)] {
        let factor = Expr::new(Matrix::from_fn(n, rank, |_, _| random.f64() - 0.5));
        let gram = &factor * factor.t();
        assert!(accepts(&gram) && accepts(&(&gram - 1e-11 * eye(n))) && accepts(&(&gram * 1e9)));
        assert!(!accepts(&(&gram - 0.05 * eye(n))));
    }
    assert!(accepts(&laplacian(300, 0.0)) && accepts(&laplacian(300, -1e-15)));
    assert!(!accepts(&laplacian(300, -1e-3)));
    assert!(accepts(&[[1.0, 0.0], [0.0, -1e-12]]));
    assert!(!accepts(&[[1e10, 0.0], [0.0, -1.0]]) && !accepts(&[[0, 1], [1, 0]]));
}

#[test]
fn the_root_gives_the_form() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut gram = |n, rank| {
        let factor = Expr::new(Matrix::from_fn(n, rank, |_, _| random.f64() - 0.5));
        &factor * factor.t()
    };
    for q in [gram(50, 4), gram(40, 80), Expr::new(laplacian(100, 0.0))] {
        let point: Vec<_> = (0..q.nrows()).map(|i| (i as f64).sin()).collect();
        let found = optimum(|b| {
            let (x, t) = (vector(b, point.len()), scalar(b));
            b.constrain(&x, Equal, &point);
            b.constrain(quad_form(x, &q), AtMost, &t);
            b.minimize(t);
        });
        assert_near(found, entries(dot(&point, &q * &point))[(0, 0)], 1e-6, "form");
    }
}

#[test]
fn a_sparse_matrix_stays_sparse() {
    let (n, q) = (20_000, laplacian(20_000, 0.0));
    let model = built(|b| {
        let x = vector(b, n);
        b.minimize(quad_form(&x, &q));
        b.constrain(quad_form(&x, &q), AtMost, 1);
    });
    let model = model.unwrap();
    assert!(model.conic_form().p().nnz() <= 3 * n && model.conic_form().a().nnz() <= 6 * n);
}
