//! Thread counts, and work shared among threads. Without the `threads` feature all runs on the caller's.
//!
//! Work is always split by the count asked for, never by which threads happen to be idle, so that a
//! result repeats bit for bit at a given count.

use faer::Par;

/// How many threads a request stands for: 0 asks for all of the current rayon pool.
pub fn count(requested: usize) -> usize {
    match requested {
        #[cfg(feature = "threads")]
        0 => rayon::current_num_threads(),
        _ if cfg!(feature = "threads") => requested,
        _ => 1,
    }
}

/// The parallelism to hand to the dense kernels for at most `requested` threads (0 for all).
pub fn par(requested: usize) -> Par {
    match count(requested) {
        #[cfg(feature = "threads")]
        threads @ 2.. => Par::rayon(threads),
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
    #[cfg(feature = "threads")]
    if let [first, others @ ..] = shares
        && !others.is_empty()
    {
        let work = &work;
        return rayon::in_place_scope(|scope| {
            for (position, share) in others.iter_mut().enumerate() {
                scope.spawn(move |_| work(position + 1, share));
            }
            work(0, first);
        });
    }
    for (position, share) in shares.iter_mut().enumerate() {
        work(position, share);
    }
}
