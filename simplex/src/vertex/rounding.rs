//! Takes the simplex method to a vertex that the checker accepts.

use std::sync::Arc;

use dikin_core::{Basis, Claim, ConicForm, Run, StopReason};

use super::ranges::ranges;
use super::translation::{Tightest, Translation};
use crate::{Limits, Simplex, Status};

/// The tolerances to try in turn. Scaling can hide from the first what the checker sees, and rounding can put both
/// the first and the second out of reach.
const TOLERANCES: [f64; 4] = [1e-9, 1e-11, 1e-13, 1e-7];

/// A restart that takes more pivots than this for each row is slower than the interior method.
const RESTART_PIVOTS_PER_ROW: usize = 1;

/// A clean-up that takes more than this for each row and variable is cycling.
const CLEAN_UP_PIVOTS_PER_LINE: usize = 20;

/// Either may take this many more.
const SPARE_PIVOTS: usize = 500;

/// A form as the simplex method has it. Its solves give the basis of the checked vertex that they leave in the run,
/// or else the claim to make.
pub(super) struct Rounding {
    translation: Arc<Translation>,
    tightest: Vec<Tightest>,
    simplex: Simplex,
}

impl Rounding {
    pub(super) fn new(form: &ConicForm) -> Self {
        let translation = Translation::new(form);
        let tightest = translation.tightest(form.b());
        Self {
            simplex: translation.simplex(form.c(), &tightest),
            translation: Arc::new(translation),
            tightest,
        }
    }

    /// Starts from the run's point, which it leaves there if it stops.
    pub(super) fn cross_over(&mut self, form: &ConicForm, run: &mut Run) -> Result<Basis, Claim> {
        let interior = run.point().clone();
        let must_stop = || run.may_go_on().is_err();
        let multipliers = self.translation.multipliers(&interior.z);
        self.simplex.cross_over(&interior.x, &multipliers, Limits { must_stop: &must_stop, ..Limits::NONE });
        self.simplex.forget_factors();
        run.report_pivots(self.simplex.pivots());
        let found = self.finish(form, run, CLEAN_UP_PIVOTS_PER_LINE * self.tightest.len());
        if let Err(Claim::Stopped(_)) = found {
            *run.point_mut() = interior;
        }
        found
    }

    /// Starts from `basis`, the last one, with the numbers that the form has now.
    pub(super) fn restart(&mut self, form: &ConicForm, basis: &Basis, run: &mut Run) -> Result<Basis, Claim> {
        run.may_go_on().map_err(Claim::Stopped)?;
        if self.translation.matrix == *form.a() {
            self.tightest = self.translation.tightest(form.b());
            for (j, tightest) in self.tightest.iter().enumerate() {
                if tightest.bounds != self.simplex.bounds(j) {
                    self.simplex.set_bounds(j, tightest.bounds);
                }
            }
            form.c().iter().enumerate().for_each(|(j, &cost)| self.simplex.set_cost(j, cost));
        } else {
            *self = Self::new(form);
            self.simplex.set_states(&self.translation.states(basis));
        }
        self.finish(form, run, RESTART_PIVOTS_PER_ROW * self.simplex.rows())
    }

    fn finish(&mut self, form: &ConicForm, run: &mut Run, pivots: usize) -> Result<Basis, Claim> {
        for tolerance in TOLERANCES {
            self.simplex.set_tolerance(tolerance);
            let (before, must_stop) = (self.simplex.pivots(), || run.may_go_on().is_err());
            let status = self.simplex.solve(Limits {
                pivots: pivots + SPARE_PIVOTS,
                must_stop: &must_stop,
                ..Limits::NONE
            });
            run.report_pivots(self.simplex.pivots() - before);
            match status {
                Status::Optimal => {
                    if let Some(basis) = self.offer_vertex(form, run) {
                        return Ok(basis);
                    }
                }
                Status::Infeasible => {
                    self.translation.write_refutation(&self.simplex, &self.tightest, &mut run.point_mut().z);
                    if run.confirms(form, Claim::Infeasible) {
                        return Err(Claim::Infeasible);
                    }
                }
                Status::Limit => break,
                Status::Unbounded | Status::Cutoff | Status::Stalled => {}
            }
            self.simplex.forget_factors();
        }
        self.translation.write_vertex(&self.simplex, &self.tightest, run.point_mut());
        Err(Claim::Stopped(run.may_go_on().err().unwrap_or(StopReason::Inaccurate)))
    }

    fn offer_vertex(&mut self, form: &ConicForm, run: &mut Run) -> Option<Basis> {
        self.simplex.refine();
        let (held, idle) = self.translation.write_vertex(&self.simplex, &self.tightest, run.point_mut());
        run.confirms(form, Claim::Optimal).then(|| {
            let (translation, c, b) = (self.translation.clone(), form.c().to_vec(), form.b().to_vec());
            let basis = Basis::new(held, idle, move |basis| ranges(&translation, &c, &b, basis));
            run.report_basis(basis.clone());
            basis
        })
    }
}
