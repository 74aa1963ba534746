//! Iterates, directions and residuals.

use crate::cones::{Pair, Steps};
use crate::problem::Problem;
use crate::vector::{add_scaled, dot, set_scaled};

/// A point of the homogeneous embedding, or a direction. Without the embedding τ stays 1 and κ 0.
pub(super) struct Variables {
    pub(super) x: Vec<f64>,
    /// Zero in the equalities.
    pub(super) s: Vec<f64>,
    pub(super) z: Vec<f64>,
    pub(super) tau: f64,
    pub(super) kappa: f64,
}

impl Variables {
    pub(super) fn zeros(problem: &Problem) -> Self {
        let (n, m) = (problem.variables(), problem.rows());
        Self { x: vec![0.0; n], s: vec![0.0; m], z: vec![0.0; m], tau: 0.0, kappa: 0.0 }
    }

    pub(super) fn pair(&self) -> Pair<'_> {
        Pair { s: &self.s, z: &self.z }
    }

    pub(super) fn set_scaled(&mut self, factor: f64, other: &Self) {
        set_scaled(&mut self.x, factor, &other.x);
        set_scaled(&mut self.s, factor, &other.s);
        set_scaled(&mut self.z, factor, &other.z);
        (self.tau, self.kappa) = (factor * other.tau, factor * other.kappa);
    }

    pub(super) fn advance(&mut self, steps: Steps, direction: &Self) {
        add_scaled(&mut self.x, steps.primal, &direction.x);
        add_scaled(&mut self.s, steps.primal, &direction.s);
        add_scaled(&mut self.z, steps.dual, &direction.z);
        self.tau += steps.primal * direction.tau;
        self.kappa += steps.dual * direction.kappa;
    }

    /// sᵀz + τκ
    pub(super) fn complementarity(&self) -> f64 {
        dot(&self.s, &self.z) + self.tau * self.kappa
    }

    pub(super) fn complementarity_after(&self, steps: Steps, direction: &Self) -> f64 {
        let of_s = |s: &[f64]| dot(s, &self.z) + steps.dual * dot(s, &direction.z);
        let embedding =
            (self.tau + steps.primal * direction.tau) * (self.kappa + steps.dual * direction.kappa);
        (of_s(&self.s) + steps.primal * of_s(&direction.s) + embedding).max(0.0)
    }
}

/// The left sides of the equations that an optimum meets:
///
/// ```text
/// dual:    Px + Aᵀz + cτ          = 0
/// primal:  Ax + s − bτ            = 0
/// gap:     κ + cᵀx + bᵀz + xᵀPx/τ = 0
/// ```
pub(super) struct Residuals {
    pub(super) dual: Vec<f64>,
    pub(super) primal: Vec<f64>,
    pub(super) gap: f64,
    /// Px; empty for a linear objective.
    pub(super) px: Vec<f64>,
}

impl Residuals {
    pub(super) fn zeros(problem: &Problem) -> Self {
        let (n, m) = (problem.variables(), problem.rows());
        Self {
            dual: vec![0.0; n],
            primal: vec![0.0; m],
            gap: 0.0,
            px: vec![0.0; n * usize::from(problem.is_quadratic)],
        }
    }

    /// Evaluates the two linear equations, at a point or along a direction.
    pub(super) fn evaluate(&mut self, problem: &Problem, at: &Variables, scratch: &mut [f64]) {
        problem.multiply(&at.x, &at.z, &mut self.primal, &mut self.dual, scratch);
        self.primal.iter_mut().zip(&at.s).zip(&problem.b).for_each(|((row, s), b)| *row += s - b * at.tau);
        add_scaled(&mut self.dual, at.tau, &problem.c);
        if problem.is_quadratic {
            problem.multiply_quadratic(&at.x, &mut self.px);
            add_scaled(&mut self.dual, 1.0, &self.px);
        }
    }
}
