//! The iterate of a problem whose cones all hold vectors, with or without the homogeneous embedding.

mod accuracy;
mod direction;
mod start;
mod system;

use std::mem::swap;

use dikin_core::{Claim, Point};
use dikin_kernels::ldl::{Alarm, Options};

use super::measures::ray_error;
use super::{Breakdown, Iterate, Measures, Refinement, Regularisation, Residuals, Sums, Variables, View};
use crate::cones::{Aim, Band};
use crate::scaling::Problem;
use crate::setback::Setback;
use crate::side::{BySide, Steps};
use crate::vector::{add_scaled, dot, larger, norm_inf, reduce, weighted_norm_inf};
use accuracy::Accuracy;
use direction::{Base, Equations};
pub(crate) use system::AugmentedSystem;

const MOST_CORRECTIONS: f64 = 6.0;
/// The cost of a large problem is large at any point, so a ray gains at most this multiple of its size.
const MOST_GAIN: f64 = 10.0;

pub(crate) struct Augmented {
    pub(crate) point: Variables,
    /// The iterate with the least error so far, with τ = 1.
    best: Variables,
    is_embedded: bool,
    residuals: Residuals,
    equations: Equations,
    accuracy: Accuracy,
    direction: Variables,
    products: Products,
    /// Those before the last recentring.
    spare: Variables,
    spare_products: Products,
}

/// The right side of the linearised complementarity.
struct Products {
    q: Vec<f64>,
    q_kappa: f64,
}

/// The iterate at which the equations are linearised, from fields that a method does not change.
macro_rules! base {
    ($self:ident, $problem:ident) => {
        Base {
            problem: $problem,
            point: &$self.point,
            residuals: &$self.residuals,
            homogeneous: $self.is_embedded,
        }
    };
}

impl Augmented {
    pub(crate) fn new(problem: &Problem, options: Options, alarm: Alarm) -> Result<Self, Setback> {
        let scalings = problem.scalings();
        let system = AugmentedSystem::new(problem, &scalings, options, alarm)?;
        let [point, best, direction, spare] = [(); 4].map(|()| Variables::zeros(problem));
        let products = || Products { q: vec![0.0; problem.rows()], q_kappa: 0.0 };
        Ok(Self {
            point,
            best,
            is_embedded: false,
            residuals: Residuals::zeros(problem),
            equations: Equations::new(problem, system, scalings),
            accuracy: Accuracy::new(problem),
            direction,
            products: products(),
            spare,
            spare_products: products(),
        })
    }

    /// Takes the problem's present P and A.
    pub(crate) fn load(&mut self, problem: &Problem) {
        self.equations.system.load(problem);
    }

    pub(crate) fn set_alarm(&mut self, alarm: Alarm) {
        self.equations.system.set_alarm(alarm);
    }

    /// Factors the system as if each linear inequality had these values of s and z.
    pub(crate) fn factor_with(
        &mut self,
        problem: &Problem,
        pairs: impl Iterator<Item = (f64, f64)>,
        regularisation: Regularisation,
    ) -> Result<(), Breakdown> {
        let Self { equations, spare, .. } = self;
        problem.layout.linear_rows().zip(pairs).for_each(|(i, pair)| (spare.s[i], spare.z[i]) = pair);
        equations.scalings.update(spare.pair()).map_err(|_| Breakdown)?;
        equations.system.factor(problem, &equations.scalings, regularisation);
        if equations.system.was_abandoned() { Err(Breakdown) } else { Ok(()) }
    }

    /// Takes the full step that removes the residuals, with no regard for the cones.
    pub(crate) fn step_onto_equations(&mut self, problem: &Problem) {
        self.products.q.fill(0.0);
        self.equations.solve(
            base!(self, problem),
            1.0,
            &self.residuals,
            &self.products.q,
            0.0,
            &mut self.direction,
        );
        self.advance(Steps::both(1.0));
    }

    fn degree(&self) -> usize {
        self.equations.scalings.degree() + usize::from(self.is_embedded)
    }
}

impl Iterate for Augmented {
    fn measure(&mut self, problem: &Problem) -> Sums {
        let Self { point, residuals, .. } = self;
        residuals.evaluate(problem, point);
        let Variables { x, s, z, tau, kappa } = &*point;
        let (cost, support, curvature) =
            (dot(&problem.c, x), dot(&problem.b, z), dot(&residuals.px, x) / tau);
        residuals.gap = kappa + cost + support + curvature;
        let (products, largest_x, largest_px) = (dot(s, z), norm_inf(x), norm_inf(&residuals.px));
        let of_ray = |r: f64, b: f64| (r + b * tau).abs() / (1.0 + b.abs());
        let of_proof = |r: f64, c: f64| (r - c * tau).abs();
        Sums {
            tau: *tau,
            cost,
            support,
            curvature,
            complementarity: products + tau * kappa,
            doubt: products,
            violations: BySide {
                primal: weighted_norm_inf(&residuals.primal, &self.accuracy.row_weights),
                dual: norm_inf(&residuals.dual),
            },
            sizes: BySide { primal: tau + largest_x, dual: tau + norm_inf(z) },
            largest_px,
            ray_errors: BySide {
                primal: ray_error((-cost).min(MOST_GAIN * (tau + largest_x)), || {
                    largest_px + reduce(&residuals.primal, &problem.b, of_ray, larger)
                }),
                dual: ray_error(-support, || {
                    largest_px + reduce(&residuals.dual, &problem.c, of_proof, larger)
                }),
            },
            growth: largest_x / tau,
            degree: self.degree(),
        }
    }

