//! Writes SDPA sparse. An equality becomes two inequalities.

use std::io::{self, Write};

use dikin_core::{Cone, ConicForm};

use crate::layout::triangle_entry;
use crate::output::{Number, matrix_value, slack_entries};

pub(crate) fn write(form: &ConicForm, out: &mut dyn Write) -> io::Result<()> {
    let blocks: Vec<_> = form.blocks().filter(|(_, rows)| !rows.is_empty()).collect();
    let sizes = blocks.iter().map(|(cone, rows)| match cone {
        Cone::Semidefinite(order) => order.to_string(),
        Cone::Zero(_) => format!("-{}", 2 * rows.len()),
        _ => format!("-{}", rows.len()),
    });
    let costs = form.c().iter().map(|&cost| Number(cost).to_string());
    writeln!(out, "{}\n{}", form.variables(), blocks.len())?;
    writeln!(out, "{}\n{}", sizes.collect::<Vec<_>>().join(" "), costs.collect::<Vec<_>>().join(" "))?;

    for (row, variable, value) in slack_entries(form) {
        // The slack is Σ xᵢFᵢ − F₀.
        let (matrix, value) = variable.map_or((0, -value), |j| (j + 1, value));
        let block = blocks.partition_point(|(_, rows)| rows.start <= row);
        let (cone, rows) = &blocks[block - 1];
        let mut entry =
            |i: usize, j: usize, value| writeln!(out, "{matrix} {block} {} {} {value}", i + 1, j + 1);
        let place = row - rows.start;
        match cone {
            Cone::Semidefinite(_) => {
                let (i, j) = triangle_entry(place);
                entry(i, j, matrix_value(i, j, value))?;
            }
            Cone::Zero(_) => {
                entry(2 * place, 2 * place, Number(value))?;
                entry(2 * place + 1, 2 * place + 1, Number(-value))?;
            }
            _ => entry(place, place, Number(value))?,
        }
    }
    Ok(())
}
