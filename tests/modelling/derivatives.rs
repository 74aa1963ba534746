//! Derivatives against central differences, for every atom and cone and for parameters in every place.

use dikin::{Prepared, Set};

use super::*;

type Random = fastrand::Rng;

fn noise(random: &mut Random, rows: usize, cols: usize) -> Matrix {
    Matrix::from_fn(rows, cols, |_, _| 2.0 * random.f64() - 1.0)
}

/// A direction that keeps a square matrix symmetric.
fn direction(random: &mut Random, like: &Expr) -> Matrix {
    let any = noise(random, like.nrows(), like.ncols());
    if like.nrows() == like.ncols() { moved(&any, 1.0, &any.transpose()) } else { any }
}

fn moved(from: &Matrix, step: f64, along: &Matrix) -> Matrix {
    Matrix::from_fn(from.nrows(), from.ncols(), |i, j| from[(i, j)] + step * along[(i, j)])
}

fn inner(a: &Matrix, b: &Matrix) -> f64 {
    a.as_slice().iter().zip(b.as_slice()).map(|(a, b)| a * b).sum()
}

fn parameter(b: &mut Builder, value: &Matrix) -> Expr {
    b.parameter("p", Layout::Matrix(value.nrows(), value.ncols()), value)
}

/// Holds the three derivatives in one parameter against each other, and against differences.
///
/// A solve's x is too rough to divide by a step. But if the objective has a term tiltᵀx, its gradient in the tilt is
/// the exact x. That is held against the solve's, and its differences against the derivatives.
#[track_caller]
fn check(live: &mut Prepared<PrimalDual>, [x, tilt, p]: [&Expr; 3], random: &mut Random, what: &str) {
    const STEP: f64 = 1e-5;
    let solution = live.solve().expect(what).clone();
    let (start, change, seed) =
        (solution.value(p).unwrap(), direction(random, p), noise(random, x.nrows(), x.ncols()));
    let ahead = live.forward(|rates| rates.set(p, &change)).expect(what);
    let back = live.backward(|rates| rates.set(x, &seed)).expect(what);
    let slope = live.objective_gradient().expect(what);
    assert!(ahead.is_unique(), "{what} is smooth");
    assert_all_near(&slope.value(tilt).unwrap(), solution.value(x).unwrap().as_slice(), 1e-3);
    let rate = inner(&ahead.value(x).unwrap(), &seed);
    assert_near(inner(&back.value(p).unwrap(), &change), rate, 1e-8, what);

    let mut at = |step: f64| {
        live.set(p, moved(&start, step, &change)).expect(what);
        let objective = live.solve().expect(what).objective();
        (objective, inner(&live.objective_gradient().unwrap().value(tilt).unwrap(), &seed))
    };
    assert_near(rate, (at(STEP).1 - at(-STEP).1) / (2.0 * STEP), 1e-6, what);
    let wide = 30.0 * STEP;
    assert_near(
        inner(&slope.value(p).unwrap(), &change),
        (at(wide).0 - at(-wide).0) / (2.0 * wide),
        1e-5,
        what,
    );
    live.set(p, start).unwrap();
}

/// Minimises `cost` plus a tilt, and checks the derivatives in each parameter.
#[track_caller]
fn check_all(mut b: Builder, x: &Expr, cost: Expr, parameters: &[&Expr], seed: u64, what: &str) {
    let tilt = parameter(&mut b, &Matrix::zeros(x.nrows(), x.ncols()));
    b.minimize(cost + sum(multiply(&tilt, x)));
    let mut live = b.build().expect(what).prepare(PrimalDual::default().tolerance(1e-9)).unwrap();
    let random = &mut Random::with_seed(seed);
    for (k, p) in parameters.iter().enumerate() {
        check(&mut live, [x, &tilt, p], random, &format!("{what}, seed {seed}, parameter {k}"));
    }
}

#[test]
fn every_atom_of_variables_and_of_parameters() {
    for case in atoms::cases() {
        let layout = Layout::Matrix(case.point.nrows(), case.point.ncols());
        let sign = if case.convex { 1.0 } else { -1.0 };
        let shift = direction(&mut Random::with_seed(7), &Expr::new(&case.point));
        let point = moved(&case.point, 0.03, &shift);
        for place in ["objective", "constraint", "constant"] {
            let mut b = Builder::new();
            let (x, p) = (b.variable("x", layout), parameter(&mut b, &point));
            let cost = match place {
                "objective" => sign * (case.function)(&x),
                "constant" => (case.function)(&p) * sum(&x) * 0.1,
                _ => {
                    let bound = scalar(&mut b);
                    b.constrain(sign * (case.function)(&x), AtMost, &bound);
                    bound
                }
            };
            let cost = 0.1 * cost + sum_squares(&x - &p);
            check_all(b, &x, cost, &[&p], 0, &format!("{} in the {place}", case.name));
        }
    }
}

