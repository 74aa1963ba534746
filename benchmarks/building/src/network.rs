//! A least-cost flow, by keys and by positions.

use dikin::Key;
use dikin::prelude::*;
use fastrand::Rng;

use crate::Built;
use crate::styles::nonzeros;

/// The arcs that leave each node.
const DEGREE: usize = 10;

pub struct Network<K> {
    /// Each with its demand.
    nodes: Vec<(K, f64)>,
    arcs: Vec<Link<K>>,
}

struct Link<K> {
    from: K,
    to: K,
    cost: f64,
}

/// Each node has one arc to a random node of each last digit.
fn network<K>(arcs: usize, key: impl Fn(usize) -> K) -> Network<K> {
    let (mut random, nodes) = (Rng::with_seed(1), arcs / DEGREE);
    let arc = |k: usize| {
        let to = random.usize(..nodes / DEGREE) * DEGREE + k % DEGREE;
        Link { from: key(k / DEGREE), to: key(to), cost: 1.0 + random.f64() }
    };
    Network {
        arcs: (0..arcs).map(arc).collect(),
        nodes: (0..nodes).map(|node| (key(node), node as f64 % 2.0 - 0.5)).collect(),
    }
}

pub fn numbered(arcs: usize) -> Network<usize> {
    network(arcs, |node| node)
}

pub fn named(arcs: usize) -> Network<String> {
    network(arcs, |node| format!("node {node}"))
}

pub fn by_key<K: Key>(Network { nodes, arcs }: &Network<K>) -> Built<impl Sized + use<K>> {
    let model = model! {
        var flow[Link { from, to, .. } in arcs] in 0..=2;
        minimize sum(arc.cost * flow[arc.from, arc.to] for arc in arcs);
        for (node, demand) in nodes {
            balance[node]: sum(flow[.., node]) - sum(flow[node, ..]) == demand;
        }
    };
    let model = model.expect("the model is valid");
    Built { nonzeros: nonzeros(model.conic_form()), model }
}

/// The lists of each node's arcs, which the keys spare, are timed too.
pub fn by_position(Network { nodes, arcs }: &Network<usize>) -> Built<impl Sized + use<>> {
    let (mut arriving, mut leaving) = (vec![Vec::new(); nodes.len()], vec![Vec::new(); nodes.len()]);
    for (k, arc) in arcs.iter().enumerate() {
        arriving[arc.to].push(k);
        leaving[arc.from].push(k);
    }
    let model = model! {
        var flow[arcs.len()] in 0..=2;
        minimize sum(arc.cost * flow[k] for (k, arc) in arcs.iter().enumerate());
        for (node, demand) in nodes {
            balance: sum(flow[k] for k in &arriving[*node]) - sum(flow[k] for k in &leaving[*node]) == demand;
        }
    };
    let model = model.expect("the model is valid");
    Built { nonzeros: nonzeros(model.conic_form()), model }
}
