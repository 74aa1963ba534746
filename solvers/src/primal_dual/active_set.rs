//! The warmest start, for linear and quadratic problems: guess which inequalities bind.
//!
//! With s = 0 in those rows and z = 0 in the others, the conditions of optimality are linear, and one Newton
//! step solves them. Signs that come out wrong give the next guess. The first guess is the last optimum's, whose
//! factor may still be at hand. Nothing makes this converge, so it gives up early.

use dikin_core::{Claim, Run};

use super::direction::Base;
use super::method::{Ending, Method};
use super::variables::Variables;
use crate::cones::Steps;
use crate::newton::Regularisation;
use crate::problem::Problem;
use crate::report::Reporter;

/// s/z in a row that binds. Its error, and the rounding that its inverse causes, both vanish in one refinement.
const BINDING_RATIO: f64 = 1e-8;
/// z/s in a row that does not.
const SLACK_RATIO: f64 = 1e-20;
const REGULARISATION: Regularisation = Regularisation { primal: 1e-9, dual: 1e-9 };

/// The guesses that may follow the one with the fewest wrong rows.
const PATIENCE: usize = 2;
/// A guess costs about two thirds of an interior-point step.
const MOST_STEPS: usize = 12;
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
        problem.layout.curved.is_empty() && !skips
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
}

impl Method {
    /// Starts from `self.best`. Without a verdict, the best iterate is left there.
    pub(super) fn guess_active_set(&mut self, reporter: &mut Reporter, run: &mut Run) -> Ending {
        self.point.set_scaled(1.0, &self.best);
        (self.point.tau, self.point.kappa) = (1.0, 0.0);
        self.active_set.adopt(&mut self.point);
        self.stepper.accuracy.reset(&mut self.equations, &self.problem);
        let ending = self.follow_guesses(reporter, run);
        let set = &mut self.active_set;
        if let Ending::Verdict(_) = ending {
            set.failures = 0;
        } else {
            (set.is_factored, set.solves_to_skip) = (false, (1 << set.failures) - 1);
            set.failures = (set.failures + 1).min(MOST_FAILURES - 1);
        }
        ending
    }

    fn follow_guesses(&mut self, reporter: &mut Reporter, run: &mut Run) -> Ending {
        let (mut least_error, mut last_error, mut refined) = (f64::INFINITY, f64::INFINITY, false);
        let (mut wrong, mut fewest_wrong, mut idle) = (0, usize::MAX, 0);
        // A linear objective has no optimum on a wrong face, so only the first guess can be right.
        let patience = if self.problem.is_quadratic { PATIENCE } else { 0 };
        for step in 0..=MOST_STEPS {
            let measures = self.measure(0, reporter);
            let error = measures.error();
            if error < least_error {
                least_error = error;
                self.best.set_scaled(1.0, &self.point);
            }
            let recorded = if step > 0 { self.record(&measures, 1.0, reporter, run) } else { Ok(()) };
            if error <= run.settings().tolerance && self.bears_out(Claim::Optimal, reporter, run) {
                return Ending::Verdict(Claim::Optimal);
            }
            if let Err(reason) = recorded.and_then(|()| run.may_step()) {
                return Ending::Interrupted(reason);
            }
            if wrong > 0 {
                idle = if wrong < fewest_wrong { 0 } else { idle + 1 };
                fewest_wrong = fewest_wrong.min(wrong);
            }
            let refines_in_vain = wrong == 0 && refined && error > 0.1 * last_error;
            if refines_in_vain || (wrong > 0 && idle >= patience) || step == MOST_STEPS || !error.is_finite()
            {
                break;
            }
            (last_error, refined) = (error, step > 0 && wrong == 0);
            self.step_onto_guess();
            wrong = self.active_set.revise(&mut self.point);
        }
        Ending::Stalled
    }

    fn step_onto_guess(&mut self) {
        let Self { problem, equations, stepper, point, residuals, active_set, .. } = self;
        if !std::mem::replace(&mut active_set.is_factored, true) {
            let weights = &mut stepper.trial;
            for (&mut binds, (s, z)) in active_set.rows(weights) {
                (*s, *z) = if binds { (BINDING_RATIO, 1.0) } else { (1.0, SLACK_RATIO) };
            }
            // These are inside the cone.
            _ = equations.scalings.update(weights.pair());
            equations.system.factor(problem, &equations.scalings, REGULARISATION);
        }
        let (base, no_aim) = (Base { problem, point, residuals, homogeneous: false }, &mut stepper.trial.s);
        no_aim.fill(0.0);
        equations.solve(base, 1.0, residuals, no_aim, 0.0, &mut stepper.direction);
        point.advance(Steps::both(1.0), &stepper.direction);
    }
}
