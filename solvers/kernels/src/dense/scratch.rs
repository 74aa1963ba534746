//! Working memory that a thread keeps between calls, so that small kernels allocate only once.

use std::cell::Cell;

use faer::dyn_stack::{MemBuffer, MemStack, StackReq};

/// A kernel that needs more bytes than this takes far longer than their allocation.
const KEPT: usize = 1 << 20;

thread_local!(static MEMORY: Cell<Option<MemBuffer>> = const { Cell::new(None) });

pub(super) fn with_scratch<R>(need: StackReq, work: impl FnOnce(&mut MemStack) -> R) -> R {
    let bytes = need.unaligned_bytes_required();
    if bytes > KEPT {
        return work(MemStack::new(&mut MemBuffer::new(need)));
    }
    // The memory is taken out while in use: a thread that waits in `work` may be given another kernel.
    let kept = MEMORY.try_with(Cell::take).ok().flatten().filter(|memory| memory.len() >= bytes);
    let mut memory = kept.unwrap_or_else(|| MemBuffer::new(StackReq::new::<u8>(bytes)));
    let result = work(MemStack::new(&mut memory));
    _ = MEMORY.try_with(|slot| slot.set(Some(memory)));
    result
}