    fn factor(&mut self, problem: &Problem) -> Result<(), Breakdown> {
        self.equations.scalings.update(self.point.pair()).map_err(|_| Breakdown)?;
        self.accuracy.factor(&mut self.equations, problem);
        if self.equations.system.was_abandoned() { Err(Breakdown) } else { Ok(()) }
    }

    fn predict(&mut self, problem: &Problem, _: &Measures) {
        self.equations.predict(base!(self, problem), &mut self.direction);
    }

    fn correct(&mut self, problem: &Problem, aim: Aim, _: &Measures) {
        let (base, Products { q, q_kappa }) = (base!(self, problem), &mut self.products);
        let (point, predictor) = (base.point, &self.direction);
        self.equations.scalings.aim(point.pair(), predictor.pair(), aim, q);
        *q_kappa = point.tau * point.kappa + aim.second_order * predictor.tau * predictor.kappa - aim.mu;
        self.equations.solve(base, aim.share, base.residuals, q, *q_kappa, &mut self.direction);
    }

    fn affordable_corrections(&self) -> usize {
        self.equations.system.factor_to_solve_cost().max(2.0).log2().min(MOST_CORRECTIONS) as usize
    }

    /// Gondzio's corrector, which evens out the products at the hoped-for point.
    fn recentre(&mut self, problem: &Problem, aim: Aim, hoped: Steps, _: &Measures) -> bool {
        self.revert();
        let (base, band) = (base!(self, problem), Band::around(aim.mu));
        let (before, Products { q, q_kappa }) = (&self.spare, &mut self.products);
        self.equations.scalings.recentre(base.point.pair(), before.pair(), hoped, band, q);
        add_scaled(q, 1.0, &self.spare_products.q);
        let tau = base.point.tau + hoped.primal * before.tau;
        let kappa = base.point.kappa + hoped.dual * before.kappa;
        *q_kappa = self.spare_products.q_kappa + band.excess(tau * kappa);
        self.equations.solve(base, aim.share, base.residuals, q, *q_kappa, &mut self.direction);
        true
    }

    fn revert(&mut self) {
        swap(&mut self.direction, &mut self.spare);
        swap(&mut self.products, &mut self.spare_products);
    }

    fn refine(&mut self, problem: &Problem, aim: Aim, measures: &Measures) -> Refinement {
        let (base, room) = (base!(self, problem), (&mut self.spare, &mut self.spare_products.q[..]));
        self.accuracy.refine(&mut self.equations, base, aim.share, measures, &mut self.direction, room)
    }

    fn longest_steps(&mut self, _: &Problem, limit: f64, _: f64) -> Steps {
        let Self { point, direction, .. } = self;
        let to_zero = |value: f64, change: f64| if change < 0.0 { limit.min(-value / change) } else { limit };
        let limit = to_zero(point.tau, direction.tau).min(to_zero(point.kappa, direction.kappa));
        self.equations.scalings.longest_steps(point.pair(), direction.pair(), Steps::both(limit))
    }

    fn complementarity_after(&self, _: &Problem, steps: Steps) -> f64 {
        self.point.complementarity_after(steps, &self.direction)
    }

    fn admits(&mut self, _: &Problem, steps: Steps, centrality: f64) -> BySide<bool> {
        let floor =
            || centrality * self.point.complementarity_after(steps, &self.direction) / self.degree() as f64;
        BySide::both(self.equations.scalings.stays_central(
            self.point.pair(),
            self.direction.pair(),
            steps,
            floor,
        ))
    }

    fn advance(&mut self, steps: Steps) {
        self.point.advance(steps, &self.direction);
    }

    fn keep_as_best(&mut self, _: &Problem) {
        self.best.set_scaled(1.0 / self.point.tau, &self.point);
    }

    fn write(&mut self, problem: &Problem, view: View, claim: Claim, point: &mut Point) {
        if view == View::Drift {
            self.spare.set_scaled(1.0, &self.point);
            self.spare.advance(Steps::both(-self.point.tau), &self.best);
        }
        let shown = match view {
            View::Present => &self.point,
            View::Best => &self.best,
            View::Drift => &self.spare,
        };
        shown.write(problem, claim, point);
    }
}
