//! Thread counts, and work shared among threads. Without the `threads` feature all runs on the caller's.
//!
//! Work is always split by the count asked for, never by which threads happen to be idle, so that a
//! result repeats bit for bit at a given count.

#[cfg(feature = "threads")]
mod helpers;
pub(crate) mod jobs;
mod signal;

use std::sync::{Mutex, MutexGuard, PoisonError};

use faer::Par;
#[cfg(feature = "threads")]
use helpers::with_helpers;

/// How many threads a request stands for: 0 asks for all of the current rayon pool. It is never more than
/// the machine has cores, since threads that wait for one another must all be running.
pub fn count(requested: usize) -> usize {
    match requested {
        #[cfg(feature = "threads")]
        0 => rayon::current_num_threads().min(cores()),
        #[cfg(feature = "threads")]
        2.. => requested.min(cores()),
        _ => 1,
    }
}

#[cfg(feature = "threads")]
fn cores() -> usize {
    static CORES: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

/// The parallelism to hand to the dense kernels for at most `requested` threads (0 for all).
pub fn par(requested: usize) -> Par {
    exactly(count(requested))
}

pub(crate) fn exactly(threads: usize) -> Par {
    match threads {
        #[cfg(feature = "threads")]
        2.. => Par::rayon(threads),
        _ => Par::Seq,
    }
}

/// Runs `work` on a thread of the pool, if `par` has several. There it does itself each share that no other
/// thread has taken yet, where from outside it would sleep until one had woken and finished.
pub fn in_pool<R: Send>(par: Par, work: impl FnOnce() -> R + Send) -> R {
    match par {
        #[cfg(feature = "threads")]
        Par::Rayon(_) => rayon::scope(|_| work()),
        _ => work(),
    }
}

/// Runs two tasks, side by side if `par` has several threads.
pub fn join<A: Send, B: Send>(
    par: Par,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    match par {
        #[cfg(feature = "threads")]
        Par::Rayon(_) => rayon::join(first, second),
        _ => (first(), second()),
    }
}

/// Calls `work` with each share and its position, on at most one thread for each share. A single
/// share runs on the caller's thread and allocates nothing.
pub fn for_each<T: Send>(shares: &mut [T], work: impl Fn(usize, &mut T) + Sync) {
    for_each_of(shares.iter_mut(), work);
}

/// The same for shares that are made as they are handed out.
pub fn for_each_of<T: Send>(shares: impl Iterator<Item = T>, work: impl Fn(usize, T) + Sync) {
    for_each_on(usize::MAX, shares, work);
}

/// The same on at most `threads`, each of which takes the next share when it is free. The caller is one of
/// them, so a thread that is slow to come costs nothing.
pub fn for_each_on<T: Send>(threads: usize, shares: impl Iterator<Item = T>, work: impl Fn(usize, T) + Sync) {
    let mut shares = shares.enumerate().peekable();
    let Some(first) = shares.next() else { return };
    if threads < 2 || shares.peek().is_none() {
        return [first].into_iter().chain(shares).for_each(|(position, share)| work(position, share));
    }
    let shares = Vec::from_iter([first].into_iter().chain(shares));
    let (helpers, shares) = (threads.min(shares.len()) - 1, Mutex::new(shares.into_iter()));
    let next = || lock(&shares).next();
    with_helpers(helpers, &|| std::iter::from_fn(next).for_each(|(position, share)| work(position, share)));
}

#[cfg(not(feature = "threads"))]
fn with_helpers(_: usize, work: &(dyn Fn() + Sync)) {
    work();
}

/// No lock here is held over work that can panic, so poison means nothing.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_request_gets_more_threads_than_cores() {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        for requested in [0, 1, 2, 1000, usize::MAX] {
            assert!((1..=cores).contains(&super::par(requested).degree()));
        }
    }
}
