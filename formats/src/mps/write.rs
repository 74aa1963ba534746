//! Writes free MPS, spaced so that short names also stand in the fixed columns.

use std::io::{self, Write};

use dikin_core::Sense;

use crate::linear::{Domain, INFINITE, Linear, Ranged};
use crate::output::{Number, Spelling, escape};
use crate::squares::merged;
use crate::text::number;

const SPELLING: Spelling = Spelling {
    character: |character| (!character.is_whitespace() && !character.is_control()).then_some(character),
    needs_prefix: |name| name.starts_with(['$', '*', '\'']),
};

/// A set named like a number would read as a weight.
const SET_SPELLING: Spelling =
    Spelling { needs_prefix: |name| (SPELLING.needs_prefix)(name) || number(name).is_ok(), ..SPELLING };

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
    let (domains, mut is_marked) = (problem.domains(), false);
    for (j, column) in columns.iter().enumerate() {
        mark_integers(out, &mut is_marked, domains[j].is_integer)?;
        if problem.cost[j] != 0.0 || problem.matrix.column(j).len() == 0 {
            entry(out, "", column, objective, problem.cost[j])?;
        }
        problem.matrix.column(j).try_for_each(|(i, value)| entry(out, "", column, &rows[i], value))?;
    }
    mark_integers(out, &mut is_marked, false)?;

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
    (0..columns.len()).try_for_each(|j| bounds(out, &problem.columns[j], domains[j], &columns[j]))?;
    ordered_sets(out, &problem, &columns)?;
    if !problem.quadratic.is_empty() {
        writeln!(out, "QUADOBJ")?;
        problem.quadratic.sort_by_key(|&(i, j, _)| (i, j));
        problem
            .quadratic
            .iter()
            .try_for_each(|&(i, j, value)| entry(out, "", &columns[i], &columns[j], value))?;
    }
    for row in &problem.extensions.quadratic_rows {
        writeln!(out, "QCMATRIX      {}", rows[row.row])?;
        let halves =
            row.products.iter().flat_map(|&(i, j, value)| [(i, j, value / 2.0), (j, i, value / 2.0)]);
        merged(halves.collect())
            .iter()
            .try_for_each(|&(i, j, value)| entry(out, "", &columns[i], &columns[j], value))?;
    }
    if !problem.extensions.indicators.is_empty() {
        writeln!(out, "INDICATORS")?;
    }
    for each in &problem.extensions.indicators {
        entry(out, "IF", &rows[each.row], &columns[each.binary], each.value.into())?;
    }
    writeln!(out, "ENDATA")
}

fn mark_integers(out: &mut dyn Write, is_marked: &mut bool, is_integer: bool) -> io::Result<()> {
    if std::mem::replace(is_marked, is_integer) == is_integer {
        return Ok(());
    }
    writeln!(out, "    MARKER    'MARKER'                 '{}'", if is_integer { "INTORG" } else { "INTEND" })
}

fn ordered_sets(out: &mut dyn Write, problem: &Linear, columns: &[String]) -> io::Result<()> {
    let sets = &problem.extensions.sets;
    if !sets.is_empty() {
        writeln!(out, "SOS")?;
    }
    for (set, name) in sets.iter().zip(escape(sets.iter().map(|set| &*set.name), &SET_SPELLING)) {
        writeln!(out, " S{} {name}", set.width)?;
        set.members
            .iter()
            .try_for_each(|&(j, weight)| writeln!(out, "    {:8}  {}", columns[j], Number(weight)))?;
    }
    Ok(())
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

fn bounds(out: &mut dyn Write, column: &Ranged, domain: Domain, name: &str) -> io::Result<()> {
    // An SC bound of 0 would mean none, and a variable that may be 0 anyway needs no such bound.
    let is_semi = domain.is_semi_continuous && column.upper != 0.0;
    let lower = if domain.is_semi_continuous && !is_semi { column.lower.min(0.0) } else { column.lower };
    match (lower, column.upper) {
        _ if domain.is_binary => return writeln!(out, " BV BOUND     {name}"),
        (lower, upper) if lower == upper && !is_semi => return entry(out, "FX", "BOUND", name, upper),
        (f64::NEG_INFINITY, f64::INFINITY) => return writeln!(out, " FR BOUND     {name}"),
        (f64::NEG_INFINITY, _) => writeln!(out, " MI BOUND     {name}")?,
        (0.0, 0.0..) => {}
        (lower, _) => entry(out, "LO", "BOUND", name, lower)?,
    }
    match column.upper {
        upper if is_semi => entry(out, if domain.is_integer { "SI" } else { "SC" }, "BOUND", name, upper),
        // Some readers give an integer the upper bound 1 unless they are told otherwise.
        f64::INFINITY if domain.is_integer => writeln!(out, " PL BOUND     {name}"),
        f64::INFINITY => Ok(()),
        upper => entry(out, "UP", "BOUND", name, upper),
    }
}

fn entry(out: &mut dyn Write, kind: &str, first: &str, second: &str, value: f64) -> io::Result<()> {
    writeln!(out, " {kind:2} {first:8}  {second:8}  {}", Number(value))
}
