//! One instance of HiGHS. The `highs` crate lacks callbacks and rays, so those come from the C interface.

#![allow(unsafe_code)]

use std::any::Any;
use std::ffi::{c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, PoisonError};

use ::highs::{ColProblem, HighsOptionValue, Model, Row, SolvedModel};
use highs_sys::{self as sys, HighsCallbackDataIn, HighsCallbackDataOut, HighsInt};

use crate::{Cone, ConicForm, Settings, StopReason};

/// The least feasibility tolerance that HiGHS accepts.
pub(super) const FINEST: f64 = 1e-10;

/// What becomes of the form's integers.
#[derive(Clone, Copy)]
pub(super) enum Integers<'a> {
    Kept,
    Relaxed,
    /// They have their values in this point.
    Fixed(&'a [f64]),
}

/// What HiGHS says while it works.
pub(super) enum Event<'a> {
    /// Its interior-point method has taken this many steps, and is about to take another.
    Steps(usize),
    /// Its search has come this far, and may have a better point.
    Search { bound: f64, nodes: usize, improved: Option<&'a [f64]> },
    /// It could stop now.
    Pause,
}

type Listener<'a> = &'a mut (dyn FnMut(Event<'_>) -> Result<(), StopReason> + Send);

/// A problem that HiGHS holds. Its last column is fixed at 1, and carries the objective's constant.
pub(super) struct Engine(Model);

impl Engine {
    pub(super) fn new(form: &ConicForm, integers: Integers, settings: &Settings) -> Result<Self, StopReason> {
        if HighsInt::try_from(form.a().nnz().max(form.rows()).max(form.variables() + 1)).is_err() {
            return Err(StopReason::NumericalError);
        }
        let (mut problem, mut rows) = (ColProblem::new(), Vec::with_capacity(form.rows()));
        for (cone, span) in form.blocks() {
            let lower = |b: f64| if matches!(cone, Cone::Zero(_)) { b } else { f64::NEG_INFINITY };
            rows.extend(form.b()[span].iter().map(|&b| problem.add_row(lower(b)..=b)));
        }
        for (j, &cost) in form.c().iter().enumerate() {
            let (bounds, is_integer) = match (integers, form.integers().binary_search(&j).is_ok()) {
                (Integers::Fixed(x), true) => (x[j]..=x[j], false),
                (kind, is_integer) => {
                    (f64::NEG_INFINITY..=f64::INFINITY, is_integer && matches!(kind, Integers::Kept))
                }
            };
            let entries = form.a().column(j).filter(|entry| entry.1 != 0.0).map(|(i, a)| (rows[i], a));
            problem.add_column_with_integrality(cost, bounds, entries, is_integer);
        }
        problem.add_column(form.offset(), 1.0..=1.0, std::iter::empty::<(Row, f64)>());
        let mut engine = Self(Model::try_new(problem).map_err(|_| StopReason::NumericalError)?);
        engine.set("threads", i32::try_from(settings.threads).unwrap_or(i32::MAX))?;
        engine.set("primal_feasibility_tolerance", settings.tolerance.max(FINEST))?;
        engine.set("dual_feasibility_tolerance", settings.tolerance.max(FINEST))?;
        Ok(engine)
    }

    pub(super) fn set(&mut self, option: &str, value: impl HighsOptionValue) -> Result<(), StopReason> {
        self.0.try_set_option(option, value).map_err(|_| StopReason::NumericalError)
    }

    /// Suggests values for some variables of the form. HiGHS completes them, or passes over a poor suggestion.
    pub(super) fn suggest(&mut self, values: impl Iterator<Item = (usize, f64)>) {
        let (columns, values): (Vec<_>, Vec<_>) = values.map(|(j, value)| (j as HighsInt, value)).unzip();
        if !columns.is_empty() {
            let count = columns.len() as HighsInt;
            // SAFETY: the instance is alive, and both lists have `count` entries. HiGHS checks the columns.
            unsafe {
                sys::Highs_setSparseSolution(self.0.as_mut_ptr(), count, columns.as_ptr(), values.as_ptr())
            };
        }
    }

    /// Solves the problem. The listener's `Err` stops HiGHS, and comes back beside what it has by then.
    pub(super) fn solve(mut self, listener: Listener) -> Result<(Solved, Option<StopReason>), StopReason> {
        let watch = Mutex::new(Watch { listener, columns: self.0.num_cols(), stop: None, panic: None });
        let highs = self.0.as_mut_ptr();
        // SAFETY: the instance is alive. `watch` outlives its use: the callback is removed below, or goes with the
        // instance if the solve fails. The scheduler belongs to this thread, and keeps its first size unless reset.
        unsafe {
            sys::Highs_resetGlobalScheduler(1);
            sys::Highs_setCallback(highs, Some(relay), (&raw const watch).cast_mut().cast());
            for kind in CALLBACKS {
                sys::Highs_startCallback(highs, kind);
            }
        }
        let solved = self.0.try_solve().map(|mut solved| {
            // SAFETY: the instance is alive.
            unsafe { sys::Highs_setCallback(solved.as_mut_ptr(), None, std::ptr::null_mut()) };
            solved
        });
        let Watch { stop, panic, .. } = watch.into_inner().unwrap_or_else(PoisonError::into_inner);
        if let Some(panic) = panic {
            resume_unwind(panic);
        }
        solved.map(|solved| (Solved(solved), stop)).map_err(|_| stop.unwrap_or(StopReason::NumericalError))
    }
}

const CALLBACKS: [HighsInt; 4] = [
    sys::kHighsCallbackSimplexInterrupt,
    sys::kHighsCallbackIpmInterrupt,
    sys::kHighsCallbackMipInterrupt,
    sys::kHighsCallbackMipImprovingSolution,
];

struct Watch<'a> {
    listener: Listener<'a>,
    columns: usize,
    stop: Option<StopReason>,
    /// A panic in the user's callback, which must not unwind through C++.
    panic: Option<Box<dyn Any + Send>>,
}

/// # Safety
/// `watch` is what [`Engine::solve`] gave HiGHS, and the other pointers are HiGHS's own.
unsafe extern "C" fn relay(
    kind: c_int,
    _message: *const c_char,
    news: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    watch: *mut c_void,
) {
    // SAFETY: by the function's contract.
    let (watch, news, reply) = unsafe { (&*watch.cast::<Mutex<Watch>>(), &*news, reply.as_mut()) };
    let watch = &mut *watch.lock().unwrap_or_else(PoisonError::into_inner);
    let is_improved = kind == sys::kHighsCallbackMipImprovingSolution && !news.mip_solution.is_null();
    let event = if is_improved || kind == sys::kHighsCallbackMipInterrupt {
        // SAFETY: an improving solution has an entry for each column.
        let improved =
            is_improved.then(|| unsafe { std::slice::from_raw_parts(news.mip_solution, watch.columns) });
        Event::Search { bound: news.mip_dual_bound, nodes: news.mip_node_count.max(0) as usize, improved }
    } else {
        let steps = usize::try_from(news.ipm_iteration_count)
            .ok()
            .filter(|_| kind == sys::kHighsCallbackIpmInterrupt);
        steps.map_or(Event::Pause, Event::Steps)
    };
    if watch.stop.is_none() {
        watch.stop =
            catch_unwind(AssertUnwindSafe(|| (watch.listener)(event).err())).unwrap_or_else(|panic| {
                watch.panic = Some(panic);
                Some(StopReason::Callback)
            });
    }
    // HiGHS takes no interrupt in reply to a solution.
    if let Some(reply) = reply.filter(|_| kind != sys::kHighsCallbackMipImprovingSolution) {
        reply.user_interrupt = watch.stop.is_some().into();
    }
}

/// An instance after its solve.
pub(super) struct Solved(pub(super) SolvedModel);

impl Solved {
    /// HiGHS finds a ray by solving again, and only its simplex method gives one.
    pub(super) fn turn_to_simplex(&mut self) {
        // SAFETY: the instance is alive, and both strings end in a zero byte.
        unsafe {
            sys::Highs_setStringOptionValue(self.0.as_mut_ptr(), c"solver".as_ptr(), c"simplex".as_ptr())
        };
    }

    /// Multipliers that show the rows to be infeasible, up to their sign.
    pub(super) fn dual_ray(&mut self, form: &ConicForm) -> Option<Vec<f64>> {
        let (mut found, mut ray) = (0, vec![0.0; form.rows()]);
        // SAFETY: the instance is alive, and was made from `form`, so `ray` has an entry for each row.
        unsafe { sys::Highs_getDualRay(self.0.as_mut_ptr(), &raw mut found, ray.as_mut_ptr()) };
        (found != 0).then_some(ray)
    }

    /// A direction in which the objective falls without limit.
    pub(super) fn primal_ray(&mut self, form: &ConicForm) -> Option<Vec<f64>> {
        let (mut found, mut ray) = (0, vec![0.0; form.variables() + 1]);
        // SAFETY: the instance is alive, and was made from `form`, so `ray` has an entry for each column.
        unsafe { sys::Highs_getPrimalRay(self.0.as_mut_ptr(), &raw mut found, ray.as_mut_ptr()) };
        ray.pop();
        (found != 0).then_some(ray)
    }

    pub(super) fn nodes(&self) -> usize {
        let mut nodes = 0;
        // SAFETY: the instance is alive, and the name ends in a zero byte.
        unsafe { sys::Highs_getInt64InfoValue(self.0.as_ptr(), c"mip_node_count".as_ptr(), &raw mut nodes) };
        nodes.max(0) as usize
    }
}
