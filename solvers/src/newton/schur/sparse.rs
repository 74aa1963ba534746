//! The system as a sparse matrix, in which each block joins its unknowns to one another.

use dikin_kernels::dense::Compressed;
use dikin_kernels::ldl::{Alarm, Ldl, Options};
use faer::Par;

use crate::cones::Graph;
use crate::newton::matrix::NewtonMatrix;
use crate::number::{Number, convert};
use crate::setback::{Setback, ensure_room};

/// The pivot of an unknown that no term gives one.
const LONE_PIVOT: f64 = 1e-11;
/// The multiplications in a dense product that take as long as an entry of the factor, and as the search that
/// places an entry of the matrix.
const PER_FACTOR_ENTRY: f64 = 40.0;
const PER_SEARCH: f64 = 250.0;
const EXPECTED_FACTORISATIONS: usize = 20;

pub(crate) struct Sparse {
    /// Lists the later neighbours of each node, ascending.
    graph: Graph,
    /// The place here of each edge of the Newton matrix.
    places: Vec<usize>,
    diagonal: Vec<f64>,
    edges: Vec<f64>,
    ldl: Ldl,
    work: Vec<f64>,
}

impl Sparse {
    /// `None` if there would be more than `most_edges`.
    pub(super) fn new(
        given: &Graph,
        cliques: &[&[usize]],
        most_edges: usize,
        par: Par,
        alarm: &Alarm,
    ) -> Result<Option<Self>, Setback> {
        let widest = cliques.iter().map(|clique| clique.len()).max().unwrap_or(0);
        ensure_room(2.0 * (widest as f64).powi(2))?;
        let Some(graph) = join(given, cliques, most_edges) else { return Ok(None) };
        let options = Options {
            threads: par.degree(),
            expected_factorisations: EXPECTED_FACTORISATIONS,
            careful: true,
        };
        Ok(Some(Self {
            ldl: Ldl::analyse_until(&graph.pattern(), options, alarm)?,
            places: given.edges().map(|(i, j)| place(&graph, i, j)).collect(),
            diagonal: vec![0.0; graph.nodes.len()],
            edges: vec![0.0; graph.neighbours.len()],
            work: vec![0.0; graph.nodes.len()],
            graph,
        }))
    }

    pub(super) fn factor_cost(&self) -> f64 {
        self.ldl.multiplications()
            + PER_FACTOR_ENTRY * self.ldl.entries() as f64
            + PER_SEARCH * self.edges.len() as f64
    }

    /// Starts the assembly with the entries of `matrix`.
    pub(super) fn begin(&mut self, matrix: &NewtonMatrix) {
        self.diagonal.copy_from_slice(&matrix.diagonal);
        self.edges.fill(0.0);
        self.places.iter().zip(&matrix.edges).for_each(|(&place, &value)| self.edges[place] = value);
    }

    pub(super) fn add(&mut self, i: usize, j: usize, value: f64) {
        if i == j {
            self.diagonal[i] += value;
        } else {
            self.edges[place(&self.graph, i, j)] += value;
        }
    }

    pub(super) fn factor(&mut self, shift: f64, alarm: &Alarm) -> bool {
        for (pivot, node) in self.diagonal.iter_mut().zip(&self.graph.nodes) {
            let sign = if node.positive { 1.0 } else { -1.0 };
            *pivot = if *pivot == 0.0 { sign * LONE_PIVOT } else { *pivot * (1.0 + shift) };
        }
        self.ldl.set_alarm(alarm.clone());
        self.ldl.factor(&self.diagonal, &self.edges);
        !self.ldl.was_abandoned()
    }

    pub(super) fn solve<N: Number>(&mut self, x: &mut [N]) {
        convert(&mut self.work, x);
        self.ldl.solve(&mut self.work);
        convert(x, &self.work);
    }
}

fn place(graph: &Graph, i: usize, j: usize) -> usize {
    let (start, end) = (graph.starts[i.min(j)], graph.starts[i.min(j) + 1]);
    start + graph.neighbours[start..end].partition_point(|&k| (k as usize) < i.max(j))
}

/// The union of a graph and of cliques.
fn join(given: &Graph, cliques: &[&[usize]], most_edges: usize) -> Option<Graph> {
    let order = given.nodes.len();
    let (mut memberships, mut later) = (Compressed::default(), Compressed::default());
    let members =
        cliques.iter().enumerate().flat_map(|(k, clique)| clique.iter().map(move |&node| (node, k, 0.0)));
    memberships.refill(order, members);
    later.refill(order, given.edges().map(|(i, j)| (i.min(j), i.max(j), 0.0)));
    let (mut graph, mut seen) = (Graph::default(), vec![order; order]);
    for (j, &node) in given.nodes.iter().enumerate() {
        let in_cliques = memberships.vector(j).flat_map(|(k, _)| cliques[k].iter().copied());
        let joined = in_cliques.chain(later.vector(j).map(|entry| entry.0));
        graph.push(node, joined.filter(|&i| i > j && std::mem::replace(&mut seen[i], j) != j));
        graph.neighbours[graph.starts[j]..].sort_unstable();
        if graph.neighbours.len() > most_edges {
            return None;
        }
    }
    graph.close();
    Some(graph)
}
