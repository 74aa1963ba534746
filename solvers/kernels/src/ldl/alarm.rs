//! What cuts a long analysis or factorisation short.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::AnalysisError;

/// The passes of a loop over nodes between two looks at the clock, which then cost under a thousandth.
const PASSES_PER_LOOK: usize = 256;

/// The reasons to abandon an analysis or a factorisation. The default has none.
#[derive(Debug, Clone, Default)]
pub struct Alarm {
    /// When the time is up.
    pub deadline: Option<Instant>,
    /// A flag that another thread or a signal may raise.
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Alarm {
    /// Whether the time is up, or the flag is raised.
    pub fn rings(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub(super) fn check(&self) -> Result<(), AnalysisError> {
        if self.rings() { Err(AnalysisError::Abandoned) } else { Ok(()) }
    }

    /// Checks in one of every so many passes of a loop.
    #[inline]
    pub(super) fn check_in_pass(&self, pass: usize) -> Result<(), AnalysisError> {
        if (pass + 1).is_multiple_of(PASSES_PER_LOOK) { self.check() } else { Ok(()) }
    }
}
