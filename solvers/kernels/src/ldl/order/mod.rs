//! The choice of an elimination order, by predicted cost.

mod clusters;
mod dissect;
mod graph;
mod greedy;
mod queue;

use super::lists::Lists;
use super::tree::Tree;
use super::{Alarm, AnalysisError, Node, Options, Pattern, TooLarge};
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

    /// Orders the rest.
    fn finish(
        &self,
        pattern: &Pattern,
        rule: Rule,
        stages: &[u32],
        alarm: &Alarm,
    ) -> Result<Tree, AnalysisError> {
        let rest = greedy::order(&self.rest, rule, stages, alarm)?;
        let names = rest.iter().map(|&node| self.rest.names[node as usize]);
        Tree::new(pattern, self.eliminated.iter().copied().chain(names).collect(), alarm)
    }

    /// The nanoseconds that `finish` is expected to take, for a factor of this many entries.
    fn search_cost(&self, pattern: &Pattern, entries: u64) -> f64 {
        let (nodes, edges) = (self.rest.len() as f64, self.rest.adjacent.items.len() as f64);
        let size = (pattern.nodes.len() + pattern.neighbours.len()) as f64;
        150.0 * nodes + 10.0 * (edges + size) + 12.0 * entries as f64
    }
}

/// Starts from the normal equations, and tries other orders while their likely gain repays the search.
pub(super) fn choose(pattern: &Pattern, options: Options, alarm: &Alarm) -> Result<Tree, AnalysisError> {
    let mut opening = normal_equations(&Graph::new(pattern)?)?;
    let mut best = opening.finish(pattern, Rule::MeanFill, &[], alarm)?;
    // How many searches take as long as all the steps will spend on fill.
    let at_stake = |best: &Tree, opening: &Opening| {
        let steps = options.expected_factorisations as f64;
        steps * best.cost_of_fill() / opening.search_cost(pattern, best.entries)
    };

    let mut dissected = false;
    if at_stake(&best, &opening) > 10.0 {
        let stages = dissect::stages(&opening.rest, threads::count(options.threads), alarm)?;
        dissected = offer(&mut best, opening.finish(pattern, Rule::MeanFill, &stages, alarm), 1.0)?;
    }
    if at_stake(&best, &opening) > if dissected { 100.0 } else { 15.0 } {
        let graph = Graph::new(pattern)?;
        let augmented = Opening::new(&graph, clusters::leaves(&graph))?;
        // The normal equations are the more stable, so a near tie goes to them.
        let margin = if options.careful { 2.0 } else { 1.1 };
        if offer(&mut best, augmented.finish(pattern, Rule::Fill, &[], alarm), margin)? {
            opening = augmented;
        }
    }
    if options.careful {
        let stage = |&name: &u32| match pattern.nodes[name as usize] {
            Node { weak: false, .. } => 0,
            Node { positive: true, .. } => 1,
            Node { positive: false, .. } => 2,
        };
        let stages: Vec<u32> = opening.rest.names.iter().map(stage).collect();
        offer(&mut best, opening.finish(pattern, Rule::MeanFill, &stages, alarm), 0.25)?;
    }
    Ok(best)
}

/// Takes a candidate that is `margin` times as cheap as the best, and tells whether it did.
fn offer(
    best: &mut Tree,
    candidate: Result<Tree, AnalysisError>,
    margin: f64,
) -> Result<bool, AnalysisError> {
    match candidate {
        Ok(tree) if margin * tree.cost.step() < best.cost.step() => *best = tree,
        Ok(_) | Err(AnalysisError::TooLarge(_)) => return Ok(false),
        Err(abandoned @ AnalysisError::Abandoned) => return Err(abandoned),
    }
    Ok(true)
}

/// Eliminates the side that has more to give. Where that strengthens the other side's blocks, as a cone does
/// for its variables, and weak nodes remain, those blocks go next.
fn normal_equations(graph: &Graph) -> Result<Opening, TooLarge> {
    let sides = [clusters::side(graph, true), clusters::side(graph, false)];
    let positive = 3 * sides[0].items.len() >= 2 * sides[1].items.len();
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
