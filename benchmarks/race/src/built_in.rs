//! The solvers that are linked into the race.

use std::path::Path;
use std::time::Instant;

use anyhow::{Result, bail};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use dikin::{Cone, ConicForm, PrimalDual, SolveError, SparseMatrix};
use serde_json::Value;

use crate::entrant::report;
use crate::plain::Plain;
use crate::solver::Solver;

/// Solves one file and prints the report. The time covers set-up and solve.
pub fn work(solver: Solver, file: &Path, threads: usize) -> Result<()> {
    let problem = dikin::formats::read(file)?;
    let report = match solver {
        Solver::Dikin => solve_with_dikin(problem.form(), threads),
        Solver::Clarabel => solve_with_clarabel(problem.form())?,
        _ => bail!("{solver} is not built in"),
    };
    println!("{report}");
    Ok(())
}

fn solve_with_dikin(form: &ConicForm, threads: usize) -> Value {
    let started = Instant::now();
    let result = form.solve_with(PrimalDual::default().threads(threads));
    let seconds = started.elapsed().as_secs_f64();
    match result {
        Ok(optimum) => report("optimal", optimum.x(), optimum.stats().iterations, seconds),
        Err(error) => {
            let status = match error {
                SolveError::Infeasible(_) => "infeasible",
                SolveError::Unbounded(_) => "unbounded",
                _ => "stopped",
            };
            report(status, &[], error.stats().map_or(0, |stats| stats.iterations), seconds)
        }
    }
}

fn solve_with_clarabel(form: &ConicForm) -> Result<Value> {
    let plain = Plain::of(form)?;
    let matrix = |m: &SparseMatrix| {
        CscMatrix::new(
            m.nrows(),
            m.ncols(),
            m.column_starts().into(),
            m.row_indices().into(),
            m.values().into(),
        )
    };
    let cones = plain.cones.iter().map(|&cone| {
        Ok(match cone {
            Cone::Zero(rows) => SupportedConeT::ZeroConeT(rows),
            Cone::Nonnegative(rows) => SupportedConeT::NonnegativeConeT(rows),
            Cone::SecondOrder(rows) => SupportedConeT::SecondOrderConeT(rows),
            Cone::Exponential => SupportedConeT::ExponentialConeT(),
            Cone::Power(exponent) => SupportedConeT::PowerConeT(exponent),
            _ => bail!("Clarabel needs LAPACK for {} cones", cone.kind()),
        })
    });
    let (p, a, cones) = (matrix(plain.p), matrix(&plain.a), cones.collect::<Result<Vec<_>>>()?);
    let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };

    let started = Instant::now();
    let mut solver = DefaultSolver::new(&p, plain.c, &a, &plain.b, &cones, settings)?;
    solver.solve();
    let seconds = started.elapsed().as_secs_f64();
    let status = match solver.solution.status {
        SolverStatus::Solved => "optimal",
        SolverStatus::PrimalInfeasible => "infeasible",
        SolverStatus::DualInfeasible => "unbounded",
        _ => "stopped",
    };
    Ok(report(status, &solver.solution.x, solver.solution.iterations as usize, seconds))
}
