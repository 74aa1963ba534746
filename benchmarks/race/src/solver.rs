//! The solvers that the race knows: how each is reached, and which problems it takes.

use std::path::Path;
use std::process::Command;
use std::{fmt, fs};

use anyhow::Result;
use clap::ValueEnum;
use dikin::formats::{Format, Problem, WriteError};
use dikin::{Cone, ConeKind, ConicForm};

use crate::Options;
use crate::entrant::Attempt;
use crate::plain::Plain;
use crate::programs::{self, Program};

const PYTHON_PEERS: &str = include_str!("../peers.py");

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Solver {
    Dikin,
    Clarabel,
    ClarabelPython,
    #[value(alias = "highs-ipm")]
    HighsIpx,
    HighsHipo,
    HighsSimplex,
    HighsMip,
    Piqp,
    Ecos,
    Qoco,
    Csdp,
    Sdpa,
    Dsdp,
}

/// How a solver is reached.
enum Route {
    BuiltIn,
    Python { module: &'static str },
    Program(&'static Program),
}

impl Solver {
    fn route(self) -> Route {
        match self {
            Self::Dikin | Self::Clarabel => Route::BuiltIn,
            Self::ClarabelPython => Route::Python { module: "clarabel" },
            Self::HighsIpx | Self::HighsHipo | Self::HighsSimplex | Self::HighsMip => {
                Route::Python { module: "highspy" }
            }
            Self::Piqp => Route::Python { module: "piqp" },
            Self::Ecos => Route::Python { module: "ecos" },
            Self::Qoco => Route::Python { module: "qoco" },
            Self::Csdp => Route::Program(&programs::CSDP),
            Self::Sdpa => Route::Program(&programs::SDPA),
            Self::Dsdp => Route::Program(&programs::DSDP),
        }
    }

    pub fn is_installed(self, options: &Options) -> bool {
        match self.route() {
            Route::BuiltIn => true,
            Route::Python { module } => {
                let extras = if self == Self::HighsHipo { ", highspy_extras" } else { "" };
                let import = format!("import scipy, {module}{extras}");
                Command::new(&options.python)
                    .args(["-c", &import])
                    .output()
                    .is_ok_and(|done| done.status.success())
            }
            Route::Program(program) => program.is_installed(),
        }
    }

    pub fn enters(self, form: &ConicForm) -> bool {
        use ConeKind::{Exponential, Power, SecondOrder, Semidefinite};
        if form.integers().is_empty() == (self == Self::HighsMip) {
            return false;
        }
        let (kinds, takes_quadratic): (&[_], _) = match self {
            Self::Dikin | Self::ClarabelPython => return true,
            Self::Clarabel => (&[SecondOrder, Exponential, Power], true),
            Self::HighsIpx | Self::HighsHipo | Self::HighsSimplex | Self::HighsMip => (&[], false),
            Self::Piqp => (&[], true),
            Self::Ecos => (&[SecondOrder, Exponential], false),
            Self::Qoco => (&[SecondOrder], true),
            Self::Csdp | Self::Sdpa | Self::Dsdp if form.cones().iter().all(Cone::is_linear) => return false,
            Self::Csdp | Self::Sdpa | Self::Dsdp => (&[Semidefinite], false),
        };
        (takes_quadratic || form.p().nnz() == 0)
            && form.cones().iter().all(|cone| cone.is_linear() || kinds.contains(&cone.kind()))
    }

    /// Writes the problem for the solver, and tells whether its format can hold it.
    pub fn write_input(self, problem: &Problem, folder: &Path) -> Result<bool> {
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

    pub fn run(self, file: &Path, form: &ConicForm, folder: &Path, options: &Options) -> Result<Attempt> {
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
        Attempt::of_command(&mut command, form, folder, options)
    }
}

impl fmt::Display for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}
