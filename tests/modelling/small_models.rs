//! Small models of the kinds on which solvers are known to go wrong.

use super::*;

#[test]
fn loose_bounds_of_any_size() {
    for bound in [1e6, 1e9, 1e12, 1e15] {
        let mut b = Builder::new();
        let x = b.bounded("x", Layout::Vector(2), -bound, bound);
        b.minimize(square(x.at(0) - 3) + square(x.at(1) + 1));
        b.constrain(sum(&x), Equal, 1);
        let solution = solved(b);
        assert_near(solution.objective(), 0.5, 1e-7, "objective");
        assert_all_near(&solution.value(&x).unwrap(), &[2.5, -1.5], 1e-6);
    }
}

#[test]
fn squares_far_apart() {
    for distance in [4e3, 4e5] {
        let found = optimum(|b| {
            let (x, t, u) = (scalar(b), scalar(b), scalar(b));
            b.minimize(&t + &u);
            b.constrain(square(&x), AtMost, t);
            b.constrain(square(x - distance), AtMost, u);
        });
        assert_near(found, distance * distance / 2.0, 1e-6, "objective");
    }
}

#[test]
fn cones_whose_entries_differ_by_many_decades() {
    let shared = |budget: f64, cost: &dyn Fn(&Expr) -> Expr| {
        optimum(|b| {
            let x = vector(b, 5);
            b.minimize(sum(cost(&x)));
            b.constrain(sum(&x), Equal, budget);
        })
    };
    for budget in [1e-12, 1e-9, 1e-6] {
        assert_near(shared(budget, &|x| -log(x)), -5.0 * f64::ln(budget / 5.0), 1e-6, "log");
        assert_near(shared(budget, &|x| inv_pos(x)), 25.0 / budget, 1e-6, "inv_pos");
    }
    for budget in [1e4, 1e9, 1e12] {
        assert_near(shared(budget, &|x| pow(x, 3)), budget * budget * budget / 25.0, 1e-6, "pow");
    }
    for each in [20.0, 30.0, 40.0] {
        assert_near(shared(5.0 * each, &|x| exp(x)), 5.0 * f64::exp(each), 1e-6, "exp");
    }
}

#[test]
fn infinite_rows_keep_their_place() {
    let mut b = Builder::new();
    let x = vector(&mut b, 2);
    b.minimize(dot([1, 2], &x));
    b.constrain(sum(&x), AtLeast, 3);
    let upper = b.constrain(&x, AtMost, INFINITY);
    let lower = b.constrain(&x, AtLeast, [0, 1]);
    let solution = solved(b);
    assert_near(solution.objective(), 4.0, 1e-7, "objective");
    assert_eq!(solution.dual(upper).unwrap().as_slice(), [0.0, 0.0]);
    assert_all_near(&solution.dual(lower).unwrap(), &[0.0, 1.0], 1e-6);
}

#[test]
fn rows_whose_variables_cancel() {
    let with = |right: f64| {
        outcome(|b| {
            let x = scalar(b);
            b.minimize(&x);
            b.constrain(&x, AtLeast, 2);
            b.constrain(&x - &x, Equal, right);
        })
    };
    assert_near(with(0.0).unwrap().objective(), 2.0, 1e-7, "objective");
    assert!(matches!(with(5.0), Err(SolveError::Infeasible(_))));
}

#[test]
fn models_that_lack_something() {
    assert!(matches!(outcome(|b| _ = b.constrain(3, AtMost, 2)), Err(SolveError::Infeasible(_))));
    let unconstrained = outcome(|b| {
        let x = vector(b, 2);
        b.minimize(dot([3, -1], x));
    });
    assert!(matches!(unconstrained, Err(SolveError::Unbounded(_))));
    assert_eq!(optimum(|_| {}), 0.0);
    let empty = optimum(|b| {
        let (x, t) = (b.bounded("x", Layout::Vector(0), 0, 1), scalar(b));
        let matrix = b.variable("X", Layout::Psd(0, 0));
        let y = vector(b, 3);
        b.constrain(Expr::new(Vec::<Vec<f64>>::new()) * y, AtMost, Vec::<f64>::new());
        b.constrain(abs(&x), AtMost, &t);
        b.constrain(&t, AtLeast, sum(&x) + norm2(&x) + norm_inf(&x) + sum_squares(&x) + trace(matrix) + 1);
        b.minimize(t);
    });
    assert_near(empty, 1.0, 1e-7, "objective");
}

#[test]
fn infeasible_comes_before_unbounded() {
    let verdict = outcome(|b| {
        let (x, y) = (scalar(b), scalar(b));
        b.minimize(-&x - 3 * y);
        b.constrain(&x, AtLeast, 2);
        b.constrain(&x, AtMost, 1);
    });
    assert!(matches!(verdict, Err(SolveError::Infeasible(_))), "{verdict:?}");
}

#[test]
fn either_side_of_the_edge_of_feasibility() {
    let with = |k: f64| {
        outcome(|b| {
            let (x, y) = (b.bounded("x", Layout::Scalar, 0, 9), b.bounded("y", Layout::Scalar, 0, 4));
            let t = scalar(b);
            b.constrain(k * &t, AtMost, x);
            b.constrain(norm2([&y - &t, Expr::new(2)]), AtMost, y + t);
        })
    };
    assert!(matches!(with(36.001), Err(SolveError::Infeasible(_))));
    with(35.999).unwrap();
}

#[test]
fn multipliers_and_shadow_prices_of_a_maximum() {
    let mut b = Builder::new();
    let (x, y) = (b.bounded("x", Layout::Scalar, 0, INFINITY), scalar(&mut b));
    b.maximize(5 * &x + 2 * &y);
    let constraints = [b.constrain(x + &y, AtMost, 10), b.constrain(y, AtLeast, 3)];
    let solution = solved(b);
    assert_near(solution.objective(), 41.0, 1e-7, "objective");
    for (constraint, price) in constraints.into_iter().zip([5.0_f64, -3.0]) {
        assert_all_near(&solution.dual(constraint).unwrap(), &[price.abs()], 1e-6);
        assert_all_near(&solution.shadow_price(constraint).unwrap(), &[price], 1e-6);
    }
}

#[test]
fn a_stopped_solve_has_named_values() {
    let mut b = Builder::new();
    let x = vector(&mut b, 3);
    let objective = log_sum_exp(&x) + norm2(&x - [1, 2, 3]);
    b.minimize(&objective);
    let model = b.build().unwrap();
    let Err(SolveError::Stopped(stop)) = model.solve_with(PrimalDual::default().max_iterations(2)) else {
        panic!("two iterations are too few");
    };
    let best = model.best_point(&stop).unwrap();
    assert_eq!(best.value(&x).unwrap().as_slice(), &stop.best().unwrap().x[..3]);
    assert_eq!(best.objective(), best.value(&objective).unwrap()[(0, 0)]);
}

#[test]
fn faults_of_the_data_name_their_statement() {
    let p = f64::NAN;
    let missing = model! {
        var x;
        minimize x;
        x >= 1;
        x >= p;
    };
    assert!(missing.unwrap_err().statement().is_some_and(|text| text.starts_with("x >= p")));
    let corner = 0.0;
    let lopsided = model! {
        var x;
        minimize x;
        [[x, 4], [corner, 2]] >> 0;
    };
    assert_eq!(lopsided.unwrap_err().kind(), ModelErrorKind::NotSymmetric);
}
