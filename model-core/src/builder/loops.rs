//! The passes of the loops around a statement, for its errors and explanations.

use std::fmt::{self, Debug, Write};

use super::Builder;
use crate::model::ledger::Pass;

/// An item is cut off after this many bytes.
const LONGEST_ITEM: usize = 40;

/// A loop that is running. Its pass enters the ledger only when a statement needs it.
pub(super) struct Loop {
    pattern: &'static str,
    /// The pattern's index in the ledger, once it is there.
    pattern_index: Option<u32>,
    passes: usize,
    item: String,
    committed: Option<u32>,
}

impl Write for Loop {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.item.len() + text.len() <= LONGEST_ITEM {
            self.item.push_str(text);
            return Ok(());
        }
        let room = LONGEST_ITEM.saturating_sub(self.item.len());
        self.item.extend(text.chars().take(room).chain(['…']));
        // The error ends the formatting, which for a long row would take long.
        Err(fmt::Error)
    }
}

impl Builder {
    #[doc(hidden)]
    pub fn begin_loop(&mut self, pattern: &'static str) {
        self.loops.push(Loop {
            pattern,
            pattern_index: None,
            passes: 0,
            item: String::new(),
            committed: None,
        });
    }

    /// Begins a pass of the innermost loop, with its item if that can be printed.
    #[doc(hidden)]
    pub fn pass(&mut self, item: Option<&dyn Debug>) {
        let Some(current) = self.loops.last_mut() else { return };
        let index = current.passes;
        current.item.clear();
        (current.passes, current.committed) = (index + 1, None);
        _ = match item {
            Some(item) => write!(current, "{item:?}"),
            None => write!(current, "the item at index {index}"),
        };
    }

    /// Begins a pass whose item is not cut short.
    pub(super) fn whole_pass(&mut self, item: &str) {
        self.pass(None);
        self.loops.last_mut().into_iter().for_each(|current| item.clone_into(&mut current.item));
    }

    #[doc(hidden)]
    pub fn end_loop(&mut self) {
        self.loops.pop();
    }

    /// The number of the innermost pass, counted from 1; 0 outside all loops.
    pub(super) fn commit_passes(&mut self) -> u32 {
        let (ledger, mut outer) = (&mut self.ledger, 0);
        for current in self.loops.iter_mut().filter(|current| current.passes > 0) {
            outer = *current.committed.get_or_insert_with(|| {
                let pattern = *current.pattern_index.get_or_insert_with(|| {
                    ledger.patterns.push(current.pattern);
                    ledger.patterns.len() as u32 - 1
                });
                ledger.items.push_str(&current.item);
                ledger.passes.push(Pass { outer, pattern, item_end: ledger.items.len() });
                ledger.passes.len() as u32
            });
        }
        outer
    }
}
