//! Polynomials and sums of squares.

use dikin::prelude::*;
use dikin::{Builder, Cone, ConicForm, ModelErrorKind, Relation, Set, atoms};

use crate::{Outcome, all_close, close};

fn orders(form: &ConicForm) -> Vec<usize> {
    let order = |cone: &Cone| if let Cone::Semidefinite(order) = cone { Some(*order) } else { None };
    form.cones().iter().filter_map(order).collect()
}

#[test]
fn the_multiplier_of_a_lower_bound_holds_the_minimiser() -> Outcome {
    let mut m = model! {
        poly x, y;
        param a = 1;
        var bound;
        maximize bound;
        below: (x - a)^2 + (x * y - 2)^2 + 3 - bound in Sos;
    }?;
    for a in [1.0, -2.0] {
        m.set_a(a)?;
        let s = m.solve::<PrimalDual>()?;
        close(s.bound, 3.0);
        let moments = [[0, 0], [1, 0], [1, 1]].map(|exponents| s.dual().below.coefficient(&exponents));
        assert!(
            moments.iter().zip([1.0, a, 2.0]).all(|(found, at)| (found - at).abs() < 1e-3),
            "{moments:?}"
        );
    }
    Ok(())
}

#[test]
fn motzkins_polynomial_needs_a_multiplier() -> Outcome {
    let motzkin = |degree: i32| {
        model! {
            poly x, y;
            var t;
            minimize t;
            (x^2 + y^2)^degree * (x^4 * y^2 + x^2 * y^4 - 3 * x^2 * y^2 + t) in Sos;
        }
    };
    assert!(matches!(motzkin(0)?.solve::<PrimalDual>(), Err(SolveError::Infeasible(_))));
    close(motzkin(1)?.solve::<PrimalDual>()?.t, 1.0);
    Ok(())
}

#[test]
fn the_basis_is_cut_and_split() -> Outcome {
    // Of the 15 monomials up to degree 4, half the Newton polytope has 1, xy and x²y².
    let thin = model! { poly x, y; x^4 * y^4 + x * y + 1 in Sos; }?;
    assert_eq!(orders(thin.conic_form()), [3]);
    let even = model! { poly x, y; x^4 + y^4 + x * y + 1 in Sos; }?;
    assert_eq!(orders(even.conic_form()), [4, 2]);
    even.solve::<PrimalDual>()?;
    let odd = model! { poly x; x^3 + 1 in Sos; }?;
    assert!(matches!(odd.solve::<PrimalDual>(), Err(SolveError::Infeasible(_))));
    Ok(())
}

#[test]
fn equal_coefficients_and_calculus() -> Outcome {
    let s = model! {
        poly t;
        poly x[2];
        var p: polynomial(x, 3);
        var q[2]: polynomial(t, 2);
        slope: gradient(p, x) == [3 * x[0]^2 - 2 * x[1], -2 * x[0]];
        substitute(p, x, [1, 1]) == 4;
        for k in 0..2 { q[k] == derivative((t + k)^3, t); }
        pub let mixed = t * derivative(p, x[1]);
    }?
    .solve::<PrimalDual>()?;
    assert_eq!(format!("{:.1}", s.p), "1.0*x[0]^3 - 2.0*x[0]*x[1] + 5.0");
    all_close(
        &[s.p.eval(&[2.0, 3.0]), s.q[1].eval(&[2.0]), s.mixed.eval(&[2.0, 3.0, 0.0])],
        &[1.0, 27.0, -12.0],
    );
    assert!(s.p.eval(&[1.0]).is_nan() && s.dual().slope.len() == 2);
    assert!(format!("{s:.1}").contains("q = [3.0*t^2, 3.0*t^2 + 6.0*t + 3.0]"), "{s:.1}");
    assert_eq!(serde_json::to_value(&s)?["q"][0]["indeterminates"], serde_json::json!(["t"]));
    Ok(())
}

model! {
    fn on_a_box(cost: &[f64], degree: usize) -> OnABox {
        poly x[cost.len()];
        var bound;
        var s[k in 0..cost.len()]: sos(x, degree);
        maximize bound;
        rest: dot(cost, x) - bound - sum(s[k] * (1 - x[k]^2) for k in 0..cost.len()) in Sos;
    }
}

