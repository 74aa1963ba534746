//! Allocation that may fail.
//!
//! Linux grants more memory than it has, and kills the process that touches it. So a large request is
//! first compared with what is free.

/// Smaller requests are not worth reading the system's files for.
const LARGE: u64 = 1 << 27;

/// The factor does not fit in memory, or in 32-bit indices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the factorisation needs {bytes} bytes, which cannot be had")]
pub struct TooLarge {
    /// The size of the request that failed.
    pub bytes: u64,
}

impl TooLarge {
    pub(super) fn of<T>(count: usize) -> TooLarge {
        TooLarge { bytes: (count as u64).saturating_mul(size_of::<T>() as u64) }
    }

    /// Fails with `self` if that much is known not to be free.
    pub(super) fn unless_free(self) -> Result<(), TooLarge> {
        if self.bytes > LARGE && free_bytes().is_some_and(|free| self.bytes > free) {
            Err(self)
        } else {
            Ok(())
        }
    }
}

#[inline]
pub(super) fn reserve<T>(vector: &mut Vec<T>, more: usize) -> Result<(), TooLarge> {
    if vector.capacity() - vector.len() >= more {
        return Ok(());
    }
    let request = TooLarge::of::<T>(vector.len().saturating_add(more));
    request.unless_free()?;
    vector.try_reserve(more).map_err(|_| request)
}

pub(super) fn filled<T: Clone>(len: usize, value: T) -> Result<Vec<T>, TooLarge> {
    let mut vector = Vec::new();
    reserve(&mut vector, len)?;
    vector.resize(len, value);
    Ok(vector)
}

/// What the machine and the container can still give, where the system tells.
fn free_bytes() -> Option<u64> {
    let read = |path| std::fs::read_to_string(path).ok().filter(|_| cfg!(target_os = "linux"));
    let machine = read("/proc/meminfo")?;
    let free = 1024 * (field(&machine, "MemAvailable:")? + field(&machine, "SwapFree:")?);
    let in_container = || {
        let limit: u64 = read("/sys/fs/cgroup/memory.max")?.trim().parse().ok()?;
        Some(limit.saturating_sub(field(&read("/sys/fs/cgroup/memory.stat")?, "anon ")?))
    };
    Some(in_container().map_or(free, |left| left.min(free)))
}

fn field(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}
