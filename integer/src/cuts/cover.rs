//! Lifted cover inequalities for knapsacks of binaries.
//!
//! A cover C is a set that does not fit, by the excess λ. With μₕ the sum of its h largest weights, an item of weight
//! a outside it gets Gu, Nemhauser and Savelsbergh's superadditive lifting coefficient g(a), so that all are lifted at
//! once: Σ_C yⱼ + Σ g(aⱼ)yⱼ ≤ |C| − 1.

use super::knapsack::{Inequality, Knapsack};
use crate::problem::NEARLY_WHOLE;

/// Weights are compared with this share of the capacity to spare.
const MARGIN: f64 = 1e-9;

impl Knapsack {
    /// A cover inequality with its depth, if the knapsack has only binaries. It may leave items complemented.
    pub(super) fn cover(&mut self) -> Option<(Inequality, f64)> {
        if self.slack_square > 0.0 || self.items.iter().any(|item| item.width != 1.0) {
            return None;
        }
        for k in 0..self.items.len() {
            if self.items[k].weight < 0.0 {
                self.complement(k);
            }
        }
        let (items, capacity) = (&self.items, self.capacity + MARGIN * self.capacity.abs());
        let mut order: Vec<usize> = (0..items.len()).filter(|&k| items[k].value > NEARLY_WHOLE).collect();
        let cost = |k: usize| (1.0 - items[k].value) / items[k].weight;
        order.sort_by(|&a, &b| cost(a).total_cmp(&cost(b)).then(items[b].weight.total_cmp(&items[a].weight)));
        let mut excess = -capacity;
        let last = order.iter().position(|&k| {
            excess += items[k].weight;
            excess > 0.0
        })?;
        order.truncate(last + 1);
        // The cover is made minimal, at the expense of the items with the least values.
        order.sort_by(|&a, &b| items[a].value.total_cmp(&items[b].value));
        order.retain(|&k| {
            let is_needed = excess <= items[k].weight;
            excess -= if is_needed { 0.0 } else { items[k].weight };
            is_needed
        });
        let mut weights: Vec<f64> = order.iter().map(|&k| items[k].weight).collect();
        weights.sort_by(|a, b| b.total_cmp(a));
        if weights.len() < 2 || excess < 1e3 * MARGIN * capacity {
            return None;
        }
        let mut coefficients: Vec<f64> =
            items.iter().map(|item| lift(item.weight, &weights, excess)).collect();
        order.iter().for_each(|&k| coefficients[k] = 1.0);
        let side = (order.len() - 1) as f64;
        let depth = self.depth(coefficients.iter().copied(), 0.0, side);
        Some((Inequality { coefficients, slack_factor: 0.0, side }, depth))
    }
}

/// g(a), for a minimal cover with these descending weights. It steps up to h just after μₕ − λ, on a ramp of length ρₕ.
fn lift(weight: f64, cover: &[f64], excess: f64) -> f64 {
    let ramp = |h: usize| (cover[h] - (cover[0] - excess)).max(0.0);
    let (mut step, mut coefficient) = (-excess, 0.0);
    for h in 1..cover.len() {
        step += cover[h - 1];
        if weight <= step {
            break;
        }
        let short_of_top = (step + ramp(h) - weight).max(0.0);
        coefficient = h as f64 - if short_of_top > 0.0 { short_of_top / ramp(1) } else { 0.0 };
    }
    coefficient
}
