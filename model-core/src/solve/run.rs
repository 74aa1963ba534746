//! A back end's link to the solve that it is part of.

use std::io::Write;
use std::sync::atomic::Ordering;
use std::time::Instant;

use super::violation::Nearest;
use dikin_kernels::ldl::Alarm;

use super::{Attempt, Basis, Claim, Iteration, Progress, Settings, Stats, StopReason};
use crate::check::Cleaner;
use crate::{Checker, Cone, ConicForm, Errors};

/// Values for a form's variables and multipliers for its rows, signed so that Px + c + Aᵀz = 0.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// One entry for each variable.
    pub x: Vec<f64>,
    /// One entry for each row.
    pub z: Vec<f64>,
}

impl Point {
    /// The origin, sized for `form`.
    pub fn zeros(form: &ConicForm) -> Self {
        Self { x: vec![0.0; form.variables()], z: vec![0.0; form.rows()] }
    }
}

/// One solve as a back end sees it: the clock, the history, the point to fill in and the checker.
#[derive(Debug)]
pub struct Run {
    pub(super) settings: Settings,
    pub(super) point: Point,
    pub(super) stats: Stats,
    pub(super) checker: Checker,
    cleaner: Cleaner,
    /// The claim that the point has passed since it last changed.
    passed: Option<Claim>,
    pub(super) nearest: Option<Nearest>,
    pub(super) basis: Option<Basis>,
    pub(super) sign: f64,
    prepared: bool,
    /// WebAssembly without a host has no clock.
    started: Option<Instant>,
}

impl Run {
    pub(super) fn new(settings: &Settings, prepared: bool) -> Self {
        let reserved = if prepared { settings.max_iterations.min(4096) } else { 0 };
        Self {
            settings: settings.clone(),
            point: Point::default(),
            stats: Stats { history: Vec::with_capacity(reserved), ..Stats::default() },
            checker: Checker::new(settings.tolerance),
            cleaner: if prepared { Cleaner::lasting() } else { Cleaner::default() },
            passed: None,
            nearest: None,
            basis: None,
            sign: 1.0,
            prepared,
            started: None,
        }
    }

    pub(super) fn begin(&mut self, form: &ConicForm) {
        self.started = (!cfg!(all(target_family = "wasm", target_os = "unknown"))).then(Instant::now);
        self.sign = form.sense().sign();
        self.stats.history.clear();
        (self.stats.iterations, self.stats.pivots, self.stats.nodes) = (0, 0, 0);
        (self.stats.bound, self.stats.attempt, self.basis) = (f64::NAN, None, None);
        (self.stats.strictly_feasible, self.nearest) = (None, None);
        self.clear_point(form);
    }

    pub(super) fn clear_point(&mut self, form: &ConicForm) {
        let Point { x, z } = self.point_mut();
        for (vector, length) in [(x, form.variables()), (z, form.rows())] {
            if vector.len() == length {
                vector.fill(0.0);
            } else {
                *vector = vec![0.0; length];
            }
        }
    }

    /// The tolerance and the limits.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Whether the workspace will meet this form again with other numbers in it.
    pub fn is_prepared(&self) -> bool {
        self.prepared
    }

    /// Whether a callback will read the point, which should then be current at each [`record`](Self::record).
    pub fn is_watched(&self) -> bool {
        self.settings.callback.is_some()
    }

    /// The number of steps recorded so far.
    pub fn iterations(&self) -> usize {
        self.stats.iterations
    }

    /// The point as it was last written.
    pub fn point(&self) -> &Point {
        &self.point
    }

    /// The point to fill in, already sized for the form.
    pub fn point_mut(&mut self) -> &mut Point {
        self.passed = None;
        &mut self.point
    }

    pub(super) fn seconds(&self) -> f64 {
        self.started.map_or(0.0, |started| started.elapsed().as_secs_f64())
    }

    /// To be asked before each step: `Err` once the iterations or the time are used up, or after an interrupt.
    pub fn may_step(&self) -> Result<(), StopReason> {
        if self.stats.iterations >= self.settings.max_iterations {
            return Err(StopReason::IterationLimit);
        }
        self.may_go_on()
    }

