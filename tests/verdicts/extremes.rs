//! Models at the ends of the range of numbers, and models with no interior.

use dikin::prelude::*;

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-6 * (1.0 + expected.abs()), "{found} for {expected}");
}

#[test]
fn entropy_with_a_huge_total() {
    for total in [1e6_f64, 1e9, 1e12] {
        let model = model! { var p[4]; maximize sum(entr(p)); sum(p) == total; };
        assert_close(model.unwrap().solve::<PrimalDual>().unwrap().objective(), -total * (total / 4.0).ln());
    }
}

#[test]
fn a_logarithm_of_almost_nothing() {
    for most in [1e-9_f64, 1e-12, 1e-15] {
        let model = model! { var x; maximize log(x); x <= most; };
        assert_close(model.unwrap().solve::<PrimalDual>().unwrap().objective(), most.ln());
    }
}

#[test]
fn an_exponential_of_hundreds() {
    for exponent in [50.0_f64, 150.0, 300.0] {
        let least = model! { var x; minimize exp(x); x >= exponent; };
        assert_close(least.unwrap().solve::<PrimalDual>().unwrap().objective(), exponent.exp());
        let ceiling = exponent.exp();
        let most = model! { var x, t; maximize x; exp(x) <= t; t <= ceiling; };
        assert_close(most.unwrap().solve::<PrimalDual>().unwrap().objective(), exponent);
    }
}

#[test]
fn the_bounded_real_lemma_with_poles_over_seven_decades() {
    // The gain of Σ 1/(s + pᵢ) is greatest at s = 0.
    for n in [3, 8] {
        let pole = |i: usize| 10_f64.powf(7.0 * (i as f64 / (n - 1) as f64 - 0.5));
        let dynamics = Matrix::from_fn(n, n + 2, |i, j| if i == j { -pole(i) } else { f64::from(j == n) });
        let states = Matrix::from_fn(n + 2, n, |i, j| f64::from(i == j));
        let output = Matrix::from_fn(n + 2, n + 2, |i, j| f64::from(i.max(j) == n + 1 && i.min(j) < n));
        let ports = Matrix::from_fn(n + 2, n + 2, |i, j| f64::from(i == j && i >= n));
        let model = model! {
            var P[n, n]: psd;
            var gain;
            minimize gain;
            let half = states * P * dynamics;
            half + half.t() + output << gain * ports;
        };
        let expected = (0..n).map(|i| pole(i).recip()).sum();
        assert_close(model.unwrap().solve::<PrimalDual>().unwrap().objective(), expected);
    }
}

#[test]
fn a_zero_on_the_diagonal_leaves_its_row_no_room() {
    let impossible = [
        model! { var x; [[0, 1], [1, x]] >> 0; }.unwrap().solve::<PrimalDual>().err(),
        model! { var x, y; minimize x; [[0, y], [y, x]] >> 0; y >= 1; }.unwrap().solve::<PrimalDual>().err(),
        model! { var X[3, 3]: psd; X[0, 0] == 0; X[0, 2] == 1; }.unwrap().solve::<PrimalDual>().err(),
    ];
    for error in impossible {
        assert!(matches!(error, Some(SolveError::Infeasible(_))), "{error:?}");
    }
    let possible = model! { var x, y; minimize x + y; [[0, y], [y, x - 1]] >> 0; };
    assert_close(possible.unwrap().solve::<PrimalDual>().unwrap().objective(), 1.0);
}
