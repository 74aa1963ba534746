//! The loop of Dikin's method.
//!
//! The affine direction is −(ν∇²F)⁻¹c within the equalities. For a linear objective ν only sets its length,
//! and follows the gap so that the Newton system keeps its scale. A quadratic one adds P to that matrix.

use std::convert::Infallible;

use dikin_core::Claim;

use crate::cones::OnBoundary;
use crate::methods::primal::{Direction, InteriorPoint, TermWeights};
use crate::methods::{gauge, has_objective};
use crate::supervise::{End, Supervisor};

/// Without the barrier's pull nothing drifts outwards, so the tether can be out of the way.
const LOOSE_TETHER: f64 = 1e4;
const TETHER_GROWTH: f64 = 30.0;
/// The factor on the start's M, and on one that proves too low.
const BIG: f64 = 100.0;
const MOST_RAISES: usize = 8;
/// Mu is stuck once it is this many times the gap.
const STUCK: f64 = 100.0;
/// Phase I hands a problem without interior to the big-M method at this u.
const NEARLY_FEASIBLE: f64 = 1e-5;
/// A step that meets no boundary ends at this many radii of the ellipsoid.
const FARTHEST: f64 = 1e4;
/// Pushes end at this squared decrement, or after this many.
const CENTRED: f64 = 0.5;
const MOST_PUSHES: usize = 30;
/// The most of the way to the boundary that a short step goes.
const SHORT_FRACTION: f64 = 0.99;
/// Within this multiple of the tolerance an estimate is put to the checker.
const NEAR: f64 = 100.0;
/// The descent has jammed when the gap is this share of the tolerance, or has not halved in so many steps.
const HOPELESS: f64 = 1e-5;
const PATIENCE: usize = 150;

#[derive(Clone, Copy)]
pub(super) struct Rules {
    /// Of the way to the boundary; `None` for the edge of the ellipsoid.
    pub(super) fraction: Option<f64>,
    pub(super) two_phase: bool,
    pub(super) pushes: bool,
    pub(super) centring: f64,
    /// The steps after which another attempt is the better hope.
    pub(super) most_steps: usize,
}

pub(super) struct Descent {
    pub(super) iterate: InteriorPoint,
    rules: Rules,
    in_phase_one: bool,
    /// Since the last affine step.
    pushes: usize,
    /// The gap when it last halved, and the steps since.
    milestone: (f64, usize),
    steps: usize,
    raises: usize,
}

/// The directions at one point.
struct Survey {
    affine: Direction,
    /// Its length in radii of the ellipsoid.
    length: f64,
    centring: Option<Direction>,
    /// Newton's direction for the barrier on the objective's level set, and its squared decrement.
    push: Option<(Direction, f64)>,
    gap: f64,
}

impl Survey {
    /// A short push gives multipliers that are inside their cones, which the affine ones need not be.
    fn estimate(&self) -> &Direction {
        match &self.push {
            Some((push, decrement)) if *decrement < 1.0 && push.weights.penalty > 0.0 => push,
            _ => &self.affine,
        }
    }
}

impl Descent {
    pub(super) fn new(mut iterate: InteriorPoint, rules: Rules) -> Self {
        if !rules.pushes && rules.centring == 0.0 {
            iterate.lengthen_tether(LOOSE_TETHER);
        }
        if !rules.pushes {
            iterate.raise_price(BIG);
        }
        let in_phase_one = rules.two_phase && !iterate.is_feasible();
        Self { iterate, rules, in_phase_one, pushes: 0, milestone: (f64::INFINITY, 0), steps: 0, raises: 0 }
    }

