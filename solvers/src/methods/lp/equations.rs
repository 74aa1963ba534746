//! The shared Newton system, solved as if it had no regularisation.
//!
//! ```text
//! AᵀΔz = f        AΔx − HΔz = g        H = diag(s/z), zero in the equalities
//! ```

use dikin_kernels::ldl::Options;

use super::Care;
use crate::cones::{Pair, Scalings};
use crate::newton::augmented::AugmentedSystem;
use crate::newton::{Regularisation, RightSide};
use crate::newton::{Residuals, Variables};
use crate::scaling::Problem;
use crate::setback::Setback;
use crate::side::{BySide, Side};
use crate::supervise::{End, Supervisor};
use crate::vector::{add_scaled, larger, norm_inf, reduce};

const MOST_REFINEMENTS: usize = 6;
const EXPECTED_FACTORISATIONS: usize = 50;
/// An error is harmless if it moves the gap by less than this share of μ, or is this share of the iterate.
const OF_MU: f64 = 1e-2;
const OF_ITERATE: f64 = 1e-14;
/// A correction that leaves more than these shares of the error is taken back, ends the refinement, and
/// changes the regularisation.
const USELESS: f64 = 0.9;
const SLOW: f64 = 0.5;
const BRISK: f64 = 0.1;
/// The factors by which the regularisation rises and falls.
const RISE: f64 = 3.0;
const FALL: f64 = 0.1;

/// The range of the regularisation, and where it starts.
const WEAKEST: f64 = 1e-15;
const USUAL: f64 = 1e-10;
const STRONGEST: f64 = 1e-8;

pub(super) struct RefinedSystem {
    system: AugmentedSystem,
    scalings: Scalings,
    /// The weights in the present factor, and those that the next will have.
    regularisation: Regularisation,
    next_regularisation: Regularisation,
    /// The errors in the rows of g and of f that would spoil neither the residuals nor the gap.
    harmless: BySide,
    errors: Residuals,
    f: Vec<f64>,
    g: Vec<f64>,
    correction: Residuals,
}

impl RefinedSystem {
    pub(super) fn new(problem: &Problem, care: Care, supervisor: &Supervisor) -> Result<Self, Setback> {
        let threads = supervisor.settings().threads;
        let options = Options {
            threads,
            expected_factorisations: EXPECTED_FACTORISATIONS,
            careful: care == Care::Cautious,
        };
        let scalings = problem.scalings();
        let regularisation = Regularisation { primal: USUAL, dual: USUAL };
        let system = AugmentedSystem::new(problem, &scalings, options, supervisor.alarm())?;
        Ok(Self {
            system,
            scalings,
            regularisation,
            next_regularisation: regularisation,
            harmless: BySide::both(0.0),
            errors: Residuals::zeros(problem),
            f: vec![0.0; problem.variables()],
            g: vec![0.0; problem.rows()],
            correction: Residuals::zeros(problem),
        })
    }

    /// Factors the system for the slacks and multipliers of `point`, whose sizes also set the accuracy.
    pub(super) fn factor(&mut self, problem: &Problem, point: &Variables) -> Result<(), End> {
        self.scalings.update(Pair { s: &point.s, z: &point.z }).map_err(|_| End::Stalled)?;
        self.regularisation = self.next_regularisation;
        self.system.factor(problem, &self.scalings, self.regularisation);
        if self.system.was_abandoned() {
            return Err(End::Stalled);
        }
        let sizes = BySide { primal: point.tau + norm_inf(&point.x), dual: point.tau + norm_inf(&point.z) };
        let of_gap = |side: Side| OF_MU * point.mu(problem) / sizes[side.opposite()];
        self.harmless = BySide::from_fn(|side| of_gap(side).max(OF_ITERATE * sizes[side]));
        Ok(())
    }

    /// Replaces f in `x` and g in `z` with Δx and Δz.
    pub(super) fn solve(&mut self, problem: &Problem, x: &mut [f64], z: &mut [f64]) {
        self.f.copy_from_slice(x);
        self.g.copy_from_slice(z);
        self.system.solve(problem, &self.scalings, RightSide { x, z });
        let mut excess = self.measure_errors(problem, x, z);
        for _ in 0..MOST_REFINEMENTS {
            let before = excess.greatest();
            if before <= 1.0 {
                return;
            }
            std::mem::swap(&mut self.errors, &mut self.correction);
            let Residuals { primal: dz, dual: dx, .. } = &mut self.correction;
            self.system.solve(problem, &self.scalings, RightSide { x: dx, z: dz });
            self.add_correction(1.0, x, z);
            excess = self.measure_errors(problem, x, z);
            let after = excess.greatest();
            if after > USELESS * before {
                self.add_correction(-1.0, x, z);
            }
            if after > BRISK * before {
                self.adapt_regularisation(excess);
            }
            if after > SLOW * before {
                return;
            }
        }
    }

    fn add_correction(&self, sign: f64, x: &mut [f64], z: &mut [f64]) {
        add_scaled(x, sign, &self.correction.dual);
        add_scaled(z, sign, &self.correction.primal);
    }

    /// Leaves what the two equations lack in `errors`, and gives its sizes as multiples of the harmless ones.
    fn measure_errors(&mut self, problem: &Problem, x: &[f64], z: &[f64]) -> BySide {
        self.errors.multiply(problem, x, z);
        let Residuals { primal, dual, .. } = &mut self.errors;
        dual.iter_mut().zip(&self.f).for_each(|(error, f)| *error = f - *error);
        primal.iter_mut().zip(&self.g).for_each(|(error, g)| *error = g - *error);
        for (i, h) in problem.layout.linear_rows().zip(&self.scalings.linear.ratio) {
            primal[i] += h * z[i];
        }
        // The rounding in a loose bound's row is no error.
        let in_rows = reduce(primal, &problem.b, |error, b| error.abs() / (1.0 + b.abs()), larger);
        BySide { primal: in_rows / self.harmless.primal, dual: norm_inf(dual) / self.harmless.dual }
    }

    /// After a correction the regularisation leaves the errors δΔz and ρΔx, which less of it would lower.
    /// A larger error is rounding, which more of it tames.
    fn adapt_regularisation(&mut self, excess: BySide) {
        let Regularisation { primal: rho, dual: delta } = self.regularisation;
        let caused = BySide {
            primal: delta * norm_inf(&self.correction.primal),
            dual: rho * norm_inf(&self.correction.dual),
        };
        let worst = if excess.dual > excess.primal { Side::Dual } else { Side::Primal };
        let next = &mut self.next_regularisation;
        if excess[worst] * self.harmless[worst] > RISE * caused[worst] {
            (next.primal, next.dual) = ((RISE * rho).min(STRONGEST), (RISE * delta).min(STRONGEST));
        } else if worst == Side::Primal {
            next.dual = (FALL * delta).max(WEAKEST);
        } else {
            next.primal = (FALL * rho).max(WEAKEST);
        }
    }
}