#[test]
fn seeded_models_of_each_cone() {
    for (seed, cone) in (0..8).flat_map(|seed| (0..7).map(move |cone| (seed, cone))) {
        let (random, mut b) = (&mut Random::with_seed(seed), Builder::new());
        let x = vector(&mut b, 5);
        let [cost, matrix, side] =
            [(5, 1), (9, 5), (9, 1)].map(|(m, n)| parameter(&mut b, &noise(random, m, n)));
        let bound = parameter(&mut b, &Matrix::from([[1.5]]));
        b.constrain(abs(&x), AtMost, &bound);
        let rows = &matrix * &x + 0.2 * &side;
        for k in 0..3 {
            let [u, v, w] = [0, 1, 2].map(|i| rows.at(3 * k + i));
            match cone {
                0 => b.constrain(Expr::stack(&[u, v, w]), AtMost, 1),
                1 => b.constrain(norm2(Expr::stack(&[u, v, x.at(k)])), AtMost, w + 1),
                2 => b.constrain(quad_over_lin(Expr::stack(&[u, x.at(k)]), v + 1), AtMost, w + 1),
                3 => b.in_cone(&[u - 1, v + 1, w + 1], Set::Exponential),
                4 => b.in_cone(&[u + 1, v + 1, w], Set::Power(Expr::new(0.3))),
                5 => b.in_cone(
                    &[Expr::stack(&[u + 1, v + 1, w + 1]), x.at(k..k + 2)],
                    Set::PowerMean(Expr::new([0.2, 0.3, 0.5])),
                ),
                _ => {
                    let lines = [[u, w.clone(), x.at(k)], [w, v, x.at(4)], [x.at(k), x.at(4), x.at(3)]];
                    b.constrain(Expr::blocks(&lines.each_ref().map(|line| &line[..])), Precedes, eye(3))
                }
            };
        }
        check_all(b, &x, dot(&cost, &x), &[&cost, &matrix, &side, &bound], seed, &format!("cone {cone}"));
    }
}

#[test]
fn weights_settings_and_matrices_of_quadratic_forms() {
    let mut b = Builder::new();
    let x = vector(&mut b, 3);
    let [p, q] = [0.5, -0.3]
        .map(|a| parameter(&mut b, &Matrix::from([[2.0, a, 0.1], [a, 1.0, 0.2], [0.1, 0.2, 3.0]])));
    let [weight, knee] = [0.7, 0.4].map(|value| parameter(&mut b, &Matrix::from([[value]])));
    b.constrain(quad_form(&x, &q), AtMost, 1.0 / &weight);
    let cost = &weight * quad_form(&x, &p) + sum(huber(&x, &knee)) + &knee * &weight * sum_largest(&x, 2)
        - 9 * sum(&x);
    check_all(b, &x, cost, &[&p, &q, &weight, &knee], 0, "quadratic forms");
}

#[test]
fn a_matrix_variable_and_a_symmetric_gradient() {
    let mut b = Builder::new();
    let (x, y) = (b.variable("X", Layout::Psd(2, 2)), vector(&mut b, 2));
    let q = parameter(&mut b, &Matrix::from([[2.0, 1.0], [1.0, 2.0]]));
    b.constrain(trace(&x), Equal, 1);
    b.constrain(&y, Equal, [1, 2]);
    b.minimize(trace(&q * &x) + quad_form(&y, &q));
    let mut live = b.build().unwrap().prepare(PrimalDual::default()).unwrap();
    live.solve().unwrap();
    assert_all_near(&live.objective_gradient().unwrap().value(&q).unwrap(), &[1.5, 1.5, 1.5, 4.5], 1e-9);
    let back = live.backward(|seed| seed.set(&x, [[1, 0], [0, 0]])).unwrap();
    assert_all_near(&back.value(&q).unwrap(), &[-0.25, 0.0, 0.0, 0.25], 1e-9);
    assert!(back.value(&x).is_err() && live.backward(|seed| seed.set(&q, 1)).is_err());
    assert!(live.forward(|change| change.set(&q, [1, 2, 3])).is_err());
}
