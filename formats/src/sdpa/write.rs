//! Writes SDPA sparse. An equality becomes two inequalities, and a second-order cone an arrow matrix.

use std::io::{self, Write};

use dikin_core::{Cone, ConicForm, Sense};

use crate::layout::triangle_entry;
use crate::output::{Number, matrix_value, slack_entries};

pub(crate) fn write(form: &ConicForm, out: &mut dyn Write) -> io::Result<()> {
    let blocks: Vec<_> = form.blocks().filter(|(_, rows)| !rows.is_empty()).collect();
    let sizes = blocks.iter().map(|(cone, rows)| match cone {
        Cone::Semidefinite(order) => order.to_string(),
        Cone::SecondOrder(size) => size.to_string(),
        Cone::RotatedSecondOrder(size) => rotated_order(*size).to_string(),
        Cone::Zero(_) => format!("-{}", 2 * rows.len()),
        _ => format!("-{}", rows.len()),
    });
    let costs = form.c().iter().map(|&cost| Number(cost).to_string());
    if form.sense() == Sense::Maximize {
        writeln!(out, "* The objective is the negative of one that is maximised.")?;
    }
    writeln!(out, "{}\n{}", form.variables(), blocks.len())?;
    writeln!(out, "{}\n{}", sizes.collect::<Vec<_>>().join(" "), costs.collect::<Vec<_>>().join(" "))?;

    for (row, variable, value) in slack_entries(form) {
        // The slack is Σ xᵢFᵢ − F₀.
        let (matrix, value) = variable.map_or((0, -value), |j| (j + 1, value));
        let block = blocks.partition_point(|(_, rows)| rows.start <= row);
        let (cone, rows) = &blocks[block - 1];
        let mut entry =
            |i: usize, j: usize, value| writeln!(out, "{matrix} {block} {} {} {value}", i + 1, j + 1);
        match (*cone, row - rows.start) {
            (Cone::Semidefinite(_), place) => {
                let (i, j) = triangle_entry(place);
                entry(i, j, matrix_value(i, j, value))?;
            }
            // (t, w) is [[t, wᵀ], [w, tI]].
            (Cone::SecondOrder(size), 0) => (0..size).try_for_each(|i| entry(i, i, Number(value)))?,
            (Cone::SecondOrder(_), place) => entry(0, place, Number(value))?,
            // (u, v, w) is [[u, wᵀ], [w, 2vI]].
            (Cone::RotatedSecondOrder(size), 1) => {
                (1..rotated_order(size)).try_for_each(|i| entry(i, i, Number(2.0 * value)))?
            }
            (Cone::RotatedSecondOrder(_), place) => entry(0, place.saturating_sub(1), Number(value))?,
            (Cone::Zero(_), place) => {
                entry(2 * place, 2 * place, Number(value))?;
                entry(2 * place + 1, 2 * place + 1, Number(-value))?;
            }
            (_, place) => entry(place, place, Number(value))?,
        }
    }
    // The list that SCIP-SDP reads, which is a comment to other programs.
    if !form.integers().is_empty() {
        writeln!(out, "*INTEGER")?;
    }
    form.integers().iter().try_for_each(|j| writeln!(out, "*{}", j + 1))
}

/// Even without w, v needs its place on the diagonal.
fn rotated_order(size: usize) -> usize {
    (size - 1).max(2)
}
