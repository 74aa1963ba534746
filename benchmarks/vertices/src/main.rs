//! Times `Vertex` beside HiGHS on MPS files: from scratch, and again after one changed bound.

use std::error::Error;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use dikin::{ConicForm, Optimum, Session, Vertex};

type Fallible<T> = Result<T, Box<dyn Error>>;

/// The most bounds to change in a problem, one at a time.
const CHANGES: usize = 8;

fn main() -> Fallible<()> {
    let python = std::env::var("PYTHON").unwrap_or_else(|_| "python3".to_owned());
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/with_highs.py");
    let mut peer = Command::new(python).arg(script).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let mut requests = peer.stdin.take().ok_or("no pipe to Python")?;
    let mut answers = BufReader::new(peer.stdout.take().ok_or("no pipe from Python")?).lines();

    println!(
        "{:14} {:>7} {:>9} {:>9} {:>9} {:>9} {:>9}",
        "ms", "pivots", "Vertex", "simplex", "IPX", "again", "HiGHS"
    );
    let (mut fresh_ratios, mut again_ratios) = (Vec::new(), Vec::new());
    for path in std::env::args().skip(1) {
        let problem = dikin::formats::read(&path)?;
        let (optimum, fresh) = solve_afresh(problem.form())?;
        let (changes, again) = solve_again(problem.form(), &optimum)?;
        writeln!(requests, "{}", serde_json::json!({ "path": path, "changes": changes }))?;
        let answer = answers.next().ok_or("Python ended; does it have highspy?")??;
        let seconds = answer.split(' ').map(str::parse).collect::<Result<Vec<f64>, _>>()?;
        let [simplex, interior, their_again] = seconds[..] else { return Err(answer.into()) };
        let each = changes.len() as f64;
        let cells =
            [fresh, simplex, interior, again / each, their_again / each].map(|s| format!("{:9.3}", 1e3 * s));
        println!("{:14} {:7} {}", problem.name(), optimum.stats().pivots, cells.join(" "));
        fresh_ratios.push(fresh / simplex.min(interior));
        again_ratios.push(again / their_again);
    }
    drop(requests);
    peer.wait()?;
    summarise("from scratch, over the faster of simplex and IPX", &fresh_ratios);
    summarise("after a changed bound, over the warm simplex", &again_ratios);
    Ok(())
}

/// The best of three solves if they are short.
fn solve_afresh(form: &ConicForm) -> Fallible<(Optimum, f64)> {
    let mut times = Vec::new();
    loop {
        let start = Instant::now();
        let optimum = form.solve::<Vertex>()?;
        times.push(start.elapsed().as_secs_f64());
        if times.len() == 3 || times.iter().sum::<f64>() >= 0.3 {
            return Ok((optimum, times.into_iter().fold(f64::INFINITY, f64::min)));
        }
    }
}

/// Raises lower bounds past the optimum, each alone. Gives those that leave an optimum, and their total time.
fn solve_again(form: &ConicForm, optimum: &Optimum) -> Fallible<(Vec<(usize, f64)>, f64)> {
    let by_rows = form.a().transpose();
    let lower_bound = |j: usize| {
        // A file's bounds follow its constraints.
        let (row, a) = form.a().column(j).next_back()?;
        let slack = optimum.x()[j] + form.b()[row];
        (a == -1.0 && by_rows.column(row).len() == 1 && slack > 1e-3).then_some((
            j,
            row,
            optimum.x()[j] + 0.1 * slack,
        ))
    };
    let candidates: Vec<_> = (0..form.variables()).filter_map(lower_bound).collect();
    let mut session = Session::new(form, Vertex::default())?;
    let (mut changes, mut total) = (Vec::new(), 0.0);
    for &(j, row, lower) in candidates.iter().step_by(candidates.len().div_ceil(CHANGES).max(1)) {
        let mut b = form.b().to_vec();
        b[row] = -lower;
        let changed = ConicForm::new(form.c().to_vec(), form.a().clone(), b, form.cones().to_vec())?;
        session.solve(form)?;
        let start = Instant::now();
        if session.solve(&changed).is_ok() {
            total += start.elapsed().as_secs_f64();
            changes.push((j, lower));
        }
    }
    Ok((changes, total))
}

fn summarise(title: &str, ratios: &[f64]) {
    let logs: Vec<f64> = ratios.iter().map(|ratio| ratio.ln()).filter(|log| log.is_finite()).collect();
    let mean = (logs.iter().sum::<f64>() / logs.len() as f64).exp();
    println!("{title}: {mean:.2}, the geometric mean of {} problems", logs.len());
}
