//! Finds and improves a set of nodes whose removal leaves two halves with no edge between them.

use std::collections::BinaryHeap;

use super::Weighted;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
    Separator,
}

/// How many regions are grown on the coarsest graph.
const SEEDS: usize = 4;
/// No half may grow past this share of the graph.
const LARGEST_SHARE: f64 = 0.7;
/// Halves of three to one count as a separator that is a third larger.
const IMBALANCE_CHARGE: f64 = 0.25;
/// The passes of a refinement, to each side in turn. Later ones seldom gain.
const MOST_PASSES: usize = 8;
/// A pass ends after this many moves without a gain, for each node of the separator and in all.
const PATIENCE_PER_NODE: usize = 3;
const MOST_PATIENCE: usize = 300;
/// It ends sooner, after `HOPELESS_MOVES`, where the cut is this many times as bad as the best.
const HOPELESS: f64 = 1.3;
const HOPELESS_MOVES: usize = 8;

/// The best of several cuts, each grown breadth first from a seed and then refined.
pub(super) fn grow(graph: &Weighted) -> Vec<Side> {
    let cuts = (0..SEEDS).map(|seed| Cut::new(graph, region(graph, seed * graph.len() / SEEDS)).refined());
    cuts.min_by(|a, b| a.badness().total_cmp(&b.badness())).map_or_else(Vec::new, |cut| cut.sides)
}

pub(super) fn refine(graph: &Weighted, sides: Vec<Side>) -> Vec<Side> {
    Cut::new(graph, sides).refined().sides
}

fn region(graph: &Weighted, seed: usize) -> Vec<Side> {
    let mut sides = vec![Side::Right; graph.len()];
    let (mut frontier, mut next) = (Vec::new(), 0);
    let (mut left, mut right) = (0, graph.weights.iter().sum::<u32>());
    let mut seeds = (seed..graph.len()).chain(0..seed);
    while left < right {
        if next == frontier.len() {
            let Some(seed) = seeds.find(|&node| sides[node] == Side::Right) else { break };
            frontier.push(seed);
            right -= graph.weights[seed];
        }
        let node = frontier[next];
        (sides[node], left, next) = (Side::Left, left + graph.weights[node], next + 1);
        for other in graph.edges.of(node).iter().map(|edge| edge.to as usize) {
            if sides[other] == Side::Right {
                sides[other] = Side::Separator;
                right -= graph.weights[other];
                frontier.push(other);
            }
        }
    }
    sides
}

struct Cut<'a> {
    graph: &'a Weighted,
    sides: Vec<Side>,
    /// The weight on each side.
    sizes: [u32; 3],
    separator: Vec<u32>,
    /// How much the separator shrinks if this node of it moves.
    gains: Vec<i32>,
    /// The moves of this pass, each with the side that the node left.
    moves: Vec<(u32, Side)>,
    best_first: BinaryHeap<(i32, u32)>,
}

impl<'a> Cut<'a> {
    fn new(graph: &'a Weighted, sides: Vec<Side>) -> Self {
        let mut sizes = [0; 3];
        sides.iter().zip(&graph.weights).for_each(|(&side, weight)| sizes[side as usize] += weight);
        let separator =
            (0..graph.len() as u32).filter(|&node| sides[node as usize] == Side::Separator).collect();
        let gains = vec![0; graph.len()];
        Cut { graph, sides, sizes, separator, gains, moves: Vec::new(), best_first: BinaryHeap::new() }
    }

    /// The separator's weight, with a charge for unequal halves.
    fn badness(&self) -> f64 {
        // The hundredth keeps an empty half from dividing by zero.
        let [left, right, separator] = self.sizes.map(|size| f64::from(size) + 0.01);
        separator * (1.0 + IMBALANCE_CHARGE * (left - right).powi(2) / (left * right))
    }

    fn refined(mut self) -> Self {
        let (mut to, mut from) = (Side::Left, Side::Right);
        if self.sizes[0] > self.sizes[1] {
            (to, from) = (from, to);
        }
        for pass in 0..MOST_PASSES {
            if !self.push(to, from) && pass > 0 {
                break;
            }
            (to, from) = (from, to);
        }
        self
    }

    /// Moves separator nodes to one side, best gain first, each pulling in its neighbours from the other.
    /// It goes on through some losses, then returns to the best cut seen. Tells whether that is new.
    fn push(&mut self, to: Side, from: Side) -> bool {
        let graph = self.graph;
        let largest = (LARGEST_SHARE * f64::from(self.sizes.iter().sum::<u32>())) as u32;
        let patience = (PATIENCE_PER_NODE * self.separator.len()).min(MOST_PATIENCE);
        self.best_first.clear();
        for position in 0..self.separator.len() {
            self.rate(self.separator[position], from);
        }
        let (mut best, mut kept, mut losses) = (self.badness(), 0, 0);
        while let Some((gain, node)) = self.best_first.pop() {
            if self.sides[node as usize] != Side::Separator || gain != self.gains[node as usize] {
                continue;
            }
            if self.sizes[to as usize] + graph.weights[node as usize] > largest || losses > patience {
                break;
            }
            self.shift(node, to);
            for edge in graph.edges.of(node as usize) {
                if self.sides[edge.to as usize] == from {
                    self.pull(edge.to, from);
                }
            }
            losses += 1;
            let badness = self.badness();
            if badness < best {
                (best, kept, losses) = (badness, self.moves.len(), 0);
            } else if badness > HOPELESS * best {
                losses += patience / HOPELESS_MOVES;
            }
        }
        for position in (kept..self.moves.len()).rev() {
            let (node, side) = self.moves[position];
            self.place(node, side);
        }
        self.separator
            .extend(self.moves.drain(..).take(kept).filter(|&(_, side)| side == from).map(|(node, _)| node));
        self.separator.retain(|&node| self.sides[node as usize] == Side::Separator);
        kept > 0
    }

    fn rate(&mut self, node: u32, from: Side) {
        let Weighted { edges, weights } = self.graph;
        let pulled = |to: usize| weights[to] * u32::from(self.sides[to] == from);
        let pulled: u32 = edges.of(node as usize).iter().map(|edge| pulled(edge.to as usize)).sum();
        self.gains[node as usize] = weights[node as usize] as i32 - pulled as i32;
        self.best_first.push((self.gains[node as usize], node));
    }

    /// Takes a node into the separator, which makes its neighbours there cheaper to move.
    fn pull(&mut self, node: u32, from: Side) {
        self.shift(node, Side::Separator);
        self.rate(node, from);
        for edge in self.graph.edges.of(node as usize) {
            if self.sides[edge.to as usize] == Side::Separator {
                self.gains[edge.to as usize] += self.graph.weights[node as usize] as i32;
                self.best_first.push((self.gains[edge.to as usize], edge.to));
            }
        }
    }

    fn shift(&mut self, node: u32, side: Side) {
        self.moves.push((node, self.sides[node as usize]));
        self.place(node, side);
    }

    fn place(&mut self, node: u32, side: Side) {
        let weight = self.graph.weights[node as usize];
        self.sizes[std::mem::replace(&mut self.sides[node as usize], side) as usize] -= weight;
        self.sizes[side as usize] += weight;
    }
}
