//! The warmest start, for linear and quadratic problems: guess which inequalities bind.
//!
//! With s = 0 in those rows and z = 0 in the others, the conditions of optimality are linear, and one Newton
//! step solves them. Signs that come out wrong give the next guess. The first guess is the last optimum's, whose
//! factor may still be at hand. Nothing makes this converge, so it gives up early.

use std::convert::Infallible;

use dikin_core::Claim;

use super::termination::record;
use crate::methods::gauge;
use crate::newton::augmented::Augmented;
use crate::newton::{Iterate, Measures, Regularisation, Variables, View};
use crate::scaling::Problem;
use crate::supervise::{End, Supervisor};

/// s/z in a row that binds. Its error, and the rounding that its inverse causes, both vanish in one refinement.
const BINDING_RATIO: f64 = 1e-8;
/// z/s in a row that does not.
const SLACK_RATIO: f64 = 1e-20;
const REGULARISATION: Regularisation = Regularisation { primal: 1e-9, dual: 1e-9 };

/// The guesses that may follow the one with the fewest wrong rows.
const PATIENCE: usize = 2;
/// A guess costs about two thirds of an interior-point step.
const MOST_STEPS: usize = 12;
/// A step on the same guess must cut the error by this factor.
const REFINED: f64 = 0.1;
/// After k failures in a row, 2ᵏ⁻¹ − 1 solves go without guessing, for k up to this.
const MOST_FAILURES: u32 = 6;

/// The guess, as it is kept from solve to solve.
pub(super) struct ActiveSet {
    /// One entry for each linear inequality.
    binds: Vec<bool>,
    /// Whether the Newton system holds this guess's factor.
    is_factored: bool,
    failures: u32,
    solves_to_skip: usize,
}

impl ActiveSet {
    pub(super) fn new(problem: &Problem) -> Self {
        let binds = vec![false; problem.layout.linear_rows().len()];
        Self { binds, is_factored: false, failures: 0, solves_to_skip: 0 }
    }

    pub(super) fn forget_factor(&mut self) {
        self.is_factored = false;
    }

    /// To be asked once for each warm solve.
    pub(super) fn is_worth_trying(&mut self, problem: &Problem) -> bool {
        let skips = self.solves_to_skip > 0;
        self.solves_to_skip -= usize::from(skips);
        problem.is_polyhedral() && !skips
    }

    /// Each inequality's flag with its slack and multiplier.
    fn rows<'a>(
        &'a mut self,
        point: &'a mut Variables,
    ) -> impl Iterator<Item = (&'a mut bool, (&'a mut f64, &'a mut f64))> {
        let first = point.s.len() - self.binds.len();
        self.binds.iter_mut().zip(point.s[first..].iter_mut().zip(&mut point.z[first..]))
    }

    /// Guesses from a point, and makes the point complementary.
    fn adopt(&mut self, point: &mut Variables) {
        let is_kept = self.is_factored;
        for (binds, (s, z)) in self.rows(point) {
            *binds = if is_kept { *binds } else { z > s };
            *(if *binds { s } else { z }) = 0.0;
        }
    }

    /// Moves the rows whose sign is wrong to the other side, and returns their number.
    fn revise(&mut self, point: &mut Variables) -> usize {
        let mut wrong = 0;
        for (binds, (s, z)) in self.rows(point) {
            let (free, held) = if *binds { (z, s) } else { (s, z) };
            if *free < 0.0 {
                (*binds, *free) = (!*binds, 0.0);
                wrong += 1;
            }
            *held = 0.0;
        }
        self.is_factored &= wrong == 0;
        wrong
    }

    /// Starts from the iterate's best point, and leaves the best one that it finds there.
    pub(super) fn guess(
        &mut self,
        iterate: &mut Augmented,
        problem: &Problem,
        supervisor: &mut Supervisor,
    ) -> End {
        iterate.start_at_best(problem);
        self.adopt(&mut iterate.point);
        let Err(end) = self.follow_guesses(iterate, problem, supervisor);
        if let End::Verdict(_) = end {
            iterate.keep_as_best(problem);
            self.failures = 0;
        } else {
            supervisor.shelve(|point| iterate.write(problem, View::Best, Claim::Optimal, point));
            (self.is_factored, self.solves_to_skip) = (false, (1 << self.failures) - 1);
            self.failures = (self.failures + 1).min(MOST_FAILURES - 1);
        }
        supervisor.explain(end)
    }

    fn follow_guesses(
        &mut self,
        iterate: &mut Augmented,
        problem: &Problem,
        supervisor: &mut Supervisor,
    ) -> Result<Infallible, End> {
        let (mut least_error, mut last_error, mut refined) = (f64::INFINITY, f64::INFINITY, false);
        let (mut wrong, mut fewest_wrong, mut idle) = (0, usize::MAX, 0);
        // A linear objective has no optimum on a wrong face, so only the first guess can be right.
        let patience = if problem.is_quadratic { PATIENCE } else { 0 };
        for step in 0..=MOST_STEPS {
            let measures = Measures::new(iterate.measure(problem), problem, gauge(supervisor));
            let error = measures.error();
            let recorded = record(iterate, problem, &measures, (step > 0).then_some(1.0), supervisor);
            if error <= measures.tolerance {
                supervisor.offer(Claim::Optimal, |point| {
                    iterate.write(problem, View::Present, Claim::Optimal, point)
                })?;
            }
            if error < least_error {
                least_error = error;
                iterate.keep_as_best(problem);
            }
            recorded.and(supervisor.may_step())?;
            if wrong > 0 {
                idle = if wrong < fewest_wrong { 0 } else { idle + 1 };
                fewest_wrong = fewest_wrong.min(wrong);
            }
            let refines_in_vain = wrong == 0 && refined && error > REFINED * last_error;
            if refines_in_vain || (wrong > 0 && idle >= patience) || step == MOST_STEPS || !error.is_finite()
            {
                break;
            }
            (last_error, refined) = (error, step > 0 && wrong == 0);
            if !std::mem::replace(&mut self.is_factored, true) {
                let pairs = self
                    .binds
                    .iter()
                    .map(|&binds| if binds { (BINDING_RATIO, 1.0) } else { (1.0, SLACK_RATIO) });
                iterate.factor_with(problem, pairs, REGULARISATION).map_err(|_| End::Stalled)?;
            }
            iterate.step_onto_equations(problem);
            wrong = self.revise(&mut iterate.point);
        }
        Err(End::Stalled)
    }
}
