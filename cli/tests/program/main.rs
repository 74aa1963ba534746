//! The `dikin` program, run as a user runs it.

mod answers;
mod discrete;
mod problem_sets;
mod usage;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

#[derive(Debug)]
struct Ran {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

/// Starts the program in the folder of the samples, with `input` as its standard input.
fn start(arguments: &[&str], input: &str) -> Child {
    let mut child = Command::new(env!("CARGO_BIN_EXE_dikin"))
        .args(arguments)
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../formats/samples"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    child
}

fn finish(child: Child) -> Ran {
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

fn dikin(arguments: &[&str], input: &str) -> Ran {
    finish(start(arguments, input))
}

impl Ran {
    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{self:?}"))
    }

    #[track_caller]
    fn assert_optimum(&self, expected: f64) {
        let objective = self.json()["objective"].as_f64().unwrap_or(f64::NAN);
        assert!(self.code == Some(0) && is_near(objective, expected), "expected {expected}: {self:?}");
    }

    #[track_caller]
    fn assert_refused(&self, cause: &str) {
        assert!(self.code == Some(2) && self.stdout.is_empty() && self.stderr.contains(cause), "{self:?}");
    }
}

fn is_near(found: f64, expected: f64) -> bool {
    (found - expected).abs() <= 1e-6 * (1.0 + expected.abs())
}

/// A path at which there is no file yet.
fn scratch(name: &str) -> String {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    _ = std::fs::remove_file(&path);
    path.to_str().unwrap().to_owned()
}
