//! Writes free MPS, spaced so that short names also stand in the fixed columns.

use std::io::{self, Write};

use dikin_core::Sense;

use crate::linear::{INFINITE, Linear, Ranged};
use crate::output::{Number, Spelling, escape};

const SPELLING: Spelling = Spelling {
    character: |character| (!character.is_whitespace() && !character.is_control()).then_some(character),
    needs_prefix: |name| name.starts_with(['$', '*', '\'']),
};

pub(crate) fn write(mut problem: Linear, out: &mut dyn Write) -> io::Result<()> {
    problem.split_rows(|row| range(row).is_some_and(|range| !(0.0..INFINITE).contains(&range)));
    let columns = escape(problem.columns.iter().map(|column| &*column.name), &SPELLING);
    let rows = escape(problem.rows.iter().map(|row| &*row.name).chain(["OBJ"]), &SPELLING);
    let objective = &rows[problem.rows.len()];
    let named_rows = || problem.rows.iter().zip(&rows);

    writeln!(out, "{}", format!("NAME          {}", problem.name).trim_end())?;
    if problem.sense == Sense::Maximize {
        writeln!(out, "OBJSENSE\n    MAX")?;
    }
    writeln!(out, "ROWS\n N  {objective}")?;
    named_rows().try_for_each(|(row, name)| writeln!(out, " {}  {name}", type_and_side(row).0))?;

    writeln!(out, "COLUMNS")?;
    for (j, column) in columns.iter().enumerate() {
        if problem.cost[j] != 0.0 || problem.matrix.column(j).len() == 0 {
            entry(out, "", column, objective, problem.cost[j])?;
        }
        problem.matrix.column(j).try_for_each(|(i, value)| entry(out, "", column, &rows[i], value))?;
    }

    writeln!(out, "RHS")?;
    let sides = named_rows().map(|(row, name)| (name, type_and_side(row).1));
    for (name, side) in [(objective, -problem.offset)].into_iter().chain(sides).filter(|side| side.1 != 0.0) {
        entry(out, "", "RHS", name, side)?;
    }
    if problem.rows.iter().any(|row| range(row).is_some()) {
        writeln!(out, "RANGES")?;
        let mut ranges = named_rows().filter_map(|(row, name)| Some((name, range(row)?)));
        ranges.try_for_each(|(name, range)| entry(out, "", "RANGE", name, range))?;
    }
    writeln!(out, "BOUNDS")?;
    problem.columns.iter().zip(&columns).try_for_each(|(column, name)| bounds(out, column, name))?;
    if !problem.quadratic.is_empty() {
        writeln!(out, "QUADOBJ")?;
        problem.quadratic.sort_by_key(|&(i, j, _)| (i, j));
        problem
            .quadratic
            .iter()
            .try_for_each(|&(i, j, value)| entry(out, "", &columns[i], &columns[j], value))?;
    }
    writeln!(out, "ENDATA")
}

/// A range is measured from its smaller side, so that the other side is rebuilt to within its last bit.
fn type_and_side(row: &Ranged) -> (char, f64) {
    match (row.lower, row.upper) {
        (lower, upper) if lower == upper => ('E', upper),
        (lower, upper) if lower.abs() < upper.abs() => ('G', lower),
        (_, upper) => ('L', upper),
    }
}

fn range(row: &Ranged) -> Option<f64> {
    Some(row.upper - row.lower).filter(|&range| range != 0.0 && range.is_finite())
}

fn bounds(out: &mut dyn Write, column: &Ranged, name: &str) -> io::Result<()> {
    match (column.lower, column.upper) {
        (lower, upper) if lower == upper => return entry(out, "FX", "BOUND", name, upper),
        (f64::NEG_INFINITY, f64::INFINITY) => writeln!(out, " FR BOUND     {name}")?,
        (f64::NEG_INFINITY, _) => writeln!(out, " MI BOUND     {name}")?,
        (0.0, 0.0..) => {}
        (lower, _) => entry(out, "LO", "BOUND", name, lower)?,
    }
    if column.upper.is_finite() { entry(out, "UP", "BOUND", name, column.upper) } else { Ok(()) }
}

fn entry(out: &mut dyn Write, kind: &str, first: &str, second: &str, value: f64) -> io::Result<()> {
    writeln!(out, " {kind:2} {first:8}  {second:8}  {}", Number(value))
}
