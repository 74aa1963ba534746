//! The shared Newton system, solved as if it had no regularisation.
//!
//! ```text
//! AᵀΔz = f        AΔx − HΔz = g        H = diag(s/z), zero in the equalities
//! ```

use dikin_core::SolveError;
use dikin_kernels::ldl::Options;

use super::Care;
use super::iterate::{Iterate, Residuals};
use crate::cones::{Pair, Scalings};
use crate::driver::{End, Referee};
use crate::newton::{NewtonSystem, Regularisation, Sides};
use crate::problem::Problem;
use crate::vector::{add_scaled, larger, norm_inf, reduce};

const MOST_REFINEMENTS: usize = 6;

/// The range of the regularisation, and where it starts.
const WEAKEST: f64 = 1e-15;
const USUAL: f64 = 1e-10;
const STRONGEST: f64 = 1e-8;

pub(super) struct Equations {
    system: NewtonSystem,
    scalings: Scalings,
    /// The weights in the present factor, and those that the next will have.
    regularisation: Regularisation,
    next_regularisation: Regularisation,
    /// The errors in the rows of g and of f that would spoil neither the residuals nor the gap.
    harmless: [f64; 2],
    errors: Residuals,
    f: Vec<f64>,
    g: Vec<f64>,
    correction: Residuals,
}

impl Equations {
    pub(super) fn new(problem: &Problem, care: Care, referee: &Referee) -> Result<Self, SolveError> {
        let threads = referee.settings().threads;
        let options = Options { threads, expected_factorisations: 50, careful: care == Care::Cautious };
        let scalings = problem.scalings();
        let regularisation = Regularisation { primal: USUAL, dual: USUAL };
        let mut system = NewtonSystem::new(problem, &scalings, options)?;
        system.set_alarm(referee.alarm());
        Ok(Self {
            system,
            scalings,
            regularisation,
            next_regularisation: regularisation,
            harmless: [0.0; 2],
            errors: Residuals::zeros(problem),
            f: vec![0.0; problem.variables()],
            g: vec![0.0; problem.rows()],
            correction: Residuals::zeros(problem),
        })
    }

    /// Factors the system for the slacks and multipliers of `point`, whose sizes also set the accuracy.
    pub(super) fn factor(&mut self, problem: &Problem, point: &Iterate) -> Result<(), End> {
        self.scalings.update(Pair { s: &point.s, z: &point.z }).map_err(|_| End::Stalled)?;
        self.regularisation = self.next_regularisation;
        self.system.factor(problem, &self.scalings, self.regularisation);
        let (size_x, size_z) = (point.tau + norm_inf(&point.x), point.tau + norm_inf(&point.z));
        let harmless = |own: f64, other: f64| (1e-2 * point.mu(problem) / other).max(1e-14 * own);
        self.harmless = [harmless(size_x, size_z), harmless(size_z, size_x)];
        Ok(())
    }

    /// Replaces f in `x` and g in `z` with Δx and Δz.
    pub(super) fn solve(&mut self, problem: &Problem, x: &mut [f64], z: &mut [f64]) {
        self.f.copy_from_slice(x);
        self.g.copy_from_slice(z);
        self.system.solve(problem, &self.scalings, Sides { x, z });
        let mut excess = self.measure_errors(problem, x, z);
        for _ in 0..MOST_REFINEMENTS {
            let before = excess[0].max(excess[1]);
            if before <= 1.0 {
                return;
            }
            std::mem::swap(&mut self.errors, &mut self.correction);
            let Residuals { primal: dz, dual: dx, .. } = &mut self.correction;
            self.system.solve(problem, &self.scalings, Sides { x: dx, z: dz });
            self.add_correction(1.0, x, z);
            excess = self.measure_errors(problem, x, z);
            let after = excess[0].max(excess[1]);
            if after > 0.9 * before {
                self.add_correction(-1.0, x, z);
            }
            if after > 0.1 * before {
                self.adapt_regularisation(excess);
            }
            if after > 0.5 * before {
                return;
            }
        }
    }

    fn add_correction(&self, sign: f64, x: &mut [f64], z: &mut [f64]) {
        add_scaled(x, sign, &self.correction.dual);
        add_scaled(z, sign, &self.correction.primal);
    }

    /// Leaves what the two equations lack in `errors`, and gives its sizes as multiples of the harmless ones.
    fn measure_errors(&mut self, problem: &Problem, x: &[f64], z: &[f64]) -> [f64; 2] {
        self.errors.multiply(problem, x, z);
        let Residuals { primal, dual, .. } = &mut self.errors;
        dual.iter_mut().zip(&self.f).for_each(|(error, f)| *error = f - *error);
        primal.iter_mut().zip(&self.g).for_each(|(error, g)| *error = g - *error);
        for (i, h) in problem.layout.linear_rows().zip(&self.scalings.linear.ratio) {
            primal[i] += h * z[i];
        }
        // The rounding in a loose bound's row is no error.
        let in_rows = reduce(primal, &problem.b, |error, b| error.abs() / (1.0 + b.abs()), larger);
        [in_rows / self.harmless[0], norm_inf(dual) / self.harmless[1]]
    }

    /// After a correction the regularisation leaves the errors δΔz and ρΔx, which less of it would lower.
    /// A larger error is rounding, which more of it tames.
    fn adapt_regularisation(&mut self, excess: [f64; 2]) {
        let Regularisation { primal: rho, dual: delta } = self.regularisation;
        let caused = [delta * norm_inf(&self.correction.primal), rho * norm_inf(&self.correction.dual)];
        let worst = usize::from(excess[1] > excess[0]);
        let next = &mut self.next_regularisation;
        if excess[worst] * self.harmless[worst] > 3.0 * caused[worst] {
            (next.primal, next.dual) = ((3.0 * rho).min(STRONGEST), (3.0 * delta).min(STRONGEST));
        } else if worst == 0 {
            next.dual = (0.1 * delta).max(WEAKEST);
        } else {
            next.primal = (0.1 * rho).max(WEAKEST);
        }
    }
}
