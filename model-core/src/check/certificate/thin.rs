//! Makes a proof use few constraints.
//!
//! An interior-point method ends in the middle of the set of proofs, where every constraint that can take part
//! does. At a vertex of that set, a linear proof can spare none of its constraints.

use std::ops::Range;

use super::projection::Projection;
use super::proof::{Proof, System, push_column};
use crate::SparseMatrix;
use crate::check::membership::largest;

/// The descent ends after this many steps or this many estimated nanoseconds, whichever comes later.
const DESCENT_EFFORT: (usize, f64) = (50, 5e8);

/// A slope this small is rounding.
const FLAT: f64 = 1e-9;

/// An entry that one step shrinks to this share of itself has reached zero.
const VANISHED: f64 = 1e-7;

/// So has a shrinking entry that matters less than this share of the depth.
const NEGLIGIBLE: f64 = 1e-7;

/// Trying each constraint in turn is kept for proofs with at most this product of constraints and entries.
const TRIAL_EFFORT: usize = 300_000;

impl Proof<'_> {
    pub(super) fn thinned(self) -> Self {
        let pruned = self.pruned();
        let mut proof = pruned.near_a_vertex().unwrap_or(pruned);
        // The descent only scales a nonlinear cone as a whole, so it can stop short.
        let groups = proof.used_groups();
        let is_curved = groups.iter().any(|group| group.len() > 1);
        if is_curved && groups.len().saturating_mul(proof.system.unknowns.nnz()) <= TRIAL_EFFORT {
            for group in groups {
                let mut trial = proof.clone();
                trial.v[group].fill(0.0);
                proof = trial.repaired().unwrap_or(proof);
            }
        }
        proof
    }

    fn used_groups(&self) -> Vec<Range<usize>> {
        self.system.groups().filter(|group| self.uses(group.clone())).collect()
    }

    /// Scales each group by a factor, most of them by zero.
    fn near_a_vertex(&self) -> Option<Self> {
        let (groups, sizes) = (self.used_groups(), self.sizes());
        let system = self.system_of_factors(&groups);
        let importance = |group: &Range<usize>| group.clone().map(|k| self.importance(&sizes, k)).sum();
        let weights: Vec<f64> = groups.iter().map(importance).collect();
        let mut factors = Proof { system: &system, v: system.numbers.lend(groups.iter().map(|_| 1.0)) };
        // If the end of the descent cannot be repaired, an earlier stage may.
        let (mut stages, mut steps, mut spent) = (Vec::new(), 0_usize, 0.0);
        while (steps < DESCENT_EFFORT.0 || spent < DESCENT_EFFORT.1)
            && let Some(cost) = factors.descend(&weights)
        {
            (steps, spent) = (steps + 1, spent + cost);
            if steps.is_power_of_two() {
                stages.push(factors.v.clone());
            }
        }
        stages.push(factors.v);
        stages.iter().rev().find_map(|factors| {
            let mut proof = self.clone();
            for (group, factor) in groups.iter().zip(factors.iter()) {
                proof.v[group.clone()].iter_mut().for_each(|v| *v *= factor);
            }
            proof.repaired().map(Self::pruned)
        })
    }

    /// The linear system whose unknowns are factors on the groups.
    fn system_of_factors(&self, groups: &[Range<usize>]) -> System {
        let (mut columns, mut entries) = (SparseMatrix::zeros(self.system.unknowns.nrows(), 0), Vec::new());
        for group in groups {
            entries.clear();
            for k in group.clone() {
                entries.extend(self.system.unknowns.column(k).map(|(equation, m)| (equation, m * self.v[k])));
            }
            entries.sort_by_key(|entry| entry.0);
            let sums = entries.chunk_by(|a, b| a.0 == b.0).filter_map(|terms| {
                let sum: f64 = terms.iter().map(|term| term.1).sum();
                let cancels = sum.abs() <= 1e-8 * terms.iter().map(|term| term.1.abs()).sum::<f64>();
                (!cancels).then_some((terms[0].0, sum))
            });
            push_column(&mut columns, sums);
        }
        let gains = groups.iter().map(|group| group.clone().map(|k| self.system.g[k] * self.v[k]).sum());
        System::linear(columns, gains.collect())
    }

    /// One affine-scaling step that keeps the depth and lowers Σ√(importance), whose minima are sparse. It goes
    /// on until an entry is zero, and gives its cost in nanoseconds; or nothing at a vertex.
    fn descend(&mut self, importances: &[f64]) -> Option<f64> {
        let mut projection = Projection::new(self)?;
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let solution = projection.nearest_solution(self);
        // The index breaks ties, as between two copies of a row.
        let mut slope =
            projection.steepest(|k| (importances[k] / self.v[k]).sqrt() * (1.0 + 0.1 * (k as f64).sin()));
        let deepening = projection.steepest(|k| self.system.g[k]);
        let overlap = dot(&slope, &deepening) / dot(&deepening, &deepening);
        slope.iter_mut().zip(&deepening).for_each(|(slope, deepening)| *slope -= overlap * deepening);
        let is_flat = largest(&slope) <= FLAT;
        slope.iter_mut().zip(&projection.weights).for_each(|(slope, weight)| *slope *= weight);
        let is_kept = |place: usize| solution[place] > VANISHED * self.v[projection.support[place]];
        let all_kept = (0..solution.len()).all(is_kept);
        let rates =
            (0..solution.len()).filter(|&place| is_kept(place)).map(|place| slope[place] / solution[place]);
        let fastest = rates.fold(0.0, f64::max);
        let length = if all_kept && !is_flat && fastest > 0.0 { 1.0 / fastest } else { 0.0 };
        if (all_kept && length == 0.0) || !overlap.is_finite() {
            return None;
        }
        let least = NEGLIGIBLE * self.depth();
        for (place, &k) in projection.support.iter().enumerate() {
            let v = solution[place] - length * slope[place];
            let has_vanished = v <= VANISHED * self.v[k] || (v < 1e-3 && v * importances[k] < least);
            self.v[k] = if has_vanished { 0.0 } else { v };
        }
        Some(projection.cost())
    }
}
