//! A value that threads change and wait on.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

use super::lock;

/// A thread looks this many times, for some tens of microseconds, before it sleeps. Waking takes as long, but
/// only sleep frees the core for a thread that another program has pushed aside.
const LOOKS: usize = 2000;

pub(super) struct Signal<T> {
    /// The value, and how many threads sleep.
    state: Mutex<(T, usize)>,
    changed: Condvar,
    changes: AtomicUsize,
}

impl<T> Signal<T> {
    pub(super) fn new(value: T) -> Self {
        Signal { state: Mutex::new((value, 0)), changed: Condvar::new(), changes: AtomicUsize::new(0) }
    }

    /// Changes the value, and tells those who wait.
    pub(super) fn change<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        let mut state = lock(&self.state);
        let (result, sleepers) = (change(&mut state.0), state.1);
        self.changes.fetch_add(1, Ordering::Relaxed);
        drop(state);
        if sleepers > 0 {
            self.changed.notify_all();
        }
        result
    }

    /// Calls `attempt` now and after each change, until it gives something.
    pub(super) fn wait_for<R>(&self, mut attempt: impl FnMut(&mut T) -> Option<R>) -> R {
        let mut state = lock(&self.state);
        loop {
            if let Some(result) = attempt(&mut state.0) {
                return result;
            }
            let seen = self.changes.load(Ordering::Relaxed);
            let is_unchanged = || self.changes.load(Ordering::Relaxed) == seen;
            drop(state);
            (0..LOOKS).take_while(|_| is_unchanged()).for_each(|_| std::hint::spin_loop());
            state = lock(&self.state);
            if is_unchanged() {
                state.1 += 1;
                state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
                state.1 -= 1;
            }
        }
    }
}
