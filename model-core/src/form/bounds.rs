//! Bounds on the variables that follow from a form's linear rows.

use std::collections::VecDeque;

use super::Indicator;
use crate::{Cone, ConicForm};

/// An interval for each variable that holds every feasible point.
#[derive(Clone, Debug)]
pub struct Bounds {
    /// The least values, which may be −∞.
    pub lower: Vec<f64>,
    /// The greatest values, which may be +∞.
    pub upper: Vec<f64>,
}

impl Bounds {
    /// What the linear rows imply, one row at a time. The rows of `indicators` need not hold, and are left out.
    ///
    /// A row is read again only when one of its variables gains a bound that it lacked, so the work is finite.
    pub fn implied(form: &ConicForm, indicators: &[Indicator]) -> Self {
        let n = form.variables();
        let mut bounds = Self { lower: vec![f64::NEG_INFINITY; n], upper: vec![f64::INFINITY; n] };
        // A row says ±aᵀx ≤ ±b for each of its signs.
        let mut signs: Vec<&[f64]> = vec![&[]; form.rows()];
        for (cone, rows) in form.blocks().filter(|(cone, _)| cone.is_linear()) {
            signs[rows].fill(if matches!(cone, Cone::Zero(_)) { &[1.0, -1.0] } else { &[1.0] });
        }
        indicators.iter().for_each(|indicator| signs[indicator.row] = &[]);

        let by_rows = form.a().transpose();
        let mut is_queued: Vec<_> = signs.iter().map(|signs| !signs.is_empty()).collect();
        let mut order: Vec<_> = (0..form.rows()).filter(|&row| is_queued[row]).collect();
        order.sort_by_key(|&row| by_rows.column(row).len());
        let (mut queue, mut gained) = (VecDeque::from(order), Vec::new());
        while let Some(row) = queue.pop_front() {
            is_queued[row] = false;
            for sign in signs[row] {
                let terms = by_rows.column(row).filter(|term| term.1 != 0.0).map(|(j, a)| (j, sign * a));
                bounds.tighten(&terms.collect::<Vec<_>>(), sign * form.b()[row], &mut gained);
            }
            for (other, _) in gained.drain(..).flat_map(|j| form.a().column(j)) {
                if !signs[other].is_empty() && !std::mem::replace(&mut is_queued[other], true) {
                    queue.push_back(other);
                }
            }
        }
        bounds
    }

    /// The greatest value of `coefficient` times a variable.
    pub fn greatest(&self, variable: usize, coefficient: f64) -> f64 {
        match coefficient {
            0.0 => 0.0,
            0.0.. => coefficient * self.upper[variable],
            _ => coefficient * self.lower[variable],
        }
    }

    /// Uses Σ aⱼxⱼ ≤ `limit`, and lists the variables that gain a finite bound by it.
    fn tighten(&mut self, terms: &[(usize, f64)], limit: f64, gained: &mut Vec<usize>) {
        // The other terms are summed from both ends: taking one term out of the total could cancel it all.
        let mut after = vec![0.0; terms.len() + 1];
        for (k, &(j, a)) in terms.iter().enumerate().rev() {
            after[k] = after[k + 1] + self.greatest(j, -a);
        }
        let mut before = limit;
        for (k, &(j, a)) in terms.iter().enumerate() {
            let found = (before + after[k + 1]) / a;
            before += self.greatest(j, -a);
            let bound = if a > 0.0 { &mut self.upper[j] } else { &mut self.lower[j] };
            if found.is_finite() && a.signum() * found < a.signum() * *bound {
                gained.extend(bound.is_infinite().then_some(j));
                *bound = found;
            }
        }
    }
}
