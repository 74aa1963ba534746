//! The power series of the affine scaling trajectory.
//!
//! Along the trajectory w = 1/z has the derivative b − Ax, up to its speed, and Aᵀz is constant. Write
//! z(t)/z(0) = Σ ζₖtᵏ and w(t)/w(0) = Σ ωₖtᵏ. Then w∘z = 1 gives
//!
//! ```text
//! ωₖ + ζₖ = −Cₖ        Cₖ = Σ ωⱼ∘ζₖ₋ⱼ over 0 < j < k
//! ```
//!
//! so ζₖ is the direction for the gradient Cₖ, from the same factor as ζ₁, plus any multiple of ζ₁, which only
//! changes the speed. That multiple makes the multiplier that falls fastest linear in t. The series of the others
//! then converge at least until it reaches zero.

use super::big_m::BigM;
use crate::vector::{add_scaled, dot, norm_inf};

/// No multiplier grows more than this many times in one step. Only on a ray does nothing else end the step.
const MOST_GROWTH: f64 = 1e3;

/// A curved step that goes too near the boundary is shortened by this factor, so many times at most.
const SHORTENING: f64 = 0.9;
const SHORTENINGS: usize = 10;

pub(super) struct Series {
    /// ζ₁, ζ₂, …
    terms: Vec<Vec<f64>>,
    first_signed: usize,
}

impl Series {
    pub(super) fn expand(dual: &mut BigM, tangent: Vec<f64>, order: usize) -> Self {
        let (first, size) = (dual.first_signed(), tangent.len());
        let fastest = (first..size).min_by(|&i, &j| tangent[i].total_cmp(&tangent[j]));
        let mut inverse_terms = vec![tangent.iter().map(|zeta| -zeta).collect::<Vec<f64>>()];
        let mut terms = vec![tangent];
        while let Some(fastest) = fastest.filter(|&i| terms.len() < order && terms[0][i] < 0.0) {
            let mut products = vec![0.0; size];
            for (omega, zeta) in inverse_terms.iter().zip(terms.iter().rev()) {
                (first..size).for_each(|i| products[i] += omega[i] * zeta[i]);
            }
            let (_, mut term) = dual.descend(&products);
            let speed = term[fastest] / terms[0][fastest];
            add_scaled(&mut term, -speed, &terms[0]);
            inverse_terms.push(products.iter().zip(&term).map(|(product, zeta)| -product - zeta).collect());
            terms.push(term);
        }
        Self { terms, first_signed: first }
    }

    /// The change that gains most while no multiplier loses more than `fraction` of itself, with t up to `limit`,
    /// and its t over that at the boundary. A series that diverges early is cut to a lower order.
    pub(super) fn step(&self, fraction: f64, limit: f64) -> (Vec<f64>, f64) {
        let first = self.first_signed;
        let tangent = &self.terms[0][first..];
        let fall = tangent.iter().fold(norm_inf(tangent) / MOST_GROWTH, |fall, &zeta| fall.max(-zeta));
        let longest = (fraction / fall).min(limit);
        // The multiplier that sets the step lies on the edge of this range, but for rounding.
        let allowed = -fraction - 1e-6..=MOST_GROWTH;
        let curved = (2..=self.terms.len()).filter_map(|order| {
            let lengths = std::iter::successors(Some(longest), |t| Some(SHORTENING * t)).take(SHORTENINGS);
            let mut steps = lengths.map(|t| (self.sum(order, t), t));
            steps.find(|(change, _)| change[first..].iter().all(|entry| allowed.contains(entry)))
        });
        // The objective gains in proportion to the part of a change that lies along the tangent.
        let gain = |step: &(Vec<f64>, f64)| dot(&step.0[first..], tangent);
        let straight = (self.sum(1, longest), longest);
        let (change, t) =
            curved.fold(straight, |best, step| if gain(&step) > gain(&best) { step } else { best });
        (change, t * fall)
    }

    fn sum(&self, order: usize, t: f64) -> Vec<f64> {
        let mut sum = vec![0.0; self.terms[0].len()];
        self.terms
            .iter()
            .zip(1..=order as i32)
            .for_each(|(term, power)| add_scaled(&mut sum, t.powi(power), term));
        sum
    }
}
