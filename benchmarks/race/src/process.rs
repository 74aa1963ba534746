//! Runs a solver in a process of its own, so that a crash or a long solve does not end the race.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::Result;

use crate::Options;

/// The time beyond the limit for starting up and reading the problem.
const GRACE: Duration = Duration::from_secs(3);

/// What the command printed, and how long it ran. Its standard error is kept in `folder`.
pub fn run(command: &mut Command, folder: &Path, options: &Options) -> Result<(String, f64)> {
    for name in ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"] {
        command.env(name, options.threads.to_string());
    }
    let output = folder.join("stdout.txt");
    command
        .stdin(Stdio::null())
        .stdout(File::create(&output)?)
        .stderr(File::create(folder.join("stderr.txt"))?);
    let started = Instant::now();
    let mut child = command.spawn()?;
    while child.try_wait()?.is_none() {
        if started.elapsed() > options.limit.saturating_add(GRACE) {
            child.kill()?;
            child.wait()?;
        }
        // Waiting a hundredth of the time so far adds at most that share to it.
        std::thread::sleep(started.elapsed() / 100);
    }
    let seconds = started.elapsed().as_secs_f64();
    Ok((String::from_utf8_lossy(&fs::read(output)?).into_owned(), seconds))
}
