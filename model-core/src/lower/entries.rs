//! The entries of A while they are gathered.

use std::collections::TryReserveError;

use crate::expr::Unknown;

/// A piece holds at most this many entries, unless one statement has more.
const PIECE: usize = 4096;

/// A stored entry of A.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) row: u32,
    pub(super) unknown: Unknown,
    pub(super) value: f64,
}

/// A list in pieces. It is never copied as it grows, and it fits into the memory that spent expressions leave,
/// where one long vector would take new pages from the system.
#[derive(Default)]
pub(super) struct Entries {
    closed: Vec<Vec<Entry>>,
    open: Vec<Entry>,
}

impl Entries {
    /// The piece to add to, with room for `more`.
    #[inline]
    pub(super) fn room(&mut self, more: usize) -> Result<&mut Vec<Entry>, TryReserveError> {
        if self.open.capacity() - self.open.len() < more {
            let mut piece = Vec::new();
            piece.try_reserve_exact(more.max(PIECE.min(2 * self.open.capacity())))?;
            self.closed.push(std::mem::replace(&mut self.open, piece));
        }
        Ok(&mut self.open)
    }

    pub(super) fn len(&self) -> usize {
        self.closed.iter().map(Vec::len).sum::<usize>() + self.open.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Entry> {
        self.closed.iter().flatten().chain(&self.open)
    }
}

impl FromIterator<Entry> for Entries {
    fn from_iter<I: IntoIterator<Item = Entry>>(entries: I) -> Self {
        Self { closed: Vec::new(), open: Vec::from_iter(entries) }
    }
}
