//! Makes a proof use few constraints.
//!
//! An interior-point method ends in the middle of the set of proofs, where every constraint that can take part
//! does. At a vertex of that set, a linear proof can spare none of its constraints.

use std::ops::Range;

use super::super::membership::largest;
use super::projection::Projection;
use super::proof::{Proof, System, push_column};
use crate::SparseMatrix;

const DESCENT_STEPS: usize = 80;

/// The share of the way to the nearest zero that a step goes.
const STEP_SHARE: f64 = 0.97;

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
        let mut factors = Proof { system: &system, v: vec![1.0; groups.len()] };
        let mut stages = Vec::new();
        for step in 1..=DESCENT_STEPS {
            let has_moved = factors.descend(&weights).is_some();
            if !has_moved || step % 10 == 0 {
                stages.push(factors.v.clone());
            }
            if !has_moved {
                break;
            }
        }
        stages.iter().rev().find_map(|factors| {
            let mut proof = self.clone();
            for (group, factor) in groups.iter().zip(factors) {
                proof.v[group.clone()].iter_mut().for_each(|v| *v *= factor);
            }
            proof.repaired().map(Self::pruned)
        })
    }

    /// The linear system whose unknowns are factors on the groups.
    fn system_of_factors(&self, groups: &[Range<usize>]) -> System<'static> {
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

    /// One affine-scaling step that keeps the depth and lowers Σ√(weight·v), whose minima are sparse.
    fn descend(&mut self, weights: &[f64]) -> Option<()> {
        let mut projection = Projection::new(self)?;
        let support = projection.support.clone();
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let mut projected = |entry: &dyn Fn(usize) -> f64| {
            let vector: Vec<f64> = support.iter().map(|&k| entry(k)).collect();
            let scale = largest(&vector);
            projection.project(vector.iter().map(|entry| entry / scale).collect())
        };
        // The index breaks ties, as between two copies of a row.
        let mut slope = projected(&|k| (weights[k] * self.v[k]).sqrt() * (1.0 + 0.1 * (k as f64).sin()));
        let deepening = projected(&|k| self.system.g[k] * self.v[k]);
        let restoring = projected(&|_| 1.0);
        let overlap = dot(&slope, &deepening) / dot(&deepening, &deepening);
        slope.iter_mut().zip(&deepening).for_each(|(slope, deepening)| *slope -= overlap * deepening);
        let steepest = slope.iter().fold(0.0, |steepest: f64, &slope| steepest.max(slope));
        if !(steepest > 1e-8 && overlap.is_finite()) {
            return None;
        }
        let least = 1e-9 * self.depth();
        for ((&k, slope), restored) in support.iter().zip(slope).zip(restoring) {
            let v = self.v[k] * (restored - STEP_SHARE * slope / steepest);
            self.v[k] = if v > 1e-3 || v * weights[k] > least { v } else { 0.0 };
        }
        Some(())
    }
}
