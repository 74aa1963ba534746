//! Times semidefinite models from the macro to the answer, on one thread.
//!
//! `lmi FOLDER [MODEL...]` also leaves the data and the SDPA files in FOLDER, for `with_peers.py`.

mod data;

use std::error::Error;
use std::path::PathBuf;
use std::time::Instant;

use data::{ASSETS, DIMENSIONS, Data, NODES, PORTS, STATES};
use dikin::ConicForm;
use dikin::prelude::*;

struct Answer {
    seconds: f64,
    iterations: usize,
    objective: f64,
    form: ConicForm,
}

type Outcome = Result<Answer, Box<dyn Error>>;

/// Builds and solves a model under the clock.
macro_rules! timed {
    ($model:expr) => {{
        let start = Instant::now();
        let model = $model?;
        let solution = model.solve_with(PrimalDual::default().threads(1))?;
        Ok(Answer {
            seconds: start.elapsed().as_secs_f64(),
            iterations: solution.stats().iterations,
            objective: solution.objective(),
            form: model.conic_form().clone(),
        })
    }};
}

fn max_cut(Data { w, .. }: &Data) -> Outcome {
    timed!(model! {
        var X[NODES, NODES]: psd;
        maximize trace(w * X);
        diag(X) == 1;
    })
}

fn max_cut_lmi(Data { w, .. }: &Data) -> Outcome {
    timed!(model! {
        var y[NODES];
        minimize sum(y);
        diag(y) >> w;
    })
}

fn lyapunov(Data { a, .. }: &Data) -> Outcome {
    timed!(model! {
        var P[STATES, STATES]: symmetric;
        minimize trace(P);
        P >> eye(STATES);
        a.t() * P + P * a << -eye(STATES);
    })
}

fn bounded_real(Data { a, b, c, .. }: &Data) -> Outcome {
    timed!(model! {
        var P[STATES, STATES]: psd;
        var gamma;
        minimize gamma;
        [[a.t() * P + P * a, P * b,               c.t()],
         [b.t() * P,         -gamma * eye(PORTS), 0],
         [c,                 0,                   -gamma * eye(PORTS)]] << 0;
    })
}

fn correlation(Data { g, .. }: &Data) -> Outcome {
    timed!(model! {
        var X[ASSETS, ASSETS]: psd;
        minimize sum_squares(X - g);
        diag(X) == 1;
    })
}

fn ellipsoid(Data { points, .. }: &Data) -> Outcome {
    timed!(model! {
        var A[DIMENSIONS, DIMENSIONS]: symmetric;
        var b[DIMENSIONS];
        maximize log_det(A);
        for point in points {
            norm2(A * point + b) <= 1;
        }
    })
}

/// A model's name, its function, and whether it goes to CSDP.
type Case = (&'static str, fn(&Data) -> Outcome, bool);

const CASES: [Case; 6] = [
    ("max_cut", max_cut, false),
    ("max_cut_lmi", max_cut_lmi, true),
    ("lyapunov", lyapunov, true),
    ("bounded_real", bounded_real, true),
    ("correlation", correlation, false),
    ("ellipsoid", ellipsoid, false),
];

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let folder = PathBuf::from(arguments.next().ok_or("usage: lmi FOLDER [MODEL...]")?);
    let chosen: Vec<_> = arguments.collect();
    if let Some(name) = chosen.iter().find(|name| CASES.iter().all(|case| case.0 != *name)) {
        return Err(format!("there is no model `{name}`").into());
    }
    let data = Data::new();
    std::fs::create_dir_all(&folder)?;
    data.save(&folder)?;
    for (name, solve, is_for_csdp) in CASES {
        if chosen.is_empty() || chosen.iter().any(|choice| choice == name) {
            let Answer { seconds, iterations, objective, form } = solve(&data)?;
            println!("{name:14}{seconds:8.3} s{iterations:4} iterations  objective {objective:.8e}");
            if is_for_csdp {
                dikin::formats::write(&form, folder.join(name).with_extension("dat-s"))?;
            }
        }
    }
    Ok(())
}
