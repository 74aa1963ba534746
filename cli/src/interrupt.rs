//! Ctrl-C: the first stops the solve with its best point, and a later one ends the program.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{io, thread};

use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::note;

/// Tools such as `timeout` deliver one signal twice, so a second one counts only after this long.
const ECHO: Duration = Duration::from_millis(200);

/// A flag that Ctrl-C raises.
pub(crate) fn catch_ctrl_c() -> Arc<AtomicBool> {
    let raised = Arc::new(AtomicBool::new(false));
    if let Err(error) = watch(raised.clone()) {
        note(format_args!("warning: Ctrl-C may not keep the best point: {error}"));
    }
    raised
}

fn watch(raised: Arc<AtomicBool>) -> io::Result<()> {
    let is_fatal = Arc::new(AtomicBool::new(false));
    flag::register_conditional_default(SIGINT, is_fatal.clone())?;
    flag::register(SIGINT, raised.clone())?;
    let arm = move || {
        while !raised.load(Ordering::Relaxed) {
            thread::sleep(ECHO);
        }
        thread::sleep(ECHO);
        is_fatal.store(true, Ordering::Relaxed);
        note(format_args!("stopping after this iteration; press Ctrl-C again to quit at once"));
    };
    thread::Builder::new().spawn(arm).map(drop)
}
