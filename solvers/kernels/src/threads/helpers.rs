//! Work that other threads may join while it lasts.
//!
//! A rayon scope waits until each of its tasks has run, even one with nothing left to do. When another program
//! holds a core, that wait is a time slice, and makes two threads slower than one.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use super::signal::Signal;

struct Room {
    /// `None` once nobody more may enter.
    work: Option<&'static (dyn Fn() + Sync)>,
    inside: usize,
    panic: Option<Box<dyn Any + Send>>,
}

/// Calls `work` on this thread, and on each of `helpers` others that is free before that call returns.
pub(super) fn with_helpers(helpers: usize, work: &(dyn Fn() + Sync)) {
    // SAFETY: a helper has the reference only while it is counted as inside. Whether or not anything panics,
    // this function takes the reference out of the room and waits for it to empty.
    let lent = unsafe { std::mem::transmute::<&(dyn Fn() + Sync), &'static (dyn Fn() + Sync)>(work) };
    let room = Arc::new(Signal::new(Room { work: Some(lent), inside: 0, panic: None }));
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        std::iter::repeat_n(&room, helpers).cloned().for_each(|room| rayon::spawn(move || help(&room)));
        work();
    }));
    let panic = room.wait_for(|room| {
        room.work = None;
        (room.inside == 0).then(|| room.panic.take())
    });
    if let Some(payload) = outcome.err().or(panic) {
        resume_unwind(payload);
    }
}

fn help(room: &Signal<Room>) {
    let Some(work) = room.change(|room| room.work.inspect(|_| room.inside += 1)) else { return };
    let panic = catch_unwind(AssertUnwindSafe(work)).err();
    room.change(|room| {
        room.inside -= 1;
        room.panic = room.panic.take().or(panic);
    });
}
