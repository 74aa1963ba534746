//! Those who run in the race, and one attempt at one problem.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use dikin::ConicForm;
use dikin::formats::Problem;
use serde_json::{Value, json};

use crate::feasibility::is_feasible;
use crate::solver::Solver;
use crate::{Options, judge, process};

#[derive(Clone, Debug, PartialEq)]
pub enum Entrant {
    Known(Solver),
    /// A build of the `dikin` program, numbered from 1.
    Build(usize, PathBuf),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Claim {
    /// With the objective, in the file's sense.
    Optimal(f64),
    Infeasible,
    Unbounded,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Attempt {
    /// `None` after a stop, a crash or the time limit.
    pub claim: Option<Claim>,
    /// Whether the point that came with the claim misses a constraint.
    pub violates: bool,
    pub iterations: usize,
    pub seconds: f64,
}

/// The builds of dikin, or else the one that is linked in, and then the peers that were asked for or found.
pub fn field(options: &Options) -> Result<Vec<Entrant>> {
    let mut field = Vec::new();
    for (number, path) in (1..).zip(&options.dikin) {
        let runs = Command::new(path).arg("--version").output().is_ok_and(|done| done.status.success());
        ensure!(runs, "cannot run {}", path.display());
        field.push(Entrant::Build(number, path.clone()));
    }
    if field.is_empty() {
        field.push(Entrant::Known(Solver::Dikin));
    }
    let searches = options.peers.is_empty() && !options.no_peers;
    for &peer in if searches { &Solver::value_variants()[1..] } else { &options.peers } {
        let is_installed = peer.is_installed(options);
        ensure!(is_installed || searches, "{peer} is not installed");
        if is_installed && !field.contains(&Entrant::Known(peer)) {
            field.push(Entrant::Known(peer));
        }
    }
    Ok(field)
}

impl Entrant {
    pub fn is_peer(&self) -> bool {
        matches!(self, Self::Known(solver) if *solver != Solver::Dikin)
    }

    /// Leaves the entrant's input in `folder`, and tells whether it takes the problem.
    pub fn prepare(&self, problem: &Problem, folder: &Path) -> Result<bool> {
        match self {
            Self::Known(solver) => Ok(solver.enters(problem.form()) && solver.write_input(problem, folder)?),
            Self::Build(..) => Ok(true),
        }
    }

    pub fn attempt(
        &self,
        file: &Path,
        form: &ConicForm,
        folder: &Path,
        options: &Options,
    ) -> Result<Attempt> {
        let attempt = match self {
            Self::Known(solver) => solver.run(file, form, folder, options)?,
            Self::Build(_, path) => {
                let mut command = Command::new(path);
                command.args(["solve", "--json", "--threads", &options.threads.to_string()]);
                command.args(options.flags.iter().flat_map(|flags| flags.split_whitespace())).arg(file);
                Attempt::of_command(&mut command, form, folder, options)?
            }
        };
        Ok(Attempt {
            claim: attempt.claim.filter(|_| attempt.seconds <= options.limit.as_secs_f64()),
            ..attempt
        })
    }
}

/// The line that a worker prints. `peers.py` and `dikin solve --json` print the same keys.
pub fn report(status: &str, x: &[f64], iterations: usize, seconds: f64) -> Value {
    json!({ "status": status, "x": x, "iterations": iterations, "seconds": seconds })
}

impl Attempt {
    /// Runs a command whose last line is a [`report`].
    pub fn of_command(
        command: &mut Command,
        form: &ConicForm,
        folder: &Path,
        options: &Options,
    ) -> Result<Self> {
        let (output, seconds) = process::run(command, folder, options)?;
        let report = output.lines().last().and_then(|line| serde_json::from_str(line).ok());
        Ok(report.and_then(|report| Self::read(&report, form)).unwrap_or(Self { seconds, ..Self::default() }))
    }

    /// The objective is worked out from the point. It is taken on trust only where the form has variables
    /// beyond the file's, which the `dikin` program does not print.
    fn read(report: &Value, form: &ConicForm) -> Option<Self> {
        let (claim, violates) = match report["status"].as_str()? {
            "optimal" => {
                let x = report["x"].as_array()?.iter().map(Value::as_f64).collect::<Option<Vec<_>>>()?;
                if x.len() == form.variables() {
                    (Some(Claim::Optimal(form.objective_at(&x))), !is_feasible(form, &x, judge::TOLERANCE))
                } else {
                    (Some(Claim::Optimal(report["objective"].as_f64()?)), false)
                }
            }
            "infeasible" => (Some(Claim::Infeasible), false),
            "unbounded" => (Some(Claim::Unbounded), false),
            _ => (None, false),
        };
        let iterations = report["iterations"].as_u64()? as usize;
        Some(Self { claim, violates, iterations, seconds: report["seconds"].as_f64()? })
    }
}

impl fmt::Display for Entrant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Known(solver) => solver.fmt(f),
            Self::Build(1, _) => f.pad("dikin"),
            Self::Build(number, _) => f.pad(&format!("dikin-{number}")),
        }
    }
}
