//! Reductions of rows.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use dikin_simplex::Interval;

use super::narrow;
use crate::domain::Empty;
use crate::problem::{Column, Problem, Row, common_divisor, whole_part};

/// A side that the row cannot pass by more than this share is no constraint.
const REDUNDANT: f64 = 1e-13;

/// Drops the sides that cannot bind, turns rows of one term into bounds, and rounds the sides of whole rows.
pub(super) fn simplify(problem: &mut Problem) -> Result<(), Empty> {
    let Problem { columns, rows, .. } = problem;
    for row in rows.iter_mut() {
        match row.terms[..] {
            [] => narrow(&mut Interval::point(0.0), row.sides)?,
            [(j, a)] => {
                let (column, sides) = (&mut columns[j], row.sides);
                let range = Interval::new(sides.cheapest(a) / a + 0.0, sides.cheapest(-a) / a + 0.0);
                narrow(&mut column.bounds, if column.is_integer { whole_part(range) } else { range })?;
            }
            _ => round_sides(row, columns)?,
        }
    }
    rows.retain_mut(|row| {
        let reach = row.reach(|j| columns[j].bounds);
        if !row.sides.is_point() {
            if reach.lower >= row.sides.lower - REDUNDANT * row.sides.lower.abs() {
                row.sides.lower = f64::NEG_INFINITY;
            }
            if reach.upper <= row.sides.upper + REDUNDANT * row.sides.upper.abs() {
                row.sides.upper = f64::INFINITY;
            }
        }
        row.terms.len() > 1 && row.sides != Interval::FREE
    });
    Ok(())
}

/// A row of integers with whole coefficients takes only multiples of their common divisor.
fn round_sides(row: &mut Row, columns: &[Column]) -> Result<(), Empty> {
    let divisor = row.terms.iter().try_fold(0, |divisor, &(j, a)| {
        (columns[j].is_integer && a.fract() == 0.0 && a.abs() < 1e15)
            .then(|| common_divisor(divisor, a.abs() as u64))
    });
    if let Some(divisor) = divisor.map(|divisor| divisor as f64) {
        row.terms.iter_mut().for_each(|term| term.1 /= divisor);
        row.sides = whole_part(Interval::new(row.sides.lower / divisor, row.sides.upper / divisor));
    }
    if row.sides.lower > row.sides.upper { Err(Empty) } else { Ok(()) }
}

/// Gives the first of rows that are multiples of each other the sides of all.
pub(super) fn merge_parallel(problem: &mut Problem) -> Result<(), Empty> {
    let mut first_of = HashMap::new();
    for i in 0..problem.rows.len() {
        let Row { terms, sides } = &problem.rows[i];
        let (Some(&(_, lead)), sides) = (terms.first(), *sides) else { continue };
        match first_of.entry(terms.iter().map(|&(j, a)| (j, (a / lead).to_bits())).collect::<Vec<_>>()) {
            Entry::Vacant(place) => _ = place.insert((i, lead)),
            Entry::Occupied(place) => {
                let &(first, first_lead) = place.get();
                narrow(&mut problem.rows[first].sides, sides.times(first_lead / lead))?;
                problem.rows[i].sides = Interval::FREE;
            }
        }
    }
    problem.rows.retain(|row| row.sides != Interval::FREE);
    Ok(())
}

/// If a row with one side cannot bind once an integer is a step from its bound, that integer's coefficient need be
/// no larger than the row's greatest excess. This is what shrinks a big M.
pub(super) fn tighten_coefficients(problem: &mut Problem) -> bool {
    let Problem { columns, rows, .. } = problem;
    let mut has_changed = false;
    for row in rows {
        let Some(sign) = orientation(row.sides) else { continue };
        let side = row.sides.times(sign).upper;
        let excess = row.reach(|j| columns[j].bounds).times(sign).upper - side;
        let is_loose = |&(j, a): &(usize, f64)| columns[j].is_integer && a.abs() > (1.0 + 1e-6) * excess;
        let terms: f64 =
            row.terms.iter().map(|&(j, a)| (a * columns[j].bounds.cheapest(-sign * a)).abs()).sum();
        let largest = row.terms.iter().fold(0.0, |largest, term| term.1.abs().max(largest));
        // An excess that may be mostly rounding must not become a coefficient, where scaling would make it count.
        if excess > RELIABLE * terms.max(largest.min(1.0)) && row.terms.iter().any(is_loose) {
            row.terms
                .iter_mut()
                .filter(|term| is_loose(term))
                .for_each(|term| term.1 = excess.copysign(term.1));
            let most = row.reach(|j| columns[j].bounds).times(sign).upper;
            row.sides = Interval::at_most(most - excess).times(sign);
            has_changed = true;
        }
    }
    has_changed
}

/// The share of a sum's terms above which it has nine good digits.
pub(super) const RELIABLE: f64 = 1e-6;

/// For a row with one side, the sign that makes it an upper one.
pub(super) fn orientation(sides: Interval) -> Option<f64> {
    (sides.lower.is_finite() != sides.upper.is_finite()).then_some(if sides.upper.is_finite() {
        1.0
    } else {
        -1.0
    })
}
