//! Streams, exit statuses and messages.

use std::io::{BufRead, BufReader};

use crate::*;

#[test]
fn progress_goes_to_standard_error_and_the_summary_has_the_files_names() {
    let ran = dikin(&["solve", "plan.mps"], "");
    assert!(
        ran.stdout.contains("optimal") && ran.stdout.contains("chairs") && ran.stdout.contains("wood"),
        "{ran:?}"
    );
    assert!(dikin(&["solve", "cones.cbf"], "").stderr.starts_with("iter"));
    assert!(dikin(&["solve", "cones.cbf", "--json", "-v"], "").stderr.starts_with("iter"));
    assert_eq!(dikin(&["solve", "cones.cbf", "--json"], "").stderr, "");
    assert_eq!(dikin(&["solve", "cones.cbf", "--quiet"], "").stderr, "");
}

#[test]
fn a_limit_is_exit_status_1() {
    for (flag, value, status) in
        [("--max-iterations", "1", "iteration_limit"), ("--time-limit", "0", "time_limit")]
    {
        let ran = dikin(&["solve", "cones.cbf", "--json", flag, value], "");
        assert!(ran.code == Some(1) && ran.json()["status"] == status, "{ran:?}");
    }
}

#[test]
fn bad_input_and_usage_are_exit_status_2() {
    dikin(&["solve", "missing.mps"], "").assert_refused("error: missing.mps: ");
    dikin(&["solve", "plan.lp", "--format", "cbf"], "").assert_refused("error: plan.lp:1: ");
    dikin(&["solve", "plan.lp", "--tolerance", "-1"], "").assert_refused("between 0 and 1");
    dikin(&["solve", "plan.lp", "--time-limit", "nan"], "").assert_refused("seconds");
    dikin(&["solve", "plan.lp", "--solver", "simplex"], "").assert_refused("primal-dual");
    dikin(&["solve", "plan.lp", "--plot", "missing/plan.svg"], "").assert_refused("folder");
    dikin(&["convert", "plan.lp", &scratch("plan.txt")], "").assert_refused("--to");
    dikin(&["convert", "cones.cbf", "-", "--to", "lp"], "").assert_refused("cannot hold");
    dikin(&["solve", "-"], "max [ x^2 ] / 2\nbounds\nx <= 1\nend").assert_refused("not convex");
}

#[test]
fn an_output_never_overwrites_the_problem() {
    let copy = scratch("precious.lp");
    dikin(&["convert", "plan.lp", &copy], "");
    dikin(&["solve", &copy, "--solution", &copy], "").assert_refused("overwrite");
}

#[test]
fn info_describes_a_file() {
    let ran = dikin(&["info", "matrices.cbf"], "");
    assert!(ran.stdout.contains("CBF") && ran.stdout.contains("2 cones, of order up to 2"), "{ran:?}");
}

#[test]
fn names_in_a_plot_stay_text() {
    let path = scratch("names.svg");
    dikin(&["solve", "-", "--plot", &path], "\\Problem name: <b>&\x1b\nmin x\nend");
    let svg = std::fs::read_to_string(path).unwrap();
    assert!(
        svg.contains("&lt;b&gt;&amp;") && svg.contains("primal residual") && !svg.contains('\x1b'),
        "{svg}"
    );
}

/// A chain of inequalities, long enough to fill a pipe and to take several iterations.
fn chain(length: usize) -> String {
    let costs: String = (0..length).map(|j| format!(" + {} x{j}\n", 3 + j % 5)).collect();
    let row = |j: usize| {
        format!("x{j} + {} x{} + x{} >= {}\n", 1 + j % 3, (j + 1) % length, (j + 40) % length, 1 + j % 7)
    };
    format!("min\n{costs}st\n{}end", (0..length).map(row).collect::<String>())
}

#[test]
fn a_closed_pipe_is_no_fault() {
    for arguments in [&["convert", "-", "-", "--to", "mps"][..], &["solve", "-", "--solution", "-"]] {
        let mut child = start(arguments, &chain(2000));
        drop((child.stdout.take(), child.stderr.take()));
        assert_eq!(child.wait().unwrap().code(), Some(0));
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_best_point() {
    let mut child = start(&["solve", "-", "--json", "--verbose", "--tolerance", "1e-300"], &chain(20_000));
    let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
    progress.next();
    assert!(
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    let ran = finish(child);
    let json = ran.json();
    assert!(ran.code == Some(1) && json["reason"] == "it was interrupted", "{}", json["reason"]);
    assert_eq!(json["x"].as_array().unwrap().len(), 20_000);
}

#[cfg(target_os = "linux")]
#[test]
fn a_shortage_of_memory_is_an_error_with_the_size() {
    for (variables, cause) in [(100_000_000, "the declared sizes need 16.0 GB"), (2_000_000, "needs 1.3 GB")]
    {
        let file = scratch("wide.cbf");
        std::fs::write(&file, format!("VER\n3\nOBJSENSE\nMIN\nVAR\n{variables} 1\nL+ {variables}\n"))
            .unwrap();
        let mut capped = Command::new("sh");
        capped.args(["-c", r#"ulimit -v 1000000; exec "$0" solve "$1""#, env!("CARGO_BIN_EXE_dikin"), &file]);
        finish(capped.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()).assert_refused(cause);
    }
}
