//! Decides when an iterate is worth checking, and when the method has stalled.

use dikin_core::Claim;

use super::measures::Measures;

/// Below this error, or this residual of a certificate, the checker may already be content.
const NEAR: f64 = 1e-5;

/// Steps shorter than this use up the patience twice as fast, whatever else falls.
const CRAWL: f64 = 0.03;

pub(super) struct Progress {
    patience: usize,
    tolerance: f64,
    least_error: f64,
    /// The primal residual, the dual residual and μ at the start.
    initial: Option<[f64; 3]>,
    /// The least of each measure of the way still to go, each as of its last halving.
    marks: [f64; 4],
    idle_steps: usize,
    crawling_steps: usize,
    /// The residuals below which a certificate and a ray are next worth checking.
    thresholds: [f64; 2],
}

/// What [`Progress`] makes of an iterate.
pub(super) struct Standing {
    pub(super) is_best: bool,
    pub(super) is_stalled: bool,
    plausible: [(Claim, bool); 3],
}

impl Standing {
    pub(super) fn claims(&self) -> impl Iterator<Item = Claim> {
        self.plausible.into_iter().filter(|claim| claim.1).map(|claim| claim.0)
    }
}

impl Progress {
    /// `patience` is the number of steps in which something must halve.
    pub(super) fn new(patience: usize, tolerance: f64) -> Self {
        Self {
            patience,
            tolerance,
            least_error: f64::INFINITY,
            initial: None,
            marks: [f64::INFINITY; 4],
            idle_steps: 0,
            crawling_steps: 0,
            thresholds: [1e-3; 2],
        }
    }

    pub(super) fn note(&mut self, measures: &Measures, step: Option<f64>) -> Standing {
        self.crawling_steps = if step.is_some_and(|step| step < CRAWL) { self.crawling_steps + 1 } else { 0 };
        let error = measures.error();
        let slowed = error > 0.8 * self.least_error;
        let is_best = error < self.least_error;
        self.least_error = self.least_error.min(error);

        let now = [measures.norms.primal, measures.norms.dual, measures.mu];
        let initial = *self.initial.get_or_insert(now.map(|value| value.max(1e-3 * measures.mu).max(1e-9)));
        let remaining = (0..3).fold(0.0, |remaining: f64, k| remaining.max(now[k] / initial[k]));
        let certificate = |residual: f64| if residual < 1e-2 { residual } else { f64::INFINITY };
        let distances =
            [remaining, error, certificate(measures.farkas_residual), certificate(measures.ray_residual)];
        self.idle_steps += 1;
        for (mark, distance) in self.marks.iter_mut().zip(distances) {
            if distance < 0.5 * *mark && distance > 1e-30 {
                (*mark, self.idle_steps) = (distance, 0);
            }
        }

        let residual = measures.primal_residual.max(measures.dual_residual);
        let converged = measures.gap <= self.tolerance && residual <= self.tolerance;
        let near = NEAR.max(self.tolerance);
        let mut worth_checking = |k: usize, residual: f64| {
            let worth = residual < self.thresholds[k];
            if worth {
                self.thresholds[k] = 0.1 * residual;
            }
            worth
        };
        Standing {
            is_best,
            is_stalled: self.idle_steps.max(2 * self.crawling_steps) > self.patience || !error.is_finite(),
            plausible: [
                (Claim::Optimal, converged || (slowed && error < near)),
                (Claim::Infeasible, worth_checking(0, measures.farkas_residual)),
                (Claim::Unbounded, worth_checking(1, measures.ray_residual)),
            ],
        }
    }
}
