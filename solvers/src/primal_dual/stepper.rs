//! One step: Mehrotra's predictor and corrector, then Gondzio's centrality correctors.

use std::mem::swap;

use dikin_core::ConeKind;

use super::accuracy::Accuracy;
use super::direction::{Aim, Base, Equations};
use super::measures::Measures;
use super::variables::Variables;
use crate::cones::{Band, Steps};
use crate::problem::Problem;
use crate::vector::add_scaled;

/// Steps are sought up to this length, so that a fraction of the way to the boundary can still be 1.
const BEYOND_FULL: f64 = 1.25;

/// How often an inaccurate step is computed again with a safer factorisation.
const RETRIES: usize = 2;

/// No step aims at a gap below this share of the tolerance: it would cost accuracy and gain nothing.
const LEAST_GAP: f64 = 0.1;

/// A centrality corrector aims this much further than the step reaches,
const HOPE: f64 = 0.3;
/// is kept if the product of the step lengths grows by this factor,
const WORTHWHILE_GAIN: f64 = 1.02;
/// and is not tried on a step as long as this.
const LONG_ENOUGH: f64 = 0.9;
const MOST_CORRECTORS: f64 = 6.0;

/// No cone that lacks symmetry may fall below this share of the mean complementarity.
const LEAST_CENTRALITY: f64 = 0.01;

pub(super) struct Stepper {
    pub(super) direction: Variables,
    pub(super) trial: Variables,
    pub(super) accuracy: Accuracy,
    aim: Aim,
    trial_aim: Aim,
    symmetric: bool,
}

/// Where a step aims: at the central point `mu`, with this `share` of the residuals removed.
#[derive(Clone, Copy)]
struct Target {
    mu: f64,
    share: f64,
}

impl Stepper {
    pub(super) fn new(problem: &Problem) -> Self {
        let aim = || Aim { q: vec![0.0; problem.rows()], q_kappa: 0.0 };
        Self {
            direction: Variables::zeros(problem),
            trial: Variables::zeros(problem),
            accuracy: Accuracy::new(problem),
            aim: aim(),
            trial_aim: aim(),
            symmetric: problem.layout.curved.iter().all(|cone| cone.kind() == ConeKind::SecondOrder),
        }
    }

    /// Leaves the direction in `self.direction`, and returns how far to go along it.
    pub(super) fn step(
        &mut self,
        equations: &mut Equations,
        base: Base,
        measures: &Measures,
        tolerance: f64,
    ) -> Steps {
        let least_mu = measures.mu * (LEAST_GAP * tolerance / measures.gap).min(0.5);
        let mut retries = 0..RETRIES;
        loop {
            self.accuracy.factor(equations, base.problem);
            let target = self.predict_and_correct(equations, base, measures.mu, least_mu);
            let mut steps = equations.longest_steps(base, &self.direction, BEYOND_FULL);
            for _ in 0..correctors(equations) {
                let Some(longer) = self.recentre(equations, base, target, steps) else { break };
                steps = longer;
            }
            let spare = (&mut self.trial, &mut self.trial_aim.q[..]);
            let allowed = measures.harmless_errors;
            let refinement =
                self.accuracy.refine(equations, base, target.share, allowed, &mut self.direction, spare);
            if refinement.wants_retry && retries.next().is_some() {
                continue;
            }
            if refinement.has_changed {
                steps = equations.longest_steps(base, &self.direction, BEYOND_FULL);
            }
            return self.shorten(equations, base, steps);
        }
    }

    fn predict_and_correct(
        &mut self,
        equations: &mut Equations,
        base: Base,
        mu: f64,
        least_mu: f64,
    ) -> Target {
        let (point, predictor) = (base.point, &mut self.trial);
        equations.predict(base, predictor);
        let reach = equations.longest_steps(base, predictor, 1.0);
        // Mehrotra's σ: the less the predictor achieves, the more the step centres.
        let sigma = if mu > 0.0 {
            (point.complementarity_after(reach, predictor) / point.complementarity()).min(1.0).powi(3)
        } else {
            0.0
        };
        let (mu, share) = ((sigma * mu).max(least_mu), if base.homogeneous { 1.0 - sigma } else { 1.0 });
        // The second-order term of a predictor that is cut very short would swamp the direction.
        let weight = (10.0 * reach.shorter()).min(1.0);
        equations.scalings.aim(point.pair(), predictor.pair(), weight, mu, &mut self.aim.q);
        self.aim.q_kappa = point.tau * point.kappa + weight * predictor.tau * predictor.kappa - mu;
        equations.solve(base, share, base.residuals, &self.aim.q, self.aim.q_kappa, &mut self.direction);
        Target { mu, share }
    }

    /// Tries to lengthen the steps by evening out the products at a point beyond them.
    fn recentre(
        &mut self,
        equations: &mut Equations,
        base: Base,
        target: Target,
        steps: Steps,
    ) -> Option<Steps> {
        if steps.shorter() > LONG_ENOUGH {
            return None;
        }
        let Self { direction, trial, aim, trial_aim, .. } = self;
        let hoped = steps.map(|step| (step + HOPE).min(1.0));
        let band = Band { low: 0.1 * target.mu, high: 10.0 * target.mu };
        equations.scalings.recentre(base.point.pair(), direction.pair(), hoped, band, &mut trial_aim.q);
        add_scaled(&mut trial_aim.q, 1.0, &aim.q);
        let tau = base.point.tau + hoped.primal * direction.tau;
        let kappa = base.point.kappa + hoped.dual * direction.kappa;
        trial_aim.q_kappa = aim.q_kappa + band.excess(tau * kappa);
        equations.solve(base, target.share, base.residuals, &trial_aim.q, trial_aim.q_kappa, trial);

        let longer = equations.longest_steps(base, trial, BEYOND_FULL);
        let worth = |steps: Steps| steps.primal.min(1.0) * steps.dual.min(1.0);
        (worth(longer) > WORTHWHILE_GAIN * worth(steps)).then(|| {
            swap(direction, trial);
            swap(aim, trial_aim);
            longer
        })
    }

    /// Stops short of the boundary, and for cones that are not symmetric, near enough to the central path.
    fn shorten(&self, equations: &Equations, base: Base, longest: Steps) -> Steps {
        let most: f64 = if base.problem.layout.curved.is_empty() { 0.9995 } else { 0.99 };
        let mut steps = longest.map(|step| (most.min(0.9 + 0.1 * step) * step).min(1.0));
        if !self.symmetric {
            let degree = (equations.scalings.degree() + usize::from(base.homogeneous)) as f64;
            for _ in 0..30 {
                let floor =
                    LEAST_CENTRALITY * base.point.complementarity_after(steps, &self.direction) / degree;
                if equations.scalings.stays_central(base.point.pair(), self.direction.pair(), steps, floor) {
                    break;
                }
                steps = steps.map(|step| 0.9 * step);
            }
        }
        steps
    }
}

/// As many correctors as the cost of a factorisation pays for.
fn correctors(equations: &Equations) -> usize {
    equations.system.factor_to_solve_cost().max(2.0).log2().min(MOST_CORRECTORS) as usize
}
