//! `dikin solve`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use dikin::formats::write_whole;
use dikin::{BranchAndBound, ConicForm, Optimum, SolveError, Solver, StopReason, Vertex};

use crate::arguments::{Solve, SolverName};
use crate::input::is_standard_stream;
use crate::outcome::Outcome;
use crate::vertex::Sensitivity;
use crate::{Failure, interrupt, print, report, solution};

pub(crate) fn run(arguments: &Solve) -> Result<ExitCode, Failure> {
    check_outputs(arguments)?;
    let problem = arguments.input.read()?;
    let title = arguments.input.title(&problem);
    let outcome = Outcome::of(solve(problem.form(), arguments))?;
    let sensitivity = Sensitivity::new(&problem, &outcome, arguments.ranges);

    // A failure of one output does not lose the others.
    let printed = print(|out| {
        if arguments.json {
            report::json(&problem, &outcome, &sensitivity, out)
        } else {
            report::summary(&problem, &title, &outcome, &sensitivity, out)
        }
    });
    let saved =
        save(arguments.solution.as_deref(), &|out| solution::write(&problem, &outcome, &sensitivity, out));
    let drawn = save(arguments.plot.as_deref(), &|out| {
        out.write_all(dikin::plot::convergence(outcome.stats(), &title).as_bytes())
    });
    printed.and(saved).and(drawn)?;
    let lacks_verdict = matches!(&outcome, Outcome::Stopped(stop) if stop.reason() != StopReason::Feasible);
    Ok(if lacks_verdict { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn solve(form: &ConicForm, arguments: &Solve) -> Result<Optimum, SolveError> {
    // The back ends have the same builder methods, but no trait that holds them.
    macro_rules! solve_with {
        ($back_end:ident) => {{
            let mut solver = dikin::$back_end::default()
                .threads(arguments.threads)
                .verbose(arguments.verbose || !(arguments.json || arguments.quiet))
                .interrupt(interrupt::catch_ctrl_c());
            if let Some(tolerance) = arguments.tolerance {
                solver = solver.tolerance(tolerance);
            }
            if let Some(iterations) = arguments.max_iterations {
                solver = solver.max_iterations(iterations);
            }
            if let Some(limit) = arguments.time_limit {
                solver = solver.time_limit(limit);
            }
            solve_over(solver, form, arguments)
        }};
    }
    match arguments.solver {
        SolverName::PrimalDual => solve_with!(PrimalDual),
        SolverName::Barrier => solve_with!(Barrier),
        SolverName::Dikin => solve_with!(Dikin),
        SolverName::PhaseOne => solve_with!(PhaseOne),
        SolverName::DualAffine => solve_with!(DualAffine),
        SolverName::Mehrotra => solve_with!(Mehrotra),
        SolverName::ShortStep => solve_with!(ShortStep),
        SolverName::PotentialReduction => solve_with!(PotentialReduction),
    }
}

/// Solves with `solver` itself, or with the method over it that the arguments or the form call for.
fn solve_over(solver: impl Solver, form: &ConicForm, arguments: &Solve) -> Result<Optimum, SolveError> {
    if arguments.vertex {
        return form.solve_with(Vertex::new(solver));
    }
    if form.integers().is_empty() {
        return form.solve_with(solver);
    }
    let mut search = BranchAndBound::new(solver);
    if let Some(gap) = arguments.gap {
        search = search.gap(gap);
    }
    if let Some(nodes) = arguments.max_nodes {
        search = search.max_nodes(nodes);
    }
    form.solve_with(search)
}

/// Finds a slip in an output's path before the solve, not after it.
fn check_outputs(arguments: &Solve) -> Result<(), Failure> {
    let mut used = Vec::from_iter(resolve(&arguments.input.file));
    for path in
        [&arguments.solution, &arguments.plot].into_iter().flatten().filter(|path| !is_standard_stream(path))
    {
        let place = resolve(path).ok_or_else(|| Failure::NoFolder(path.clone()))?;
        if used.contains(&place) && (place.is_file() || !place.exists()) {
            return Err(Failure::Overwrite(path.clone()));
        }
        used.push(place);
    }
    Ok(())
}

/// The one spelling of a path whose folder exists.
fn resolve(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    path.canonicalize().ok().or_else(|| Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?)))
}

fn save(path: Option<&Path>, text: &dyn Fn(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    match path {
        None => Ok(()),
        Some(path) if is_standard_stream(path) => print(text),
        Some(path) => Ok(write_whole(path, text)?),
    }
}
