//! Follows an attempt: records its steps, offers what may be an answer, and tells when it has stalled.

use std::convert::Infallible;

use dikin_core::{Claim, Iteration};

use crate::methods::gauge;
use crate::newton::{Residuals, Variables};
use crate::scaling::Problem;
use crate::supervise::{End, Supervisor};
use crate::vector::{dot, larger, norm_inf, reduce};

/// The checker can clean a certificate with this residual.
const NEARLY_PROVED: f64 = 1e-6;

/// The checker may accept a point whose own error is this multiple of the tolerance.
const NEARLY_OPTIMAL: f64 = 1e3;

/// What a method says of its latest iterate.
#[derive(Clone, Copy, Default)]
pub(super) struct News {
    /// The length of the step that led here; `None` at the start.
    pub(super) step: Option<f64>,
    /// The method's own measure of the way still to go, which starts near 1.
    pub(super) remaining: f64,
    pub(super) centrality: Option<f64>,
}

pub(super) struct Monitor<'a, 'r> {
    problem: &'a Problem,
    supervisor: &'a mut Supervisor<'r>,
    patience: usize,
    best: Option<(Variables, f64)>,
    /// The way to go, the error and the residuals of the two certificates, each as of its last halving.
    marks: [f64; 4],
    idle_steps: usize,
}

impl<'a, 'r> Monitor<'a, 'r> {
    /// Runs `iterate` to its end. It has stalled once nothing halves in `patience` steps.
    pub(super) fn follow(
        problem: &'a Problem,
        supervisor: &'a mut Supervisor<'r>,
        patience: usize,
        iterate: impl FnOnce(&mut Self) -> Result<Infallible, End>,
    ) -> End {
        let marks = [f64::INFINITY, f64::INFINITY, 1e-2, 1e-2];
        let mut monitor = Self { problem, supervisor, patience, best: None, marks, idle_steps: 0 };
        let Err(end) = iterate(&mut monitor);
        let end = monitor.supervisor.explain(end);
        if let Some((best, _)) = monitor.best.filter(|_| !matches!(end, End::Verdict(_))) {
            monitor.supervisor.shelve(|out| best.write(problem, Claim::Optimal, out));
        }
        end
    }

    pub(super) fn starting_point(&self) -> Option<&[f64]> {
        self.supervisor.settings().starting_point()
    }

    /// To be called at the start and after each step. `Ok` allows another step.
    pub(super) fn observe(
        &mut self,
        point: &Variables,
        residuals: &Residuals,
        news: News,
    ) -> Result<(), End> {
        let measures = Distances::new(self.problem, point, residuals, self.supervisor);
        let error = measures.error();
        let is_best = error < self.best.as_ref().map_or(f64::INFINITY, |best| best.1);
        if is_best {
            self.best = Some((point.clone(), error));
        }
        if let Some(step) = news.step {
            let Distances { objective, primal, dual, gap, .. } = measures;
            let mut iteration = Iteration::new(objective, primal, dual, gap, step);
            iteration.centrality = news.centrality;
            self.supervisor.record(iteration, |out| point.write(self.problem, Claim::Optimal, out))?;
        }

        let mut halved = [false; 4];
        let distances = [news.remaining.max(1e-16), error, measures.farkas, measures.ray];
        for (k, distance) in distances.into_iter().enumerate() {
            halved[k] = distance.max(1e-30) < 0.5 * self.marks[k];
            if halved[k] {
                (self.marks[k], self.idle_steps) = (distance, 0);
            }
        }
        let tolerance = self.supervisor.settings().tolerance;
        if error <= tolerance || (!is_best && error <= NEARLY_OPTIMAL * tolerance) {
            self.offer(Claim::Optimal, point)?;
        }
        for (k, claim) in [(2, Claim::Infeasible), (3, Claim::Unbounded)] {
            if halved[k] && distances[k] < NEARLY_PROVED {
                self.offer(claim, point)?;
            }
        }

        self.supervisor.may_step()?;
        self.idle_steps += 1;
        if self.idle_steps > self.patience || error.is_infinite() { Err(End::Stalled) } else { Ok(()) }
    }

    fn offer(&mut self, claim: Claim, point: &Variables) -> Result<(), End> {
        self.supervisor.offer(claim, |out| point.write(self.problem, claim, out))
    }
}

/// How near x and z are to an optimum or a certificate. The method's own slacks play no part.
struct Distances {
    objective: f64,
    primal: f64,
    dual: f64,
    gap: f64,
    /// ‖Aᵀz‖ over −bᵀz.
    farkas: f64,
    /// How far −Ax is from the cone, over −cᵀx.
    ray: f64,
}

impl Distances {
    fn new(problem: &Problem, point: &Variables, residuals: &Residuals, supervisor: &Supervisor) -> Self {
        let Variables { x, s, z, tau, .. } = point;
        let (mut violation, mut ray_violation, mut products) = (0.0, 0.0, 0.0);
        for (i, &b) in problem.b.iter().enumerate() {
            let excess = residuals.primal[i] - s[i];
            let outside = |value: f64| if i < problem.layout.equalities { value.abs() } else { value };
            violation = larger(outside(excess), violation);
            ray_violation = larger(outside(excess + b * tau) / (1.0 + b.abs()), ray_violation);
            if i >= problem.layout.equalities {
                products += (excess * z[i]).abs();
            }
        }
        let farkas_violation = reduce(&residuals.dual, &problem.c, |r, c| (r - c * tau).abs(), larger);
        let (cost, support) = (dot(&problem.c, x), dot(&problem.b, z));
        let over = |residual: f64, depth: f64| if depth > 0.0 { residual / depth } else { f64::INFINITY };

        let unit = problem.scales.objective();
        let objective = unit * cost / tau + supervisor.form().offset();
        let size = gauge(supervisor).objective_size(objective, unit);
        Self {
            objective,
            primal: violation / (tau + norm_inf(x)),
            dual: norm_inf(&residuals.dual) / (tau + norm_inf(z)),
            gap: unit * larger(products / tau, (cost + support).abs()) / (tau * size),
            farkas: over(farkas_violation, -support),
            ray: over(ray_violation, -cost),
        }
    }

    /// The largest of the three errors; infinite if any is not a number.
    fn error(&self) -> f64 {
        let Self { primal, dual, gap, .. } = *self;
        if (primal + dual + gap).is_nan() { f64::INFINITY } else { primal.max(dual).max(gap) }
    }
}
