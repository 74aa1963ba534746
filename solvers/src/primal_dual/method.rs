//! The main loop.

use dikin_core::{Claim, ConicForm, Iteration, Run, SolveError, StopReason};
use dikin_kernels::ldl::Options;

use super::active_set::ActiveSet;
use super::direction::{Base, Equations};
use super::measures::{Measures, Offsets};
use super::progress::Progress;
use super::stepper::Stepper;
use super::variables::{Residuals, Variables};
use crate::cones::Steps;
use crate::problem::{Equilibration, Problem};
use crate::report::Reporter;
use crate::vector::norm_inf;

/// A problem with all the memory that solving it takes.
pub(super) struct Method {
    pub(super) problem: Problem,
    pub(super) equations: Equations,
    pub(super) stepper: Stepper,
    pub(super) point: Variables,
    /// The iterate with the least error so far, with τ = 1.
    pub(super) best: Variables,
    pub(super) residuals: Residuals,
    pub(super) active_set: ActiveSet,
}

/// How the loop runs.
#[derive(Clone, Copy)]
pub(super) struct Variant {
    pub(super) homogeneous: bool,
    /// The number of steps in which something must halve.
    pub(super) patience: usize,
    /// Without it, an iterate that looks like a certificate ends the loop unexamined.
    pub(super) certifies: bool,
}

/// How one run of the loop ended.
pub(super) enum Ending {
    /// The run holds the checked evidence.
    Verdict(Claim),
    /// A limit or the user ended the solve.
    Interrupted(StopReason),
    /// Progress ended; another attempt may do better.
    Stalled,
}

impl Method {
    pub(super) fn new(
        form: &ConicForm,
        lasting: bool,
        effort: Equilibration,
        options: Options,
    ) -> Result<Self, SolveError> {
        let mut problem = Problem::new(form, lasting)?;
        problem.load(form, effort);
        Ok(Self {
            equations: Equations::new(&problem, options)?,
            stepper: Stepper::new(&problem),
            point: Variables::zeros(&problem),
            best: Variables::zeros(&problem),
            residuals: Residuals::zeros(&problem),
            active_set: ActiveSet::new(&problem),
            problem,
        })
    }

    /// Iterates from `self.point`. Without a verdict, the best iterate is left in `self.best`.
    pub(super) fn iterate(
        &mut self,
        Variant { homogeneous, patience, certifies }: Variant,
        reporter: &mut Reporter,
        run: &mut Run,
    ) -> Ending {
        let degree = self.equations.scalings.degree();
        (self.point.tau, self.point.kappa) = (1.0, 0.0);
        if homogeneous {
            self.point.kappa = if degree == 0 { 1.0 } else { self.point.complementarity() / degree as f64 };
        }
        self.stepper.accuracy.reset(&mut self.equations, &self.problem);
        self.best.set_scaled(1.0, &self.point);
        let mut progress = Progress::new(patience, run.settings().tolerance);
        let mut last_step = None;
        loop {
            let measures = self.measure(degree + usize::from(homogeneous), reporter);
            let standing = progress.note(&measures, last_step);
            if standing.is_best {
                self.best.set_scaled(1.0 / self.point.tau, &self.point);
            }
            let recorded = last_step.map_or(Ok(()), |step| self.record(&measures, step, reporter, run));
            let is_barred = |claim: Claim| !certifies && claim != Claim::Optimal;
            let mut claims = standing.claims().filter(|&claim| !is_barred(claim));
            if let Some(claim) = claims.find(|&claim| self.bears_out(claim, reporter, run)) {
                return Ending::Verdict(claim);
            }
            if let Err(reason) = recorded.and_then(|()| run.may_step()) {
                return Ending::Interrupted(reason);
            }
            let gives_up = standing.is_stalled || standing.claims().any(is_barred);
            if gives_up || self.equations.scalings.update(self.point.pair()).is_err() {
                return if certifies { self.judge_drift(reporter, run) } else { Ending::Stalled };
            }
            let base =
                Base { problem: &self.problem, point: &self.point, residuals: &self.residuals, homogeneous };
            let steps = self.stepper.step(&mut self.equations, base, &measures, run.settings().tolerance);
            if self.equations.system.was_abandoned() {
                return Ending::Interrupted(run.may_step().err().unwrap_or(StopReason::Interrupted));
            }
            self.point.advance(steps, &self.stepper.direction);
            last_step = Some(steps.shorter());
        }
    }

    /// Whether the iterate is far larger than the scaling expected, and yet no runaway.
    pub(super) fn has_outgrown_scales(&self) -> bool {
        (1e3..1e30).contains(&(norm_inf(&self.point.x) / self.point.tau))
    }

    pub(super) fn measure(&mut self, degree: usize, reporter: &Reporter) -> Measures {
        let Self { problem, point, residuals, stepper, .. } = self;
        residuals.evaluate(problem, point, &mut stepper.accuracy.scratch);
        let offsets = Offsets { total: reporter.form().offset(), users: reporter.original().offset() };
        Measures::new(problem, point, residuals, &stepper.accuracy.row_weights, degree, offsets)
    }

    pub(super) fn record(
        &self,
        measures: &Measures,
        step: f64,
        reporter: &mut Reporter,
        run: &mut Run,
    ) -> Result<(), StopReason> {
        if run.is_watched() {
            self.publish(&self.point, Claim::Optimal, reporter, run);
        }
        let Measures { objective, primal_residual, dual_residual, gap, .. } = *measures;
        run.record(Iteration::new(objective, primal_residual, dual_residual, gap, step))
    }

    /// The regularisation lets the iterates of a barely infeasible or unbounded problem grow only slowly. But
    /// the way that they have gone since the best one is then a certificate.
    fn judge_drift(&mut self, reporter: &mut Reporter, run: &mut Run) -> Ending {
        let tau = self.point.tau;
        self.point.advance(Steps::both(-tau), &self.best);
        let mut claims = [Claim::Infeasible, Claim::Unbounded].into_iter();
        let verdict = claims.find(|&claim| self.bears_out(claim, reporter, run));
        self.point.advance(Steps::both(tau), &self.best);
        verdict.map_or(Ending::Stalled, Ending::Verdict)
    }

    pub(super) fn bears_out(&self, claim: Claim, reporter: &mut Reporter, run: &mut Run) -> bool {
        self.publish(&self.point, claim, reporter, run);
        run.confirms(reporter.original(), claim)
    }

    /// Hands an iterate to the run, as evidence about the user's form.
    pub(super) fn publish(&self, point: &Variables, claim: Claim, reporter: &mut Reporter, run: &mut Run) {
        let factor = match claim {
            Claim::Infeasible => 1.0 / norm_inf(&point.z),
            Claim::Unbounded => 1.0 / norm_inf(&point.x),
            _ => 1.0 / point.tau,
        };
        reporter.publish(claim, run, |out| self.problem.unscale(&point.x, &point.z, factor, out));
    }
}
