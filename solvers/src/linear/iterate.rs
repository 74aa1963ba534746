//! Iterates, directions and residuals.

use crate::cones::{Barrier, Orthant, Steps};
use crate::problem::Problem;
use crate::vector::{add_scaled, dot};

/// A point of the self-dual model, or a direction. Outside that model τ stays 1 and κ 0.
#[derive(Clone)]
pub(super) struct Iterate {
    pub(super) x: Vec<f64>,
    /// Zero in the equalities.
    pub(super) s: Vec<f64>,
    pub(super) z: Vec<f64>,
    pub(super) tau: f64,
    pub(super) kappa: f64,
}

impl Iterate {
    /// Zero, but for τ = 1.
    pub(super) fn origin(problem: &Problem) -> Self {
        let (n, m) = (problem.variables(), problem.rows());
        Self { x: vec![0.0; n], s: vec![0.0; m], z: vec![0.0; m], tau: 1.0, kappa: 0.0 }
    }

    pub(super) fn is_embedded(&self) -> bool {
        self.kappa > 0.0
    }

    /// The number of complementary pairs, counting τ and κ in the self-dual model.
    pub(super) fn pairs(&self, problem: &Problem) -> f64 {
        (problem.layout.linear_rows().len() + usize::from(self.is_embedded())).max(1) as f64
    }

    /// sᵀz + τκ
    pub(super) fn complementarity(&self) -> f64 {
        dot(&self.s, &self.z) + self.tau * self.kappa
    }

    /// The mean product of the complementary pairs.
    pub(super) fn mu(&self, problem: &Problem) -> f64 {
        self.complementarity() / self.pairs(problem)
    }

    pub(super) fn advance(&mut self, steps: Steps, direction: &Self) {
        add_scaled(&mut self.x, steps.primal, &direction.x);
        add_scaled(&mut self.s, steps.primal, &direction.s);
        add_scaled(&mut self.z, steps.dual, &direction.z);
        self.tau += steps.primal * direction.tau;
        self.kappa += steps.dual * direction.kappa;
    }

    /// The steps to the boundary, perhaps infinite. The self-dual model ties the two together.
    pub(super) fn longest_steps(&self, problem: &Problem, direction: &Self) -> Steps {
        let rows = problem.layout.linear_rows();
        let reach =
            |at: &[f64], along: &[f64]| Orthant { size: at.len() }.longest_step(at, along, f64::INFINITY);
        let steps = Steps {
            primal: reach(&self.s[rows.clone()], &direction.s[rows.clone()]),
            dual: reach(&self.z[rows.clone()], &direction.z[rows]),
        };
        if !self.is_embedded() {
            return steps;
        }
        Steps::both(steps.shorter().min(reach(&[self.tau, self.kappa], &[direction.tau, direction.kappa])))
    }

    /// κ + cᵀx + bᵀz, the third equation of the self-dual model.
    pub(super) fn gap_residual(&self, problem: &Problem) -> f64 {
        self.kappa + dot(&problem.c, &self.x) + dot(&problem.b, &self.z)
    }
}

/// The left sides of Ax + s − bτ = 0 and Aᵀz + cτ = 0.
pub(super) struct Residuals {
    pub(super) primal: Vec<f64>,
    pub(super) dual: Vec<f64>,
    scratch: Vec<f64>,
}

impl Residuals {
    pub(super) fn zeros(problem: &Problem) -> Self {
        Self {
            primal: vec![0.0; problem.rows()],
            dual: vec![0.0; problem.variables()],
            scratch: vec![0.0; problem.layout.matrix_rows()],
        }
    }

    /// Becomes Ax and Aᵀz.
    pub(super) fn multiply(&mut self, problem: &Problem, x: &[f64], z: &[f64]) {
        problem.multiply(x, z, &mut self.primal, &mut self.dual, &mut self.scratch);
    }

    pub(super) fn evaluate(&mut self, problem: &Problem, at: &Iterate) {
        self.multiply(problem, &at.x, &at.z);
        self.primal.iter_mut().zip(&at.s).zip(&problem.b).for_each(|((row, s), b)| *row += s - b * at.tau);
        add_scaled(&mut self.dual, at.tau, &problem.c);
    }
}
