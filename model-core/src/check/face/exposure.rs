//! Guesses combinations of rows whose slacks always add up to zero. Each guess is checked afterwards.

use std::collections::BTreeMap;
use std::f64::consts::SQRT_2;

use crate::lower::packed;
use crate::{Cone, ConicForm};

/// The weight of each row that takes part.
type Combination = Vec<(usize, f64)>;

/// A guess is made if the sum is within this share of its terms.
const NEARLY: f64 = 1e-12;

/// The signs that a row's weight may have.
const POSITIVE: u8 = 1;
const NEGATIVE: u8 = 2;

pub(super) fn candidates(form: &ConicForm) -> Vec<Combination> {
    if !form.cones.iter().any(|cone| matches!(cone, Cone::Semidefinite(2..))) {
        return Vec::new();
    }
    let mut found = forced_rows(form);
    found.extend(null_pairs(form));
    found
}

/// A row with one entry: a·x + s = b.
#[derive(Clone, Copy)]
struct Bound {
    row: usize,
    a: f64,
    /// b/a
    at: f64,
}

/// The rows that can cancel a variable: from below, from above, and off the diagonal of a matrix.
#[derive(Clone, Copy, Default)]
struct Bounds {
    lower: Option<Bound>,
    upper: Option<Bound>,
    either: Option<Bound>,
}

impl Bounds {
    /// The row that cancels the coefficient `a`.
    fn against(&self, a: f64) -> Option<Bound> {
        if a < 0.0 { self.upper } else { self.lower }.or(self.either)
    }
}

/// Each row whose slack can be no more than zero, with the bounds that say so.
fn forced_rows(form: &ConicForm) -> Vec<Combination> {
    let (mut signs, mut is_in_matrix) = (vec![0_u8; form.rows()], vec![false; form.rows()]);
    for (cone, rows) in form.blocks() {
        if let Cone::Semidefinite(order) = cone {
            is_in_matrix[rows.clone()].fill(true);
            (0..order).for_each(|i| signs[rows.start + packed(i, i)] = POSITIVE);
        } else if cone.is_linear() {
            let sign = if matches!(cone, Cone::Zero(_)) { POSITIVE | NEGATIVE } else { POSITIVE };
            rows.filter(|&i| form.b[i].is_finite()).for_each(|i| signs[i] = sign);
        }
    }
    let entries = || form.a.entries().filter(|entry| entry.2 != 0.0);
    let mut counts = vec![0_u8; form.rows()];
    entries().for_each(|(i, ..)| counts[i] = counts[i].saturating_add(1));
    let mut bounds = vec![Bounds::default(); form.variables()];
    for (row, j, a) in entries().filter(|entry| counts[entry.0] == 1) {
        let (bound, Bounds { lower, upper, either }) =
            (Bound { row, a, at: form.b[row] / a }, &mut bounds[j]);
        for (known, outwards) in [(lower, -1.0), (upper, 1.0)] {
            let needed = if outwards * a > 0.0 { POSITIVE } else { NEGATIVE };
            // Of two equal bounds, only a matrix's can expose anything.
            let is_tighter = |old: Bound| {
                outwards * (old.at - bound.at) > 0.0 || (old.at == bound.at && is_in_matrix[row])
            };
            if signs[row] & needed != 0 && known.is_none_or(is_tighter) {
                *known = Some(bound);
            }
        }
        if is_in_matrix[row] && signs[row] == 0 {
            *either = Some(bound);
        }
    }

    let mut found = Vec::new();
    for (sign, weight) in [(POSITIVE, 1.0), (NEGATIVE, -1.0)] {
        let own = || entries().filter(|entry| signs[entry.0] & sign != 0);
        let (mut sums, mut sizes, mut exposes) =
            (vec![0.0; form.rows()], vec![0.0; form.rows()], is_in_matrix.clone());
        for (i, j, a) in own() {
            let bound = bounds[j].against(weight * a);
            let term = bound.map_or(f64::NAN, |bound| a * bound.at);
            (sums[i], sizes[i]) = (sums[i] + term, sizes[i] + term.abs());
            exposes[i] |= bound.is_some_and(|bound| is_in_matrix[bound.row] && signs[bound.row] != 0);
        }
        let is_forced = |&i: &usize| {
            signs[i] & sign != 0 && exposes[i] && (form.b[i] - sums[i]).abs() <= NEARLY * sizes[i]
        };
        let mut forced: BTreeMap<_, _> =
            (0..form.rows()).filter(is_forced).map(|i| (i, vec![(i, weight)])).collect();
        for (i, j, a) in own().take(if forced.is_empty() { 0 } else { usize::MAX }) {
            if let Some((combination, bound)) = forced.get_mut(&i).zip(bounds[j].against(weight * a)) {
                combination.push((bound.row, -weight * a / bound.a));
            }
        }
        found.extend(forced.into_values());
    }
    found
}

/// Each vᵀSv with v = eᵢ ± eⱼ that vanishes at an irregular point, and so perhaps everywhere.
fn null_pairs(form: &ConicForm) -> Vec<Combination> {
    let (mut s, mut found) = (form.b.clone(), Vec::new());
    for j in 0..form.variables() {
        let x = 1.0 + (j as f64 + 0.5).sin().abs();
        form.a.column(j).for_each(|(i, a)| s[i] -= a * x);
    }
    for (cone, rows) in form.blocks() {
        let Cone::Semidefinite(order) = cone else { continue };
        let row = |i: usize, j: usize| rows.start + packed(i, j);
        for (i, j) in
            (0..order).flat_map(|j| (0..j).map(move |i| (i, j))).filter(|&(i, j)| s[row(i, j)] != 0.0)
        {
            let (first, second, across) = (s[row(i, i)], s[row(j, j)], SQRT_2 * s[row(i, j)]);
            for sign in [1.0, -1.0] {
                if (first + second + sign * across).abs() <= NEARLY * (first.abs() + second.abs()) {
                    found.push(vec![(row(i, i), 1.0), (row(j, j), 1.0), (row(i, j), sign * SQRT_2)]);
                }
            }
        }
    }
    found
}
