//! Shrinks a graph by merging pairs of nodes along heavy edges.

use super::{Edge, Weighted};
use crate::ldl::lists::{Lists, NONE};

/// A graph of at most this many nodes is cut directly.
const COARSEST: usize = 60;
/// So is one that would keep this share of its nodes, as a star does: more levels would cost time for nothing.
const STALLED: f64 = 0.9;

/// The coarser graph and each node's number in it, unless the graph is small or hardly shrinks.
pub(super) fn halve(graph: &Weighted) -> Option<(Weighted, Vec<u32>)> {
    if graph.len() <= COARSEST {
        return None;
    }
    let mates = pair_up(graph);
    let leaders: Vec<usize> = (0..graph.len()).filter(|&node| mates[node] as usize >= node).collect();
    if leaders.len() as f64 > STALLED * graph.len() as f64 {
        return None;
    }
    let mut merged_into = vec![0; graph.len()];
    for (label, &node) in leaders.iter().enumerate() {
        merged_into[node] = label as u32;
        merged_into[mates[node] as usize] = label as u32;
    }

    let mut edges = Lists::new();
    edges.items.reserve(graph.edges.items.len());
    let mut weights = vec![0; leaders.len()];
    let (mut totals, mut touched) = (vec![0u32; leaders.len()], vec![0; leaders.len() + 1]);
    for (label, &node) in leaders.iter().enumerate() {
        let pair = [node, mates[node] as usize];
        let mut count = 0;
        // A total that starts above zero keeps the node out of its own list.
        totals[label] = 1;
        for &member in &pair[..1 + usize::from(pair[1] != node)] {
            weights[label] += graph.weights[member];
            for edge in graph.edges.of(member) {
                let to = merged_into[edge.to as usize];
                touched[count] = to;
                count += usize::from(totals[to as usize] == 0);
                totals[to as usize] += edge.weight;
            }
        }
        totals[label] = 0;
        let edge = |&to: &u32| Edge { to, weight: std::mem::take(&mut totals[to as usize]) };
        edges.items.extend(touched[..count].iter().map(edge));
        edges.close();
    }
    Some((Weighted { edges, weights }, merged_into))
}

/// Each node's mate, or itself. Nodes of low degree choose first, each the free neighbour that it is most
/// strongly joined to for that neighbour's weight.
fn pair_up(graph: &Weighted) -> Vec<u32> {
    // No node may outgrow two of an even coarsest graph, or that could not be cut evenly.
    let heaviest = 2 * graph.weights.iter().sum::<u32>() / COARSEST as u32;
    let mean_degree = graph.edges.items.len() / graph.len();
    let mut turns: Vec<u32> = (0..graph.len() as u32).collect();
    turns.sort_by_key(|&node| graph.edges.length_of(node as usize).min(mean_degree));
    // The reciprocal of each free node's weight, and 0 once it is taken.
    let mut appeal: Vec<f32> = graph.weights.iter().map(|&weight| 1.0 / weight as f32).collect();
    let (mut mates, mut lonely) = (vec![NONE; graph.len()], None);
    for node in turns {
        if mates[node as usize] != NONE {
            continue;
        }
        let (mut mate, mut best) = (node, 0.0);
        for edge in graph.edges.of(node as usize) {
            let strength = edge.weight as f32 * appeal[edge.to as usize];
            if strength > best {
                (mate, best) = (edge.to, strength);
            }
        }
        if graph.edges.length_of(node as usize) == 0 {
            mate = lonely.take().unwrap_or_else(|| *lonely.insert(node));
        }
        if graph.weights[node as usize] + graph.weights[mate as usize] > heaviest {
            mate = node;
        }
        (mates[node as usize], mates[mate as usize]) = (mate, node);
        (appeal[node as usize], appeal[mate as usize]) = (0.0, 0.0);
    }
    mates
}
