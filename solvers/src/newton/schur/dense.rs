//! The system as one dense matrix. Rows that stand alone, the *leaves*, are eliminated into it first, so that
//! a linear inequality costs no unknown.

use dikin_kernels::ldl::Alarm;
use faer::Par;

use super::triangle::{Factorable, Group, Triangle};
use crate::cones::Graph;
use crate::newton::matrix::NewtonMatrix;

/// The multiplications in a dense product that take as long as to assemble one entry, and to update one
/// that is found through an index.
const PER_ENTRY: f64 = 25.0;
const INDEXED: f64 = 10.0;

/// Which nodes are leaves, and where the others stand.
pub(super) struct Elimination {
    /// The place in the dense matrix of each node that is no leaf.
    places: Vec<Option<u32>>,
    groups: [Group; 3],
    /// The two places of each edge between such nodes, and its index.
    inner_edges: Vec<(u32, u32, usize)>,
    /// The leaf at one end of each other edge, the place at the other, and its index; by leaves.
    leaf_edges: Vec<(u32, u32, usize)>,
}

impl Elimination {
    pub(super) fn new(graph: &Graph, variables: usize, is_in_block: &[bool]) -> Self {
        let is_row = |i: usize| (variables..graph.first_extra).contains(&i);
        let nodes = graph.nodes.iter().enumerate();
        let mut is_leaf: Vec<bool> =
            nodes.map(|(i, node)| is_row(i) && !node.weak && !is_in_block[i]).collect();
        graph
            .edges()
            .filter(|&(i, j)| is_row(i) && is_row(j))
            .for_each(|(i, j)| (is_leaf[i], is_leaf[j]) = (false, false));
        let mut has_diagonal: Vec<bool> = graph.nodes.iter().map(|node| !node.weak).collect();
        graph
            .edges()
            .filter(|&(i, j)| is_leaf[i] || is_leaf[j])
            .for_each(|(i, j)| (has_diagonal[i], has_diagonal[j]) = (true, true));

        // Variables without a diagonal get theirs from the rows, so they come last.
        let group_of = |i: usize| if graph.nodes[i].positive { 2 * usize::from(!has_diagonal[i]) } else { 1 };
        let (mut places, mut next) = (vec![None; is_leaf.len()], 0);
        let mut groups = [1.0, -1.0, 1.0].map(|sign| Group { size: 0, sign });
        for (k, group) in groups.iter_mut().enumerate() {
            for i in (0..is_leaf.len()).filter(|&i| !is_leaf[i] && group_of(i) == k) {
                (places[i], next, group.size) = (Some(next), next + 1, group.size + 1);
            }
        }
        let (mut inner_edges, mut leaf_edges) = (Vec::new(), Vec::new());
        for (edge, (i, j)) in graph.edges().enumerate() {
            match (places[i], places[j]) {
                (Some(a), Some(b)) => inner_edges.push((a, b, edge)),
                (None, place) => leaf_edges.extend(place.map(|place| (i as u32, place, edge))),
                (Some(place), None) => leaf_edges.push((j as u32, place, edge)),
            }
        }
        leaf_edges.sort_unstable();
        Self { places, groups, inner_edges, leaf_edges }
    }

    pub(super) fn order(&self) -> usize {
        self.groups.iter().map(|group| group.size).sum()
    }

    pub(super) fn factor_cost(&self) -> f64 {
        let order = self.order() as f64;
        let of_leaf = |edges: &[_]| (INDEXED * (edges.len() as f64).powi(2)).min(order * order) / 2.0;
        order * order * (PER_ENTRY + order / 6.0) + self.leaves().map(of_leaf).sum::<f64>()
    }

    fn leaves(&self) -> impl Iterator<Item = &[(u32, u32, usize)]> {
        self.leaf_edges.chunk_by(|a, b| a.0 == b.0)
    }
}

pub(crate) struct Dense<N: Factorable> {
    pub(super) elimination: Elimination,
    triangle: N::Triangle,
    leaf: Vec<(usize, f64)>,
    permuted: Vec<N>,
}

impl<N: Factorable> Dense<N> {
    pub(super) fn new(elimination: Elimination) -> Self {
        let order = elimination.order();
        let (leaf, permuted) = (Vec::with_capacity(order), N::zeros(order));
        Self { triangle: Triangle::new(&elimination.groups), elimination, leaf, permuted }
    }

    /// Starts the assembly with the entries of `matrix`.
    pub(super) fn begin(&mut self, NewtonMatrix { diagonal, edges, .. }: &NewtonMatrix) {
        let Self { elimination, triangle, leaf, .. } = self;
        triangle.clear();
        for (place, &value) in elimination.places.iter().zip(diagonal) {
            place.iter().for_each(|&place| triangle.add(place as usize, place as usize, value.into()));
        }
        elimination
            .inner_edges
            .iter()
            .for_each(|&(a, b, k)| triangle.add(a as usize, b as usize, edges[k].into()));
        for of_leaf in elimination.leaves() {
            leaf.clear();
            leaf.extend(of_leaf.iter().map(|&(_, place, k)| (place as usize, edges[k])));
            triangle.add_outer_product(-diagonal[of_leaf[0].0 as usize].recip(), leaf);
        }
    }

    /// Adds to the entry of two nodes that are no leaves.
    #[inline(always)]
    pub(super) fn add(&mut self, i: usize, j: usize, value: N) {
        let place = |node: usize| self.elimination.places[node].unwrap_or_default() as usize;
        self.triangle.add(place(i), place(j), value);
    }

    pub(super) fn add_column(&mut self, j: usize, entries: impl Iterator<Item = (usize, N)>) {
        let places = &self.elimination.places[..];
        let place = |node: usize| places[node].unwrap_or_default() as usize;
        self.triangle.add_column(place(j), entries.map(|(i, value)| (place(i), value)));
    }

    pub(super) fn factor(&mut self, shift: f64, par: Par, alarm: &Alarm) -> bool {
        self.triangle.factor(shift, par, alarm)
    }

    /// Overwrites the right side of each node with its value.
    pub(super) fn solve(&mut self, NewtonMatrix { diagonal, edges, .. }: &NewtonMatrix, x: &mut [N]) {
        let Self { elimination, triangle, permuted, .. } = self;
        for ((place, value), pivot) in elimination.places.iter().zip(&mut *x).zip(diagonal) {
            match place {
                Some(place) => permuted[*place as usize] = *value,
                None => *value = value.scaled(pivot.recip()),
            }
        }
        for &(leaf, place, k) in &elimination.leaf_edges {
            permuted[place as usize] += x[leaf as usize].scaled(-edges[k]);
        }
        triangle.solve(permuted);
        for of_leaf in elimination.leaves() {
            let terms = of_leaf.iter().map(|&(_, place, k)| permuted[place as usize].scaled(edges[k]));
            let leaf = of_leaf[0].0 as usize;
            x[leaf] += terms.fold(N::default(), |sum, term| sum + term).scaled(-diagonal[leaf].recip());
        }
        for (place, value) in elimination.places.iter().zip(x) {
            place.iter().for_each(|&place| *value = permuted[place as usize]);
        }
    }
}
