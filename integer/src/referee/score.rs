//! The bound, the gap and the log, and the claim that they come to.

use dikin_core::{Claim, Point, SolveError, StopReason};
use dikin_simplex::Interval;

use super::restriction::price_bounds;
use super::{Halt, Incumbent, Referee, Relaxed};

/// A node is dropped, with nothing kept of its bound, only if it cannot gain this share, whatever the gap asked for.
const NEGLIGIBLE_GAIN: f64 = 5e-7;

/// The log has a line at each power of two of nodes up to this, and then at each multiple.
const NODES_PER_LINE: usize = 4096;

/// The whole form is judged against other sizes than its restriction, so the last solve may need these shares of the
/// tolerance.
const SHARPENINGS: [f64; 2] = [1.0, 1e-2];

impl Referee<'_> {
    /// By how much the best point may miss the bound, for a relative `gap`. Near zero the tolerance is the limit.
    fn allowance(&self, gap: f64) -> f64 {
        (gap * self.objective().abs()).max(self.settings().tolerance)
    }

    /// A node whose bound reaches this holds nothing better than the best point, if the objective's values are
    /// `step` apart.
    pub(crate) fn cutoff(&self, step: f64) -> f64 {
        if self.incumbent.is_none() {
            return f64::INFINITY;
        }
        self.objective() - self.allowance(self.targets.gap.min(NEGLIGIBLE_GAIN)).max(self.safe_part(step))
    }

    /// As much of a step as the errors of the objective's values leave.
    fn safe_part(&self, step: f64) -> f64 {
        step - (1e-4 * step).max(self.allowance(NEGLIGIBLE_GAIN))
    }

    /// Whether the best point is within the gap of this bound.
    pub(crate) fn is_near_enough(&self, bound: f64) -> bool {
        bound == f64::INFINITY
            || (self.incumbent.is_some() && bound >= self.objective() - self.allowance(self.targets.gap))
    }

    /// Notes that no part of the search that has not been cut off has a lower bound than this.
    pub(crate) fn raise_bound(&mut self, bound: f64) {
        self.bound = self.bound.max(bound);
    }

    fn proved_bound(&self) -> f64 {
        self.bound.min(self.cutoff(0.0))
    }

    /// To be asked before each node of the main search.
    pub(crate) fn count_node(&mut self) -> Result<(), Halt> {
        if self.nodes >= self.targets.max_nodes {
            return Err(Halt::Limit(StopReason::NodeLimit));
        }
        if self.nodes.is_power_of_two() || (self.nodes > 0 && self.nodes.is_multiple_of(NODES_PER_LINE)) {
            self.log()?;
        }
        self.nodes += 1;
        Ok(())
    }

    pub(crate) fn count_pivots(&mut self, pivots: usize) {
        self.run.report_pivots(pivots);
    }

    pub(super) fn log(&mut self) -> Result<(), Halt> {
        if let Some(incumbent) = self.incumbent.as_ref().filter(|_| self.run.is_watched()) {
            self.run.point_mut().x.clone_from(&incumbent.point.x);
        }
        self.run.report_search(self.proved_bound(), self.nodes);
        self.run.record_search(self.objective()).map_err(Halt::Limit)
    }

    pub(crate) fn claim_ray(self, ray: Vec<f64>) -> Claim {
        self.run.report_search(f64::NEG_INFINITY, self.nodes);
        self.run.point_mut().x = ray;
        Claim::Unbounded
    }

    /// Leaves the best point in the run. The claim is a stop for `reason` unless the gap is closed.
    pub(crate) fn conclude(mut self, reason: StopReason) -> Result<Claim, SolveError> {
        let is_closed = self.is_near_enough(self.bound);
        let claim = match (is_closed, self.incumbent.is_some()) {
            (true, true) => self.confirm_optimum(),
            (true, false) => self.certify_infeasibility(),
            (false, _) => Ok(Claim::Stopped(reason)),
        };
        let claim = match claim {
            Ok(claim) => claim,
            Err(Halt::Limit(reason)) => Claim::Stopped(reason),
            Err(Halt::Ray(ray)) => return Ok(self.claim_ray(ray)),
            Err(Halt::Refused(error)) => return Err(error),
        };
        if reason != StopReason::Callback {
            // The search is over, so a wish to stop comes too late.
            _ = self.log();
        }
        self.run.report_search(self.proved_bound(), self.nodes);
        self.run.report_steps(self.steps);
        if let Claim::Stopped(_) = claim {
            let point = self.run.point_mut();
            point.z.fill(0.0);
            match &self.incumbent {
                Some(incumbent) => point.x.clone_from(&incumbent.point.x),
                None => point.x.fill(f64::NAN),
            }
        }
        Ok(claim)
    }

    /// Gives the best point the multipliers of the form with its integers fixed, and has the whole checked.
    fn confirm_optimum(&mut self) -> Result<Claim, Halt> {
        let best = self.incumbent.as_ref().map(|best| best.point.clone()).unwrap_or_default();
        let values: Vec<Interval> = best.x.iter().copied().map(Interval::point).collect();
        if !best.z.is_empty() && self.passes(best) {
            return Ok(self.release_switched_rows(&values));
        }
        for share in SHARPENINGS {
            let mut settings = self.subordinate_settings();
            settings.tolerance *= share;
            if let Relaxed::Optimal { point, .. } = self.solve_restriction(&values, &[], settings)?
                && self.passes(point)
            {
                return Ok(self.release_switched_rows(&values));
            }
        }
        self.may_go_on().map(|()| Claim::Stopped(StopReason::Inaccurate))
    }

    /// A tight big-M lets a row that is switched off bind beside the bounds that imply it, and take their price. So
    /// the checked optimum in the run gets the multipliers of the form without such rows, if those pass the check too.
    fn release_switched_rows(&mut self, values: &[Interval]) -> Claim {
        let best = self.run.point().clone();
        let off = self.form.rows_switched_off(&best.x);
        if off.iter().any(|&row| best.z[row] != 0.0)
            && let Ok(Relaxed::Optimal { point, .. }) =
                self.solve_restriction(values, &off, self.subordinate_settings())
        {
            // Without its row, an atom's variable may have risen past the big-M. The old x is optimal as well.
            let mut mixed = best.clone();
            mixed.z.clone_from(&point.z);
            if ![point, mixed, best].into_iter().any(|candidate| self.passes(candidate)) {
                return Claim::Stopped(StopReason::Inaccurate);
            }
        }
        Claim::Optimal
    }

    /// Whether the point is a checked optimum for its integers and no worse than the best, which it then becomes.
    fn passes(&mut self, mut point: Point) -> bool {
        price_bounds(self.form, &mut point);
        let objective = self.form.sense().sign() * self.form.objective_at(&point.x);
        self.run.point_mut().clone_from(&point);
        let is_as_good = objective <= self.objective() + self.allowance(NEGLIGIBLE_GAIN);
        let passes = is_as_good && self.run.confirms(self.form, Claim::Optimal);
        if passes {
            self.incumbent = Some(Incumbent { point, objective });
        }
        passes
    }

    /// A certificate exists only if the relaxation is infeasible too. Otherwise the search is the proof.
    fn certify_infeasibility(&mut self) -> Result<Claim, Halt> {
        match self.solve_relaxation() {
            Ok(_) | Err(Halt::Ray(_) | Halt::Limit(_)) => {}
            Err(refusal) => return Err(refusal),
        }
        if let Some(certificate) = self.certificate.take() {
            self.run.point_mut().z = certificate;
        }
        Ok(Claim::Infeasible)
    }
}
