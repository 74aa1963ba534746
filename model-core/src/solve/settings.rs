//! The settings that every back end has.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::{Point, Progress, SolveError};

/// The tolerance and the limits of a solve. dikin's back ends set them through builder methods.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The relative error at which an answer is accepted; see [`Errors`](crate::Errors).
    pub tolerance: f64,
    /// The most Newton steps to take.
    pub max_iterations: usize,
    /// The longest time to run.
    pub time_limit: Option<Duration>,
    /// The most threads to use; 0 means one for each core.
    pub threads: usize,
    /// Whether to print a line to standard error for each iteration.
    pub verbose: bool,
    pub(super) start: Option<Arc<[f64]>>,
    pub(super) earlier: Option<Arc<Point>>,
    pub(super) callback: Option<Callback>,
    pub(super) interrupt: Option<Arc<AtomicBool>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: 1e-8,
            max_iterations: 500,
            time_limit: None,
            threads: 1,
            verbose: false,
            start: None,
            earlier: None,
            callback: None,
            interrupt: None,
        }
    }
}

impl Settings {
    /// Calls `callback` after each iteration. `ControlFlow::Break` stops the solve with its best point.
    pub fn set_callback(&mut self, callback: impl FnMut(&Progress<'_>) -> ControlFlow<()> + Send + 'static) {
        self.callback = Some(Callback(Arc::new(Mutex::new(callback))));
    }

    /// Stops the solve with its best point once `flag` is true, as another thread or a signal may make it.
    pub fn set_interrupt(&mut self, flag: Arc<AtomicBool>) {
        self.interrupt = Some(flag);
    }

    /// Suggests values for the first variables of the form, which in a model are the declared ones.
    pub fn set_starting_point(&mut self, x: &[f64]) {
        self.start = Some(x.into());
    }

    /// The suggested values of the first variables.
    pub fn starting_point(&self) -> Option<&[f64]> {
        self.start.as_deref()
    }

    /// For the first solve of a prepared model after it was extended: the last optimum, in the places of the new
    /// form. New variables and the multipliers of new rows are zero.
    #[doc(hidden)]
    pub fn earlier_optimum(&self) -> Option<&Point> {
        self.earlier.as_deref()
    }

    pub(super) fn validate(&self, variables: usize) -> Result<(), SolveError> {
        if !(self.tolerance > 0.0 && self.tolerance < 1.0) {
            return Err(SolveError::InvalidTolerance(self.tolerance));
        }
        match self.starting_point() {
            Some(x) if x.len() > variables || !x.iter().all(|x| x.is_finite()) => {
                Err(SolveError::InvalidStart { variables })
            }
            _ => Ok(()),
        }
    }
}

type CallbackFn = dyn FnMut(&Progress<'_>) -> ControlFlow<()> + Send;

#[derive(Clone)]
pub(super) struct Callback(Arc<Mutex<CallbackFn>>);

impl Callback {
    pub(super) fn call(&self, progress: &Progress<'_>) -> ControlFlow<()> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)(progress)
    }
}

impl fmt::Debug for Callback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Callback")
    }
}
