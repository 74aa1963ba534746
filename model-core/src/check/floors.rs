//! The sizes against which a row or a column is judged when its own terms are all near zero.
//!
//! The usual floor of 1 would hide any error in a row or a column that is scaled down. So a floor follows the
//! data around it, wherever they are smaller than that.

use crate::ConicForm;

/// Data this much smaller than the usual floor may be mere rounding, so they lower it no further.
const LOWEST: f64 = 1e-6;

/// Writes a floor for each row, given its largest coefficient in `sizes`. Right sides tell how large the
/// variables are likely to be, and those how large the rows' terms.
pub(super) fn of_rows(form: &ConicForm, sizes: &[f64], floors: &mut [f64]) {
    for j in 0..form.variables() {
        let sides = form.a.column(j).filter(|&(i, a)| form.b[i] != 0.0 && a != 0.0);
        let unit = sides.fold(0.0, |unit: f64, (i, a)| unit.max((form.b[i] / a).abs()));
        if unit > 0.0 {
            form.a.column(j).for_each(|(i, a)| floors[i] = floors[i].max(a.abs() * unit));
        }
    }
    for (floor, &size) in floors.iter_mut().zip(sizes) {
        *floor = below(if size > 0.0 { size.min(1.0) } else { 1.0 }, *floor);
    }
}

/// Writes a floor for each column, given the size of the objective's slope in each in `floors`. Slopes tell how
/// large the multipliers are likely to be, and those how large the columns' terms. `units` has one zero for each row.
pub(super) fn of_columns(form: &ConicForm, units: &mut [f64], floors: &mut [f64]) {
    for (j, floor) in floors.iter_mut().enumerate() {
        *floor += form.p.column(j).next_back().filter(|last| last.0 == j).map_or(0.0, |last| last.1.abs());
    }
    for (j, &slope) in floors.iter().enumerate().filter(|(_, slope)| **slope > 0.0) {
        form.a
            .column(j)
            .filter(|entry| entry.1 != 0.0)
            .for_each(|(i, a)| units[i] = units[i].max(slope / a.abs()));
    }
    let steepest = super::membership::largest(floors);
    for (j, floor) in floors.iter_mut().enumerate() {
        let likely = form.a.column(j).fold(*floor, |likely, (i, a)| likely.max(a.abs() * units[i]));
        *floor = below(1.0, if likely > 0.0 { likely } else { steepest });
    }
}

/// The `likely` size, kept at most `usual` and not far below. Zero stands for no knowledge.
fn below(usual: f64, likely: f64) -> f64 {
    if likely > 0.0 { likely.min(usual).max(LOWEST * usual) } else { usual }
}
