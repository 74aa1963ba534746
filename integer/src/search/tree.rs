//! The nodes that wait to be solved.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

use dikin_simplex::Interval;

use super::branching::Branch;
use crate::relaxation::Snapshot;

#[derive(Debug)]
pub(super) struct Node {
    /// Proved for the whole node.
    pub(super) bound: f64,
    /// The ranges of integers that make the node, from the root down.
    pub(super) decisions: Vec<(usize, Interval)>,
    pub(super) branch: Option<Branch>,
    /// The parent's basis.
    pub(super) basis: Rc<Snapshot>,
}

impl Node {
    fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.decisions[..]) + self.basis.bytes()
    }
}

/// The lowest bound comes first, and among equals the deepest node.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.decisions.len().cmp(&other.decisions.len()))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

#[derive(Debug, Default)]
pub(super) struct Tree {
    waiting: BinaryHeap<Node>,
    bytes: usize,
    /// The least bound of the nodes that were given up: as near enough to the best point, or as beyond the arithmetic.
    set_aside: Option<f64>,
}

impl Tree {
    pub(super) fn push(&mut self, node: Node) {
        self.bytes += node.bytes();
        self.waiting.push(node);
    }

    pub(super) fn pop(&mut self) -> Option<Node> {
        self.waiting.pop().inspect(|node| self.bytes -= node.bytes())
    }

    pub(super) fn set_aside(&mut self, bound: f64) {
        self.set_aside = Some(self.set_aside.map_or(bound, |least| least.min(bound)));
    }

    pub(super) fn least_waiting(&self) -> f64 {
        self.waiting.peek().map_or(f64::INFINITY, |node| node.bound)
    }

    /// The least bound of all that is here.
    pub(super) fn bound(&self) -> f64 {
        self.least_waiting().min(self.set_aside.unwrap_or(f64::INFINITY))
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }
}
