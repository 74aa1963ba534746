//! The efficient frontier of 200 assets with a dense covariance, from the least risk to the greatest return.

use std::time::Instant;

use dikin::prelude::*;

use crate::series::{Change, Series, Tick};
use crate::{Fallible, TICKS};

const ASSETS: usize = 200;
const FACTORS: usize = 10;

model! {
    fn portfolio(returns: &[f64], covariance: &Matrix) -> Portfolio {
        param appetite = 0;
        var w[ASSETS] >= 0;
        minimize quad_form(w, covariance) - appetite * dot(returns, w);
        sum(w) == 1;
    }
}

pub fn run() -> Fallible<Series> {
    let mut random = fastrand::Rng::with_seed(1);
    let loadings = Matrix::from_fn(ASSETS, FACTORS, |_, _| 0.2 * random.f64() - 0.09);
    let own_risks: Vec<_> = (0..ASSETS).map(|_| 0.01 + 0.08 * random.f64()).collect();
    let returns: Vec<_> = (0..ASSETS).map(|_| 0.15 * random.f64()).collect();
    let covariance = Matrix::from_fn(ASSETS, ASSETS, |i, j| {
        let shared: f64 = (0..FACTORS).map(|k| loadings[(i, k)] * loadings[(j, k)]).sum();
        shared + if i == j { own_risks[i] } else { 0.0 }
    });
    let mut live = portfolio(&returns, &covariance)?.prepare(PrimalDual::default())?;

    let mut series = Series::new(live.conic_form(), Change::Cost, None);
    for k in 0..TICKS {
        let appetite = 1e-3 * 1e5_f64.powf(k as f64 / TICKS as f64);
        let clock = Instant::now();
        live.set_appetite(appetite)?;
        let best = live.solve()?;
        let seconds = clock.elapsed().as_secs_f64();
        let tick = Tick { seconds, steps: best.stats().iterations, objective: best.objective() };
        series.record(live.conic_form(), tick);
    }
    series.with_optima()
}