    pub(super) fn run(&mut self, supervisor: &mut Supervisor) -> Result<Infallible, End> {
        let (form, tolerance) = (supervisor.form(), supervisor.settings().tolerance);
        let has_objective = has_objective(form);
        let mut last_step = None;
        loop {
            let survey = self.survey()?;
            let iterate = &mut self.iterate;
            let recorded = last_step.map_or(Ok(()), |step| {
                // The multipliers −ν∇²F·Δs are negative where the slack grows.
                let growth = 1.0 / iterate.longest_step(&survey.affine.clone().scaled(-1.0), f64::MAX);
                let dual_residual = growth * iterate.nu / iterate.objective_size(gauge(supervisor));
                let iteration = iterate.iteration(form.offset(), dual_residual, survey.gap, step);
                supervisor.record(iteration, |point| iterate.write_primal(point))
            });
            if !has_objective && iterate.primal_residual() <= tolerance {
                supervisor.offer(Claim::Optimal, |point| iterate.write_primal(point))?;
            }
            let goal = tolerance * iterate.objective_size(gauge(supervisor));
            let gap = survey.gap + iterate.penalty();
            if gap <= NEAR * NEAR * goal && self.pushes >= MOST_PUSHES / 3 {
                iterate.damp();
            }
            let stalled = if self.has_jammed(gap, goal) { Err(End::Stalled) } else { Ok(()) };
            let go_on = recorded.and(supervisor.may_step()).and(stalled);
            if go_on.is_err() || (survey.gap <= NEAR * goal && !self.in_phase_one) {
                let offer = self.offer_optimum(survey.estimate(), supervisor);
                // A point that passes short of the goal is only kept, in case no later one does.
                if survey.gap <= goal || go_on.is_err() {
                    offer?;
                }
            }
            go_on?;
            self.look_for_certificates(&survey, supervisor)?;
            last_step = Some(self.step(survey, supervisor)?);
        }
    }

    fn offer_optimum(&mut self, estimate: &Direction, supervisor: &mut Supervisor) -> Result<(), End> {
        let iterate = &mut self.iterate;
        let restoration = iterate.restoration();
        supervisor.offer(Claim::Optimal, |point| iterate.write_estimate(estimate, &restoration.x, point))?;
        if supervisor.form().p().nnz() == 0 || self.in_phase_one {
            return Ok(());
        }
        // With a quadratic objective, the multipliers fit the gradient at the end of the direction.
        let whole = estimate.clone().scaled(1.0 / estimate.weights.objective);
        supervisor.offer(Claim::Optimal, |point| iterate.write_estimate(estimate, &whole.x, point))
    }

    fn survey(&mut self) -> Result<Survey, OnBoundary> {
        let iterate = &mut self.iterate;
        iterate.linearise()?;
        if self.in_phase_one && iterate.artificial_level() <= NEARLY_FEASIBLE {
            self.in_phase_one = false;
            iterate.nu = iterate.balanced_nu().max(iterate.nu);
            iterate.raise_price(BIG * iterate.nu * iterate.theta() / iterate.penalty());
            iterate.linearise()?;
        }
        let objective = if self.in_phase_one { 0.0 } else { 1.0 };
        let affine = iterate.direction(TermWeights { objective, ..TermWeights::AFFINE });
        iterate.remember_multipliers(&affine);
        let length = iterate.inner(&affine, &affine).abs().sqrt();
        if !length.is_finite() {
            return Err(OnBoundary);
        }
        let Rules { pushes, centring, .. } = self.rules;
        let centring = (pushes || centring > 0.0).then(|| iterate.direction(TermWeights::CENTRING));
        let push = centring.clone().filter(|_| pushes && length > 0.0).map(|mut push| {
            push.add(-iterate.inner(&push, &affine) / (length * length), &affine);
            let decrement = iterate.inner(&push, &push);
            (push, decrement)
        });
        // The products s∘z have the norm ν·length, so this bounds their sum.
        let gap = iterate.nu * length * iterate.theta().sqrt();
        Ok(Survey { affine, length, centring, push, gap })
    }

    fn has_jammed(&mut self, gap: f64, goal: f64) -> bool {
        let (record, steps) = self.milestone;
        let has_moved = gap <= 0.5 * record || gap >= BIG * record;
        self.milestone = if has_moved { (gap, 0) } else { (record, steps + 1) };
        let patience = if gap <= NEAR * goal { MOST_PUSHES } else { PATIENCE };
        let patience =
            patience + if self.rules.fraction.is_none() { self.iterate.theta() as usize } else { 0 };
        self.steps += 1;
        steps >= patience
            || self.steps > self.rules.most_steps
            || (gap < HOPELESS * goal && !self.in_phase_one)
    }

