//! Covers and roundings of single rows, and of short paths of rows that cancel continuous variables.

use super::knapsack::{Knapsack, nearest_bound};
use super::{LEAST_DEPTH, Sums, Tableau};
use crate::problem::{NEARLY_WHOLE, Row};

/// The most rows in a path.
const LONGEST_PATH: usize = 6;

/// No row joins a path with a larger multiplier than this, or a smaller one than its inverse.
const LARGEST_FACTOR: f64 = 1e4;

/// A longer combination is not continued.
const MOST_TERMS: usize = 500;

/// A path starts at a row whose slack is under this share of its norm.
const NEARLY_TIGHT: f64 = 0.1;

/// Uses the first `rows` rows, which are the problem's own.
pub(super) fn separate(tableau: &Tableau, rows: usize, round: usize, cuts: &mut Vec<Row>) {
    let slack = |i: usize| {
        let (value, sides) = (tableau.values[tableau.variables + i], tableau.bounds[tableau.variables + i]);
        (value - sides.lower).min(sides.upper - value)
            / tableau.rows[i].iter().map(|a| a.1 * a.1).sum::<f64>().sqrt()
    };
    let slacks: Vec<f64> = (0..rows).map(slack).collect();
    let mut columns = vec![Vec::new(); tableau.variables];
    for i in (0..rows).filter(|&i| slacks[i] < NEARLY_TIGHT && !is_variable_bound(tableau, i)) {
        tableau.rows[i]
            .iter()
            .filter(|term| !tableau.is_integer[term.0])
            .for_each(|&(j, a)| columns[j].push((i, a)));
    }
    for column in &mut columns {
        column.sort_by(|a, b| {
            slacks[a.0].total_cmp(&slacks[b.0]).then(tableau.rows[a.0].len().cmp(&tableau.rows[b.0].len()))
        });
    }
    let distance = |j: usize| if tableau.is_integer[j] { 0.0 } else { nearest_bound(tableau, j, 0.0).2 };
    let distances: Vec<f64> = (0..tableau.variables).map(distance).collect();

    let (mut sums, budget) = (Sums::new(tableau), tableau.budget());
    // Each round starts at another row, so that all get their turn within the budget.
    let start = (round * rows * 3 / 8).checked_rem(rows).unwrap_or(0);
    for first in (start..rows).chain(0..start).filter(|&i| slacks[i] < NEARLY_TIGHT) {
        if sums.work > budget {
            break;
        }
        let mut path = vec![(first, 1.0)];
        loop {
            path.iter().for_each(|&(i, factor)| sums.add_row(tableau, i, factor));
            let (terms, before) = (sums.take(), cuts.len());
            for sign in [1.0, -1.0] {
                cuts.extend(deepest_cut(tableau, &terms, sign, &mut sums));
            }
            if cuts.len() > before || path.len() == LONGEST_PATH || terms.len() > MOST_TERMS {
                break;
            }
            // The continuous variable that is furthest from its bounds does the cut most harm.
            let inside = terms
                .iter()
                .filter(|term| distances.get(term.0).is_some_and(|&distance| distance > NEARLY_WHOLE));
            let next = inside.filter_map(|&(j, a)| {
                let is_usable = |&(i, factor): &(usize, f64)| {
                    (1.0 / LARGEST_FACTOR..LARGEST_FACTOR).contains(&factor.abs())
                        && path.iter().all(|step| step.0 != i)
                };
                Some((distances[j], columns[j].iter().map(|&(i, b)| (i, -a / b)).find(is_usable)?))
            });
            let Some((_, step)) = next.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            path.push(step);
        }
    }
}

fn is_variable_bound(tableau: &Tableau, i: usize) -> bool {
    matches!(tableau.rows[i][..], [(j, _), (k, _)] if tableau.is_integer[j] != tableau.is_integer[k])
}

fn deepest_cut(tableau: &Tableau, terms: &[(usize, f64)], sign: f64, sums: &mut Sums) -> Option<Row> {
    let mut knapsack = Knapsack::new(tableau, terms, sign, sums)?;
    if knapsack.items.iter().all(|item| item.value <= NEARLY_WHOLE) {
        return None;
    }
    let mut covered = knapsack.without_logicals(tableau);
    let candidates =
        [covered.cover().map(|found| (found, &covered)), knapsack.round().map(|found| (found, &knapsack))];
    let deepest = candidates.into_iter().flatten().rev().max_by(|a, b| a.0.1.total_cmp(&b.0.1));
    let ((inequality, _), knapsack) = deepest.filter(|((_, depth), _)| *depth > 0.1 * LEAST_DEPTH)?;
    knapsack.cut(tableau, &inequality, sums)
}
