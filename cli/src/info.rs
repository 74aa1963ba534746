//! `dikin info`.

use std::io::{self, Write};

use dikin::formats::Problem;
use dikin::{Cone, ConeKind, Sense};

use crate::report::{field, printable};

pub(crate) fn describe(problem: &Problem, out: &mut dyn Write) -> io::Result<()> {
    let form = problem.form();
    if !problem.name().is_empty() {
        field(out, "name", printable(problem.name()))?;
    }
    problem.format().map_or(Ok(()), |format| field(out, "format", format))?;
    let sense = if form.sense() == Sense::Maximize { "maximize" } else { "minimize" };
    field(
        out,
        "objective",
        format_args!("{sense}, {}", if form.p().nnz() > 0 { "quadratic" } else { "linear" }),
    )?;
    field(out, "variables", problem.variables())?;
    field(out, "constraints", problem.constraints())?;

    writeln!(out, "\nIn the standard form, where bounds are rows:")?;
    field(out, "variables", form.variables())?;
    if !form.integers().is_empty() {
        field(out, "integers", form.integers().len())?;
    }
    field(out, "rows", form.rows())?;
    field(out, "nonzeros", form.a().nnz())?;
    if form.p().nnz() > 0 {
        field(out, "quadratic", format_args!("{} in one triangle", counted(form.p().nnz(), "nonzero")))?;
    }
    cones(form.cones(), out)?;
    field(out, "barrier degree", form.theta())?;

    writeln!(out, "\nSizes of the nonzero numbers:")?;
    let parts = [
        ("cost", form.c()),
        ("quadratic", form.p().values()),
        ("matrix", form.a().values()),
        ("right side", form.b()),
    ];
    for (name, values) in parts {
        let sizes = values.iter().map(|value| value.abs()).filter(|&size| size > 0.0);
        if let Some((least, most)) = sizes.clone().reduce(f64::min).zip(sizes.reduce(f64::max)) {
            field(out, name, format_args!("{least:.1e} to {most:.1e}"))?;
        }
    }
    Ok(())
}

fn cones(cones: &[Cone], out: &mut dyn Write) -> io::Result<()> {
    use ConeKind::{Exponential, Nonnegative, Power, SecondOrder, Semidefinite, Zero};
    for kind in [Zero, Nonnegative, SecondOrder, Semidefinite, Exponential, Power] {
        let family = cones.iter().filter(|cone| cone.kind() == kind);
        let Some(largest) = family.clone().max_by_key(|cone| cone.rows()) else { continue };
        let count = counted(family.clone().count(), "cone");
        let text = match (kind, largest) {
            (Zero | Nonnegative, _) => counted(family.map(Cone::rows).sum(), "row"),
            (SecondOrder, _) => format!("{count}, of size up to {}", largest.rows()),
            (_, Cone::Semidefinite(order)) => format!("{count}, of order up to {order}"),
            _ => count,
        };
        field(out, &kind.to_string(), text)?;
    }
    Ok(())
}

fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