    /// Where the artificial variable is stuck, or x has run far, there may be no optimum. If the checker
    /// does not agree, M or the tether was too small.
    fn look_for_certificates(&mut self, survey: &Survey, supervisor: &mut Supervisor) -> Result<(), End> {
        let iterate = &mut self.iterate;
        if iterate.is_held_back() {
            supervisor.offer(Claim::Unbounded, |point| iterate.write_ray(&iterate.displacement(), point))?;
            iterate.lengthen_tether(TETHER_GROWTH);
        }
        if self.is_pushing(survey) || self.iterate.penalty() <= STUCK * survey.gap {
            return Ok(());
        }
        supervisor
            .offer(Claim::Infeasible, |point| self.iterate.write_estimate(survey.estimate(), &[], point))?;
        if !self.in_phase_one && self.raises < MOST_RAISES {
            self.raises += 1;
            self.iterate.raise_price(BIG);
        }
        Ok(())
    }

    fn is_pushing(&self, survey: &Survey) -> bool {
        self.pushes < MOST_PUSHES && survey.push.as_ref().is_some_and(|push| push.1 > CENTRED)
    }

    fn step(&mut self, survey: Survey, supervisor: &mut Supervisor) -> Result<f64, End> {
        if self.iterate.try_to_land(None)? {
            if std::mem::take(&mut self.in_phase_one) {
                self.iterate.linearise()?;
                self.iterate.nu = self.iterate.balanced_nu().max(self.iterate.nu);
            }
            return Ok(1.0);
        }
        match &survey.push {
            Some((push, decrement)) if self.is_pushing(&survey) => Ok(self.push(push, *decrement)?),
            _ => self.descend(survey, supervisor),
        }
    }

    fn push(&mut self, push: &Direction, decrement: f64) -> Result<f64, OnBoundary> {
        self.pushes += 1;
        let step = (self.iterate.fraction_to_boundary() * self.iterate.longest_step(push, 2.0)).min(1.0);
        let step = self.iterate.backtrack(push, step, -decrement, 1.0)?;
        // The push is Newton's direction for the centre at ν over its weight.
        self.iterate.nu /= push.weights.penalty.clamp(0.5, 10.0);
        Ok(step)
    }

    /// Takes the affine step, and returns its share of the way to the boundary.
    fn descend(&mut self, survey: Survey, supervisor: &mut Supervisor) -> Result<f64, End> {
        let (iterate, Survey { affine: mut direction, mut length, centring, .. }) =
            (&mut self.iterate, survey);
        self.pushes = 0;
        if let Some(centring) = centring.filter(|_| self.rules.centring > 0.0) {
            direction.add(self.rules.centring * length / iterate.theta().sqrt(), &centring);
            length = iterate.inner(&direction, &direction).abs().sqrt();
        }
        let farthest = FARTHEST / length;
        if !farthest.is_finite() {
            return Err(End::Stalled);
        }
        let mut longest = iterate.longest_step(&direction, farthest);
        if longest > 1.0 {
            // The direction removes the drift from the constraints at a step of 1, and would overshoot.
            let restoration = iterate.restoration();
            direction.add(1.0 / longest - 1.0, &restoration);
            longest = iterate.longest_step(&direction, farthest.min(2.0 * longest));
        }
        if longest == farthest {
            supervisor.offer(Claim::Unbounded, |point| iterate.write_ray(&direction.x, point))?;
        }
        let step = match self.rules.fraction {
            Some(fraction) => fraction * longest,
            None => (SHORT_FRACTION * longest).min(1.0 / length),
        };
        let least = if self.in_phase_one { f64::INFINITY } else { iterate.least_point(&direction) };
        let step = iterate.advance(&direction, step.min(least))?;
        iterate.nu /= (2.0 * longest).clamp(0.1, 30.0);
        Ok(step / longest)
    }
}
