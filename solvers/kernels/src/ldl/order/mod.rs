//! The choice of an elimination order, by predicted cost.

mod clusters;
mod dissect;
mod graph;
mod greedy;
mod queue;

use super::lists::Lists;
use super::tree::Tree;
use super::{Node, Options, Pattern, TooLarge};
use crate::threads;
use graph::Graph;
use greedy::Rule;

/// The start of an order, and the graph that it leaves.
struct Opening {
    eliminated: Vec<u32>,
    rest: Graph,
}

impl Opening {
    fn new(graph: &Graph, clusters: Lists<u32>) -> Result<Opening, TooLarge> {
        Ok(Opening { rest: graph.without(&clusters)?, eliminated: clusters.items })
    }

    fn extend(&mut self, clusters: &Lists<u32>) -> Result<(), TooLarge> {
        self.eliminated.extend(clusters.items.iter().map(|&node| self.rest.names[node as usize]));
        self.rest = self.rest.without(clusters)?;
        Ok(())
    }

    /// Orders the rest. It gives up on a factor of more than `limit` entries.
    fn finish(&self, pattern: &Pattern, rule: Rule, stages: &[u32], limit: u64) -> Result<Tree, TooLarge> {
        let rest = greedy::order(&self.rest, rule, stages)?;
        let names = rest.iter().map(|&node| self.rest.names[node as usize]);
        Tree::new(pattern, self.eliminated.iter().copied().chain(names).collect(), limit)
    }

    /// The nanoseconds that `finish` is expected to take.
    fn search_cost(&self, pattern: &Pattern) -> f64 {
        let (nodes, edges) = (self.rest.len() as f64, self.rest.adjacent.items.len() as f64);
        300.0 * nodes + 20.0 * edges + 20.0 * (pattern.nodes.len() + pattern.neighbours.len()) as f64
    }
}

/// Starts from the normal equations, and tries other orders while their likely gain repays the search.
pub(super) fn choose(pattern: &Pattern, options: Options) -> Result<Tree, TooLarge> {
    let graph = Graph::new(pattern)?;
    let mut opening = normal_equations(&graph)?;
    let first = opening.finish(pattern, Rule::MeanFill, &[], u32::MAX.into());
    let mut choice = Choice { best: first, steps: options.expected_factorisations as f64 };

    if choice.at_stake() > 8.0 * opening.search_cost(pattern) {
        let augmented = Opening::new(&graph, clusters::leaves(&graph))?;
        let margin = if options.careful { 2.0 } else { 1.15 };
        if augmented.rest.names != opening.rest.names
            && choice.offer(augmented.finish(pattern, Rule::MeanFill, &[], choice.limit()), margin)
        {
            opening = augmented;
        }
    }
    drop(graph);
    let search = opening.search_cost(pattern);
    if choice.at_stake() > 15.0 * search {
        let stages = dissect::stages(&opening.rest, 4, threads::count(options.threads));
        choice.offer(opening.finish(pattern, Rule::MeanFill, &stages, choice.limit()), 1.0);
    }
    if choice.at_stake() > 40.0 * search {
        choice.offer(opening.finish(pattern, Rule::Fill, &[], choice.limit()), 1.0);
    }
    if options.careful {
        let stage = |&name: &u32| match pattern.nodes[name as usize] {
            Node { weak: false, .. } => 0,
            Node { positive: true, .. } => 1,
            Node { positive: false, .. } => 2,
        };
        let stages: Vec<u32> = opening.rest.names.iter().map(stage).collect();
        choice.offer(opening.finish(pattern, Rule::MeanFill, &stages, 2 * choice.limit()), 0.25);
    }
    choice.best
}

/// The best order so far.
struct Choice {
    best: Result<Tree, TooLarge>,
    steps: f64,
}

impl Choice {
    /// The nanoseconds that a better order could have a share of.
    fn at_stake(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |tree| self.steps * tree.cost_of_fill())
    }

    /// A factor with more entries than this cannot win.
    fn limit(&self) -> u64 {
        self.best.as_ref().map_or(u32::MAX.into(), |tree| 2 * tree.entries)
    }

    /// Takes an order that is `margin` times as cheap as the best.
    fn offer(&mut self, candidate: Result<Tree, TooLarge>, margin: f64) -> bool {
        let step = |tree: &Result<Tree, _>| tree.as_ref().map_or(f64::INFINITY, |tree| tree.cost.step());
        let wins = margin * step(&candidate) < step(&self.best);
        if wins {
            self.best = candidate;
        }
        wins
    }
}

/// Eliminates the side that leaves less. Where that strengthens the other side's blocks, as a cone does
/// for its variables, and weak nodes remain, those blocks go next.
fn normal_equations(graph: &Graph) -> Result<Opening, TooLarge> {
    let sides = [clusters::side(graph, true), clusters::side(graph, false)];
    let positive = work_left(graph, &sides[0]) <= work_left(graph, &sides[1]);
    let [first, second] = sides;
    let mut opening = Opening::new(graph, if positive { first } else { second })?;
    if opening.rest.nodes.iter().any(|node| node.weak && node.positive == positive) {
        let next = clusters::side(&opening.rest, !positive);
        if !next.items.is_empty() {
            opening.extend(&next)?;
        }
    }
    Ok(opening)
}

/// A rough measure of the graph that eliminating `clusters` would leave.
fn work_left(graph: &Graph, clusters: &Lists<u32>) -> f64 {
    let left = (graph.len() - clusters.items.len()) as f64;
    let degrees = clusters.items.iter().map(|&node| graph.degree(node as usize) as f64);
    let change: f64 = degrees.map(|degree| degree * (degree - 3.0)).sum();
    (graph.adjacent.items.len() as f64 + change).min(left * left) + 10.0 * left
}
