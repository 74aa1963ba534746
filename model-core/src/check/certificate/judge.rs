//! Decides whether a candidate is a proof.
//!
//! Were the problem feasible at x, a candidate z would have −bᵀz ≤ |Aᵀz|ᵀ|x|. So each entry of Aᵀz must be
//! small in two ways. Against its own terms, so that a variable that can grow without limit is not overlooked.
//! And against −bᵀz when x has its natural size, so that large multipliers that cancel, as on a repeated
//! equation, cannot hide the error of the small ones that carry the proof. Rays are the same with z for x.

use std::iter::repeat_n;

use super::pool::Lent;
use super::proof::Proof;

/// The share of its terms that may be left of an equation, and the inverse of how far beyond their natural
/// sizes points are ruled out. Linear proofs can always be cleaned down to rounding, so more is asked of them.
const CURVED_ACCURACY: f64 = 1e-8;
const LINEAR_ACCURACY: f64 = 1e-11;

/// The share of a sum's terms that rounding can leave of it.
const ROUNDING: f64 = 2e-15;

/// A proof must be deeper than this share of all its terms, which rounding could not have made it.
const LEAST_DEPTH: f64 = 1e-12;

/// The natural sizes of what the equations and unknowns of a proof stand for.
#[derive(Debug)]
pub(super) struct Sizes<'a> {
    /// For a proof of infeasibility, how large each variable is likely to be.
    pub(super) equations: Lent<'a, f64>,
    /// For a proof of infeasibility, how large each row's terms then are. Zero for rows that play no part.
    pub(super) unknowns: Lent<'a, f64>,
}

impl<'a> Proof<'a> {
    pub(super) fn holds(&self) -> bool {
        let is_curved = self.system.curved.iter().any(|(_, span)| self.uses(span.clone()));
        let accuracy = if is_curved { CURVED_ACCURACY } else { LINEAR_ACCURACY };
        let residuals = || (0..self.system.equations.ncols()).map(|equation| self.residual(equation));
        let depth = self.depth();
        if !(depth > 0.0
            && depth.is_finite()
            && residuals().all(|(sum, terms)| sum.abs() <= accuracy * terms))
        {
            return false;
        }
        let sizes = self.sizes();
        let doubts = residuals().zip(sizes.equations.iter()).map(|((sum, terms), size)| {
            size * ((sum.abs() - ROUNDING * terms).max(0.0) / accuracy + LEAST_DEPTH * terms)
        });
        let sides = self.system.g.iter().zip(self.v.iter()).map(|(g, v)| LEAST_DEPTH * (g * v).abs());
        doubts.sum::<f64>().max(sides.sum()) < depth
    }

    /// The share of the depth that the residuals could explain at natural sizes.
    pub(super) fn leak(&self, sizes: &Sizes) -> f64 {
        let leaks =
            sizes.equations.iter().enumerate().map(|(equation, size)| size * self.residual(equation).0.abs());
        leaks.sum::<f64>() / self.depth()
    }

    /// Spreads sizes outwards from the entries of g that carry the depth, breadth first: a row of size R
    /// makes a variable R/|a| large, and a variable of size X makes a row |a|X large. A nonlinear cone has
    /// one size for all its entries. Scaling a row or a column scales its size alone.
    pub(super) fn sizes(&self) -> Sizes<'a> {
        let (system, v) = (self.system, &self.v);
        let (zeros, count) = (|length| system.numbers.lend(repeat_n(0.0, length)), system.equations.ncols());
        let mut sizes = Sizes { equations: zeros(count), unknowns: zeros(v.len()) };
        let (mut front, mut reached) = (self.seed(&mut sizes.unknowns), system.indices.lend([]));
        let (mut flows, mut weights) = (zeros(count), zeros(count));
        let mut is_settled = system.flags.lend(repeat_n(false, v.len()));
        while !front.is_empty() {
            for first in front.drain(..) {
                let size = sizes.unknowns[first];
                is_settled[first] = true;
                for k in system.group(first) {
                    sizes.unknowns[k] = size;
                    for (equation, m) in system.unknowns.column(k) {
                        let weight = (m * v[k]).abs();
                        if weight > 0.0 && sizes.equations[equation] == 0.0 {
                            reached.extend((weights[equation] == 0.0).then_some(equation));
                            flows[equation] += size * v[k].abs();
                            weights[equation] += weight;
                        }
                    }
                }
            }
            for equation in reached.drain(..) {
                let size = flows[equation] / weights[equation];
                sizes.equations[equation] = size;
                for (k, m) in system.equations.column(equation).filter(|&(k, _)| v[k] != 0.0) {
                    let first = system.group(k).start;
                    if !is_settled[first] && m.abs() * size > sizes.unknowns[first] {
                        front.extend((sizes.unknowns[first] == 0.0).then_some(first));
                        sizes.unknowns[first] = m.abs() * size;
                    }
                }
            }
        }
        sizes
    }

    /// Sizes the first unknown of each group that carries depth, and lists them. The rest carry under half.
    fn seed(&self, sizes: &mut [f64]) -> Lent<'a, usize> {
        let gain = |k: usize| -self.system.g[k] * self.v[k];
        let carriers = (0..sizes.len()).filter(|&k| gain(k) > 0.0).count();
        let least = 0.5 * self.depth().max(0.0) / carriers as f64;
        let mut seeds = self.system.indices.lend([]);
        for group in self.system.groups().filter(|group| group.clone().map(gain).sum::<f64>() > least) {
            let used = group.clone().filter(|&k| self.v[k] != 0.0);
            sizes[group.start] = used.fold(0.0, |size, k| self.system.g[k].abs().max(size));
            seeds.push(group.start);
        }
        seeds
    }

    /// How much unknown k matters to the proof, in the units of the depth.
    pub(super) fn importance(&self, sizes: &Sizes, k: usize) -> f64 {
        if sizes.unknowns[k] > 0.0 {
            self.v[k].abs() * sizes.unknowns[k].max(self.system.g[k].abs())
        } else {
            0.0
        }
    }
}
