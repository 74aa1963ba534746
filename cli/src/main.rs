//! The `dikin` program.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use dikin::{PrimalDual, SolveError, StopReason};

/// Solves convex problems from files.
#[derive(Debug, Parser)]
#[command(name = "dikin", version)]
enum Command {
    /// Solve the problem in a file
    Solve {
        file: PathBuf,
        #[arg(long, default_value_t = 1e-8)]
        tolerance: f64,
        #[arg(long, default_value_t = 500)]
        max_iterations: usize,
        #[arg(long, default_value_t = 1e9)]
        time_limit: f64,
        #[arg(long, default_value_t = 1)]
        threads: usize,
        #[arg(long)]
        json: bool,
        #[arg(long, short)]
        verbose: bool,
    },
}

fn main() -> ExitCode {
    run().unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(2)
    })
}

fn run() -> Result<ExitCode, Box<dyn std::error::Error>> {
    let Command::Solve { file, tolerance, max_iterations, time_limit, threads, json, verbose } =
        Command::parse();
    let problem = dikin::formats::read(&file)?;
    for warning in problem.warnings() {
        eprintln!("warning: {}:{}: {warning}", file.display(), warning.line());
    }
    let solver = PrimalDual::default()
        .tolerance(tolerance)
        .max_iterations(max_iterations)
        .time_limit(Duration::try_from_secs_f64(time_limit)?)
        .threads(threads)
        .verbose(verbose || !json);
    let outcome = problem.form().solve_with(solver);
    let (status, stats, x) = match &outcome {
        Ok(optimum) => ("optimal", optimum.stats(), Some(optimum.x())),
        Err(SolveError::Infeasible(proof)) => ("infeasible", proof.stats(), None),
        Err(SolveError::Unbounded(proof)) => ("unbounded", proof.stats(), None),
        Err(SolveError::Stopped(stop)) => {
            let status = match stop.reason() {
                StopReason::IterationLimit => "iteration_limit",
                StopReason::TimeLimit => "time_limit",
                StopReason::NumericalError => "numerical_error",
                _ => "inaccurate",
            };
            (status, stop.stats(), stop.best().map(|point| &point.x[..]))
        }
        Err(error) => return Err(error.clone().into()),
    };
    let objective = x.map(|x| problem.form().objective_at(x));
    if json {
        let x = x.map(|x| &x[..problem.variables()]);
        let (iterations, seconds) = (stats.iterations, stats.seconds);
        println!(
            "{}",
            serde_json::json!({"status": status, "objective": objective, "x": x, "iterations": iterations, "seconds": seconds})
        );
    } else {
        println!("{status} {objective:?} in {} iterations, {:.4} s", stats.iterations, stats.seconds);
    }
    Ok(ExitCode::from(u8::from(matches!(outcome, Err(SolveError::Stopped(_))))))
}
