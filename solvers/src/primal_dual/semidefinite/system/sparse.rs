//! The Newton system as a sparse matrix. A long term ±vvᵀ gets a node of its own, [0 v; vᵀ ∓1].

use dikin_core::SolveError;
use dikin_kernels::dense::Compressed;
use dikin_kernels::ldl::{Ldl, Node, Options, Pattern};
use faer::Par;

use super::{Dense, Structure};
use crate::semidefinite::ensure_memory;

/// A term of rank one with more entries than this is not multiplied out.
const LONG: usize = 40;
/// The pivot of an unknown that no term gives one.
const REGULARISATION: f64 = 1e-11;

#[derive(Debug)]
pub(super) struct Sparse {
    nodes: Vec<Node>,
    /// The ascending later neighbours of each node.
    starts: Vec<usize>,
    neighbours: Vec<u32>,
    diagonal: Vec<f64>,
    off_diagonal: Vec<f64>,
    unknowns: usize,
    next_term_node: usize,
    pub(super) ldl: Ldl,
    extended: Vec<f64>,
}

impl Sparse {
    /// `None` if a dense factor would be faster.
    pub(super) fn if_cheaper(structure: &Structure, par: Par) -> Result<Option<Self>, SolveError> {
        let unknowns = structure.order();
        let node =
            |i: usize| Node { positive: i < structure.first_negative, weak: !structure.has_diagonal[i] };
        let mut nodes: Vec<_> = (0..unknowns).map(node).collect();
        let mut cliques = structure.cliques.clone();
        structure.pairs.iter().for_each(|&(i, j)| _ = cliques.push([(i, 1.0), (j, 1.0)]));
        for term in (0..structure.outer_products.count()).map(|k| structure.outer_products.vector(k)) {
            if term.len() > LONG {
                term.clone().for_each(|entry| _ = cliques.push([entry, (nodes.len(), 1.0)]));
                nodes.push(Node { positive: term.clone().any(|(_, sign)| sign < 0.0), weak: false });
            } else {
                cliques.push(term);
            }
        }
        let widest = (0..cliques.count()).map(|k| cliques.vector(k).len()).max().unwrap_or(0);
        ensure_memory(2.0 * (widest as f64).powi(2))?;
        let Some((starts, neighbours)) = join(nodes.len(), &cliques, unknowns.saturating_mul(unknowns) / 4)
        else {
            return Ok(None);
        };
        let options = Options { threads: par.degree(), expected_factorisations: 20, careful: true };
        let ldl = Ldl::analyse(&Pattern { nodes: &nodes, starts: &starts, neighbours: &neighbours }, options)
            .map_err(|error| SolveError::TooLarge { bytes: error.bytes })?;
        let sparse = Self {
            diagonal: vec![0.0; nodes.len()],
            off_diagonal: vec![0.0; neighbours.len()],
            extended: vec![0.0; nodes.len()],
            next_term_node: unknowns,
            nodes,
            starts,
            neighbours,
            unknowns,
            ldl,
        };
        Ok((sparse.factor_cost() < Dense::factor_cost(unknowns)).then_some(sparse))
    }

    /// Includes the searches that place the entries.
    pub(super) fn factor_cost(&self) -> f64 {
        self.ldl.factor_cost() + 10.0 * self.neighbours.len() as f64
    }

    pub(super) fn clear(&mut self) {
        self.diagonal.fill(0.0);
        self.off_diagonal.fill(0.0);
        self.next_term_node = self.unknowns;
    }

    pub(super) fn add(&mut self, i: usize, j: usize, value: f64) {
        if i == j {
            self.diagonal[i] += value;
        } else {
            let (start, end) = (self.starts[i.min(j)], self.starts[i.min(j) + 1]);
            let place = self.neighbours[start..end].partition_point(|&k| (k as usize) < i.max(j));
            self.off_diagonal[start + place] += value;
        }
    }

    pub(super) fn add_outer_product(&mut self, weight: f64, v: &[(usize, f64)]) {
        if v.len() > LONG {
            let (node, root) = (self.next_term_node, weight.abs().sqrt());
            self.next_term_node += 1;
            self.diagonal[node] = if self.nodes[node].positive { 1.0 } else { -1.0 };
            v.iter().for_each(|&(i, value)| self.add(i, node, root * value));
        } else {
            for (k, &(j, right)) in v.iter().enumerate() {
                v[k..].iter().for_each(|&(i, left)| self.add(i, j, weight * left * right));
            }
        }
    }

    pub(super) fn factor(&mut self, shift: f64) {
        for (pivot, node) in self.diagonal.iter_mut().zip(&self.nodes).take(self.unknowns) {
            let sign = if node.positive { 1.0 } else { -1.0 };
            *pivot = if *pivot == 0.0 { sign * REGULARISATION } else { *pivot * (1.0 + shift) };
        }
        self.ldl.factor(&self.diagonal, &self.off_diagonal);
    }

    pub(super) fn solve(&mut self, x: &mut [f64]) {
        self.extended[..x.len()].copy_from_slice(x);
        self.extended[x.len()..].fill(0.0);
        self.ldl.solve(&mut self.extended);
        x.copy_from_slice(&self.extended[..x.len()]);
    }
}

/// The later neighbours of each node in the union of the cliques; `None` if there are more than `most`.
fn join(order: usize, cliques: &Compressed, most: usize) -> Option<(Vec<usize>, Vec<u32>)> {
    let mut memberships = Compressed::default();
    memberships.refill(order, cliques.entries().map(|(clique, node, _)| (node, clique, 0.0)));
    let (mut starts, mut neighbours, mut seen) = (vec![0], Vec::new(), vec![order; order]);
    for j in 0..order {
        for (i, _) in memberships.vector(j).flat_map(|(clique, _)| cliques.vector(clique)) {
            if i > j && std::mem::replace(&mut seen[i], j) != j {
                neighbours.push(i as u32);
            }
        }
        neighbours[starts[j]..].sort_unstable();
        starts.push(neighbours.len());
        if neighbours.len() > most {
            return None;
        }
    }
    Some((starts, neighbours))
}
