//! The semidefinite solvers that are programs. They are timed whole, reading included.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::entrant::{Attempt, Claim};
use crate::{Options, process};

pub const INPUT: &str = "problem.dat-s";

/// A program, and the phrases of its log. They differ on which problem of the pair they call primal.
pub struct Program {
    name: &'static str,
    arguments: &'static [&'static str],
    threads_flag: Option<&'static str>,
    optimal: &'static [&'static str],
    infeasible: &'static [&'static str],
    unbounded: &'static [&'static str],
    objective: &'static str,
    objective_sign: f64,
    /// What comes before the count on the last line that has one.
    iteration: &'static str,
}

pub const CSDP: Program = Program {
    name: "csdp",
    arguments: &[INPUT],
    threads_flag: None,
    optimal: &["Success: SDP solved"],
    infeasible: &["Success: SDP is dual infeasible"],
    unbounded: &["Success: SDP is primal infeasible"],
    objective: "Dual objective value:",
    objective_sign: 1.0,
    iteration: "Iter:",
};

pub const SDPA: Program = Program {
    name: "sdpa",
    arguments: &["-ds", INPUT, "-o", "solution.txt"],
    threads_flag: Some("-numThreads"),
    optimal: &["pdOPT", "pdFEAS"],
    infeasible: &["pINF_dFEAS", "dUNBD"],
    unbounded: &["pFEAS_dINF", "pUNBD"],
    objective: "objValPrimal",
    objective_sign: 1.0,
    iteration: "Iteration",
};

pub const DSDP: Program = Program {
    name: "dsdp5",
    arguments: &[INPUT, "-print", "1"],
    threads_flag: None,
    optimal: &["DSDP Converged"],
    infeasible: &["DSDP Primal Unbounded"],
    unbounded: &["DSDP Dual Unbounded"],
    objective: "DSDP Solution:",
    objective_sign: -1.0,
    iteration: "",
};

impl Program {
    pub fn is_installed(&self) -> bool {
        let file = format!("{}{}", self.name, std::env::consts::EXE_SUFFIX);
        std::env::var_os("PATH")
            .is_some_and(|path| std::env::split_paths(&path).any(|folder| folder.join(&file).is_file()))
    }

    pub fn run(&self, folder: &Path, options: &Options) -> Result<Attempt> {
        let mut command = Command::new(self.name);
        command.current_dir(folder).args(self.arguments);
        if let Some(flag) = self.threads_flag {
            command.args([flag, &options.threads.to_string()]);
        }
        let (log, seconds) = process::run(&mut command, folder, options)?;
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| log.contains(phrase));
        let claim = if says(self.infeasible) {
            Some(Claim::Infeasible)
        } else if says(self.unbounded) {
            Some(Claim::Unbounded)
        } else {
            let objective = last_number::<f64>(&log, self.objective).filter(|_| says(self.optimal));
            objective.map(|objective| Claim::Optimal(self.objective_sign * objective))
        };
        Ok(Attempt {
            claim,
            iterations: last_number(&log, self.iteration).unwrap_or(0),
            seconds,
            violates: false,
        })
    }
}

fn last_number<T: std::str::FromStr>(log: &str, label: &str) -> Option<T> {
    log.lines().rev().find_map(|line| {
        let rest = line.trim_start().strip_prefix(label)?.trim_start_matches([' ', '=']);
        rest.split_whitespace().next()?.parse().ok()
    })
}
