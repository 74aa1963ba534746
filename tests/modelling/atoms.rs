//! Each atom's value and domain, against closed forms: in the objective, in a constraint, and of constants.

use std::f64::consts::{E, LN_2};

use super::*;

pub(crate) struct Case {
    pub(crate) name: &'static str,
    pub(crate) function: fn(&Expr) -> Expr,
    pub(crate) convex: bool,
    pub(crate) point: Matrix,
    value: f64,
    outside: Option<Matrix>,
}

fn column<const N: usize>(values: [f64; N]) -> Matrix {
    Matrix::from([values]).transpose()
}

macro_rules! cases {
    ($($curvature:ident |$x:ident| $function:expr, $point:expr => $value:expr $(, not $outside:expr)?;)+) => {
        vec![$(Case {
            name: stringify!($function),
            function: |$x| $function,
            convex: stringify!($curvature) == "convex",
            point: $point.clone(),
            value: $value,
            outside: [$($outside.clone())?].into_iter().next(),
        }),+]
    };
}

#[rustfmt::skip]
pub(crate) fn cases() -> Vec<Case> {
    let (mixed, positive) = (column([3.0, -4.0, 0.5]), column([1.0, 4.0, 2.0]));
    let (pair, bad_pair) = (column([2.0, 0.5]), column([2.0, -0.5]));
    // Eigenvalues 1 and 3, and −1 and 3. The wide matrix has singular values 3 and √2.
    let (definite, indefinite) = (Matrix::from([[2.0, 1.0], [1.0, 2.0]]), Matrix::from([[1.0, 2.0], [2.0, 1.0]]));
    let (lopsided, wide) = (Matrix::from([[2.0, 1.0], [0.0, 2.0]]), Matrix::from([[1.0, 1.0, 0.0], [0.0, 0.0, -3.0]]));
    cases! {
        convex |x| sum(abs(x)), mixed => 7.5;
        convex |x| sum(pos(x)), mixed => 3.5;
        convex |x| sum(neg(x)), mixed => 4.0;
        convex |x| max(x), mixed => 3.0;
        concave |x| min(x), mixed => -4.0;
        convex |x| sum(maximum(x, 1)), mixed => 5.0;
        concave |x| sum(minimum(x, [0, 0, 1])), mixed => -3.5;
        convex |x| norm1(x), wide => 5.0;
        convex |x| norm_inf(x), mixed => 4.0;
        convex |x| sum_largest(x, 2), mixed => 3.5;
        convex |x| sum_largest(x, 1.5), mixed => 3.25;
        convex |x| sum_largest(abs(x), 7), mixed => 7.5;
        concave |x| sum_smallest(x, 2), mixed => -3.5;
        convex |x| norm2(x), mixed => 25.25_f64.sqrt();
        convex |x| norm2(x), wide => 3.0;
        convex |x| norm_fro(x), wide => 11_f64.sqrt();
        convex |x| dot([1, 2, 4], square(x)), mixed => 42.0;
        convex |x| sum_squares(x - 1), mixed => 29.25;
        convex |x| quad_form(x, [[2, -1], [-1, 4]]), pair => 7.0;
        concave |x| quad_form(x, [[-1, -1], [-1, -1]]), pair => -6.25;
        convex |x| quad_over_lin(x.at(0), x.at(1)), pair => 8.0, not bad_pair;
        convex |x| quad_over_lin(x, 5), pair => 0.85;
        concave |x| sum(sqrt(x)), positive => 3.0 + 2_f64.sqrt(), not mixed;
        convex |x| sum(inv_pos(x)), positive => 1.75, not mixed;
        convex |x| sum(huber(x, 1.5)), mixed => 6.75 + 9.75 + 0.25;
        concave |x| geo_mean(x), positive => 2.0, not mixed;
        concave |x| geo_mean(x), pair => 1.0, not bad_pair;
        concave |x| geo_mean(x.at(1)), pair => 0.5, not bad_pair;
        concave |x| harmonic_mean(x), positive => 3.0 / 1.75, not mixed;
        convex |x| sum(pow(x, 3)), positive => 73.0, not mixed;
        convex |x| sum(pow(x, 4)), bad_pair => 16.0625;
        convex |x| sum(pow(x, 6)), pair => 64.015625, not bad_pair;
        convex |x| sum(pow(x, -2)), positive => 1.3125, not mixed;
        concave |x| sum(pow(x, 0.25)), column([16.0, 81.0]) => 5.0, not bad_pair;
        convex |x| norm_p(x, 3), mixed => 91.125_f64.cbrt();
        convex |x| norm_p(x, 1) + norm_p(x, INFINITY), mixed => 11.5;
        concave |x| norm_p(x, 0.5), column([1.0, 4.0]) => 9.0, not bad_pair;
        concave |x| norm_p(x, -2), pair => 4.25_f64.powf(-0.5), not bad_pair;
        convex |x| sum(exp(x)), column([1.0, -LN_2]) => E + 0.5;
        concave |x| sum(log(x)), positive => 3.0 * LN_2, not mixed;
        concave |x| sum(log1p(x)), bad_pair => 1.5_f64.ln(), not mixed;
        concave |x| sum(entr(x)), positive => -10.0 * LN_2, not mixed;
        convex |x| rel_entr(x.at(0), x.at(1)), pair => 4.0 * LN_2, not bad_pair;
        convex |x| kl_div(x.at(0), x.at(1)), pair => 4.0 * LN_2 - 1.5, not bad_pair;
        convex |x| sum(logistic(x)), column([0.0, 3_f64.ln()]) => 3.0 * LN_2;
        convex |x| log_sum_exp(x), column([0.0, 3_f64.ln()]) => 2.0 * LN_2;
        convex |x| lambda_max(x), indefinite => 3.0, not lopsided;
        concave |x| lambda_min(x), indefinite => -1.0, not lopsided;
        convex |x| sigma_max(x), wide => 3.0;
        convex |x| norm_nuc(x), wide => 3.0 + 2_f64.sqrt();
        convex |x| matrix_frac([1, 2], x), definite => 2.0, not indefinite;
        convex |x| matrix_frac(x, [[2, 1], [1, 2]]), wide => 22.0 / 3.0;
        convex |x| trace_inv(x), definite => 4.0 / 3.0, not indefinite;
        concave |x| log_det(x), definite => 3_f64.ln(), not indefinite;
    }
}

