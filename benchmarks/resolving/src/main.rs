//! Solves a model 1000 times as its parameter changes, and has the peers solve the same problems.
//!
//! `resolving controller|frontier [clarabel] [PYTHON]`: PIQP takes part through a Python with `piqp` and `scipy`.

mod controller;
mod frontier;
mod peers;
mod series;

use std::error::Error;

use series::{Series, Tick};

const TICKS: usize = 1000;

type Fallible<T> = Result<T, Box<dyn Error>>;

fn main() -> Fallible<()> {
    let mut arguments = std::env::args().skip(1);
    let series = match arguments.next().as_deref() {
        Some("controller") => controller::run()?,
        Some("frontier") => frontier::run()?,
        _ => return Err("usage: resolving controller|frontier [clarabel] [PYTHON]".into()),
    };
    println!("{:26} median µs    99% µs  dikin's share  steps  objective error", "");
    report("dikin", &series.ticks, &series);
    for peer in arguments {
        if peer == "clarabel" {
            report("Clarabel", &peers::with_clarabel(&series)?, &series);
        } else {
            for (method, ticks) in peers::with_piqp(&peer, &series)? {
                report(&format!("PIQP {method}"), &ticks, &series);
            }
        }
    }
    Ok(())
}

fn microseconds(ticks: &[Tick], percentile: usize) -> f64 {
    let mut times: Vec<_> = ticks.iter().map(|tick| 1e6 * tick.seconds).collect();
    times.sort_by(f64::total_cmp);
    times[times.len() * percentile / 100]
}

/// The error is the largest over all ticks, against a cold solve at a hundredth of the tolerance.
fn report(solver: &str, ticks: &[Tick], series: &Series) {
    let (median, tail) = (microseconds(ticks, 50), microseconds(ticks, 99));
    let share = microseconds(&series.ticks, 50) / median;
    let steps = ticks.iter().map(|tick| tick.steps).sum::<usize>() as f64 / ticks.len() as f64;
    let errors =
        ticks.iter().zip(&series.optima).map(|(tick, best)| (tick.objective - best) / (1.0 + best.abs()));
    let error = errors.map(f64::abs).fold(0.0, f64::max);
    println!("{solver:26} {median:9.0} {tail:9.0} {share:14.2} {steps:6.1} {error:16.0e}");
}
