//! Large buffers on large pages. Touching fresh memory 4 kB at a time would be half the cost of a large build.

/// Below this many bytes, a buffer holds too few large pages to gain.
const LARGE: usize = 4 << 20;

/// An empty vector with this capacity.
pub(crate) fn with_capacity<T>(capacity: usize) -> Vec<T> {
    let vector = Vec::with_capacity(capacity);
    advise(&vector);
    vector
}

/// `vec![zero; length]`, which the allocator leaves untouched.
pub(crate) fn zeros<T: Clone + Default>(length: usize) -> Vec<T> {
    let vector = vec![T::default(); length];
    advise(&vector);
    vector
}

/// Asks for large pages under the vector's whole capacity, if it is large and the system has them.
#[inline]
pub(crate) fn advise<T>(vector: &Vec<T>) {
    let bytes = vector.capacity() * size_of::<T>();
    if bytes >= LARGE {
        advise_range(vector.as_ptr().addr(), bytes);
    }
}

/// The range is widened to whole pages: a mapping that was advised only in part could not be grown in place.
#[cfg(target_os = "linux")]
fn advise_range(address: usize, bytes: usize) {
    let offset = address % 4096;
    // SAFETY: this advice changes neither the contents nor the validity of any memory, and a refusal is harmless.
    unsafe { libc::madvise((address - offset) as *mut libc::c_void, bytes + offset, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
fn advise_range(_address: usize, _bytes: usize) {}
