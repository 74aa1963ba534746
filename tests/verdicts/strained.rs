//! Kinds of model that strain the primal-dual method's numerics, each with an answer in closed form.

use dikin::prelude::*;

/// Solves a model, and compares its optimum with `$expected`.
macro_rules! assert_optimum {
    ($model:expr, $expected:expr) => {{
        let expected: f64 = $expected;
        let solution =
            $model.unwrap().solve::<PrimalDual>().unwrap_or_else(|error| panic!("for {expected}: {error}"));
        let (found, steps) = (solution.objective(), solution.stats().iterations);
        assert!(
            (found - expected).abs() <= 1e-6 * (1.0 + expected.abs()),
            "{found} for {expected} after {steps} steps"
        );
    }};
}

const SIZES: [f64; 5] = [1e-4, 1e-2, 1.0, 1e3, 1e5];

#[test]
fn a_square_written_as_a_plain_cone() {
    for d in SIZES {
        let model = model! {
            var x, t, u;
            minimize t + u;
            norm2([2 * x, t - 1]) <= t + 1;
            (u + 1, [1 - u, 2 * (x - d)]) in SecondOrder;
        };
        assert_optimum!(model, d * d / 2.0);
    }
}

#[test]
fn powers_far_from_one() {
    for d in SIZES {
        assert_optimum!(model! { var x >= d; minimize x^3; }, d.powi(3));
        assert_optimum!(model! { var x <= d; minimize inv_pos(x); }, 1.0 / d);
        assert_optimum!(model! { var x <= d; maximize sqrt(x); }, d.sqrt());
        assert_optimum!(model! { var x[5]; maximize geo_mean(x); sum(x) <= 5 * d; }, d);
        assert_optimum!(
            model! { var x[4]; minimize norm_p(x, 7); sum(x) == 4 * d; },
            d * 4_f64.powf(1.0 / 7.0)
        );
    }
}

#[test]
fn exponentials_far_from_one() {
    for d in SIZES {
        assert_optimum!(model! { var x <= d; maximize log(x); }, d.ln());
        assert_optimum!(model! { var x[8]; maximize sum(entr(x)); sum(x) == 8 * d; }, -8.0 * d * d.ln());
        assert_optimum!(model! { var x[3]; minimize log_sum_exp(x); sum(x) == 3 * d; }, d + 3_f64.ln());
    }
    for d in [-30.0_f64, 5.0, 12.0, 20.0] {
        assert_optimum!(model! { var x >= d; minimize exp(x); }, d.exp());
    }
}

#[test]
fn a_flow_whose_balances_depend_on_each_other() {
    // On a torus every node balances, so one equation is the sum of the others. Each hop costs 1.
    let n = 12;
    let supply = |i: usize, j: usize| f64::from((i, j) == (0, 0)) - f64::from((i, j) == (5, 7));
    let model = model! {
        var down[n, n] >= 0;
        var right[n, n] >= 0;
        minimize sum(down) + sum(right);
        for i in 0..n {
            for j in 0..n {
                down[i, j] + right[i, j] - down[(i + n - 1) % n, j] - right[i, (j + n - 1) % n] == supply(i, j);
            }
        }
    };
    assert_optimum!(model, 12.0);
}

#[test]
fn a_polynomial_fit_whose_entries_span_many_decades() {
    // Of the polynomials below degree n, the nearest to tⁿ on Chebyshev's extreme points is off by 2¹⁻ⁿ.
    let (n, points) = (12, 240);
    let t: Vec<f64> =
        (0..=points).map(|k| (std::f64::consts::PI * f64::from(k) / f64::from(points)).cos()).collect();
    let powers: Vec<Vec<f64>> = t.iter().map(|t| (0..n).map(|p| t.powi(p)).collect()).collect();
    let target: Vec<f64> = t.iter().map(|t| t.powi(n)).collect();
    assert_optimum!(model! { var c[12]; minimize 2048 * norm_inf(powers * c - target); }, 1.0);
}

#[test]
fn constraints_with_no_interior() {
    assert_optimum!(model! { var x[3]; minimize sum(x); norm2(x - 1) <= 0; }, 3.0);
    assert_optimum!(model! { var x, y; minimize x + 2 * y; x + y >= 1; x + y <= 1; x <= 1; y <= 0; }, 1.0);
    assert_optimum!(
        model! { var x[4] >= 0; maximize sum(entr(x)); x[0] + x[1] == 0; sum(x) == 1; },
        2_f64.ln()
    );
}