fn layout_of(point: &Matrix) -> Layout {
    Layout::Matrix(point.nrows(), point.ncols())
}

fn at_point(case: &Case, point: &Matrix, in_objective: bool) -> Result<Solution, SolveError> {
    outcome(|b| {
        let x = b.variable("x", layout_of(point));
        b.constrain(&x, Equal, point);
        let mut value = (case.function)(&x);
        if !in_objective {
            let bound = scalar(b);
            b.constrain(value, if case.convex { AtMost } else { AtLeast }, &bound);
            value = bound;
        }
        if case.convex { b.minimize(value) } else { b.maximize(value) }
    })
}

#[test]
fn values_in_the_objective_and_in_a_constraint() {
    for case in cases() {
        for in_objective in [true, false] {
            let solution = at_point(&case, &case.point, in_objective);
            let solution = solution.unwrap_or_else(|error| panic!("{}: {error}", case.name));
            assert_near(solution.objective(), case.value, 1e-6, case.name);
        }
    }
}

#[test]
fn points_outside_the_domain_are_infeasible() {
    for case in cases() {
        for (point, in_objective) in case.outside.iter().flat_map(|point| [(point, true), (point, false)]) {
            let verdict = at_point(&case, point, in_objective);
            assert!(matches!(verdict, Err(SolveError::Infeasible(_))), "{}: {verdict:?}", case.name);
        }
    }
}

#[test]
fn an_atom_of_constants_is_a_constant() {
    for case in cases() {
        let value = entries((case.function)(&Expr::new(&case.point)));
        assert_near(value[(0, 0)], case.value, 1e-13, case.name);
    }
}

