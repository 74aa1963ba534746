//! The graph that is left to order, and the elimination of many nodes of it at once.

use crate::ldl::lists::{Lists, NONE};
use crate::ldl::{Alarm, AnalysisError, Node, Pattern, TooLarge};
use crate::memory::reserve;

/// A node is dense at this many times the mean degree, or the root of the number of nodes. It would be in
/// nearly every clique, and make the search quadratic.
pub(super) const DENSE_RATIO: usize = 10;
/// A list this short costs the search nothing.
const LEAST_DENSE_DEGREE: usize = 16;

/// The graph of a Schur complement, with each edge under both ends.
pub(super) struct Graph {
    pub(super) adjacent: Lists<u32>,
    /// A node stops being weak once a neighbour is eliminated.
    pub(super) nodes: Vec<Node>,
    /// Each node's number in the whole matrix.
    pub(super) names: Vec<u32>,
}

impl Graph {
    pub(super) fn new(pattern: &Pattern) -> Result<Graph, TooLarge> {
        let (adjacent, nodes) = (pattern.adjacency()?, pattern.nodes.to_vec());
        Ok(Graph { adjacent, names: (0..nodes.len() as u32).collect(), nodes })
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn degree(&self, node: usize) -> usize {
        self.adjacent.length_of(node)
    }

    /// A node of greater degree is ordered last without being looked at.
    pub(super) fn dense_degree(&self) -> usize {
        let (root, mean) = (self.len().isqrt(), self.adjacent.items.len() / self.len().max(1));
        (DENSE_RATIO * (mean + 1)).clamp(root, DENSE_RATIO * root).max(LEAST_DENSE_DEGREE)
    }

    /// The graph after `clusters` are eliminated, which joins the neighbours of each into a clique.
    /// No edge may run between two clusters.
    pub(super) fn without(&self, clusters: &Lists<u32>, alarm: &Alarm) -> Result<Graph, AnalysisError> {
        alarm.check()?;
        // The nodes that stay are numbered first, then the clusters. Each stands for a set of the former.
        let mut labels = vec![NONE; self.len()];
        let left = self.len() - clusters.items.len();
        for cluster in 0..clusters.len() {
            clusters.of(cluster).iter().for_each(|&node| labels[node as usize] = (left + cluster) as u32);
        }
        let staying: Vec<usize> = (0..self.len()).filter(|&node| labels[node] == NONE).collect();
        staying.iter().enumerate().for_each(|(label, &node)| labels[node] = label as u32);

        let mut union = Union::new(left);
        let mut cliques = Lists::new();
        for cluster in 0..clusters.len() {
            for &node in clusters.of(cluster) {
                for &other in self.adjacent.of(node as usize) {
                    let label = labels[other as usize];
                    if (label as usize) < left {
                        union.add(Word::of(label));
                    }
                }
            }
            cliques.items.extend(union.drain());
            cliques.close();
        }

        let (mut adjacent, mut nodes) = (Lists::new(), Vec::with_capacity(left));
        for (label, &node) in staying.iter().enumerate() {
            alarm.check_in_pass(label)?;
            let (own, mut state) = (Word::of(label as u32), self.nodes[node]);
            for &other in self.adjacent.of(node) {
                let other = labels[other as usize];
                if let Some(cluster) = (other as usize).checked_sub(left) {
                    cliques.of(cluster).iter().for_each(|&word| union.add(word));
                    state.weak = false;
                } else {
                    union.add(Word::of(other));
                }
            }
            union.bits[own.index as usize] &= !own.bits;
            reserve(&mut adjacent.items, 64 * union.count)?;
            for Word { index, mut bits } in union.drain() {
                while bits != 0 {
                    adjacent.items.push(64 * index + bits.trailing_zeros());
                    bits &= bits - 1;
                }
            }
            adjacent.close();
            nodes.push(state);
        }
        Ok(Graph { adjacent, nodes, names: staying.iter().map(|&node| self.names[node]).collect() })
    }
}

/// The members of a set among 64 consecutive nodes. Dense cliques merge a word at a time.
#[derive(Clone, Copy, Default)]
struct Word {
    index: u32,
    bits: u64,
}

impl Word {
    fn of(node: u32) -> Word {
        Word { index: node / 64, bits: 1 << (node % 64) }
    }
}

/// A set that is emptied in time proportional to its words.
struct Union {
    bits: Vec<u64>,
    touched: Vec<u32>,
    count: usize,
}

impl Union {
    fn new(nodes: usize) -> Union {
        Union { bits: vec![0; nodes.div_ceil(64)], touched: vec![0; nodes.div_ceil(64) + 1], count: 0 }
    }

    #[inline]
    fn add(&mut self, word: Word) {
        let bits = &mut self.bits[word.index as usize];
        self.touched[self.count] = word.index;
        self.count += usize::from(*bits == 0);
        *bits |= word.bits;
    }

    fn drain(&mut self) -> impl Iterator<Item = Word> {
        let Union { bits, touched, count } = self;
        let touched = &touched[..std::mem::take(count)];
        touched.iter().map(|&index| Word { index, bits: std::mem::take(&mut bits[index as usize]) })
    }
}