#[test]
fn multipliers_that_are_sums_of_squares_bound_a_set() -> Outcome {
    for degree in [0, 2] {
        let s: OnABoxSolution = on_a_box(&[1.0, -2.0], degree)?.solve::<PrimalDual>()?;
        close(s.bound, -3.0);
        assert!(s.s[1].eval(&[0.3, -0.7]) > 0.0 && s.dual().rest.coefficient(&[0, 1]) > 0.999);
    }
    Ok(())
}

#[test]
fn a_quadratic_form_of_a_matrix_variable_is_a_polynomial() -> Outcome {
    let a = [[-1.0, 2.0], [0.0, -3.0]];
    let s = model! {
        poly x[2];
        var P[2, 2]: symmetric;
        dot(gradient(quad_form(x, P), x), a * x) == -sum_squares(x);
        x.t() * P * x in Sos;
    }?
    .solve::<PrimalDual>()?;
    all_close(s.P.as_slice(), &[0.5, 0.25, 0.25, 1.0 / 3.0]);
    Ok(())
}

#[test]
fn a_dense_quartic_has_a_tight_bound() -> Outcome {
    let n = std::env::var("DIKIN_QUARTIC").map_or(Ok(5), |n| n.parse())?;
    let mut random = fastrand::Rng::with_seed(3);
    let mut terms = Vec::new();
    for (i, j) in (0..=n).flat_map(|i| (i..=n).map(move |j| (i, j))) {
        for (k, l) in (j..=n).flat_map(|k| (k..=n).map(move |l| (k, l))) {
            terms.push(([i, j, k, l], 0.2 * (random.f64() - 0.5)));
        }
    }
    let s = model! {
        poly x[n];
        var bound;
        let z = [x, 1];
        pub let p = sum(x^4) + sum(c * z[i] * z[j] * z[k] * z[l] for &([i, j, k, l], c) in &terms);
        maximize bound;
        below: p - bound in Sos;
    }?
    .solve::<PrimalDual>()?;
    let moment =
        |k: usize| s.dual().below.coefficient(&(0..n).map(|i| u32::from(i == k)).collect::<Vec<_>>());
    close(s.p.eval(&(0..n).map(moment).collect::<Vec<_>>()), s.bound);
    Ok(())
}

#[test]
fn the_builder_has_polynomials() -> Outcome {
    let mut b = Builder::new();
    let x = b.indeterminate("x");
    let (p, square) = (b.polynomial("p", &x, 2), b.sos("square", &x, 2));
    b.maximize(atoms::substitute(&p, &x, 0));
    let fixed = b.constrain(atoms::derivative(&p, &x), Relation::Equal, 2 * &x - 2);
    b.constrain(&x * &x * 2 - &p, Relation::Equal, &square);
    b.in_cone(&[&p + 5], Set::Sos);
    let s = b.build()?.solve::<PrimalDual>()?;
    close(s.polynomial(&p)?.eval(&[3.0]), 2.0);
    close(s.polynomial_dual(fixed)?[0].coefficient(&[0]).abs(), 1.0);
    assert!(s.value(&p).is_err() && s.complex_value(&p).is_err() && s.dual(fixed).is_err());
    Ok(())
}

#[test]
fn faults_are_model_errors() {
    use ModelErrorKind::{Domain, Misuse, TooLarge};
    let errors = [
        (model! { poly x; x^0.5 in Sos; }.unwrap_err(), Domain),
        (model! { poly x; var p: polynomial(2 * x, 2); p in Sos; }.unwrap_err(), Misuse),
        (model! { poly x; var p: polynomial([x, x], 2); p in Sos; }.unwrap_err(), Misuse),
        (model! { poly x; derivative(x, x^2) == 0; }.unwrap_err(), Misuse),
        (model! { poly x; var t; t >= { x.clone() }; }.unwrap_err(), Misuse),
        (model! { poly x[40]; var p: sos(x, usize::MAX); p in Sos; }.unwrap_err(), TooLarge),
    ];
    for (error, kind) in errors {
        assert_eq!(error.kind(), kind, "{error}");
    }
}
