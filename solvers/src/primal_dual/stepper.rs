//! One step: Mehrotra's predictor and corrector, Gondzio's centrality correctors, and refinement.

use std::mem::swap;

use dikin_core::ConeKind;

use super::direction::{Aim, Base, Equations};
use super::measures::Measures;
use super::variables::{Residuals, Variables};
use crate::cones::{Band, Steps};
use crate::newton::Regularisation;
use crate::problem::Problem;
use crate::tune;
use crate::vector::{add_scaled, norm_inf, weighted_norm_inf};

/// Steps are sought up to this length, so that a fraction of the way to the boundary can still be 1.
const BEYOND_FULL: f64 = 1.25;

pub(super) struct Stepper {
    pub(super) direction: Variables,
    pub(super) trial: Variables,
    aim: Aim,
    trial_aim: Aim,
    errors: Residuals,
    pub(super) scratch: Vec<f64>,
    /// 1/(1 + |b|), so that the rounding in a loose bound's row does not count as a residual.
    pub(super) row_weights: Vec<f64>,
    pub(super) regularisation: Regularisation,
    symmetric: bool,
}

impl Stepper {
    pub(super) fn new(problem: &Problem) -> Self {
        let aim = || Aim { q: vec![0.0; problem.rows()], q_kappa: 0.0 };
        Self {
            direction: Variables::zeros(problem),
            trial: Variables::zeros(problem),
            aim: aim(),
            trial_aim: aim(),
            errors: Residuals::zeros(problem),
            scratch: vec![
                0.0;
                if problem.layout.mirrored.is_empty() { 0 } else { problem.layout.matrix_rows() }
            ],
            row_weights: vec![0.0; problem.rows()],
            regularisation: Regularisation { primal: 0.0, dual: 0.0 },
            symmetric: problem.layout.curved.iter().all(|cone| cone.kind() == ConeKind::SecondOrder),
        }
    }

    pub(super) fn reset(&mut self, problem: &Problem) {
        self.row_weights.iter_mut().zip(&problem.b).for_each(|(weight, b)| *weight = 1.0 / (1.0 + b.abs()));
        self.regularisation = Regularisation { primal: tune!("rho", 1e-9), dual: tune!("delta", 1e-9) };
    }

    /// Leaves the direction in `self.direction`, and returns how far to go along it.
    pub(super) fn step(&mut self, equations: &mut Equations, base: Base, measures: &Measures) -> Steps {
        let separate = !base.homogeneous
            && (!base.problem.is_quadratic || tune!("qpsep", 1.0) > 0.0)
            && (base.problem.layout.curved.is_empty() || tune!("conesep", 0.0) > 0.0);
        let replaced = equations.system.factor(base.problem, &equations.scalings, self.regularisation);

        equations.predict(base, &mut self.trial);
        let predicted = equations.longest_steps(base, &self.trial, 1.0, separate);
        let sigma = self.centring(base, predicted);
        let mu = sigma * measures.mu;
        let share = if base.homogeneous || tune!("share", 0.0) > 0.0 { 1.0 - sigma } else { 1.0 };

        self.correct(equations, base, share, mu, predicted);
        let mut steps = equations.longest_steps(base, &self.direction, BEYOND_FULL, separate);
        let mut used = 0;
        for _ in 0..self.correctors(equations) {
            match self.recentre(equations, base, share, mu, steps, separate) {
                Some(longer) => steps = longer,
                None => break,
            }
            used += 1;
        }
        let refined = self.refine(equations, base, share, measures);
        if refined > 0 {
            steps = equations.longest_steps(base, &self.direction, BEYOND_FULL, separate);
        }
        if tune!("log", 0.0) > 0.0 {
            eprintln!(
                "      mu {:.1e} sigma {sigma:.1e} pred {:.2} {:.2} steps {:.3} {:.3} corr {used} ref {refined} repl {replaced} reg {:.0e} {:.0e} tau {:.1e} kap {:.1e} x {:.1e} z {:.1e}",
                measures.mu,
                predicted.primal,
                predicted.dual,
                steps.primal,
                steps.dual,
                self.regularisation.primal,
                self.regularisation.dual,
                base.point.tau,
                base.point.kappa,
                norm_inf(&base.point.x),
                norm_inf(&base.point.z)
            );
        }
        self.shorten(equations, base, steps, sigma)
    }

    /// Mehrotra's σ: the less the predictor achieves, the more the step centres.
    fn centring(&self, base: Base, predicted: Steps) -> f64 {
        let present = base.point.complementarity();
        if present <= 0.0 {
            return 0.0;
        }
        (base.point.complementarity_after(predicted, &self.trial) / present).min(1.0).powf(tune!("pow", 3.0))
    }

    fn correct(&mut self, equations: &mut Equations, base: Base, share: f64, mu: f64, predicted: Steps) {
        // The second-order term of a predictor that is cut very short would swamp the direction.
        let weight = (tune!("damp", 10.0) * predicted.shorter()).min(1.0);
        equations.scalings.aim(base.point.pair(), self.trial.pair(), weight, mu, &mut self.aim.q);
        self.aim.q_kappa =
            base.point.tau * base.point.kappa + weight * self.trial.tau * self.trial.kappa - mu;
        equations.solve(base, share, base.residuals, &self.aim.q, self.aim.q_kappa, &mut self.direction);
    }

    /// As many correctors as the cost of a factorisation pays for.
    fn correctors(&self, equations: &Equations) -> usize {
        let ratio = equations.system.factor_to_solve_cost();
        (tune!("corr0", 1.0) + (ratio / tune!("corr1", 2.0)).max(1.0).log2()).min(tune!("corrmax", 6.0))
            as usize
    }

