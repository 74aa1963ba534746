//! Follows the central path of the relaxed problem until it settles whether the constraints can be met.

use std::convert::Infallible;

use dikin_core::{Checker, Claim, ConicForm, Point, Run, StopReason};

use super::relaxation::shortfalls;
use crate::barrier::{Path, Standing};
use crate::driver::End;
use crate::primal::has_objective;

/// t stops growing when the gap is this share of the tolerance.
const HOPELESS: f64 = 1e-4;

pub(super) struct Search<'a> {
    form: &'a ConicForm,
    run: &'a mut Run,
    stops_at_proof: bool,
    checker: Checker,
    /// A point of the relaxed problem, whose first entries are the form's.
    point: Point,
    /// The last confirmed proof of infeasibility, with the centre that gave it.
    proof: Option<Point>,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        form: &'a ConicForm,
        relaxed: &ConicForm,
        run: &'a mut Run,
        stops_at_proof: bool,
    ) -> Self {
        let checker = Checker::new(run.settings().tolerance);
        Self { form, run, stops_at_proof, checker, point: Point::zeros(relaxed), proof: None }
    }

    pub(super) fn follow(&mut self, path: &mut Path) -> Result<Infallible, End> {
        let (tolerance, mut last_step) = (self.run.settings().tolerance, None);
        loop {
            let standing = path.survey()?;
            let (gap, is_lost) = (path.gap(), path.is_lost());
            let Path { iterate, newton, .. } = path;
            iterate.write_primal(&mut self.point);
            self.publish();
            let recorded = last_step.map_or(Ok(()), |step| {
                let dual_residual = iterate.dual_residual();
                let mut iteration = iterate.iteration(0.0, dual_residual, gap, step);
                // The run turns the objective back to the user's sense, which this one does not have.
                iteration.objective *= self.form.sense().sign();
                self.run.record(iteration)
            });
            if iterate.is_feasible() && self.is_strictly_inside() {
                self.accept_if_feasible(Some(true))?;
            }

            let goal = tolerance * iterate.objective_size(0.0, 0.0);
            let is_least = standing == Standing::Centre && gap <= goal;
            let is_positive = iterate.objective() > gap * iterate.objective_unit();
            if standing == Standing::Infeasible || (standing == Standing::Centre && is_positive) {
                iterate.write_estimate(newton, &newton.x, &mut self.point);
                self.publish();
                if self.run.confirms(self.form, Claim::Infeasible) {
                    if standing == Standing::Infeasible {
                        // The equalities contradict each other, so no point has a violation to report.
                        return Err(End::Verdict(Claim::Infeasible));
                    }
                    self.proof = Some(self.run.point().clone());
                }
            }
            if self.proof.is_some() && (self.stops_at_proof || is_least) {
                return Err(End::Stalled);
            }
            if is_least {
                self.accept_if_feasible(Some(false))?;
            }
            recorded.and(self.run.may_step()).map_err(End::Interrupted)?;
            if is_lost || gap < HOPELESS * goal {
                return Err(End::Stalled);
            }
            last_step = path.proceed(standing, 0.5 * goal)?;
        }
    }

    /// The claim, if the attempt that ended so ends the solve. A proof holds however the search for the
    /// least violation ended.
    pub(super) fn conclude(&mut self, end: End) -> Option<Claim> {
        match (end, self.proof.take()) {
            (End::Verdict(claim), _) => Some(claim),
            (_, Some(proof)) => {
                let tolerance = self.run.settings().tolerance;
                let all = shortfalls(self.form, &proof.x);
                let violated = all.iter().filter(|row| row.amount > tolerance * row.size.max(1.0));
                self.run
                    .report_violations(&proof.x, violated.map(|row| (row.first_row, row.amount)).collect());
                *self.run.point_mut() = proof;
                Some(Claim::Infeasible)
            }
            (End::Interrupted(reason), None) => Some(Claim::Stopped(reason)),
            (End::Stalled, None) => match self.accept_if_feasible(None) {
                Err(End::Verdict(claim)) => Some(claim),
                _ => None,
            },
        }
    }

    fn publish(&mut self) {
        let Point { x, z, .. } = self.run.point_mut();
        x.copy_from_slice(&self.point.x[..self.form.variables()]);
        z.copy_from_slice(&self.point.z[..self.form.rows()]);
    }

    /// A margin within the tolerance could come from the error in the equalities.
    fn is_strictly_inside(&self) -> bool {
        let tolerance = self.run.settings().tolerance;
        let all = shortfalls(self.form, &self.run.point().x);
        all.iter().all(|row| -row.amount > tolerance * row.size.max(1.0))
    }

    fn accept_if_feasible(&mut self, strictly: Option<bool>) -> Result<(), End> {
        if !self.checker.is_feasible(self.form, &self.run.point().x) {
            return Ok(());
        }
        self.run.point_mut().z.fill(0.0);
        if let Some(strictly) = strictly {
            self.run.report_strictly_feasible(strictly);
        }
        let claim =
            if has_objective(self.form) { Claim::Stopped(StopReason::Feasible) } else { Claim::Optimal };
        Err(End::Verdict(claim))
    }
}
