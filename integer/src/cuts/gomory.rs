//! Gomory's cuts: the rounding of the tableau rows of fractional integers.

use dikin_simplex::Simplex;

use super::knapsack::Knapsack;
use super::{Sums, Tableau};
use crate::problem::Row;

/// The most rows to try in one round, from the most fractional.
const ROWS: usize = 150;

/// A variable nearer than this to a whole number gives no safe cut.
const LEAST_FRACTION: f64 = 0.01;

/// A row's multiplier under this share of the largest is noise.
const NOISE: f64 = 1e-11;

pub(super) fn separate(tableau: &Tableau, simplex: &mut Simplex, cuts: &mut Vec<Row>) {
    let fraction = |j: usize| (tableau.values[j] - tableau.values[j].round()).abs();
    let integers = (0..tableau.values.len()).filter(|&j| tableau.is_integer[j]);
    let mut fractional: Vec<usize> = integers.filter(|&j| fraction(j) > LEAST_FRACTION).collect();
    fractional.sort_by(|&a, &b| fraction(b).total_cmp(&fraction(a)));
    let (mut sums, budget) = (Sums::new(tableau), tableau.budget());
    for j in fractional.into_iter().take(ROWS) {
        let multipliers = simplex.tableau_multipliers(j);
        let largest = multipliers.iter().fold(0.0, |largest, term| term.1.abs().max(largest));
        for (i, factor) in multipliers.into_iter().filter(|term| term.1.abs() > NOISE * largest) {
            sums.add_row(tableau, i, factor);
        }
        let terms = sums.take();
        // The row is an equation, so its two signs give the same cut. A dense row gives a dense one.
        if terms.len() <= 2 * tableau.most_terms()
            && let Some(mut knapsack) = Knapsack::new(tableau, &terms, 1.0, &mut sums)
            && let Some((inequality, _)) = knapsack.round()
        {
            cuts.extend(knapsack.cut(tableau, &inequality, &mut sums));
        }
        if sums.work > budget {
            break;
        }
    }
}
