//! The command line. The doc comments are its help.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, ValueEnum};
use dikin::formats::Format;

const EPILOGUE: &str = "\
Examples:
  dikin solve plan.mps
  dikin solve truss.dat-s.gz --threads 0 --solution truss.tsv --plot truss.svg
  dikin solve plan.lp --json
  dikin convert plan.mps plan.lp

Exit status:
  0  a verdict (optimal, infeasible or unbounded), or a file described or converted
  1  a stop without a verdict: a limit, Ctrl-C or numerical trouble
  2  bad input or usage";

/// Solves convex problems from MPS, QPS, CPLEX LP, CBF and SDPA files, plain or gzipped
#[derive(Debug, Parser)]
#[command(name = "dikin", version, after_help = EPILOGUE)]
pub(crate) enum Command {
    /// Solve a problem; Ctrl-C stops with the best point so far
    #[command(after_help = EPILOGUE)]
    Solve(Solve),
    /// Describe a problem: its sizes, its cones and the ranges of its numbers
    Info(Input),
    /// Write a problem in another format
    Convert(Convert),
}

#[derive(Debug, Args)]
pub(crate) struct Input {
    /// The problem, or - for standard input
    pub(crate) file: PathBuf,
    /// The file's format [default: told by its first word, then by its extension]
    #[arg(long, ignore_case = true)]
    pub(crate) format: Option<FormatName>,
    /// Treat integer and semi-continuous variables as continuous, and drop ordered sets and indicators
    #[arg(long)]
    pub(crate) relax: bool,
}

#[derive(Debug, Args)]
pub(crate) struct Solve {
    #[command(flatten)]
    pub(crate) input: Input,
    /// The method; in a problem with integers, branch and bound gives it the continuous subproblems
    #[arg(long, value_name = "NAME", default_value = "primal-dual", ignore_case = true)]
    pub(crate) solver: SolverName,
    /// Round the optimum of a linear program to a vertex, and report its basis
    #[arg(long)]
    pub(crate) vertex: bool,
    /// Report the values of each cost and right side over which the basis stays optimal
    #[arg(long, requires = "vertex")]
    pub(crate) ranges: bool,
    /// With integers, the share of its objective by which the answer may miss the bound [default: 1e-6]
    #[arg(long, value_name = "G", value_parser = gap, allow_negative_numbers = true, conflicts_with = "vertex")]
    pub(crate) gap: Option<f64>,
    /// With integers, the most nodes to solve
    #[arg(long, value_name = "N", allow_negative_numbers = true, conflicts_with = "vertex")]
    pub(crate) max_nodes: Option<usize>,
    /// The relative error at which an answer is accepted [default: 1e-8]
    #[arg(long, value_name = "T", value_parser = tolerance, allow_negative_numbers = true)]
    pub(crate) tolerance: Option<f64>,
    /// The most Newton steps to take [default: the method's own]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub(crate) max_iterations: Option<usize>,
    /// Stop with the best point after this long, not counting the reading of the file
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub(crate) time_limit: Option<Duration>,
    /// The most threads to use; 0 means one for each core
    #[arg(long, value_name = "N", default_value_t = 1, allow_negative_numbers = true)]
    pub(crate) threads: usize,
    /// Print one JSON object in place of the summary, and no progress
    #[arg(long)]
    pub(crate) json: bool,
    /// Write every value and dual, with its name, to this file of tab-separated text
    #[arg(long, value_name = "OUT")]
    pub(crate) solution: Option<PathBuf>,
    /// Draw the gap and the residuals against the iterations
    #[arg(long, value_name = "OUT.svg")]
    pub(crate) plot: Option<PathBuf>,
    /// Print progress to standard error, even with --json
    #[arg(long, short, conflicts_with = "quiet")]
    pub(crate) verbose: bool,
    /// Print no progress
    #[arg(long, short)]
    pub(crate) quiet: bool,
}

#[derive(Debug, Args)]
pub(crate) struct Convert {
    #[command(flatten)]
    pub(crate) input: Input,
    /// The file to write (.mps, .qps, .lp, .cbf or .dat-s, and .gz if you like), or - for standard output
    #[arg(value_name = "OUT")]
    pub(crate) output: PathBuf,
    /// The format to write [default: told by the extension]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    pub(crate) to: Option<FormatName>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum SolverName {
    /// Predictor-corrector, the tuned method; every cone
    PrimalDual,
    /// Newton's method on the logarithmic barrier; every cone
    Barrier,
    /// Primal affine scaling; linear, second-order and semidefinite
    Dikin,
    /// Phase I, which ignores the objective and ends at a feasible point; every cone
    PhaseOne,
    /// Dual affine scaling; linear programs
    DualAffine,
    /// The textbook predictor-corrector; linear programs
    Mehrotra,
    /// Short-step path following, thousands of steps; linear programs
    ShortStep,
    /// Potential reduction in a plane; small linear programs, or rough answers
    PotentialReduction,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum FormatName {
    #[value(alias = "qps")]
    Mps,
    Lp,
    Cbf,
    #[value(alias = "dat-s")]
    Sdpa,
}

impl From<FormatName> for Format {
    fn from(name: FormatName) -> Self {
        match name {
            FormatName::Mps => Self::Mps,
            FormatName::Lp => Self::Lp,
            FormatName::Cbf => Self::Cbf,
            FormatName::Sdpa => Self::Sdpa,
        }
    }
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&value| value > 0.0 && value < 1.0)
        .ok_or("give a number between 0 and 1, such as 1e-6")
}

fn gap(text: &str) -> Result<f64, &'static str> {
    let gap = text.parse().ok().filter(|value| (0.0..f64::INFINITY).contains(value));
    gap.ok_or("give a number that is not negative, such as 0.01")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds =
        text.parse().ok().filter(|&value| value >= 0.0).ok_or("give a number of seconds, such as 2.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
