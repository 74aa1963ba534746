//! Clarabel and PIQP, each set up once and then given only the vector that changes.

use std::collections::BTreeMap;
use std::process::{Command, Stdio};
use std::time::Instant;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use dikin::{Cone, SparseMatrix};
use serde_json::json;

use crate::Fallible;
use crate::series::{Change, Series, Tick};

pub fn with_clarabel(series: &Series) -> Fallible<Vec<Tick>> {
    let form = &series.first;
    let matrix = |a: &SparseMatrix| {
        CscMatrix::new(
            a.nrows(),
            a.ncols(),
            a.column_starts().into(),
            a.row_indices().into(),
            a.values().into(),
        )
    };
    let cone = |cone: &Cone| match *cone {
        Cone::Zero(rows) => SupportedConeT::ZeroConeT(rows),
        inequalities => SupportedConeT::NonnegativeConeT(inequalities.rows()),
    };
    let cones: Vec<_> = form.cones().iter().map(cone).collect();
    let settings = DefaultSettings { verbose: false, presolve_enable: false, ..DefaultSettings::default() };
    let mut solver =
        DefaultSolver::new(&matrix(form.p()), form.c(), &matrix(form.a()), form.b(), &cones, settings)?;
    let tick = |vector: &Vec<f64>| {
        let clock = Instant::now();
        match series.change {
            Change::Cost => solver.update_q(vector)?,
            Change::RightSide => solver.update_b(vector)?,
        }
        solver.solve();
        let (seconds, solution) = (clock.elapsed().as_secs_f64(), &solver.solution);
        match solution.status {
            SolverStatus::Solved => {
                Ok(Tick { seconds, steps: solution.iterations as usize, objective: solution.obj_val })
            }
            status => Err(format!("Clarabel ended with {status}").into()),
        }
    };
    series.vectors.iter().map(tick).collect()
}

/// The ticks of each of PIQP's methods that suits the problem.
pub fn with_piqp(python: &str, series: &Series) -> Fallible<BTreeMap<String, Vec<Tick>>> {
    let form = &series.first;
    let matrix =
        |a: &SparseMatrix| json!([[a.values(), a.row_indices(), a.column_starts()], [a.nrows(), a.ncols()]]);
    let is_equality = form.blocks().flat_map(|(cone, rows)| rows.map(move |_| matches!(cone, Cone::Zero(_))));
    let request = json!({
        "p": matrix(form.p()), "c": form.c(), "a": matrix(form.a()), "b": form.b(),
        "is_equality": is_equality.collect::<Vec<_>>(),
        "change": series.change, "vectors": series.vectors, "stages": series.stages,
    });
    let mut command = Command::new(python);
    command.args(["-c", include_str!("../with_piqp.py")]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn()?;
    serde_json::to_writer(std::io::BufWriter::new(child.stdin.take().ok_or("no pipe to Python")?), &request)?;
    Ok(serde_json::from_slice(&child.wait_with_output()?.stdout)?)
}
