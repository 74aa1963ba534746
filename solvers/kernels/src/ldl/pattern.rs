//! Where a matrix has entries.

use super::TooLarge;
use super::lists::{Lists, NONE};

/// One row and column of the matrix.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Node {
    /// Whether the node lies in the positive definite block.
    pub positive: bool,
    /// The diagonal is only regularisation, so the node is better eliminated after a neighbour.
    pub weak: bool,
}

/// The strictly off-diagonal entries: node `j` is joined to `neighbours[starts[j]..starts[j + 1]]`.
/// Each pair stands once, under either end, in any order.
#[derive(Debug, Clone, Copy)]
pub struct Pattern<'a> {
    /// The rows and columns.
    pub nodes: &'a [Node],
    /// Where each node's list starts, and then where the last one ends.
    pub starts: &'a [usize],
    /// The lists, end to end.
    pub neighbours: &'a [u32],
}

impl Pattern<'_> {
    /// Each node's neighbours, with every pair under both ends.
    ///
    /// Every analysis starts here, and the kernels index without checks. So this panics on a pattern that is
    /// not as its type describes.
    pub(super) fn adjacency(&self) -> Result<Lists<u32>, TooLarge> {
        let Pattern { nodes, starts, neighbours } = *self;
        let n = nodes.len();
        // The searches number up to four things for each node or entry.
        if n.max(neighbours.len()) > u32::MAX as usize / 4 {
            return Err(TooLarge::of::<f64>(n.max(neighbours.len())));
        }
        assert!(
            starts.len() == n + 1 && starts[0] == 0 && starts.is_sorted() && starts[n] == neighbours.len(),
            "the pattern's starts must divide its neighbours among its nodes"
        );
        let mut degrees: Vec<u32> = starts.windows(2).map(|ends| (ends[1] - ends[0]) as u32).collect();
        for &i in neighbours {
            *degrees.get_mut(i as usize).expect("the pattern's neighbours must be nodes") += 1;
        }
        let mut adjacent = Lists::with_lengths(&degrees)?;
        for j in 0..n {
            for &i in &neighbours[starts[j]..starts[j + 1]] {
                adjacent.place(j, i);
                adjacent.place(i as usize, j as u32);
            }
        }
        // A node that is its own neighbour also stands twice in its list.
        let mut last_seen_by = degrees;
        last_seen_by.fill(NONE);
        for j in 0..n as u32 {
            for &i in adjacent.of(j as usize) {
                let is_new = std::mem::replace(&mut last_seen_by[i as usize], j) != j;
                assert!(is_new, "the pattern must join two different nodes once, unlike {i} and {j}");
            }
        }
        Ok(adjacent)
    }
}
