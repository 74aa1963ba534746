//! Times matrix models that have a structure, from the macro to the answer on one thread.
//!
//! `structured MODEL ORDER` solves one; `structured_peers.py` solves the same in CVXPY. The model `warm` gives a
//! prepared model's time after its parameter moved by 1%, over that of a cold solve.

use std::error::Error;
use std::time::Instant;

use dikin::SparseMatrix;
use dikin::prelude::*;

type Outcome = Result<(), Box<dyn Error>>;

/// Entries in [−1, 1), by rows, from a congruential generator that Python repeats.
fn noise(mut state: u64, rows: usize, columns: usize) -> Matrix {
    let mut next = |_| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 11) as f64 / 2_f64.powi(52) - 1.0
    };
    let entries: Vec<f64> = (0..rows * columns).map(&mut next).collect();
    Matrix::from_fn(rows, columns, |i, j| entries[i * columns + j])
}

macro_rules! report {
    ($model:expr) => {{
        let start = Instant::now();
        let solution = $model?.solve_with(PrimalDual::default().threads(1))?;
        let (seconds, steps) = (start.elapsed().as_secs_f64(), solution.stats().iterations);
        println!("{seconds:.3} s, {steps} steps, objective {:.8e}", solution.objective());
        Ok(())
    }};
}

fn correlation(n: usize) -> Outcome {
    let z = noise(5, n, n);
    let estimate = Matrix::from_fn(n, n, |i, j| if i == j { 1.0 } else { 0.5 * (z[(i, j)] + z[(j, i)]) });
    report!(model! {
        var X[n, n]: psd;
        minimize sum_squares(X - estimate);
        diag(X) == 1;
    })
}

fn covariance(n: usize) -> Outcome {
    let z = noise(3, 2 * n, n);
    let draw = |k: usize, j: usize| z[(k, j)] + if j > 0 { 0.6 * z[(k, j - 1)] } else { 0.0 };
    let moment = |i, j| (0..2 * n).map(|k| draw(k, i) * draw(k, j)).sum::<f64>();
    let sample = Matrix::from_fn(n, n, |i, j| 1.5 * moment(i, j) / n as f64);
    report!(model! {
        var X[n, n]: symmetric;
        minimize trace(sample * X) - log_det(X) + 0.1 * sum(abs(X));
    })
}

fn completion(n: usize) -> Outcome {
    let (left, right, mask) = (noise(4, n, 3), noise(6, 3, n), noise(7, n, n));
    let places = (0..n).flat_map(|i| (0..n).map(move |j| (i, j))).filter(|&place| mask[place] > 0.2);
    let known: Vec<(usize, usize, f64)> =
        places.map(|(i, j)| (i, j, (0..3).map(|k| left[(i, k)] * right[(k, j)]).sum())).collect();
    report!(model! {
        var X[n, n];
        minimize norm_nuc(X);
        for &(i, j, value) in &known {
            X[i, j] == value;
        }
    })
}

fn design(n: usize) -> Outcome {
    let trials = noise(8, 5 * n, n);
    report!(model! {
        var w[5 * n] >= 0;
        maximize log_det(trials.t() * diag(w) * trials);
        sum(w) == n;
    })
}

fn banded(n: usize) -> Outcome {
    let bands = noise(1, 3, n);
    let upper = (0..3).flat_map(|k| (k + 1..n).map(move |j| (k, j - k - 1, j)));
    let entries = Vec::from_iter(upper.flat_map(|(k, i, j)| [(i, j, bands[(k, i)]), (j, i, bands[(k, i)])]));
    let w = SparseMatrix::from_triplets(n, n, &entries)?;
    report!(model! {
        var y[n];
        minimize sum(y);
        diag(y) >> w;
    })
}

/// A stable system; those of other seeds are near it.
fn system(n: usize, seed: u64) -> Matrix {
    let (common, own) = (noise(9, n, n), noise(seed, n, n));
    Matrix::from_fn(n, n, |i, j| {
        (common[(i, j)] + 0.2 * own[(i, j)]) / (n as f64).sqrt() - 0.8 * f64::from(i == j)
    })
}

fn lyapunov(n: usize) -> Outcome {
    let systems = [10, 11, 12, 13].map(|seed| system(n, seed));
    report!(model! {
        var P[n, n]: symmetric;
        minimize trace(P);
        P >> 0;
        for a in &systems {
            a.t() * P + P * a << -eye(n);
        }
    })
}

fn warm(n: usize) -> Outcome {
    const TICKS: i32 = 20;
    let a = system(n, 10);
    let mut model = model! {
        param rate = 0.05;
        var P[n, n]: symmetric;
        minimize trace(P);
        P >> eye(n);
        a.t() * P + P * a + rate * P << -eye(n);
    }?;
    let solver = || PrimalDual::default().threads(1);
    let (mut live, mut seconds) = (model.clone().prepare(solver())?, [0.0; 2]);
    live.solve()?;
    for tick in 1..=TICKS {
        let rate = 0.05 * 1.01_f64.powi(tick);
        model.set_rate(rate)?;
        live.set_rate(rate)?;
        seconds[0] += live.solve()?.stats().seconds;
        seconds[1] += model.solve_with(solver())?.stats().seconds;
    }
    println!(
        "{:.2} of the cold time, which is {:.4} s",
        seconds[0] / seconds[1],
        seconds[1] / f64::from(TICKS)
    );
    Ok(())
}

fn main() -> Outcome {
    let [_, name, order] = &Vec::from_iter(std::env::args())[..] else {
        return Err("usage: structured MODEL ORDER".into());
    };
    let model = match name.as_str() {
        "correlation" => correlation,
        "covariance" => covariance,
        "completion" => completion,
        "design" => design,
        "banded" => banded,
        "lyapunov" => lyapunov,
        "warm" => warm,
        _ => return Err(format!("there is no model `{name}`").into()),
    };
    model(order.parse()?)
}
