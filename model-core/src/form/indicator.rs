//! Rows that hold only for some values of binaries, as ordinary rows with a big-M.

use super::Bounds;
use crate::{ConicForm, SparseMatrix};

/// Says that a nonnegative row of a form, aᵀx ≤ b, need hold only where its trigger does.
#[derive(Clone, Debug)]
pub struct Indicator {
    /// The row.
    pub row: usize,
    /// Where it holds.
    pub trigger: Trigger,
}

/// Values of binary variables.
#[derive(Clone, Debug)]
pub enum Trigger {
    /// This variable is 1.
    One(usize),
    /// All these variables are 0.
    Zeros(Vec<usize>),
}

impl Trigger {
    /// One variable has this value.
    pub fn at(binary: usize, value: bool) -> Self {
        if value { Self::One(binary) } else { Self::Zeros(vec![binary]) }
    }

    fn holds_at(&self, x: &[f64]) -> bool {
        match self {
            Self::One(binary) => x[*binary] == 1.0,
            Self::Zeros(binaries) => binaries.iter().all(|&binary| x[binary] == 0.0),
        }
    }
}

impl ConicForm {
    /// The indicators' rows that say nothing at a point with whole integers.
    #[doc(hidden)]
    pub fn rows_switched_off(&self, x: &[f64]) -> Vec<usize> {
        let off = self.indicators.iter().filter(|indicator| !indicator.trigger.holds_at(x));
        off.map(|indicator| indicator.row).collect()
    }
}

/// A row has no big-M, since one of its variables can grow without limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MissingBound {
    /// The indicator's row.
    pub row: usize,
    /// The variable.
    pub variable: usize,
    /// Whether it is the upper bound that is missing, and not the lower.
    pub is_upper: bool,
}

/// The form in which each indicator's row reads aᵀx ≤ b + M·d. M is the most by which aᵀx can pass b within
/// `bounds`, and d is 1 − y for the trigger y = 1 and Σy for the trigger y = 0.
///
/// The rows and variables keep their numbers, and the places of the entries do not depend on the bounds.
pub fn with_big_m(
    form: &ConicForm,
    indicators: &[Indicator],
    bounds: &Bounds,
) -> Result<ConicForm, MissingBound> {
    let (by_rows, mut b) = (form.a().transpose(), form.b().to_vec());
    let mut entries: Vec<_> = form.a().entries().collect();
    for &Indicator { row, ref trigger } in indicators {
        let mut excess = -b[row];
        for (variable, a) in by_rows.column(row).filter(|_| b[row].is_finite()) {
            excess += bounds.greatest(variable, a);
            if !excess.is_finite() {
                return Err(MissingBound { row, variable, is_upper: a > 0.0 });
            }
        }
        let big_m = excess.max(0.0);
        match trigger {
            Trigger::One(binary) => {
                entries.push((row, *binary, big_m));
                b[row] += big_m;
            }
            Trigger::Zeros(binaries) => entries.extend(binaries.iter().map(|&binary| (row, binary, -big_m))),
        }
    }
    let a = SparseMatrix::from_triplets(form.rows(), form.variables(), &entries)
        .expect("a trigger names variables of the form");
    Ok(ConicForm { a, b, indicators: indicators.to_vec(), ..form.clone() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Cone;

    /// The rows `a · (x, y, z, binary) ≤ b`.
    fn form(rows: &[([f64; 4], f64)]) -> ConicForm {
        let entries: Vec<_> =
            rows.iter().enumerate().flat_map(|(i, row)| (0..4).map(move |j| (i, j, row.0[j]))).collect();
        let a = SparseMatrix::from_triplets(rows.len(), 4, &entries).unwrap();
        let b = rows.iter().map(|row| row.1).collect();
        ConicForm::new(vec![0.0; 4], a, b, vec![Cone::Nonnegative(rows.len())]).unwrap()
    }

    fn first_row(rows: &[([f64; 4], f64)], trigger: Trigger) -> Result<(f64, f64), MissingBound> {
        let (form, indicators) = (form(rows), [Indicator { row: 0, trigger }]);
        let form = with_big_m(&form, &indicators, &Bounds::implied(&form, &indicators))?;
        Ok((form.a().column(3).next().unwrap().1, form.b()[0]))
    }

    #[test]
    fn the_big_m_comes_from_bounds_that_other_rows_imply() {
        // x ≤ 1 where triggered; x ≤ 2y ≤ 2(z + 1) ≤ 10, in the order that needs most rereading.
        let chain = [
            ([1.0, 0.0, 0.0, 0.0], 1.0),
            ([1.0, -2.0, 0.0, 0.0], 0.0),
            ([0.0, 1.0, -1.0, 0.0], 1.0),
            ([0.0, 0.0, 1.0, 0.0], 4.0),
        ];
        assert_eq!(first_row(&chain, Trigger::at(3, true)), Ok((9.0, 10.0)));
        assert_eq!(first_row(&chain, Trigger::at(3, false)), Ok((-9.0, 1.0)));
        let missing = MissingBound { row: 0, variable: 0, is_upper: true };
        assert_eq!(first_row(&chain[..3], Trigger::One(3)), Err(missing));
    }

    #[test]
    fn a_huge_bound_does_not_cancel_a_small_one() {
        let rows = [([1.0, 1.0, 0.0, 0.0], 0.0), ([-1.0, 0.0, 0.0, 0.0], 1e19), ([0.0, -1.0, 0.0, 0.0], 5.0)];
        assert_eq!(Bounds::implied(&form(&rows), &[]).upper[..2], [5.0, 1e19]);
    }
}