    /// Tries to lengthen the steps by evening out the products at a point beyond them.
    fn recentre(
        &mut self,
        equations: &mut Equations,
        base: Base,
        share: f64,
        mu: f64,
        steps: Steps,
        separate: bool,
    ) -> Option<Steps> {
        if steps.shorter() > tune!("enough", 0.9) {
            return None;
        }
        let hoped = steps.map(|step| (tune!("hope0", 1.0) * step + tune!("hope1", 0.3)).min(1.0));
        let band = Band { low: tune!("low", 0.1) * mu, high: tune!("high", 10.0) * mu };
        equations.scalings.recentre(
            base.point.pair(),
            self.direction.pair(),
            hoped,
            band,
            &mut self.trial_aim.q,
        );
        add_scaled(&mut self.trial_aim.q, 1.0, &self.aim.q);
        let tau = base.point.tau + hoped.primal * self.direction.tau;
        let kappa = base.point.kappa + hoped.dual * self.direction.kappa;
        self.trial_aim.q_kappa = self.aim.q_kappa + band.excess(tau * kappa);
        equations.solve(
            base,
            share,
            base.residuals,
            &self.trial_aim.q,
            self.trial_aim.q_kappa,
            &mut self.trial,
        );

        let longer = equations.longest_steps(base, &self.trial, BEYOND_FULL, separate);
        let worth = |steps: Steps| steps.primal.min(1.0) * steps.dual.min(1.0);
        (worth(longer) > tune!("gain", 1.02) * worth(steps)).then(|| {
            swap(&mut self.direction, &mut self.trial);
            swap(&mut self.aim, &mut self.trial_aim);
            longer
        })
    }

    /// Corrects the direction until its error in the unregularised equations is harmless, and weakens the
    /// regularisation that caused it. Returns the number of corrections.
    fn refine(&mut self, equations: &mut Equations, base: Base, share: f64, measures: &Measures) -> usize {
        let allowed = measures.harmless_errors;
        let mut previous = f64::INFINITY;
        self.trial_aim.q[..0].fill(0.0);
        for round in 0.. {
            let (primal, dual) = self.measure_errors(base, share);
            let excess = (primal / allowed.primal).max(dual / allowed.dual);
            if round == 0 {
                self.adapt_regularisation(allowed, primal, dual);
            }
            if tune!("log", 0.0) > 1.0 {
                eprintln!(
                    "          errors {primal:.1e}/{:.1e} {dual:.1e}/{:.1e}",
                    allowed.primal, allowed.dual
                );
            }
            if round > 0 && (excess > previous || excess.is_nan()) {
                self.direction.advance(Steps::both(-1.0), &self.trial);
                return round;
            }
            if excess <= 1.0
                || excess > tune!("slow", 0.5) * previous
                || round == tune!("rounds", 5.0) as usize
            {
                return round;
            }
            previous = excess;
            self.trial_aim.q.fill(0.0);
            equations.solve(base, 1.0, &self.errors, &self.trial_aim.q, 0.0, &mut self.trial);
            self.direction.advance(Steps::both(1.0), &self.trial);
        }
        0
    }

    fn measure_errors(&mut self, base: Base, share: f64) -> (f64, f64) {
        let errors = &mut self.errors;
        errors.evaluate(base.problem, &self.direction, &mut self.scratch);
        add_scaled(&mut errors.primal, share, &base.residuals.primal);
        add_scaled(&mut errors.dual, share, &base.residuals.dual);
        errors.gap = 0.0;
        (weighted_norm_inf(&errors.primal, &self.row_weights), norm_inf(&errors.dual))
    }

    /// The regularisation leaves the errors δΔz and ρΔx. A larger error is rounding, which more of it tames.
    fn adapt_regularisation(&mut self, allowed: Steps, primal: f64, dual: f64) {
        let Regularisation { primal: rho, dual: delta } = &mut self.regularisation;
        let floor = tune!("floor", 1e-15);
        let (by_delta, by_rho) = (*delta * norm_inf(&self.direction.z), *rho * norm_inf(&self.direction.x));
        let rounding = (primal > allowed.primal && primal > 3.0 * by_delta)
            || (dual > allowed.dual && dual > 3.0 * by_rho);
        for (weight, caused, seen, allowed) in
            [(delta, by_delta, primal, allowed.primal), (rho, by_rho, dual, allowed.dual)]
        {
            let caused = caused.min(seen);
            if caused > tune!("near", 0.1) * allowed && caused > 0.3 * seen {
                *weight = (*weight * (tune!("near", 0.1) * allowed / caused).clamp(tune!("fall", 0.01), 0.3))
                    .max(floor);
            } else if rounding {
                *weight = (*weight * tune!("rise", 10.0)).min(tune!("ceil", 1e-8));
            }
        }
    }

    /// Stops short of the boundary, and for cones that are not symmetric, near enough to the central path.
    fn shorten(&self, equations: &Equations, base: Base, longest: Steps, sigma: f64) -> Steps {
        let symmetric_fraction =
            if base.problem.layout.curved.is_empty() { tune!("frac", 0.9995) } else { tune!("cfrac", 0.99) };
        let _ = sigma;
        let fraction = |step: f64| symmetric_fraction.min(tune!("frac0", 0.9) + tune!("frac1", 0.1) * step);
        let mut steps = longest.map(|step| (fraction(step) * step).min(1.0));
        if !self.symmetric {
            let degree = (equations.scalings.degree() + usize::from(base.homogeneous)) as f64;
            for _ in 0..30 {
                let floor = tune!("central", 0.01) * base.point.complementarity_after(steps, &self.direction)
                    / degree;
                if equations.scalings.stays_central(base.point.pair(), self.direction.pair(), steps, floor) {
                    break;
                }
                steps = steps.map(|step| tune!("back", 0.9) * step);
            }
        }
        steps
    }
}