    /// For work that is not counted in steps: `Err` once the time is used up, or after an interrupt.
    pub fn may_go_on(&self) -> Result<(), StopReason> {
        if self.settings.time_limit.is_some_and(|limit| self.seconds() >= limit.as_secs_f64()) {
            Err(StopReason::TimeLimit)
        } else if self.settings.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(StopReason::Interrupted)
        } else {
            Ok(())
        }
    }

    /// The time limit and the interrupt, for a long factorisation to watch.
    #[doc(hidden)]
    pub fn alarm(&self) -> Alarm {
        let limit = self.started.zip(self.settings.time_limit);
        let deadline = limit.and_then(|(started, limit)| started.checked_add(limit));
        Alarm { deadline, interrupt: self.settings.interrupt.clone() }
    }

    /// Counts a step, prints it if asked to, and calls the callback, whose wish to stop is the `Err`.
    pub fn record(&mut self, mut iteration: Iteration) -> Result<(), StopReason> {
        self.stats.iterations += 1;
        iteration.index = self.stats.iterations;
        iteration.objective *= self.sign;
        iteration.seconds = self.seconds();
        self.stats.history.push(iteration);
        if self.settings.verbose {
            // A closed pipe must not end the solve.
            let mut log = std::io::stderr().lock();
            if iteration.index == 1 {
                let _ = writeln!(log, "{}", Iteration::HEADING);
            }
            let _ = writeln!(log, "{iteration}");
        }
        match &self.settings.callback {
            Some(callback) if callback.call(&Progress { iteration, x: &self.point.x }).is_break() => {
                Err(StopReason::Callback)
            }
            _ => Ok(()),
        }
    }

    /// Sets [`Stats::bound`] and [`Stats::nodes`] for a search over integers. `bound` is on the form's minimised
    /// objective, with its constant. With +∞, a claim of infeasibility needs no certificate.
    pub fn report_search(&mut self, bound: f64, nodes: usize) {
        (self.stats.bound, self.stats.nodes) = (self.sign * bound + 0.0, nodes);
    }

    /// Sets [`Stats::attempt`].
    pub fn report_attempt(&mut self, attempt: Attempt) {
        self.stats.attempt = Some(attempt);
    }

    /// The point's errors as an optimum of `form`, which is the form that the back end was given.
    pub fn errors(&mut self, form: &ConicForm) -> Errors {
        self.clear_negative_multipliers(form);
        let errors = self.checker.errors(form, &self.point.x, &self.point.z);
        self.stats.primal_residual = errors.primal_residual;
        self.stats.dual_residual = errors.dual_residual;
        self.stats.gap = errors.gap;
        self.passed = errors.are_within(self.settings.tolerance).then_some(Claim::Optimal);
        errors
    }

    /// Whether the point bears out `claim` about `form`, which is the form that the back end was given.
    /// A back end can ask before it stops; a pass is remembered, so asking costs nothing more.
    /// A nearly right certificate is cleaned, at the cost of a few factorisations, and replaced if it then passes.
    pub fn confirms(&mut self, form: &ConicForm, claim: Claim) -> bool {
        if self.passed == Some(claim) {
            return true;
        }
        let passes = match claim {
            Claim::Optimal => self.errors(form).are_within(self.settings.tolerance),
            Claim::Infeasible => self.cleaner.clean_infeasibility(form, &mut self.point.z),
            Claim::Unbounded => self.cleaner.clean_ray(form, &mut self.point.x),
            Claim::Stopped(_) => false,
        };
        self.passed = passes.then_some(claim);
        passes
    }

    /// Rounding can leave an inequality's multiplier just below zero, or above it where b is infinite.
    fn clear_negative_multipliers(&mut self, form: &ConicForm) {
        for (_, rows) in form.blocks().filter(|(cone, _)| matches!(cone, Cone::Nonnegative(_))) {
            for (z, b) in self.point.z.iter_mut().zip(form.b()).take(rows.end).skip(rows.start) {
                if *z < 0.0 || b.is_infinite() {
                    *z = 0.0;
                }
            }
        }
    }
}
