//! Writes CBF, with free variables and every cone as a constraint.

use std::io::{self, Write};

use dikin_core::{Cone, ConicForm, Sense};

use crate::layout::triangle_entry;
use crate::output::{Number, matrix_value, slack_entries};

/// Where a row of the form goes. An equality is written as Ax − b, and any other row as its slack b − Ax.
#[derive(Clone, Copy, Debug)]
enum Target {
    Scalar { row: usize, sign: f64 },
    Matrix { block: usize, place: usize },
}

pub(crate) fn write(form: &ConicForm, out: &mut dyn Write) -> io::Result<()> {
    let (mut exponents, mut domains, mut orders) = (Vec::new(), Vec::new(), Vec::new());
    // The first row of each cone, with the cone and the target of that row.
    let (mut starts, mut scalars) = (Vec::new(), 0);
    for (cone, rows) in form.blocks().filter(|(_, rows)| !rows.is_empty()) {
        let mut power = |weights: Vec<f64>| {
            exponents.push(weights);
            format!("@{}:POW", exponents.len() - 1)
        };
        #[deny(clippy::wildcard_enum_match_arm)]
        let domain = match cone {
            Cone::Semidefinite(order) => {
                starts.push((rows.start, cone, Target::Matrix { block: orders.len(), place: 0 }));
                orders.push(order);
                continue;
            }
            Cone::Power(exponent) => power(vec![exponent, 1.0 - exponent]),
            Cone::PowerMean { weights, .. } => power(weights.to_vec()),
            Cone::Zero(_) => "L=".to_owned(),
            Cone::SecondOrder(_) => "Q".to_owned(),
            Cone::RotatedSecondOrder(_) => "QR".to_owned(),
            Cone::Exponential => "EXP".to_owned(),
            Cone::Nonnegative(_) => "L+".to_owned(),
            _ => return Err(io::Error::other(format!("CBF has no {} cone", cone.kind()))),
        };
        let sign = if matches!(cone, Cone::Zero(_)) { -1.0 } else { 1.0 };
        starts.push((rows.start, cone, Target::Scalar { row: scalars, sign }));
        domains.push(format!("{domain} {}", rows.len()));
        scalars += rows.len();
    }
    let target = |row: usize| match starts[starts.partition_point(|start| start.0 <= row) - 1] {
        (start, cone, Target::Scalar { row: first, sign }) => {
            let place = if cone == Cone::Exponential { 2 - (row - start) } else { row - start };
            Target::Scalar { row: first + place, sign }
        }
        (start, _, Target::Matrix { block, .. }) => Target::Matrix { block, place: row - start },
    };

    writeln!(out, "VER\n3")?;
    if !exponents.is_empty() {
        writeln!(out, "\nPOWCONES\n{} {}", exponents.len(), exponents.iter().map(Vec::len).sum::<usize>())?;
        for weights in &exponents {
            writeln!(out, "{}", weights.len())?;
            weights.iter().try_for_each(|&a| writeln!(out, "{}", Number(a)))?;
        }
    }
    writeln!(out, "\nOBJSENSE\n{}", if form.sense() == Sense::Maximize { "MAX" } else { "MIN" })?;
    if form.variables() > 0 {
        writeln!(out, "\nVAR\n{0} 1\nF {0}", form.variables())?;
    }
    section(out, "INT", form.integers().iter(), |out, j| writeln!(out, "{j}"))?;
    section(out, "PSDCON", orders.iter(), |out, order| writeln!(out, "{order}"))?;
    if scalars > 0 {
        writeln!(out, "\nCON\n{scalars} {}\n{}", domains.len(), domains.join("\n"))?;
    }
    coordinates(form, &target, out)
}

fn coordinates(form: &ConicForm, target: &dyn Fn(usize) -> Target, out: &mut dyn Write) -> io::Result<()> {
    let sign = form.sense().sign();
    let costs = form.c().iter().enumerate().filter(|(_, cost)| **cost != 0.0);
    section(out, "OBJACOORD", costs, |out, (j, cost)| writeln!(out, "{j} {}", Number(sign * cost)))?;
    if form.offset() != 0.0 {
        writeln!(out, "\nOBJBCOORD\n{}", Number(sign * form.offset()))?;
    }
    for (name, in_matrix, constant) in
        [("ACOORD", false, false), ("BCOORD", false, true), ("HCOORD", true, false), ("DCOORD", true, true)]
    {
        let entries = slack_entries(form)
            .filter(|(_, variable, _)| variable.is_none() == constant)
            .map(|(row, variable, value)| (target(row), variable, value))
            .filter(|(target, ..)| matches!(target, Target::Matrix { .. }) == in_matrix);
        section(out, name, entries, |out, (target, variable, value)| {
            let (Target::Scalar { row: first, .. } | Target::Matrix { block: first, .. }) = target;
            write!(out, "{first}")?;
            variable.map_or(Ok(()), |j| write!(out, " {j}"))?;
            match target {
                Target::Scalar { sign, .. } => writeln!(out, " {}", Number(sign * value)),
                Target::Matrix { place, .. } => {
                    let (i, j) = triangle_entry(place);
                    writeln!(out, " {j} {i} {}", matrix_value(i, j, value))
                }
            }
        })?;
    }
    Ok(())
}

/// A section with its count and a line for each item; nothing if there are none.
fn section<T>(
    out: &mut dyn Write,
    name: &str,
    mut items: impl Iterator<Item = T> + Clone,
    line: impl Fn(&mut dyn Write, T) -> io::Result<()>,
) -> io::Result<()> {
    match items.clone().count() {
        0 => Ok(()),
        count => writeln!(out, "\n{name}\n{count}").and_then(|()| items.try_for_each(|item| line(out, item))),
    }
}
