//! A prepared model starts from its last optimum, which saves steps and changes no verdict.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use dikin::StopReason;
use fastrand::Rng;

use dikin::Attempt;

use super::*;

fn noise(random: &mut Rng, rows: usize, cols: usize) -> Matrix {
    Matrix::from_fn(rows, cols, |_, _| 2.0 * random.f64() - 1.0)
}

/// The objective, or infinity with the sign of the verdict.
fn verdict(outcome: Result<&Solution, &SolveError>) -> f64 {
    match outcome {
        Ok(solution) => solution.objective(),
        Err(SolveError::Infeasible(_)) => INFINITY,
        Err(SolveError::Unbounded(_)) => -INFINITY,
        Err(error) => panic!("{error}"),
    }
}

#[test]
fn warm_and_cold_solves_agree_through_small_and_large_changes() {
    let penalties: [fn(&Expr) -> Expr; 5] = [
        |_| Expr::new(0),
        |x| 0.1 * norm1(x),
        |x| sum_squares(x),
        |x| sum_squares(x.at(..2)),
        |x| 0.3 * norm2(x),
    ];
    let mut seen = [0; 3];
    for (seed, penalty) in (0..20).zip(penalties.into_iter().cycle()) {
        let (mut random, mut b) = (Rng::with_seed(seed), Builder::new());
        let shapes = [(4, 1), (7, 1), (7, 4)];
        let mut values = shapes.map(|(rows, cols)| noise(&mut random, rows, cols));
        let [c, limits, a] =
            [0, 1, 2].map(|k| b.parameter("p", Layout::Matrix(shapes[k].0, shapes[k].1), &values[k]));
        let cap = b.parameter("cap", Layout::Scalar, 1);
        let x = b.bounded("x", Layout::Vector(4), -&cap, &cap);
        b.minimize(dot(&c, &x) + penalty(&x));
        b.constrain(&a * &x, AtMost, &limits + 0.2);
        b.constrain(x.at(0) + x.at(1), Equal, x.at(2));
        let mut live = b.build().unwrap().prepare(PrimalDual::default()).unwrap();
        for tick in 0..30 {
            let (k, size) = (random.usize(..3), [1e-6, 1e-2, 0.1, 1.0][random.usize(..4)]);
            values[k] = entries(
                &values[k] * Expr::new(1.0 - size)
                    + size * Expr::new(noise(&mut random, shapes[k].0, shapes[k].1)),
            );
            live.set([&c, &limits, &a][k], &values[k]).unwrap();
            live.set(&cap, if tick % 10 < 6 { 1.0 } else { INFINITY }).unwrap();
            let cold = verdict(live.model().solve::<PrimalDual>().as_ref());
            let warm = verdict(live.solve().as_ref().copied());
            if warm != cold {
                assert_near(warm, cold, 1e-6, &format!("seed {seed}, tick {tick}"));
            }
            seen[usize::from(cold > -INFINITY) + usize::from(cold == INFINITY)] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count > 0), "unbounded, optimal, infeasible: {seen:?}");
}

model! {
    /// Brings a cart to rest with a limited force.
    pub fn cart(horizon: usize) -> Cart {
        param start[2] = 0;
        var x[horizon + 1][2];
        var u[horizon] in -1..=1;
        minimize sum(sum_squares(x[k + 1]) for k in 0..horizon) + 0.1 * sum_squares(u);
        x[0] == start;
        for k in 0..horizon {
            motion: x[k + 1] == [[1, 0.1], [0, 1]] * x[k] + [0.005, 0.1] * u[k];
        }
    }
}

#[test]
fn a_control_loop_takes_far_fewer_steps_warm() {
    let mut model = cart(20).unwrap();
    let mut live = model.prepare(PrimalDual::default()).unwrap();
    let (mut state, mut warm, mut cold) = (vec![3.0, 0.0], 0, 0);
    for _ in 0..60 {
        live.set_start(&state).unwrap();
        model.set_start(&state).unwrap();
        let (plan, fresh) = (live.solve().unwrap(), model.solve::<PrimalDual>().unwrap());
        assert_near(plan.objective(), fresh.objective(), 1e-6, "objective");
        (warm, cold) = (warm + plan.stats().iterations, cold + fresh.stats().iterations);
        state.clone_from(&plan.x[1]);
    }
    assert!(2 * warm < cold, "{warm} steps warm, {cold} cold");
}

#[test]
fn the_callback_stops_a_warm_solve() {
    let stops = Arc::new(AtomicBool::new(false));
    let seen = stops.clone();
    let callback = move |_: &dikin::Progress<'_>| match seen.load(Ordering::Relaxed) {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    let mut live = cart(20).unwrap().prepare(PrimalDual::default().callback(callback)).unwrap();
    live.solve().unwrap();
    live.set_start([3.0, 0.0]).unwrap();
    stops.store(true, Ordering::Relaxed);
    let Err(SolveError::Stopped(stop)) = live.solve() else { panic!("one step is too few") };
    assert_eq!((stop.reason(), stop.stats().iterations), (StopReason::Callback, 1));
    stops.store(false, Ordering::Relaxed);
    live.solve().unwrap();
}

/// A cut of a graph as a matrix variable, or a Lyapunov function, with a parameter in the matrix data.
pub(super) fn matrix_model(n: usize, is_variable: bool) -> (Model, Expr) {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut random = || Matrix::from_fn(n, n, |_, _| rng.f64() - 0.5);
    let mut b = Builder::new();
    let weight = b.parameter("weight", Layout::Scalar, 1);
    let data = Expr::new(random()) + &weight * Expr::new(random());
    if is_variable {
        let x = b.variable("X", Layout::Psd(n, n));
        b.maximize(dot(&data, &x));
        b.constrain(diag(&x), Equal, 1);
    } else {
        let (p, a) = (b.variable("P", Layout::Psd(n, n)), data * (1.0 / (n as f64).sqrt()) - 2 * eye(n));
        b.minimize(trace(&p));
        b.constrain(-(a.t() * &p + &p * &a), Succeeds, eye(n));
    }
    (b.build().unwrap(), weight)
}

#[test]
fn a_matrix_inequality_restarts_from_its_last_optimum() {
    for (order, is_variable) in [(10, false), (20, true)] {
        let (model, weight) = matrix_model(order, is_variable);
        let mut live = model.prepare(PrimalDual::default()).unwrap();
        let cold = live.solve().unwrap().stats().clone();
        live.set(&weight, 1.01).unwrap();
        let warm = live.solve().unwrap().stats();
        assert_eq!((cold.attempt, warm.attempt), (Some(Attempt::Direct), Some(Attempt::Warm)));
        assert!(10 * warm.iterations <= 6 * cold.iterations, "{} for {}", warm.iterations, cold.iterations);
    }
}
