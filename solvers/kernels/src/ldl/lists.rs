//! Many short lists in one allocation.

use crate::memory::{TooLarge, filled};

/// Marks the absence of a node.
pub(super) const NONE: u32 = u32::MAX;

/// Lists stored end to end.
#[derive(Debug, Clone)]
pub(super) struct Lists<T> {
    pub(super) starts: Vec<usize>,
    pub(super) items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    pub(super) fn new() -> Self {
        Lists { starts: vec![0], items: Vec::new() }
    }

    /// Lists of these lengths, to be filled by `place`.
    pub(super) fn with_lengths(lengths: &[u32]) -> Result<Self, TooLarge> {
        // While filling, `starts[list + 1]` is the list's cursor; it ends as the next one's start.
        let (mut starts, mut total) = (Vec::with_capacity(lengths.len() + 1), 0);
        starts.push(0);
        starts.extend(lengths.iter().map(|&length| {
            total += length as usize;
            total - length as usize
        }));
        Ok(Lists { starts, items: filled(total, T::default())? })
    }

    #[inline]
    pub(super) fn place(&mut self, list: usize, item: T) {
        let cursor = &mut self.starts[list + 1];
        self.items[*cursor] = item;
        *cursor += 1;
    }

    /// Ends a list with the items pushed since the last one ended.
    #[inline]
    pub(super) fn close(&mut self) {
        self.starts.push(self.items.len());
    }

    pub(super) fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(super) fn of(&self, list: usize) -> &[T] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }

    #[inline]
    pub(super) fn length_of(&self, list: usize) -> usize {
        self.starts[list + 1] - self.starts[list]
    }
}

pub(super) fn inverse(order: &[u32]) -> Vec<u32> {
    let mut places = vec![0; order.len()];
    for (place, &node) in order.iter().enumerate() {
        places[node as usize] = place as u32;
    }
    places
}