#[test]
fn an_atom_of_parameters_follows_them() {
    for case in cases() {
        let mut b = Builder::new();
        let (t, p) = (scalar(&mut b), b.parameter("p", layout_of(&case.point), 1.5 * Expr::new(&case.point)));
        b.constrain(&t, Equal, (case.function)(&p));
        b.minimize(t);
        let mut model = b.build().unwrap();
        model.set(&p, &case.point).unwrap();
        assert_near(model.conic_form().b()[0], case.value, 1e-13, case.name);
    }
}

#[test]
fn the_wrong_direction_is_refused() {
    for case in cases() {
        let error = built(|b| {
            let value = (case.function)(&b.variable("x", layout_of(&case.point)));
            if case.convex { b.maximize(value) } else { b.minimize(value) }
        });
        assert_eq!(error.unwrap_err().kind(), ModelErrorKind::NotConvex, "{}", case.name);
    }
}

#[test]
fn optima_with_closed_forms() {
    type OnSimplex = (fn(&Expr) -> Expr, f64);
    let on_simplex: [OnSimplex; 7] = [
        (|x| sum(entr(x)), 5_f64.ln()),
        (|x| geo_mean(multiply([1, 2, 4, 8, 16], x)), 0.8),
        (|x| harmonic_mean(x), 0.2),
        (|x| -log_sum_exp(x), -(0.2 + 5_f64.ln())),
        (|x| -norm_p(x, 3), -0.04_f64.cbrt()),
        (|x| log_det(diag(x)), 5.0 * 0.2_f64.ln()),
        (|x| dot([1, 2, 2, 0, 4], sqrt(x)), 5.0),
    ];
    for (k, (function, expected)) in on_simplex.into_iter().enumerate() {
        let found = optimum(|b| {
            let x = vector(b, 5);
            b.constrain(sum(&x), Equal, 1);
            b.maximize(function(&x));
        });
        assert_near(found, expected, 1e-6, &format!("case {k}"));
    }
}

#[test]
fn a_weight_of_zero_keeps_the_domain_and_nothing_else() {
    let model = built(|b| {
        let t = scalar(b);
        b.minimize(&t + 0.0 * norm1(&t) + 0.0 * abs(pos(-sqrt(&t - 2))));
    });
    let model = model.unwrap();
    assert_eq!(model.conic_form().rows(), 3);
    assert_near(model.solve::<PrimalDual>().unwrap().objective(), 2.0, 1e-6, "t");
}

#[test]
fn constant_entries_need_no_cone() {
    let model = built(|b| {
        let t = scalar(b);
        b.maximize(sum(entr(Expr::stack(&[Expr::new(0), t, Expr::new(1)]))));
    });
    let model = model.unwrap();
    assert_eq!(model.conic_form().cones().len(), 1);
    assert_near(model.solve::<PrimalDual>().unwrap().objective(), 1.0 / E, 1e-7, "entropy");
}

#[test]
fn signs_make_compositions_convex() {
    let accepts = |lower: f64, function: fn(&Expr) -> Expr| {
        built(|b| {
            let x = b.bounded("x", Layout::Vector(2), lower, INFINITY);
            b.minimize(sum(function(&x)));
        })
        .is_ok()
    };
    assert!(accepts(-1.0, |x| square(abs(x) + 1)));
    assert!(!accepts(-1.0, |x| square(abs(x) - 1)));
    assert!(accepts(-1.0, |x| norm2(minimum(x, 0))));
    assert!(accepts(0.0, |x| square(exp(x) + x)));
    assert!(!accepts(-1.0, |x| square(exp(x) + x)));
    assert!(accepts(-1.0, |x| quad_form(abs(x), [[2, 1], [1, 2]])));
    assert!(!accepts(-1.0, |x| quad_form(abs(x), [[2, -1], [-1, 2]])));
    assert!(!accepts(0.0, |x| square(sqrt(x))));
    assert!(accepts(0.0, |x| inv_pos(sqrt(x))));
}
