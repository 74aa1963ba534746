//! Times dikin beside other solvers on a folder of problem files.

mod built_in;
mod entrant;
mod feasibility;
mod judge;
mod plain;
mod process;
mod profile;
mod programs;
mod solver;
mod table;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use dikin::formats::{Format, Problem};
use entrant::{Attempt, Entrant};
use judge::{Answers, Verdict};
use solver::Solver;

/// A solve of under a second is timed as the best of this many rounds.
const ROUNDS: usize = 3;

/// Times dikin beside Clarabel and any other solvers that are installed
#[derive(Debug, Parser)]
struct Options {
    /// Problem files, or folders of them
    #[arg(required = true)]
    problems: Vec<PathBuf>,
    /// The time allowed for one solve
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    limit: Duration,
    /// The threads that each solver may use
    #[arg(long, default_value_t = 1)]
    threads: usize,
    /// The peers to run, divided by commas [default: all that are found]
    #[arg(long, value_delimiter = ',')]
    peers: Vec<Solver>,
    /// Run no peers
    #[arg(long, conflicts_with = "peers")]
    no_peers: bool,
    /// A build of the dikin program, to run in place of the library; repeat it to race builds
    #[arg(long, value_name = "PROGRAM")]
    dikin: Vec<PathBuf>,
    /// More arguments for each build, such as "--solver barrier"
    #[arg(long, value_name = "TEXT", requires = "dikin", allow_hyphen_values = true)]
    flags: Option<String>,
    /// The Python in which to look for peers
    #[arg(long, default_value = "python3")]
    python: PathBuf,
    /// Known answers: tab-separated, with the columns file, status, objective and tolerance
    #[arg(long, value_name = "FILE")]
    answers: Option<PathBuf>,
    /// The folder for results.tsv and profile.svg
    #[arg(long, default_value = "target/race")]
    out: PathBuf,
    /// Solves one file with a built-in solver: the race runs itself in this way, so that it can end a solve.
    #[arg(long, hide = true)]
    worker: Option<Solver>,
}

fn seconds(text: &str) -> Result<Duration> {
    Ok(Duration::try_from_secs_f64(text.parse()?)?)
}

/// One problem, with each entrant's attempt in the order of the field; `None` where it does not enter.
#[derive(Debug)]
struct Heat {
    name: String,
    results: Vec<Option<(Attempt, Verdict)>>,
}

impl Heat {
    /// An entrant's time if it solved the problem. A millisecond is added, so that noise in the
    /// shortest solves does not rule the ratios.
    fn shifted_seconds(&self, entrant: usize) -> Option<f64> {
        let (attempt, verdict) = self.results[entrant].as_ref()?;
        (*verdict == Verdict::Solved).then_some(attempt.seconds + 1e-3)
    }

    /// The least shifted time among some entrants.
    fn fastest(&self, entrants: impl Iterator<Item = usize>) -> Option<f64> {
        entrants.filter_map(|entrant| self.shifted_seconds(entrant)).reduce(f64::min)
    }
}

fn main() -> Result<()> {
    let options = Options::parse();
    if let Some(solver) = options.worker {
        return built_in::work(solver, &options.problems[0], options.threads);
    }
    let files = problem_files(&options.problems)?;
    let answers = options.answers.as_deref().map(Answers::read).transpose()?.unwrap_or_default();
    let field = entrant::field(&options)?;
    fs::create_dir_all(&options.out).with_context(|| format!("cannot create {}", options.out.display()))?;

    let mut heats = Vec::new();
    table::print_heading(&field);
    for file in &files {
        match dikin::formats::read(file) {
            Ok(problem) => {
                let heat = run_heat(file, &problem, &field, &answers, &options)?;
                table::print_heat(&heat);
                heats.push(heat);
            }
            Err(error) => eprintln!("skipped {error}"),
        }
    }
    table::print_summary(&field, &heats);
    fs::write(options.out.join("results.tsv"), table::tab_separated(&field, &heats))?;
    profile::draw(&field, &heats, &options.out.join("profile.svg"))?;
    println!("\nWrote results.tsv and profile.svg in {}", options.out.display());
    Ok(())
}

fn run_heat(
    file: &Path,
    problem: &Problem,
    field: &[Entrant],
    answers: &Answers,
    options: &Options,
) -> Result<Heat> {
    let name = file.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let folder = options.out.join("input");
    fs::create_dir_all(&folder)?;
    let run = |entrant: &Entrant| entrant.attempt(file, problem.form(), &folder, options);
    let first_round =
        field.iter().map(|entrant| entrant.prepare(problem, &folder)?.then(|| run(entrant)).transpose());
    let mut attempts = first_round.collect::<Result<Vec<_>>>()?;
    // The entrants take turns, so that a slow spell of the machine falls on all of them.
    for _ in 1..ROUNDS {
        for (entrant, best) in field.iter().zip(&mut attempts) {
            if let Some(best) = best.as_mut().filter(|best| best.claim.is_some() && best.seconds < 1.0) {
                let again = run(entrant)?;
                if again.claim.is_some() && again.seconds < best.seconds {
                    *best = again;
                }
            }
        }
    }
    let results = answers.judge(&name, attempts);
    Ok(Heat { name, results })
}

fn problem_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if path.is_file() {
            files.push(std::path::absolute(path)?);
            continue;
        }
        for entry in fs::read_dir(path).with_context(|| format!("cannot read {}", path.display()))? {
            let file = std::path::absolute(entry?.path())?;
            files.extend(Format::from_path(&file).map(|_| file));
        }
    }
    ensure!(!files.is_empty(), "there is no .mps, .qps, .lp, .cbf or .dat-s file to solve");
    files.sort();
    Ok(files)
}
