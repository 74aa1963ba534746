//! Decides when an iterate is worth checking, and when the method has stalled.

use dikin_core::{Claim, Iteration};

use super::path::Halt;
use super::tuning::*;
use crate::methods::{gauge, has_objective};
use crate::newton::{Gauge, Iterate, Measures, View};
use crate::scaling::Problem;
use crate::side::{BySide, Side};
use crate::supervise::{End, Supervisor};

/// The start's residuals count as at least this share of its μ, and as at least this much.
const LEAST_OF_MU: f64 = 1e-3;
const LEAST_RESIDUAL: f64 = 1e-9;
/// A measure this small shows no more progress.
const VANISHED: f64 = 1e-30;
/// A ray that failed is examined again once its error has fallen by this factor.
const FALL: f64 = 0.1;

pub(super) struct Termination {
    pub(super) gauge: Gauge,
    rules: Rules,
    has_objective: bool,
    least_error: f64,
    /// The primal residual, the dual residual and μ at the start.
    initial: Option<[f64; 3]>,
    /// The least of each measure of the way still to go, each as of its last halving.
    marks: [f64; 4],
    idle_steps: usize,
    creeping_steps: usize,
    crawls: usize,
    /// The errors below which each side's ray is next worth checking.
    thresholds: BySide,
    /// That of the last iterate.
    pub(super) growth: f64,
}

/// What a ray of each side shows.
fn claim_of(side: Side) -> Claim {
    match side {
        Side::Primal => Claim::Unbounded,
        Side::Dual => Claim::Infeasible,
    }
}

pub(super) fn record(
    iterate: &mut dyn Iterate,
    problem: &Problem,
    measures: &Measures,
    step: Option<f64>,
    supervisor: &mut Supervisor,
) -> Result<(), End> {
    let (Some(step), Measures { objective, residuals, gap, .. }) = (step, measures) else { return Ok(()) };
    let iteration = Iteration::new(*objective, residuals.primal, residuals.dual, *gap, step);
    supervisor.record(iteration, |point| iterate.write(problem, View::Present, Claim::Optimal, point))
}

impl Termination {
    pub(super) fn new(rules: Rules, supervisor: &Supervisor) -> Self {
        Self {
            gauge: gauge(supervisor),
            rules,
            has_objective: has_objective(supervisor.original()),
            least_error: f64::INFINITY,
            initial: None,
            marks: [f64::INFINITY; 4],
            idle_steps: 0,
            creeping_steps: 0,
            crawls: 0,
            thresholds: BySide::both(rules.promising_ray),
            growth: 0.0,
        }
    }

    /// Records the `step` that led to the iterate, and offers what may be an answer. `Ok` allows another step.
    pub(super) fn judge(
        &mut self,
        iterate: &mut dyn Iterate,
        problem: &Problem,
        measures: &Measures,
        step: Option<f64>,
        supervisor: &mut Supervisor,
    ) -> Result<(), Halt> {
        let (error, tolerance) = (measures.error(), self.gauge.tolerance);
        let has_slowed = error > self.rules.slow * self.least_error && error < NEAR.max(tolerance);
        let recorded = record(iterate, problem, measures, step, supervisor);
        if error <= tolerance || has_slowed {
            supervisor.offer(Claim::Optimal, |point| {
                iterate.write(problem, View::Present, Claim::Optimal, point)
            })?;
        } else if !self.has_objective && measures.violations.primal <= tolerance {
            // Any feasible point is optimal, with no multipliers.
            supervisor.offer(Claim::Optimal, |point| {
                iterate.write(problem, View::Present, Claim::Optimal, point);
                point.z.fill(0.0);
            })?;
        }
        if error < self.least_error {
            self.least_error = error;
            iterate.keep_as_best(problem);
        }
        let mut sees_ray = false;
        for side in [Side::Dual, Side::Primal] {
            if measures.ray_errors[side] < self.thresholds[side] {
                (self.thresholds[side], sees_ray) = (FALL * measures.ray_errors[side], true);
                self.offer_ray(iterate, problem, View::Present, side, supervisor)?;
            }
        }
        recorded.and(supervisor.may_step())?;
        if self.has_stalled(measures, step) || (sees_ray && !self.rules.certifies) {
            return Err(End::Stalled.into());
        }
        if self.is_crawling(measures, step) { Err(Halt::Crawling) } else { Ok(()) }
    }

    /// Makes the most of an attempt that has no verdict.
    pub(super) fn conclude(
        &self,
        iterate: &mut dyn Iterate,
        problem: &Problem,
        end: End,
        supervisor: &mut Supervisor,
    ) -> End {
        let end = supervisor.explain(end);
        if let End::Verdict(_) = end {
            return end;
        }
        // Regularisation lets the iterates of a barely infeasible or unbounded problem grow only slowly. But the
        // way that they have gone since the best one is then a certificate.
        for side in [Side::Dual, Side::Primal].into_iter().filter(|_| matches!(end, End::Stalled)) {
            if let Err(verdict) = self.offer_ray(iterate, problem, View::Drift, side, supervisor) {
                return verdict;
            }
        }
        supervisor.shelve(|point| iterate.write(problem, View::Best, Claim::Optimal, point));
        end
    }

    /// For when another iterate takes over from the same point.
    pub(super) fn forget_best(&mut self) {
        self.least_error = f64::INFINITY;
    }

    fn offer_ray(
        &self,
        iterate: &mut dyn Iterate,
        problem: &Problem,
        view: View,
        side: Side,
        supervisor: &mut Supervisor,
    ) -> Result<(), End> {
        if !self.rules.certifies {
            return Ok(());
        }
        supervisor.offer(claim_of(side), |point| iterate.write(problem, view, claim_of(side), point))
    }

    fn has_stalled(&mut self, measures: &Measures, step: Option<f64>) -> bool {
        self.creeping_steps = if step.is_some_and(|step| step < CREEP) { self.creeping_steps + 1 } else { 0 };
        let now = [measures.violations.primal, measures.violations.dual, measures.mu];
        let initial = *self
            .initial
            .get_or_insert(now.map(|value| value.max(LEAST_OF_MU * measures.mu).max(LEAST_RESIDUAL)));
        let remaining = (0..3).fold(0.0, |remaining: f64, k| remaining.max(now[k] / initial[k]));
        let rays = measures.ray_errors.map(|error| if error < FAINT_RAY { error } else { f64::INFINITY });
        self.idle_steps += 1;
        for (mark, distance) in
            self.marks.iter_mut().zip([remaining, measures.error(), rays.dual, rays.primal])
        {
            if distance < 0.5 * *mark && distance > VANISHED {
                (*mark, self.idle_steps) = (distance, 0);
            }
        }
        self.growth = measures.growth;
        self.idle_steps.max(2 * self.creeping_steps) > self.rules.patience || !measures.error().is_finite()
    }

    fn is_crawling(&mut self, measures: &Measures, step: Option<f64>) -> bool {
        let crawls =
            measures.growth > OUTGROWN && step.is_some_and(|step| step < CRAWL) && measures.gap > WIDE_GAP;
        self.crawls += usize::from(crawls);
        self.rules.may_restart && self.crawls >= MOST_CRAWLS
    }
}
