//! The solvers in the race, and one solver's attempt at one problem.

use std::path::Path;
use std::process::Command;
use std::{fmt, fs};

use anyhow::{Result, ensure};
use clap::ValueEnum;
use dikin::formats::{Format, Problem, WriteError};
use dikin::{Cone, ConeKind, ConicForm};
use serde_json::{Value, json};

use crate::plain::Plain;
use crate::programs::{self, Program};
use crate::{Options, process};

const PYTHON_PEERS: &str = include_str!("../peers.py");
/// A solve that is shorter than a second is timed as the best of this many.
const REPEATS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Entrant {
    Dikin,
    Clarabel,
    ClarabelPython,
    HighsIpm,
    HighsSimplex,
    Piqp,
    Ecos,
    Qoco,
    Csdp,
    Sdpa,
    Dsdp,
}

/// How an entrant is reached.
enum Route {
    BuiltIn,
    Python { module: &'static str },
    Program(&'static Program),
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
    pub iterations: usize,
    pub seconds: f64,
}

/// dikin, and then the peers that were asked for or found.
pub fn field(options: &Options) -> Result<Vec<Entrant>> {
    let mut field = vec![Entrant::Dikin];
    let candidates = if options.peers.is_empty() { Entrant::value_variants() } else { &options.peers };
    for &peer in candidates {
        let is_installed = peer.is_installed(options);
        ensure!(is_installed || options.peers.is_empty(), "{peer} is not installed");
        if is_installed && !field.contains(&peer) {
            field.push(peer);
        }
    }
    Ok(field)
}

impl Entrant {
    fn route(self) -> Route {
        match self {
            Self::Dikin | Self::Clarabel => Route::BuiltIn,
            Self::ClarabelPython => Route::Python { module: "clarabel" },
            Self::HighsIpm | Self::HighsSimplex => Route::Python { module: "highspy" },
            Self::Piqp => Route::Python { module: "piqp" },
            Self::Ecos => Route::Python { module: "ecos" },
            Self::Qoco => Route::Python { module: "qoco" },
            Self::Csdp => Route::Program(&programs::CSDP),
            Self::Sdpa => Route::Program(&programs::SDPA),
            Self::Dsdp => Route::Program(&programs::DSDP),
        }
    }

    fn is_installed(self, options: &Options) -> bool {
        match self.route() {
            Route::BuiltIn => true,
            Route::Python { module } => {
                let import = format!("import scipy, {module}");
                Command::new(&options.python)
                    .args(["-c", &import])
                    .output()
                    .is_ok_and(|done| done.status.success())
            }
            Route::Program(program) => program.is_installed(),
        }
    }

    fn enters(self, form: &ConicForm) -> bool {
        use ConeKind::{Exponential, Power, SecondOrder, Semidefinite};
        let (kinds, takes_quadratic): (&[_], _) = match self {
            Self::Dikin | Self::ClarabelPython => return true,
            Self::Clarabel => (&[SecondOrder, Exponential, Power], true),
            Self::HighsIpm | Self::HighsSimplex => (&[], false),
            Self::Piqp => (&[], true),
            Self::Ecos => (&[SecondOrder, Exponential], false),
            Self::Qoco => (&[SecondOrder], true),
            Self::Csdp | Self::Sdpa | Self::Dsdp if form.cones().iter().all(Cone::is_linear) => return false,
            Self::Csdp | Self::Sdpa | Self::Dsdp => (&[Semidefinite], false),
        };
        (takes_quadratic || form.p().nnz() == 0)
            && form.cones().iter().all(|cone| cone.is_linear() || kinds.contains(&cone.kind()))
    }

    /// `None` if the entrant does not take problems of this kind.
    pub fn attempt(self, file: &Path, problem: &Problem, options: &Options) -> Result<Option<Attempt>> {
        let folder = options.out.join("input");
        fs::create_dir_all(&folder)?;
        if !self.enters(problem.form()) || !self.write_input(problem, &folder)? {
            return Ok(None);
        }
        let mut best = self.run(file, problem.form(), &folder, options)?;
        for _ in 1..if best.claim.is_some() && best.seconds < 1.0 { REPEATS } else { 1 } {
            let again = self.run(file, problem.form(), &folder, options)?;
            if again.claim.is_some() && again.seconds < best.seconds {
                best = again;
            }
        }
        best.claim = best.claim.filter(|_| best.seconds <= options.limit.as_secs_f64());
        Ok(Some(best))
    }

    /// Whether the entrant's input format can hold the problem.
    fn write_input(self, problem: &Problem, folder: &Path) -> Result<bool> {
        let written = match self.route() {
            Route::BuiltIn => Ok(()),
            Route::Program(_) => problem.write_as(Format::Sdpa, folder.join(programs::INPUT)),
            Route::Python { module: "highspy" } => problem.write(folder.join("problem.mps")),
            Route::Python { .. } => {
                Ok(fs::write(folder.join("problem.json"), Plain::of(problem.form())?.json().to_string())?)
            }
        };
        match written {
            Err(WriteError::CannotHold { .. }) => Ok(false),
            written => Ok(written.map(|()| true)?),
        }
    }

    fn run(self, file: &Path, form: &ConicForm, folder: &Path, options: &Options) -> Result<Attempt> {
        let (name, threads) = (self.to_string(), options.threads.to_string());
        let mut command;
        match self.route() {
            Route::Program(program) => return program.run(folder, options),
            Route::BuiltIn => {
                command = Command::new(std::env::current_exe()?);
                command.args(["--worker", &name, "--threads", &threads]).arg(file);
            }
            Route::Python { .. } => {
                command = Command::new(&options.python);
                command.args(["-c", PYTHON_PEERS, &name, &threads]).arg(folder);
            }
        }
        let (output, seconds) = process::run(&mut command, folder, options)?;
        let report = output.lines().last().and_then(|line| serde_json::from_str(line).ok());
        Ok(report
            .and_then(|report| read_report(&report, form))
            .unwrap_or(Attempt { seconds, ..Attempt::default() }))
    }
}

/// The line that a worker prints. `peers.py` prints the same.
pub fn report(status: &str, x: &[f64], iterations: usize, seconds: f64) -> Value {
    json!({ "status": status, "x": x, "iterations": iterations, "seconds": seconds })
}

/// The objective is worked out from the point, not taken on trust.
fn read_report(report: &Value, form: &ConicForm) -> Option<Attempt> {
    let x = || report["x"].as_array()?.iter().map(Value::as_f64).collect::<Option<Vec<_>>>();
    let claim = match report["status"].as_str()? {
        "optimal" => Some(Claim::Optimal(form.objective_at(&x()?))),
        "infeasible" => Some(Claim::Infeasible),
        "unbounded" => Some(Claim::Unbounded),
        _ => None,
    };
    Some(Attempt {
        claim,
        iterations: report["iterations"].as_u64()? as usize,
        seconds: report["seconds"].as_f64()?,
    })
}

impl fmt::Display for Entrant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}
