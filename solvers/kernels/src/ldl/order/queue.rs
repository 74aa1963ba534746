//! A priority queue of nodes with small integer scores.

/// One circular list for each score. The lists' heads follow the nodes in `links`.
pub(super) struct Queue {
    links: Vec<Link>,
    nodes: usize,
    /// No list before this head has a member.
    lowest: usize,
}

#[derive(Clone, Copy)]
struct Link {
    previous: u32,
    next: u32,
}

impl Queue {
    /// Scores above `highest` count as equal.
    pub(super) fn new(nodes: usize, highest: usize) -> Queue {
        let links = (0..=(nodes + highest) as u32).map(|own| Link { previous: own, next: own }).collect();
        Queue { links, nodes, lowest: nodes }
    }

    #[inline]
    pub(super) fn insert(&mut self, node: u32, score: usize) {
        let head = self.nodes.saturating_add(score).min(self.links.len() - 1);
        let previous = self.links[head].previous;
        let next = std::mem::replace(&mut self.links[previous as usize].next, node);
        self.links[next as usize].previous = node;
        self.links[node as usize] = Link { previous, next };
        self.lowest = self.lowest.min(head);
    }

    /// Does nothing to a node that was never inserted.
    #[inline]
    pub(super) fn remove(&mut self, node: u32) {
        let Link { previous, next } = self.links[node as usize];
        self.links[previous as usize].next = next;
        self.links[next as usize].previous = previous;
    }

    /// Takes the earliest of the nodes with the lowest score, so that a band is eaten from both ends.
    pub(super) fn pop(&mut self) -> Option<u32> {
        self.lowest = (self.lowest..self.links.len()).find(|&head| self.links[head].next as usize != head)?;
        let node = self.links[self.lowest].next;
        self.remove(node);
        Some(node)
    }
}
