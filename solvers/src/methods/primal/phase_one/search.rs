//! Follows the central path of the relaxed problem until it settles whether the constraints can be met.

use std::convert::Infallible;

use dikin_core::{Checker, Claim, ConicForm, Point, StopReason};

use super::relaxation::{Relaxation, shortfalls};
use crate::methods::has_objective;
use crate::methods::primal::barrier::{Path, Standing};
use crate::newton::Gauge;
use crate::supervise::{End, Supervisor};

/// t stops growing when the gap is this share of the tolerance.
const HOPELESS: f64 = 1e-4;

pub(super) struct Search<'a, 's> {
    form: &'s ConicForm,
    supervisor: &'a mut Supervisor<'s>,
    relaxed: &'a Relaxation,
    stops_at_proof: bool,
    checker: Checker,
    /// A point of the relaxed problem, whose first entries are the form's.
    point: Point,
    /// The last confirmed proof of infeasibility, with the centre that gave it.
    proof: Option<Point>,
}

impl<'a, 's> Search<'a, 's> {
    pub(super) fn new(
        relaxed: &'a Relaxation,
        supervisor: &'a mut Supervisor<'s>,
        stops_at_proof: bool,
    ) -> Self {
        let (form, checker) = (supervisor.original(), Checker::new(supervisor.tolerance()));
        Self {
            form,
            relaxed,
            supervisor,
            stops_at_proof,
            checker,
            point: Point::zeros(&relaxed.form),
            proof: None,
        }
    }

    pub(super) fn follow(&mut self, path: &mut Path) -> Result<Infallible, End> {
        let (tolerance, mut last_step) = (self.supervisor.tolerance(), None);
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
                self.supervisor.record(iteration, |_| {})
            });
            if iterate.is_feasible() && self.is_strictly_inside() {
                self.accept_if_feasible(Some(true))?;
            }

            let goal =
                tolerance * iterate.objective_size(Gauge { offset: 0.0, users_offset: 0.0, tolerance });
            let is_least = standing == Standing::Centre && gap <= goal;
            let is_positive = iterate.objective() > gap * iterate.objective_unit();
            if standing == Standing::Infeasible || (standing == Standing::Centre && is_positive) {
                iterate.write_estimate(newton, &newton.x, &mut self.point);
                self.publish();
                if self.supervisor.run().confirms(self.form, Claim::Infeasible) {
                    if standing == Standing::Infeasible {
                        // The equalities contradict each other, so no point has a violation to report.
                        return Err(End::Verdict(Claim::Infeasible));
                    }
                    self.proof = Some(self.supervisor.run().point().clone());
                }
            }
            if self.proof.is_some() && (self.stops_at_proof || is_least) {
                return Err(End::Stalled);
            }
            if is_least {
                self.accept_if_feasible(Some(false))?;
            }
            recorded.and(self.supervisor.may_step())?;
            if is_lost || gap < HOPELESS * goal {
                return Err(End::Stalled);
            }
            last_step = path.proceed(standing, 0.5 * goal)?;
        }
    }

    /// A proof holds however the search for the least violation ended.
    pub(super) fn conclude(&mut self, end: End) -> End {
        match (self.supervisor.explain(end), self.proof.take()) {
            (verdict @ End::Verdict(_), _) => verdict,
            (_, Some(proof)) => {
                let tolerance = self.supervisor.tolerance();
                let all = shortfalls(self.form, &proof.x);
                let violated = all.iter().filter(|row| row.amount > tolerance * row.size.max(1.0));
                self.supervisor
                    .run()
                    .report_violations(&proof.x, violated.map(|row| (row.first_row, row.amount)).collect());
                *self.supervisor.run().point_mut() = proof;
                End::Verdict(Claim::Infeasible)
            }
            (end, None) => {
                let verdict =
                    matches!(end, End::Stalled).then(|| self.accept_if_feasible(None).err()).flatten();
                if verdict.is_none() {
                    self.supervisor.shelve(|_| {});
                }
                verdict.unwrap_or(end)
            }
        }
    }

    fn publish(&mut self) {
        self.relaxed.shift(&mut self.point.x, 1.0);
        let Point { x, z, .. } = self.supervisor.run().point_mut();
        x.copy_from_slice(&self.point.x[..self.form.variables()]);
        z.copy_from_slice(&self.point.z[..self.form.rows()]);
    }

    /// A margin within the tolerance could come from the error in the equalities.
    fn is_strictly_inside(&mut self) -> bool {
        let tolerance = self.supervisor.tolerance();
        let all = shortfalls(self.form, &self.supervisor.run().point().x);
        all.iter().all(|row| -row.amount > tolerance * row.size.max(1.0))
    }

    fn accept_if_feasible(&mut self, strictly: Option<bool>) -> Result<(), End> {
        if !self.checker.is_feasible(self.form, &self.supervisor.run().point().x) {
            return Ok(());
        }
        self.supervisor.run().point_mut().z.fill(0.0);
        if let Some(strictly) = strictly {
            self.supervisor.run().report_strictly_feasible(strictly);
        }
        let claim =
            if has_objective(self.form) { Claim::Stopped(StopReason::Feasible) } else { Claim::Optimal };
        Err(End::Verdict(claim))
    }
}
