//! Whether memory can be had, and allocation that may fail.
//!
//! Linux grants more memory than it has, and kills the process that touches it. So a large request is
//! first compared with what the machine and the container have free.

use std::path::Path;

/// Smaller requests are not worth reading the system's files for.
const LARGE: u64 = 32 << 20;

/// Something does not fit in memory, or in 32-bit indices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("{bytes} bytes are needed, which cannot be had")]
pub struct TooLarge {
    /// The size of the request that failed.
    pub bytes: u64,
}

impl TooLarge {
    pub(crate) fn of<T>(count: usize) -> TooLarge {
        TooLarge { bytes: (count as u64).saturating_mul(size_of::<T>() as u64) }
    }
}

/// Fails if this many more bytes are not free, or the allocator would refuse them. Ask before allocating
/// by means that abort. A small request passes at no cost.
pub fn ensure(bytes: u64) -> Result<(), TooLarge> {
    if bytes < LARGE {
        return Ok(());
    }
    let free = if cfg!(target_os = "linux") { free_bytes(&read_file) } else { None };
    let mut probe = Vec::<u8>::new();
    let is_granted = free.is_none_or(|free| bytes <= free)
        && usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    // An unused allocation would be optimised away, and its failure with it.
    std::hint::black_box(&probe);
    if is_granted { Ok(()) } else { Err(TooLarge { bytes }) }
}

#[inline]
pub(crate) fn reserve<T>(vector: &mut Vec<T>, more: usize) -> Result<(), TooLarge> {
    if vector.capacity() - vector.len() >= more {
        return Ok(());
    }
    let request = TooLarge::of::<T>(vector.len().saturating_add(more));
    ensure(request.bytes)?;
    vector.try_reserve(more).map_err(|_| request)
}

pub(crate) fn filled<T: Clone>(len: usize, value: T) -> Result<Vec<T>, TooLarge> {
    let mut vector = Vec::new();
    reserve(&mut vector, len)?;
    vector.resize(len, value);
    Ok(vector)
}

/// Where one version of Linux's control groups keeps its figures.
struct Hierarchy {
    /// Its name in `/proc/self/cgroup`.
    controller: &'static str,
    root: &'static str,
    limit: &'static str,
    /// The line of `memory.stat` for the memory that cannot be reclaimed.
    used: &'static str,
}

const HIERARCHIES: [Hierarchy; 2] = [
    Hierarchy { controller: "", root: "/sys/fs/cgroup", limit: "memory.max", used: "anon " },
    Hierarchy {
        controller: "memory",
        root: "/sys/fs/cgroup/memory",
        limit: "memory.limit_in_bytes",
        used: "total_rss ",
    },
];

fn read_file(path: &Path) -> Option<String> {
    std::fs::read_to_string(path).ok()
}

/// The least that the machine, this process's control group or any group above it can still give.
fn free_bytes(read: &dyn Fn(&Path) -> Option<String>) -> Option<u64> {
    let machine = read(Path::new("/proc/meminfo"))
        .and_then(|text| Some(1024 * (field(&text, "MemAvailable:")? + field(&text, "SwapFree:")?)));
    let memberships = read(Path::new("/proc/self/cgroup")).unwrap_or_default();
    let groups = HIERARCHIES.iter().flat_map(|hierarchy| {
        let own = memberships.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(":/")?;
            controllers.split(',').any(|name| name == hierarchy.controller).then_some(path)
        });
        Path::new(own.unwrap_or("")).ancestors().filter_map(|group| {
            let folder = Path::new(hierarchy.root).join(group);
            let limit: u64 = read(&folder.join(hierarchy.limit))?.trim().parse().ok()?;
            Some(limit.saturating_sub(field(&read(&folder.join("memory.stat"))?, hierarchy.used)?))
        })
    });
    groups.chain(machine).min()
}

fn field(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn free_with(files: &[(&str, &str)]) -> Option<u64> {
        let machine = [("/proc/meminfo", "MemTotal: 99 kB\nMemAvailable: 8 kB\nSwapFree: 2 kB\n")];
        free_bytes(&|path| {
            files.iter().chain(&machine).find(|file| Path::new(file.0) == path).map(|file| file.1.to_owned())
        })
    }

    #[test]
    fn the_tightest_of_the_machine_and_the_control_groups_counts() {
        assert_eq!(free_with(&[]), Some(10_240));
        let container =
            [("/sys/fs/cgroup/memory.max", "900\n"), ("/sys/fs/cgroup/memory.stat", "anon 100\n")];
        assert_eq!(free_with(&container), Some(800));
        let nested = [
            ("/proc/self/cgroup", "0::/outer/inner\n"),
            ("/sys/fs/cgroup/outer/inner/memory.max", "max\n"),
            ("/sys/fs/cgroup/outer/memory.max", "500\n"),
            ("/sys/fs/cgroup/outer/memory.stat", "anon_thp 0\nanon 200\n"),
        ];
        assert_eq!(free_with(&nested), Some(300));
        let first_version = [
            ("/proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/job\n"),
            ("/sys/fs/cgroup/memory/job/memory.limit_in_bytes", "700\n"),
            ("/sys/fs/cgroup/memory/job/memory.stat", "rss 1\ntotal_rss 300\n"),
        ];
        assert_eq!(free_with(&first_version), Some(400));
    }

    #[test]
    fn a_request_beyond_any_machine_is_refused_with_its_size() {
        assert_eq!(ensure(1 << 60), Err(TooLarge { bytes: 1 << 60 }));
        assert_eq!(ensure(LARGE), Ok(()));
    }
}
