//! What cuts a long factorisation short.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// The reasons to abandon a factorisation. The default has none.
#[derive(Debug, Clone, Default)]
pub struct Alarm {
    /// When the time is up.
    pub deadline: Option<Instant>,
    /// A flag that another thread or a signal may raise.
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Alarm {
    pub(super) fn rings(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
