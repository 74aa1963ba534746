//! Least relative changes of a proof that keep, or restore, its equations.

use dikin_kernels::ldl::{Ldl, Node, Options, Pattern};

use super::proof::{Domain, Proof};
use crate::check::membership::{largest, norm};

/// Makes dependent equations harmless. Refinement takes its effect out again.
const REGULARISATION: f64 = 1e-12;
const REFINEMENTS: usize = 8;

/// A factorisation is not worth more than this many nanoseconds, and this many for each entry.
const AFFORDABLE: [f64; 2] = [1e8, 2e3];

/// A linear unknown moves as freely as one that matters this share of the depth, however small it is.
/// Smaller weights would be lost in the regularisation.
const LEAST_WEIGHT: f64 = 1e-4;

/// The factor of [I Bᵀ; B 0], where B is M·diag(weights) on the support of v, with rows of length 1.
pub(super) struct Projection {
    /// The unknown behind each of the first nodes. The equations follow.
    pub(super) support: Vec<usize>,
    /// The unit in which each of them is measured: mostly its own size.
    pub(super) weights: Vec<f64>,
    starts: Vec<usize>,
    neighbours: Vec<u32>,
    entries: Vec<f64>,
    factor: Ldl,
}

impl Projection {
    pub(super) fn new(proof: &Proof) -> Option<Self> {
        let support: Vec<usize> = (0..proof.v.len()).filter(|&k| proof.v[k] != 0.0).collect();
        let (sizes, least) = (proof.sizes(), LEAST_WEIGHT * proof.depth());
        let weight = |&k: &usize| {
            let importance = proof.importance(&sizes, k);
            let is_lifted = importance > 0.0
                && importance < least
                && !matches!(proof.system.domains[k], Domain::Curved(_));
            proof.v[k].abs() * if is_lifted { least / importance } else { 1.0 }
        };
        let weights: Vec<f64> = support.iter().map(weight).collect();
        let mut node_of = vec![0; proof.v.len()];
        support.iter().enumerate().for_each(|(node, &k)| node_of[k] = node as u32);
        let (mut starts, mut neighbours, mut entries) = (vec![0; support.len() + 1], Vec::new(), Vec::new());
        for equation in 0..proof.system.equations.ncols() {
            let start = entries.len();
            for (k, m) in proof.system.equations.column(equation).filter(|&(k, m)| m * proof.v[k] != 0.0) {
                neighbours.push(node_of[k]);
                entries.push(m * weights[node_of[k] as usize]);
            }
            if entries.len() > start {
                let length = norm(&entries[start..]);
                entries[start..].iter_mut().for_each(|entry| *entry /= length);
                starts.push(entries.len());
            }
        }
        let node = |node| Node { positive: node < support.len(), weak: node >= support.len() };
        let nodes: Vec<Node> = (0..starts.len() - 1).map(node).collect();
        let options = Options { threads: 1, expected_factorisations: 1, careful: false };
        let mut factor =
            Ldl::analyse(&Pattern { nodes: &nodes, starts: &starts, neighbours: &neighbours }, options)
                .ok()?;
        if factor.factor_cost() > AFFORDABLE[0] + AFFORDABLE[1] * entries.len() as f64 {
            return None;
        }
        let diagonal: Vec<f64> =
            nodes.iter().map(|node| if node.positive { 1.0 } else { -REGULARISATION }).collect();
        factor.factor(&diagonal, &entries);
        Some(Self { support, weights, starts, neighbours, entries, factor })
    }

    /// A deterministic estimate of the nanoseconds that ordering, factoring and using it take.
    pub(super) fn cost(&self) -> f64 {
        self.factor.factor_cost() + 30.0 * self.factor.solve_cost()
    }

    /// The solution of the equations that is nearest to v, on the support.
    pub(super) fn nearest_solution(&mut self, v: &[f64]) -> Vec<f64> {
        let mut u =
            self.project(self.support.iter().zip(&self.weights).map(|(&k, weight)| v[k] / weight).collect());
        u.iter_mut().zip(&self.weights).for_each(|(u, weight)| *u *= weight);
        u
    }

    /// The direction that keeps the equations and raises a linear function fastest, in units of the weights.
    pub(super) fn steepest(&mut self, gradient: impl Fn(usize) -> f64) -> Vec<f64> {
        let u: Vec<f64> =
            self.support.iter().zip(&self.weights).map(|(&k, weight)| gradient(k) * weight).collect();
        let scale = largest(&u);
        self.project(u.iter().map(|u| u / scale).collect())
    }

    /// The vector nearest to `u` with Bu = 0.
    fn project(&mut self, mut u: Vec<f64>) -> Vec<f64> {
        let (mut work, mut last_error) = (vec![0.0; self.starts.len() - 1], f64::INFINITY);
        for _ in 0..REFINEMENTS {
            work[..u.len()].fill(0.0);
            for node in u.len()..work.len() {
                let span = self.starts[node]..self.starts[node + 1];
                work[node] =
                    -span.map(|place| self.entries[place] * u[self.neighbours[place] as usize]).sum::<f64>();
            }
            let error = largest(&work);
            if error >= 0.9 * last_error {
                break;
            }
            last_error = error;
            self.factor.solve(&mut work);
            u.iter_mut().zip(&work).for_each(|(u, change)| *u += change);
        }
        u
    }
}
