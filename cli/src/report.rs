//! What `dikin solve` prints: a summary for people, or JSON for programs.

use std::fmt::Display;
use std::io::{self, Write};

use dikin::formats::{NamedValue, Problem};
use serde_json::json;

use crate::outcome::Outcome;
use crate::vertex::{Kind, Sensitivity};

const ROWS_SHOWN: usize = 12;

pub(crate) fn json(
    problem: &Problem,
    outcome: &Outcome,
    sensitivity: &Sensitivity,
    out: &mut dyn Write,
) -> io::Result<()> {
    let stats = outcome.stats();
    let mut object = json!({
        "status": outcome.status(),
        "objective": outcome.objective(),
        "x": outcome.point().map(|(x, _)| &x[..problem.variables()]),
        "iterations": stats.iterations,
        "seconds": stats.seconds,
        "primal_residual": stats.primal_residual,
        "dual_residual": stats.dual_residual,
        "gap": stats.gap,
    });
    if !problem.form().integers().is_empty() {
        (object["bound"], object["nodes"]) = (json!(stats.bound), json!(stats.nodes));
    }
    sensitivity.add_to(&mut object);
    match outcome {
        Outcome::Optimal(_) => {}
        Outcome::Infeasible(proof) => object["conflict"] = json!(proof.conflict()),
        Outcome::Unbounded(proof) => object["unbounded_variables"] = json!(proof.variables()),
        Outcome::Stopped(stop) => object["reason"] = json!(stop.reason().to_string()),
    }
    writeln!(out, "{object}")
}

pub(crate) fn summary(
    problem: &Problem,
    title: &str,
    outcome: &Outcome,
    sensitivity: &Sensitivity,
    out: &mut dyn Write,
) -> io::Result<()> {
    let stats = outcome.stats();
    field(out, "problem", printable(title))?;
    match outcome {
        Outcome::Stopped(stop) => field(out, "status", format_args!("stopped because {}", stop.reason()))?,
        _ => field(out, "status", outcome.status())?,
    }
    let (is_search, is_stopped) =
        (!problem.form().integers().is_empty(), matches!(outcome, Outcome::Stopped(_)));
    if let Some(objective) = outcome.objective() {
        let caveat = match (is_stopped, is_search) {
            (true, true) => " at the best point",
            (true, false) => " at the best point, which may be infeasible",
            (false, _) => "",
        };
        field(out, "objective", format_args!("{}{caveat}", rounded(objective, 9)))?;
        if !(is_stopped && is_search) {
            let (primal, dual, gap) = (stats.primal_residual, stats.dual_residual, stats.gap);
            field(out, "errors", format_args!("primal {primal:.1e}, dual {dual:.1e}, gap {gap:.1e}"))?;
        }
    }
    if is_search {
        field(out, "bound", rounded(stats.bound, 9))?;
        field(out, "nodes", stats.nodes)?;
    }
    field(out, "iterations", stats.iterations)?;
    if stats.pivots > 0 {
        field(out, "pivots", stats.pivots)?;
    }
    field(out, "seconds", rounded(stats.seconds, 3))?;
    let explanation = match outcome {
        Outcome::Infeasible(proof) => proof.to_string(),
        Outcome::Unbounded(proof) => proof.to_string(),
        _ => return outcome.point().map_or(Ok(()), |(x, z)| tables(problem, x, z, sensitivity, out)),
    };
    writeln!(out)?;
    explanation.lines().try_for_each(|line| writeln!(out, "{}", printable(line)))
}

fn tables(
    problem: &Problem,
    x: &[f64],
    z: &[f64],
    sensitivity: &Sensitivity,
    out: &mut dyn Write,
) -> io::Result<()> {
    let hides_variables = table(Kind::Variable, problem.variable_values(x, z), sensitivity, out)?;
    let hides_constraints = table(Kind::Constraint, problem.constraint_values(x, z), sensitivity, out)?;
    if hides_variables || hides_constraints {
        writeln!(out, "\n--solution FILE writes every value and dual.")?;
    }
    Ok(())
}

/// Prints the first rows, and says whether there are more.
fn table(
    kind: Kind,
    mut rows: impl Iterator<Item = NamedValue>,
    sensitivity: &Sensitivity,
    out: &mut dyn Write,
) -> io::Result<bool> {
    let (dual, ends) = match kind {
        Kind::Variable => ("reduced cost", ["cost from", "cost to"]),
        Kind::Constraint => ("shadow price", ["side from", "side to"]),
    };
    let heading = [kind.name(), "value", dual].into_iter().chain(sensitivity.headings(ends));
    let cells = |(place, row): (usize, NamedValue)| {
        let own = vec![printable(&row.name), rounded(row.value, 7), rounded(row.dual, 7)];
        [own, sensitivity.cells(kind, place, |end| rounded(end, 7))].concat()
    };
    let shown: Vec<_> = rows.by_ref().take(ROWS_SHOWN).enumerate().map(cells).collect();
    let Some(longest) = shown.iter().map(|row| row[0].chars().count()).max() else { return Ok(false) };
    let width = longest.clamp(14, 60);
    writeln!(out)?;
    for row in [heading.map(str::to_owned).collect()].into_iter().chain(shown) {
        write!(out, "{:width$}", row[0])?;
        row[1..].iter().try_for_each(|cell| write!(out, " {cell:>15}"))?;
        writeln!(out)?;
    }
    rows.next().map_or(Ok(false), |_| writeln!(out, "...").map(|()| true))
}

pub(crate) fn field(out: &mut dyn Write, name: &str, value: impl Display) -> io::Result<()> {
    writeln!(out, "{name:16}{value}")
}

/// A name from a file, which must not steer the terminal or break a line.
pub(crate) fn printable(name: &str) -> String {
    name.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// A number with at most this many significant digits. Very small ones are noise, and get two.
fn rounded(value: f64, digits: usize) -> String {
    let digits = if value.abs() < 1e-7 { 2 } else { digits };
    let value: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    match value.abs() {
        0.0 | 1e-4..1e10 => format!("{}", value + 0.0),
        _ => format!("{value:e}"),
    }
}
