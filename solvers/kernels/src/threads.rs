//! Thread counts, and work shared among threads. Without the `threads` feature all runs on the caller's.
//!
//! Work is always split by the count asked for, never by which threads happen to be idle, so that a
//! result repeats bit for bit at a given count.

use faer::Par;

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
    let mut shares = shares.enumerate().peekable();
    let Some((_, first)) = shares.next() else { return };
    #[cfg(feature = "threads")]
    if shares.peek().is_some() {
        let work = &work;
        return rayon::in_place_scope(|scope| {
            shares.for_each(|(position, share)| scope.spawn(move |_| work(position, share)));
            work(0, first);
        });
    }
    work(0, first);
    shares.for_each(|(position, share)| work(position, share));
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
