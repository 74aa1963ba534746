//! Setting a parameter gives the model that the same value would give as data.

use super::*;

type Statements = fn(&mut Builder, &Expr);

/// A model in which `p` has been set from `first` to `second` solves as one built with `second` as data.
#[track_caller]
fn follows(first: impl Data, second: impl Data, statements: Statements) {
    let second = Expr::new(second);
    let mut b = Builder::new();
    let p = b.parameter("p", Layout::Matrix(second.nrows(), second.ncols()), first);
    statements(&mut b, &p);
    let mut live = b.build().unwrap().prepare(PrimalDual::default()).unwrap();
    _ = live.solve();
    live.set(&p, &second).unwrap();
    assert_near(live.solve().unwrap().objective(), optimum(|b| statements(b, &second)), 1e-6, "objective");
}

#[test]
fn right_sides_costs_bounds_and_entries() {
    follows(0, [1.0, -2.0], |b, p| {
        let x = b.bounded("x", Layout::Vector(2), p - 1, 3 * abs(p));
        b.minimize(dot(p, &x) + sum(p));
        b.constrain(dot(p, &x), AtLeast, -max(p));
    });
    follows(INFINITY, 2, |b, p| {
        let t = b.bounded("t", Layout::Scalar, -p, 5);
        b.minimize(t);
    });
    follows(0, [[0.9, 0.5], [-0.2, 1.1]], |b, a| {
        let start = vector(b, 2);
        let end = (0..6).fold(start.clone(), |x, _| a * x + 1);
        b.minimize(sum_squares(start) + norm1(end));
    });
}

#[test]
fn weights_and_settings_of_atoms() {
    follows(0, 0.7, |b, p| {
        let x = vector(b, 3);
        let fit = sum(huber(&x - [1, 5, -3], p)) + sum_squares(p * &x - 1) + square(x.at(0) - p);
        b.minimize(fit + p * norm1(&x) + p * p * sum_squares(&x) + sum_largest(&x, 2 * p) + exp(p) * max(&x));
    });
    follows(1, 4, |b, p| {
        let x = vector(b, 2);
        b.maximize(sum(&x) / p - quad_over_lin(&x, p));
        b.constrain(square(abs(&x) + p), AtMost, 17);
    });
    follows(0, -2, |b, p| {
        let t = scalar(b);
        b.maximize(p * abs(&t - 1) + t);
    });
}

#[test]
fn matrices_of_quadratic_forms_and_inequalities() {
    let in_both: Statements = |b, q| {
        let x = vector(b, 2);
        b.minimize(quad_form(&x - 3, q) - sum(&x));
        b.constrain(quad_form(&x, q + eye(2)), AtMost, 1);
    };
    follows(0, [[2.0, -1.0], [-1.0, 3.0]], in_both);
    follows(eye(2), [[1.0, 1.0], [1.0, 1.0]], in_both);
    follows(1, [2.0, 0.5], |b, p| {
        let x = vector(b, 2);
        b.minimize(quad_form(&x, diag(p)) + quad_form(&x, p.at(0) * [[2, 1], [1, 2]]) - sum(&x));
    });
    follows(-eye(2), [[-1.0, 2.0], [0.0, -3.0]], |b, a| {
        let p = b.variable("P", Layout::Psd(2, 2));
        b.minimize(trace(&p));
        b.constrain(a.t() * &p + &p * a, Precedes, -eye(2));
    });
}

#[test]
fn a_refused_value_leaves_the_model_as_it_was() {
    use dikin::ModelErrorKind::*;
    let mut b = Builder::new();
    let x = vector(&mut b, 2);
    let [weight, divisor] = ["weight", "divisor"].map(|name| b.parameter(name, Layout::Scalar, 1));
    let [q, m] = ["q", "m"].map(|name| b.parameter(name, Layout::Matrix(2, 2), eye(2)));
    b.minimize(&weight * norm2(&x - 1) + quad_form(&x, &q) + sum(&x) / &divisor);
    b.constrain(diag(&x), Precedes, &m);
    let mut model = b.build().unwrap();
    let before = format!("{:?}", model.conic_form());
    let attempts: [(&Expr, &dyn Data, _); 10] = [
        (&weight, &-1, NotConvex),
        (&weight, &f64::NAN, NotFinite),
        (&weight, &INFINITY, NotFinite),
        (&weight, &[1, 2], Shape),
        (&divisor, &0, NotFinite),
        (&q, &[[1, 2], [2, 1]], NotConvex),
        (&q, &[[2, 1], [0, 2]], NotConvex),
        (&q, &vec![vec![1, 0], vec![0]], Shape),
        (&m, &[[2, 1], [0, 2]], NotSymmetric),
        (&x, &0, Misuse),
    ];
    for (parameter, value, kind) in attempts {
        assert_eq!(model.set(parameter, value).unwrap_err().kind(), kind);
        model.set(&divisor, 1).unwrap();
        assert_eq!(format!("{:?}", model.conic_form()), before);
    }
    let message = model.set(&weight, -1).unwrap_err().to_string();
    assert!(
        message.contains("`weight`") && message.contains("convex") && message.contains(file!()),
        "{message}"
    );
}

#[test]
fn more_parameters_than_bits_in_a_word() {
    let mut b = Builder::new();
    let parameters: Vec<_> = (0..150).map(|k| b.parameter(format!("p{k}"), Layout::Scalar, 0)).collect();
    parameters.windows(2).for_each(|pair| _ = b.constrain(0, AtMost, &pair[0] * &pair[1] + &pair[0]));
    let mut model = b.build().unwrap();
    parameters.iter().zip(0..).for_each(|(p, k)| model.set(p, k).unwrap());
    assert!(model.conic_form().b().iter().zip(0..).all(|(&b, k)| b == f64::from(k * (k + 2))));
}

fn capped() -> (Model, Expr) {
    let mut b = Builder::new();
    let (t, cap) = (b.bounded("t", Layout::Scalar, 0, INFINITY), b.parameter("cap", Layout::Scalar, 1));
    b.constrain(&t, AtMost, &cap);
    b.maximize(t);
    (b.build().unwrap(), cap)
}

#[test]
fn a_prepared_model_survives_an_infeasible_tick() {
    let (model, cap) = capped();
    let mut live = model.prepare(PrimalDual::default()).unwrap();
    live.set(&cap, -1).unwrap();
    assert!(matches!(live.solve(), Err(SolveError::Infeasible(_))));
    live.set(&cap, 3).unwrap();
    let solution = live.solve().unwrap();
    assert_near(solution.objective(), 3.0, 1e-7, "objective");
    assert_eq!(solution.value(&square(&cap)).unwrap()[(0, 0)], 9.0);
}

#[cfg(feature = "threads")]
#[test]
fn a_sweep_keeps_its_order_and_each_failure() {
    use dikin::SweepError;
    let (model, cap) = capped();
    let values = [2.0, -1.0, 3.0, f64::NAN, 4.0];
    let results = dikin::sweep(
        &values,
        || model.prepare(PrimalDual::default()),
        |live, value| {
            live.set(&cap, value)?;
            Ok(live.solve()?.objective())
        },
    );
    assert!(matches!(results[1], Err(SweepError::Solve(SolveError::Infeasible(_)))));
    assert!(matches!(results[3], Err(SweepError::Model(_))));
    [0, 2, 4]
        .into_iter()
        .for_each(|k| assert_near(*results[k].as_ref().unwrap(), values[k], 1e-7, "objective"));
}
