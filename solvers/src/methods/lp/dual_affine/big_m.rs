//! The dual problem with an artificial variable u, and its affine scaling directions.
//!
//! ```text
//! minimise bᵀz + Mu    subject to    Aᵀz + c = up,    u ≥ 0,    z ≥ 0 in the inequalities
//! ```
//!
//! Before each step u is rescaled to 1, so p is the present residual and takes up whatever rounding left.
//! A change of (z, u) is one vector with u last. It is relative, but in the equalities, whose z has no sign.

use crate::methods::lp::equations::RefinedSystem;
use crate::newton::{Residuals, Variables};
use crate::scaling::Problem;
use crate::supervise::End;
use crate::vector::{add_scaled, dot};

/// M starts at this multiple of the gap. A larger one would let x grow large where the optima are unbounded.
const DOMINANCE: f64 = 1e2;

pub(super) struct BigM<'a> {
    problem: &'a Problem,
    equations: RefinedSystem,
    /// z, with the primal estimate x. Its s is μ/z, which gives the equations the metric μ/z².
    pub(super) point: Variables,
    pub(super) residuals: Residuals,
    /// M
    penalty: f64,
    /// The scale of the metric. It changes no direction, but makes their lengths near 1.
    mu: f64,
    /// The x and the Δz that go with Δu = 1.
    along_u: (Vec<f64>, Vec<f64>),
}

/// The direction at an iterate.
pub(super) struct Tangent {
    pub(super) direction: Vec<f64>,
    /// The length of the Newton step on the barrier; infinite without centring.
    pub(super) limit: f64,
    /// The sum of the estimated complementarity products.
    pub(super) gap: f64,
}

impl<'a> BigM<'a> {
    pub(super) fn new(problem: &'a Problem, equations: RefinedSystem, point: Variables) -> Self {
        let mu = if point.complementarity() > 0.0 { point.mu(problem) } else { 1.0 };
        let penalty = DOMINANCE * mu * point.pairs(problem);
        let along_u = (point.x.clone(), point.z.clone());
        Self { problem, equations, point, residuals: Residuals::zeros(problem), penalty, mu, along_u }
    }

    /// Where the relative entries of a change begin.
    pub(super) fn first_signed(&self) -> usize {
        self.problem.layout.equalities
    }

    /// Factors the equations, finds the direction and updates the primal estimate.
    pub(super) fn tangent(&mut self, centring: f64) -> Result<Tangent, End> {
        let (problem, first) = (self.problem, self.first_signed());
        let Self { point, residuals, equations, along_u: (x, z), .. } = self;
        problem.layout.linear_rows().for_each(|i| point.s[i] = self.mu / point.z[i]);
        equations.factor(problem, point)?;
        residuals.evaluate(problem, point);
        x.copy_from_slice(&residuals.dual);
        z.fill(0.0);
        equations.solve(problem, x, z);

        // With the last estimate's slacks as the cost, the solve gives only the change of x.
        let slacks = point.s.iter().zip(&residuals.primal).map(|(s, residual)| s - residual).collect();
        let (dx, dz) = self.solve_at_fixed_u(slacks);
        let price = dot(&self.residuals.dual, &self.point.x);
        // M must exceed what the objective would gain from a larger u.
        self.penalty = self.penalty.max(-2.0 * (price + dot(&self.residuals.dual, &dx)));
        let (mut dx, mut direction) = self.free_u(dx, dz, self.penalty + price);
        let gap = self.mu * direction[first..].iter().map(|change| change.abs()).sum::<f64>();

        let pairs = (direction.len() - first) as f64;
        let weight = centring * gap / (pairs * self.mu);
        if weight > 0.0 {
            let mut barrier = vec![-1.0; direction.len()];
            barrier[..first].fill(0.0);
            let (centring_dx, push) = self.descend(&barrier);
            add_scaled(&mut dx, weight, &centring_dx);
            add_scaled(&mut direction, weight, &push);
        }
        add_scaled(&mut self.point.x, 1.0, &dx);
        self.residuals.evaluate(problem, &self.point);
        Ok(Tangent { direction, limit: 1.0 / weight, gap })
    }

    /// The change d that keeps the equations and minimises gᵀd + ½‖d‖² over the relative entries, with its x.
    pub(super) fn descend(&mut self, gradient: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let costs = self.point.s.iter().zip(gradient).map(|(s, gradient)| s * gradient).collect();
        let (x, z) = self.solve_at_fixed_u(costs);
        self.free_u(x, z, self.mu * gradient[self.problem.rows()])
    }

    fn solve_at_fixed_u(&mut self, mut costs: Vec<f64>) -> (Vec<f64>, Vec<f64>) {
        let mut x = vec![0.0; self.problem.variables()];
        self.equations.solve(self.problem, &mut x, &mut costs);
        (x, costs)
    }

    /// Completes a solve with the Δu that meets μΔu + pᵀx = −cost, and makes the change relative.
    fn free_u(&self, mut x: Vec<f64>, mut z: Vec<f64>, cost: f64) -> (Vec<f64>, Vec<f64>) {
        let p = &self.residuals.dual;
        let du = -(cost + dot(p, &x)) / (self.mu + dot(p, &self.along_u.0).max(0.0));
        add_scaled(&mut x, du, &self.along_u.0);
        add_scaled(&mut z, du, &self.along_u.1);
        self.problem.layout.linear_rows().for_each(|i| z[i] /= self.point.z[i]);
        z.push(du);
        (x, z)
    }

    pub(super) fn advance(&mut self, change: &[f64]) {
        let (problem, first) = (self.problem, self.first_signed());
        let Self { point, residuals, .. } = self;
        let artificial = (self.penalty + dot(&residuals.dual, &point.x)).abs();
        let left = |i: usize| ((point.s[i] - residuals.primal[i]) * point.z[i]).abs() * (1.0 + change[i]);
        let u = 1.0 + change[problem.rows()];
        let gap = problem.layout.linear_rows().map(left).sum::<f64>() + artificial * u;

        add_scaled(&mut point.z[..first], 1.0, &change[..first]);
        problem.layout.linear_rows().for_each(|i| point.z[i] *= 1.0 + change[i]);
        self.penalty *= u;
        // An artificial variable that outlasts the gap is too cheap.
        if self.penalty > DOMINANCE * gap {
            self.penalty *= 10.0;
        }
        self.mu = (gap.max(self.penalty) / (change.len() - first) as f64).max(1e-3 * self.mu);
    }
}
