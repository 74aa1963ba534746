//! Mixed-integer rounding, with Marchand and Wolsey's search for the divisor.
//!
//! With f the fraction of b, Σaⱼyⱼ − s ≤ b implies Σ(⌊aⱼ⌋ + (frac aⱼ − f)⁺/(1 − f))yⱼ − s/(1 − f) ≤ ⌊b⌋.

use super::knapsack::{Inequality, Knapsack};
use crate::problem::NEARLY_WHOLE;

/// A side whose fraction is nearer than this to 0 or 1 gives a weak cut or an unsafe one.
const LEAST_FRACTION: f64 = 0.01;

/// A larger side has too few digits left for its fraction.
const LARGEST_SIDE: f64 = 1e7;

/// The most divisors, and the most complements, to try.
const TRIALS: usize = 8;

impl Knapsack {
    /// The rounding of the knapsack over `divisor`: the coefficients, the slacks' factor and the side.
    fn rounded(&self, divisor: f64) -> Option<(impl Iterator<Item = f64> + '_, f64, f64)> {
        let side = self.capacity / divisor;
        let (fraction, inverse) = (side - side.floor(), 1.0 / divisor);
        let stretch = 1.0 / (1.0 - fraction);
        let coefficients = self.items.iter().map(move |item| {
            let a = item.weight * inverse;
            let whole = floor(a);
            whole + (a - whole - fraction).max(0.0) * stretch
        });
        let is_safe = (LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction) && side.abs() < LARGEST_SIDE;
        is_safe.then_some((coefficients, stretch * inverse, side.floor()))
    }

    fn rounded_depth(&self, divisor: f64) -> f64 {
        self.rounded(divisor)
            .map_or(0.0, |(coefficients, slack_factor, side)| self.depth(coefficients, slack_factor, side))
    }

    /// The deepest rounding that a short search finds, with its depth. It may leave items complemented.
    pub(super) fn round(&mut self) -> Option<(Inequality, f64)> {
        let mut inside: Vec<usize> =
            (0..self.items.len()).filter(|&k| self.items[k].value > NEARLY_WHOLE).collect();
        inside.sort_by(|&a, &b| self.items[b].value.total_cmp(&self.items[a].value));
        let mut divisors = vec![1.0];
        for weight in inside.iter().map(|&k| self.items[k].weight.abs()) {
            if divisors.len() <= TRIALS
                && weight > 1e-6
                && divisors.iter().all(|old| (old - weight).abs() > 1e-6 * weight)
            {
                divisors.push(weight);
            }
        }
        let deepest = |divisors: &[f64]| {
            let trials = divisors.iter().map(|&divisor| (divisor, self.rounded_depth(divisor)));
            trials.rev().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 > 0.0)
        };
        let (divisor, _) = deepest(&divisors).filter(|_| !inside.is_empty())?;
        let (divisor, mut depth) = deepest(&[1.0, 0.5, 0.25, 0.125].map(|share| share * divisor))?;
        inside.retain(|&k| self.items[k].width.is_finite());
        for k in inside.into_iter().take(TRIALS) {
            self.complement(k);
            match self.rounded_depth(divisor) {
                deeper if deeper > depth => depth = deeper,
                _ => self.complement(k),
            }
        }
        let (coefficients, slack_factor, side) = self.rounded(divisor)?;
        Some((Inequality { coefficients: coefficients.collect(), slack_factor, side }, depth))
    }
}

/// As `f64::floor`, which is a call into the maths library on a plain x86-64.
fn floor(value: f64) -> f64 {
    let truncated = if value.abs() < 1e15 { value as i64 as f64 } else { value };
    truncated - f64::from(truncated > value)
}
