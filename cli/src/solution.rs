//! The file that `--solution` writes.

use std::io::{self, Write};

use dikin::formats::Problem;

use crate::outcome::Outcome;
use crate::report::printable;
use crate::vertex::{Kind, Sensitivity};

/// The status and the objective as comments, then a table with a line for each variable and constraint.
pub(crate) fn write(
    problem: &Problem,
    outcome: &Outcome,
    sensitivity: &Sensitivity,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "# status\t{}", outcome.status())?;
    outcome.objective().map_or(Ok(()), |objective| writeln!(out, "# objective\t{objective:?}"))?;
    match outcome {
        Outcome::Infeasible(proof) => {
            writeln!(out, "kind\tname\tcertificate")?;
            // A certificate has no objective, so it does not turn with the objective's sense.
            let (z, sign) = (proof.certificate(), problem.form().sense().sign());
            let variables = problem.variable_values(&[], z).map(|row| ("variable", row));
            let mut rows = variables.chain(problem.constraint_values(&[], z).map(|row| ("constraint", row)));
            rows.try_for_each(|(kind, row)| line(out, kind, &row.name, &[sign * row.dual], &[]))
        }
        Outcome::Unbounded(proof) => {
            writeln!(out, "kind\tname\tvalue\tray")?;
            let mut rows = problem.variable_values(proof.point(), &[]).zip(proof.ray());
            rows.try_for_each(|(row, &ray)| line(out, "variable", &row.name, &[row.value, ray], &[]))
        }
        Outcome::Optimal(_) | Outcome::Stopped(_) => {
            let heading =
                ["kind", "name", "value", "dual"].into_iter().chain(sensitivity.headings(["from", "to"]));
            writeln!(out, "{}", heading.collect::<Vec<_>>().join("\t"))?;
            let Some((x, z)) = outcome.point() else { return Ok(()) };
            let variables = problem.variable_values(x, z).enumerate().map(|row| (Kind::Variable, row));
            let constraints = problem.constraint_values(x, z).enumerate().map(|row| (Kind::Constraint, row));
            variables.chain(constraints).try_for_each(|(kind, (place, row))| {
                let added = sensitivity.cells(kind, place, |end| format!("{end:?}"));
                line(out, kind.name(), &row.name, &[row.value, row.dual], &added)
            })
        }
    }
}

fn line(out: &mut dyn Write, kind: &str, name: &str, numbers: &[f64], added: &[String]) -> io::Result<()> {
    write!(out, "{kind}\t{}", printable(name))?;
    numbers.iter().try_for_each(|number| write!(out, "\t{:?}", number + 0.0))?;
    added.iter().try_for_each(|cell| write!(out, "\t{cell}"))?;
    writeln!(out)
}
