//! How an iteration's time and a solve's memory grow with the factor: `scaling [VARIABLES]...`.
//!
//! Each solve runs in a process of its own, whose peak resident memory is read from Linux's /proc.

mod problems;

use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};
use dikin::{Cone, ConicForm, PrimalDual, SparseMatrix};
use scaling::NewtonMatrix;

const FAMILIES: [&str; 2] = ["control", "flow"];
/// Neither the memory nor the time of an iteration changes after these.
const ITERATIONS: usize = 6;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["--measure", what, family, variables] => measure(what, build(family, variables)?),
        [] => table(&["100000", "1000000"]),
        ref sizes => table(sizes),
    }
}

fn build(family: &str, variables: &str) -> Result<ConicForm> {
    let variables = variables.parse().ok().filter(|&n| n >= 100).context("a size is a number from 100 up")?;
    if family == "control" { problems::control(variables) } else { problems::flow(variables) }
}

fn table(sizes: &[&str]) -> Result<()> {
    println!(
        "| Problem | Variables | Entries of L (10⁶) | Multiplications (10⁶) | Iteration (ms) \
         | On two threads | Peak (MB) | Clarabel's peak |\n|---|--:|--:|--:|--:|--:|--:|--:|"
    );
    for family in FAMILIES {
        for size in sizes {
            let child = |what| -> Result<[f64; 2]> {
                let output = Command::new(std::env::current_exe()?)
                    .args(["--measure", what, family, size])
                    .output()?;
                ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
                let text = String::from_utf8(output.stdout)?;
                let (first, second) = text.trim().split_once(' ').context("a measurement is two numbers")?;
                Ok([first.parse()?, second.parse()?])
            };
            let [entries, work] = child("factor")?;
            let ([alone, peak], [shared, _], [_, peer]) = (child("1")?, child("2")?, child("clarabel")?);
            println!(
                "| {family} | {size} | {entries:.1} | {work:.0} | {alone:.1} | {shared:.1} | {peak:.0} | {peer:.0} |"
            );
        }
    }
    Ok(())
}

/// Prints two numbers about the factor, Clarabel, or dikin on a number of threads.
fn measure(what: &str, form: ConicForm) -> Result<()> {
    let (first, second) = match what {
        "factor" => {
            let ldl = NewtonMatrix::of(&form).analyse()?;
            (ldl.entries() as f64 / 1e6, ldl.multiplications() / 1e6)
        }
        "clarabel" => (1e3 * start_clarabel(form)?, peak_megabytes()?),
        threads => (1e3 * median_iteration(&form, threads.parse()?)?, peak_megabytes()?),
    };
    println!("{first} {second}");
    Ok(())
}

fn median_iteration(form: &ConicForm, threads: usize) -> Result<f64> {
    let result = form.solve_with(PrimalDual::default().threads(threads).max_iterations(ITERATIONS));
    let stats = match &result {
        Ok(optimum) => optimum.stats(),
        Err(error) => error.stats().with_context(|| error.to_string())?,
    };
    let mut times: Vec<f64> =
        stats.history.windows(2).map(|pair| pair[1].seconds - pair[0].seconds).collect();
    times.sort_by(f64::total_cmp);
    times.get(times.len() / 2).copied().context("the solve took fewer than two iterations")
}

/// Takes Clarabel as far as its starting point, by when it has factored once. Returns the seconds.
fn start_clarabel(form: ConicForm) -> Result<f64> {
    let matrix = |m: &SparseMatrix| {
        CscMatrix::new(
            m.nrows(),
            m.ncols(),
            m.column_starts().into(),
            m.row_indices().into(),
            m.values().into(),
        )
    };
    let [Cone::Zero(equalities), Cone::Nonnegative(bounds)] = *form.cones() else {
        bail!("the problem has more than equalities and bounds");
    };
    let cones = [SupportedConeT::ZeroConeT(equalities), SupportedConeT::NonnegativeConeT(bounds)];
    let (p, a, b, c) = (matrix(form.p()), matrix(form.a()), form.b().to_vec(), form.c().to_vec());
    // Each solver is charged for one copy of the problem.
    drop(form);
    let settings = DefaultSettings { verbose: false, max_iter: 0, ..DefaultSettings::default() };
    let mut solver = DefaultSolver::new(&p, &c, &a, &b, &cones, settings)?;
    solver.solve();
    Ok(solver.solution.solve_time)
}

fn peak_megabytes() -> Result<f64> {
    let status = std::fs::read_to_string("/proc/self/status").context("peak memory is read on Linux only")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).context("no peak is reported")?;
    Ok(line.trim().trim_end_matches(" kB").parse::<f64>()? * 1024.0 / 1e6)
}
