//! Least relative changes of a proof that keep, or restore, its equations.

use dikin_kernels::ldl::{Ldl, Node, Options, Pattern};

use super::pool::Lent;
use super::proof::{Domain, Proof, System};
use crate::check::membership::{largest, norm};

/// Makes dependent equations harmless. Refinement takes its effect out again.
const REGULARISATION: f64 = 1e-12;
const REFINEMENTS: usize = 8;

/// A factorisation is not worth more than this many nanoseconds, and this many for each entry.
const AFFORDABLE: [f64; 2] = [1e8, 2e3];

/// A linear unknown moves as freely as one that matters this share of the depth, however small it is.
/// Smaller weights would be lost in the regularisation.
const LEAST_WEIGHT: f64 = 1e-4;

/// The factor of [I Bᵀ; B 0], where B is M·diag(weights) on a support that holds that of v, with rows of length 1.
pub(super) struct Projection {
    /// The unknown behind each of the first nodes. The equations follow.
    pub(super) support: Vec<usize>,
    /// The unit in which each of them is measured: mostly its own size, and zero where v is.
    pub(super) weights: Vec<f64>,
    starts: Vec<usize>,
    neighbours: Vec<u32>,
    /// Where each entry stands in the system's equations.
    places: Vec<usize>,
    entries: Vec<f64>,
    diagonal: Vec<f64>,
    work: Vec<f64>,
    factor: Ldl,
}

impl Projection {
    /// On the support of one proof, and weighed for it.
    pub(super) fn new(proof: &Proof) -> Option<Self> {
        let mut projection = Self::analyse(proof.system, |k, m| m * proof.v[k] != 0.0, false)?;
        projection.weigh(proof);
        Some(projection)
    }

    /// On all unknowns. Any of them may get no weight, so an equation had better wait for all of its own.
    pub(super) fn whole(system: &System) -> Option<Self> {
        Self::analyse(system, |_, _| true, true)
    }

    /// `counts` says whether an unknown, with a given coefficient, is part of the matrix.
    fn analyse(system: &System, counts: impl Fn(usize, f64) -> bool, careful: bool) -> Option<Self> {
        let support: Vec<usize> = (0..system.g.len()).filter(|&k| counts(k, 1.0)).collect();
        let mut node_of = vec![0; system.g.len()];
        support.iter().enumerate().for_each(|(node, &k)| node_of[k] = node as u32);
        let (mut starts, mut places, equations) = (vec![0; support.len() + 1], Vec::new(), &system.equations);
        for span in equations.starts.windows(2) {
            places.extend(
                (span[0]..span[1]).filter(|&place| counts(equations.rows[place], equations.values[place])),
            );
            if starts.last() < Some(&places.len()) {
                starts.push(places.len());
            }
        }
        let neighbours: Vec<u32> = places.iter().map(|&place| node_of[equations.rows[place]]).collect();
        let node = |node| Node { positive: node < support.len(), weak: node >= support.len() };
        let nodes: Vec<Node> = (0..starts.len() - 1).map(node).collect();
        let options = Options { threads: 1, expected_factorisations: 1, careful };
        let factor =
            Ldl::analyse(&Pattern { nodes: &nodes, starts: &starts, neighbours: &neighbours }, options)
                .ok()?;
        (factor.factor_cost() <= AFFORDABLE[0] + AFFORDABLE[1] * places.len() as f64).then(|| Self {
            weights: vec![0.0; support.len()],
            entries: vec![0.0; places.len()],
            diagonal: nodes.iter().map(|node| if node.positive { 1.0 } else { -REGULARISATION }).collect(),
            work: vec![0.0; nodes.len()],
            support,
            starts,
            neighbours,
            places,
            factor,
        })
    }

    /// Factors the matrix for a proof whose support lies within this one's.
    pub(super) fn weigh(&mut self, proof: &Proof) {
        let (sizes, least) = (proof.sizes(), LEAST_WEIGHT * proof.depth());
        for (weight, &k) in self.weights.iter_mut().zip(&self.support) {
            let importance = proof.importance(&sizes, k);
            let is_lifted = importance > 0.0
                && importance < least
                && !matches!(proof.system.domains[k], Domain::Curved(_));
            *weight = proof.v[k].abs() * if is_lifted { least / importance } else { 1.0 };
        }
        for ((entry, &place), &node) in self.entries.iter_mut().zip(&self.places).zip(&self.neighbours) {
            *entry = proof.system.equations.values[place] * self.weights[node as usize];
        }
        for span in self.starts[self.support.len()..].windows(2) {
            let row = &mut self.entries[span[0]..span[1]];
            let length = norm(row);
            row.iter_mut().filter(|entry| **entry != 0.0).for_each(|entry| *entry /= length);
        }
        self.factor.factor(&self.diagonal, &self.entries);
    }

    /// A deterministic estimate of the nanoseconds that ordering, factoring and using it take.
    pub(super) fn cost(&self) -> f64 {
        self.factor.factor_cost() + 30.0 * self.factor.solve_cost()
    }

    /// The solution of the equations that is nearest to v, on the support.
    pub(super) fn nearest_solution<'a>(&mut self, proof: &Proof<'a>) -> Lent<'a, f64> {
        let relative = |(&k, &weight): (&usize, &f64)| if weight > 0.0 { proof.v[k] / weight } else { 0.0 };
        let mut u = proof.system.numbers.lend(self.support.iter().zip(&self.weights).map(relative));
        self.project(&mut u);
        u.iter_mut().zip(&self.weights).for_each(|(u, weight)| *u *= weight);
        u
    }

    /// The direction that keeps the equations and raises a linear function fastest, in units of the weights.
    pub(super) fn steepest(&mut self, gradient: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut u: Vec<f64> =
            self.support.iter().zip(&self.weights).map(|(&k, weight)| gradient(k) * weight).collect();
        let scale = largest(&u);
        u.iter_mut().for_each(|u| *u /= scale);
        self.project(&mut u);
        u
    }

    /// Moves `u` to the nearest vector with Bu = 0.
    fn project(&mut self, u: &mut [f64]) {
        let (work, mut last_error) = (&mut self.work[..], f64::INFINITY);
        for _ in 0..REFINEMENTS {
            work[..u.len()].fill(0.0);
            for node in u.len()..work.len() {
                let span = self.starts[node]..self.starts[node + 1];
                work[node] =
                    -span.map(|place| self.entries[place] * u[self.neighbours[place] as usize]).sum::<f64>();
            }
            let error = largest(work);
            if error >= 0.9 * last_error {
                break;
            }
            last_error = error;
            self.factor.solve(work);
            u.iter_mut().zip(&*work).for_each(|(u, change)| *u += change);
        }
    }
}
