//! Which nodes to eliminate in bulk before any search. They come in clusters with no edge between two.

use super::graph::{DENSE_RATIO, Graph};
use crate::ldl::lists::Lists;

/// The largest diagonal block that is eliminated as one cluster.
const LARGEST_BLOCK: usize = 16;
/// A node of greater degree is a leaf only if its neighbours' is `LEAF_RATIO` times its own.
const LEAF_DEGREE: usize = 2;
const LEAF_RATIO: usize = 4;
/// Joining this many neighbours fills too little to keep a node back for.
const SMALL_CLIQUE: usize = 6;
/// A node of greater degree is kept back if that is this many times a neighbour's, which is cheaper to take first,
const OVER_LEAST_DEGREE: usize = 3;
/// or if its neighbours' mean degree is under this many times its own, so that neither side is plainly first.
const UNDER_MEAN_DEGREE: f64 = 1.25;

/// The small diagonal blocks of one side, whose elimination leaves the normal equations of the other.
/// Dense columns are kept back, and so are weak nodes.
pub(super) fn side(graph: &Graph, positive: bool) -> Lists<u32> {
    let mut open: Vec<bool> = (0..graph.len())
        .map(|node| graph.nodes[node].positive == positive && !is_dense(graph, node))
        .collect();
    let mut clusters = Lists::new();
    for seed in 0..graph.len() {
        if !std::mem::take(&mut open[seed]) {
            continue;
        }
        let start = clusters.items.len();
        clusters.items.push(seed as u32);
        let (mut next, mut weak) = (start, false);
        while let Some(&node) = clusters.items.get(next) {
            weak |= graph.nodes[node as usize].weak;
            for &other in graph.adjacent.of(node as usize) {
                if std::mem::take(&mut open[other as usize]) {
                    clusters.items.push(other);
                }
            }
            next += 1;
        }
        if weak || next - start > LARGEST_BLOCK {
            clusters.items.truncate(start);
        } else {
            clusters.items[start..].sort_unstable_by_key(|&node| (graph.degree(node as usize), node));
            clusters.close();
        }
    }
    clusters
}

/// Whether the node has so many more neighbours than they have that they should go first.
fn is_dense(graph: &Graph, node: usize) -> bool {
    let degree = graph.degree(node);
    degree > SMALL_CLIQUE && {
        let degrees = graph.adjacent.of(node).iter().map(|&other| graph.degree(other as usize));
        let (sum, least) = degrees.fold((0, degree), |(sum, least), other| (sum + other, least.min(other)));
        degree > OVER_LEAST_DEGREE * least
            || ((sum / degree) as f64) < UNDER_MEAN_DEGREE * degree as f64
            || degree > DENSE_RATIO * graph.len().isqrt()
    }
}

/// Strong nodes of so low a degree, alone or beside their neighbours', that a search would take them first.
pub(super) fn leaves(graph: &Graph) -> Lists<u32> {
    let mut blocked = vec![false; graph.len()];
    let mut clusters = Lists::new();
    for node in 0..graph.len() {
        if blocked[node] || graph.nodes[node].weak {
            continue;
        }
        let others = graph.adjacent.of(node);
        let factor = if others.len() <= LEAF_DEGREE { 1 } else { LEAF_RATIO };
        let is_least = |&other: &u32| {
            let other = other as usize;
            graph.degree(other) >= factor * others.len()
                || (others.len() <= LEAF_DEGREE && graph.nodes[other].weak)
        };
        if others.iter().all(is_least) {
            others.iter().for_each(|&other| blocked[other as usize] = true);
            clusters.items.push(node as u32);
            clusters.close();
        }
    }
    clusters
}
