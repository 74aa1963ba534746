//! Nested dissection of the top few levels. It only marks the separators: the greedy search then orders
//! each piece with its borders in view, which fills less than dissecting to the end.

mod coarsen;
mod separator;

use super::graph::Graph;
use crate::ldl::lists::{Lists, NONE};
use crate::ldl::{Alarm, AnalysisError};
use crate::threads;
use separator::Side;

/// A piece of at most this many nodes is not cut.
const SMALLEST_PIECE: usize = 200;
/// Nor is one that this many even cuts would leave.
const LEVELS: u32 = 4;

#[derive(Debug, Clone, Copy, Default)]
struct Edge {
    to: u32,
    weight: u32,
}

/// A graph whose nodes and edges may stand for several.
struct Weighted {
    edges: Lists<Edge>,
    weights: Vec<u32>,
}

impl Weighted {
    fn len(&self) -> usize {
        self.weights.len()
    }
}

/// A stage for each node: 0 within the pieces, and higher for each earlier separator.
pub(super) fn stages(graph: &Graph, threads: usize, alarm: &Alarm) -> Result<Vec<u32>, AnalysisError> {
    let mut stages = vec![0; graph.len()];
    let sparse = (0..graph.len() as u32).filter(|&node| graph.degree(node as usize) <= graph.dense_degree());
    let mut pieces: Vec<Vec<u32>> = vec![sparse.collect()];
    let smallest = SMALLEST_PIECE.max(graph.len() >> LEVELS);
    let mut stage = u32::MAX;
    while !pieces.is_empty() {
        let mut shares: Vec<_> =
            pieces.chunks(pieces.len().div_ceil(threads)).map(|share| (share, Vec::new())).collect();
        threads::for_each(&mut shares, |_, (share, cuts)| {
            let mut labels = vec![NONE; graph.len()];
            cuts.extend(share.iter().map(|piece| cut(graph, piece, &mut labels, alarm)));
        });
        let mut halves = Vec::new();
        for cut in shares.into_iter().flat_map(|(_, cuts)| cuts) {
            let [left, right, separator] = cut?;
            // A piece that is nearly a clique has no useful separator.
            if left.len().min(right.len()) * 2 > separator.len() {
                separator.iter().for_each(|&node| stages[node as usize] = stage);
                halves.extend([left, right].into_iter().filter(|half| half.len() > smallest));
            }
        }
        (pieces, stage) = (halves, stage - 1);
    }
    Ok(stages)
}

/// The piece's nodes on each `Side`.
fn cut(
    graph: &Graph,
    piece: &[u32],
    labels: &mut [u32],
    alarm: &Alarm,
) -> Result<[Vec<u32>; 3], AnalysisError> {
    piece.iter().enumerate().for_each(|(label, &node)| labels[node as usize] = label as u32);
    let mut edges = Lists::new();
    for &node in piece {
        let others = graph.adjacent.of(node as usize).iter().map(|&other| labels[other as usize]);
        edges.items.extend(others.filter(|&to| to != NONE).map(|to| Edge { to, weight: 1 }));
        edges.close();
    }
    piece.iter().for_each(|&node| labels[node as usize] = NONE);
    let mut nodes: [Vec<u32>; 3] = Default::default();
    for (&node, side) in piece.iter().zip(bisect(&Weighted { edges, weights: vec![1; piece.len()] }, alarm)?)
    {
        nodes[side as usize].push(node);
    }
    Ok(nodes)
}

/// Cuts a coarser graph, then refines that cut on this one.
fn bisect(graph: &Weighted, alarm: &Alarm) -> Result<Vec<Side>, AnalysisError> {
    alarm.check()?;
    let Some((coarse, merged_into)) = coarsen::halve(graph) else { return Ok(separator::grow(graph)) };
    let coarse_sides = bisect(&coarse, alarm)?;
    alarm.check()?;
    Ok(separator::refine(graph, merged_into.iter().map(|&node| coarse_sides[node as usize]).collect()))
}
