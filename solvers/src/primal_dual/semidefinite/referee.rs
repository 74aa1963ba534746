//! Decides after each step whether the solve is over, and keeps the best point.

use dikin_core::{Claim, ConicForm, Iteration, Point, Run, StopReason};

use super::measures::Measures;

/// A ray is put to the checker once it looks this good.
const PROMISING_RAY: f64 = 1e-5;
/// The steps without progress that end an attempt, far from an optimum and near one.
const PATIENCE: [usize; 2] = [15, 5];
const NEAR: f64 = 1e-5;

pub(super) struct Referee<'a> {
    form: &'a ConicForm,
    pub(super) run: &'a mut Run,
    has_objective: bool,
    best: Point,
    best_error: f64,
    /// The least error, gap, complementarity, residuals and ray errors of this attempt.
    records: [f64; 7],
    idle_steps: usize,
}

impl<'a> Referee<'a> {
    pub(super) fn new(form: &'a ConicForm, run: &'a mut Run) -> Self {
        let has_objective = form.c().iter().chain(form.p().values()).any(|&value| value != 0.0);
        let (best, records) = (Point::zeros(form), [f64::INFINITY; 7]);
        Self { form, run, has_objective, best, best_error: f64::INFINITY, records, idle_steps: 0 }
    }

    pub(super) fn tolerance(&self) -> f64 {
        self.run.settings().tolerance
    }

    /// Records a step to a point that `export` writes. `Some` ends the attempt.
    pub(super) fn judge(
        &mut self,
        measures: &Measures,
        step: f64,
        mut export: impl FnMut(&mut Point),
    ) -> Option<Claim> {
        if self.run.is_watched() {
            export(self.run.point_mut());
        }
        let [primal, dual] = measures.residuals;
        let wish = self.run.record(Iteration::new(measures.objective, primal, dual, measures.gap, step));
        if !measures.error.is_finite() {
            return Some(Claim::Stopped(StopReason::NumericalError));
        }
        let (tolerance, mut error) = (self.tolerance(), measures.error);
        let is_slow = error > 0.3 * self.records[0];
        if error <= 10.0 * tolerance && (measures.gap <= tolerance || is_slow) {
            export(self.run.point_mut());
            error = self.run.errors(self.form).overall();
            if error <= tolerance {
                return Some(Claim::Optimal);
            }
        }
        if error < self.best_error {
            self.best_error = error;
            export(&mut self.best);
        }
        if let Some(claim) = self.early_verdict(measures, export) {
            return Some(claim);
        }
        let stop = wish.err().or_else(|| self.has_stalled(measures).then_some(StopReason::Inaccurate));
        stop.map(Claim::Stopped)
    }

    /// Looks for a certificate, or for any feasible point if there is no objective.
    fn early_verdict(&mut self, measures: &Measures, mut export: impl FnMut(&mut Point)) -> Option<Claim> {
        let candidates = [
            (Claim::Optimal, !self.has_objective && measures.raw_residuals[0] <= self.tolerance()),
            (Claim::Infeasible, measures.ray_errors[1] <= PROMISING_RAY),
            (Claim::Unbounded, measures.ray_errors[0] <= PROMISING_RAY),
        ];
        candidates.into_iter().filter(|candidate| candidate.1).map(|candidate| candidate.0).find(|&claim| {
            export(self.run.point_mut());
            if claim == Claim::Optimal {
                self.run.point_mut().z.fill(0.0);
            }
            self.run.confirms(self.form, claim)
        })
    }

    fn has_stalled(&mut self, measures: &Measures) -> bool {
        let Measures {
            error,
            gap,
            complementarity,
            raw_residuals: [primal, dual],
            ray_errors: [ray, proof],
            ..
        } = *measures;
        let is_near = self.records[0] <= NEAR;
        self.idle_steps += 1;
        for (k, value) in [error, gap, complementarity, primal, dual, ray, proof].into_iter().enumerate() {
            if value < 0.8 * self.records[k] {
                self.records[k] = value;
                if k == 0
                    || (k == 1 && value > 1e-3 * self.tolerance())
                    || (!is_near && value > 1e-16)
                    || (k >= 5 && value < PROMISING_RAY && value > 1e-16)
                {
                    self.idle_steps = 0;
                }
            }
        }
        self.idle_steps >= PATIENCE[usize::from(is_near)]
    }

    /// Forgets the progress of the last attempt, but not its best point.
    pub(super) fn begin_attempt(&mut self) {
        (self.records, self.idle_steps) = ([f64::INFINITY; 7], 0);
    }

    /// Offers the best point in place of a verdict.
    pub(super) fn settle(&mut self, reason: StopReason) -> Claim {
        self.run.point_mut().clone_from(&self.best);

        let is_stuck = matches!(reason, StopReason::Inaccurate | StopReason::NumericalError);
        if is_stuck && self.run.confirms(self.form, Claim::Optimal) {
            Claim::Optimal
        } else {
            Claim::Stopped(reason)
        }
    }
}
