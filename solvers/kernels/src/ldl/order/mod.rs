//! The choice of an elimination order, by predicted cost.

mod clusters;
mod dissect;
mod graph;
mod greedy;
mod queue;

use super::cost;
use super::lists::Lists;
use super::tree::Tree;
use super::{Alarm, AnalysisError, Node, Options, Pattern};
use crate::threads;
use graph::Graph;
use greedy::Rule;

/// Dissection is tried when the steps will spend as long on fill as this many searches take. It costs about two,
/// and saves a fifth where it wins.
const DISSECTION_STAKE: f64 = 10.0;
/// The same for a search of the whole matrix, which wins less often, and seldom against a dissection.
const AUGMENTED_STAKE: f64 = 15.0;
const AUGMENTED_STAKE_AFTER_DISSECTION: f64 = 100.0;
/// The normal equations are the more stable, so the whole matrix must be this many times as cheap.
const AUGMENTED_MARGIN: f64 = 1.1;
const CAREFUL_AUGMENTED_MARGIN: f64 = 2.0;
/// A careful analysis accepts this many times the cost to have the weak nodes last.
const PRICE_OF_CARE: f64 = 4.0;
/// The negative side goes first only if it gives this many times as many nodes: the positive side's diagonal is
/// the safer to divide by.
const NEGATIVE_SIDE_MARGIN: f64 = 1.5;

/// The start of an order, and the graph that it leaves.
struct Opening {
    eliminated: Vec<u32>,
    rest: Graph,
}

impl Opening {
    fn new(graph: &Graph, clusters: Lists<u32>, alarm: &Alarm) -> Result<Opening, AnalysisError> {
        Ok(Opening { rest: graph.without(&clusters, alarm)?, eliminated: clusters.items })
    }

    fn extend(&mut self, clusters: &Lists<u32>, alarm: &Alarm) -> Result<(), AnalysisError> {
        self.eliminated.extend(clusters.items.iter().map(|&node| self.rest.names[node as usize]));
        self.rest = self.rest.without(clusters, alarm)?;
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

    /// The cost of `finish`, for a factor of this many entries.
    fn search_cost(&self, pattern: &Pattern, entries: u64) -> f64 {
        let size = pattern.nodes.len() + pattern.neighbours.len();
        cost::search(self.rest.len(), self.rest.adjacent.items.len() + size, entries)
    }
}

/// Starts from the normal equations, and tries other orders while their likely gain repays the search.
pub(super) fn choose(pattern: &Pattern, options: Options, alarm: &Alarm) -> Result<Tree, AnalysisError> {
    let mut opening = normal_equations(&Graph::new(pattern)?, alarm)?;
    let mut best = opening.finish(pattern, Rule::MeanFill, &[], alarm)?;
    // How many searches take as long as all the steps will spend on fill.
    let at_stake = |best: &Tree, opening: &Opening| {
        let steps = options.expected_factorisations as f64;
        steps * best.cost_of_fill() / opening.search_cost(pattern, best.entries)
    };

    let mut dissected = false;
    if at_stake(&best, &opening) > DISSECTION_STAKE {
        let stages = dissect::stages(&opening.rest, threads::count(options.threads), alarm)?;
        dissected = offer(&mut best, opening.finish(pattern, Rule::MeanFill, &stages, alarm), 1.0)?;
    }
    if at_stake(&best, &opening) > if dissected { AUGMENTED_STAKE_AFTER_DISSECTION } else { AUGMENTED_STAKE }
    {
        let graph = Graph::new(pattern)?;
        let augmented = Opening::new(&graph, clusters::leaves(&graph), alarm)?;
        let margin = if options.careful { CAREFUL_AUGMENTED_MARGIN } else { AUGMENTED_MARGIN };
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
        offer(&mut best, opening.finish(pattern, Rule::MeanFill, &stages, alarm), 1.0 / PRICE_OF_CARE)?;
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
fn normal_equations(graph: &Graph, alarm: &Alarm) -> Result<Opening, AnalysisError> {
    alarm.check()?;
    let sides = [clusters::side(graph, true), clusters::side(graph, false)];
    let positive = NEGATIVE_SIDE_MARGIN * sides[0].items.len() as f64 >= sides[1].items.len() as f64;
    let [first, second] = sides;
    let mut opening = Opening::new(graph, if positive { first } else { second }, alarm)?;
    if opening.rest.nodes.iter().any(|node| node.weak && node.positive == positive) {
        let next = clusters::side(&opening.rest, !positive);
        if !next.items.is_empty() {
            opening.extend(&next, alarm)?;
        }
    }
    Ok(opening)
}
