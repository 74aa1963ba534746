//! Iterates, directions and residuals.

use dikin_core::{Claim, Point};

use super::RightSide;
use crate::cones::Pair;
use crate::scaling::Problem;
use crate::side::Steps;
use crate::vector::{add_scaled, dot, norm_inf, set_scaled};

/// A point of the homogeneous embedding, or a direction. Without the embedding τ stays 1 and κ 0.
#[derive(Clone)]
pub(crate) struct Variables {
    pub(crate) x: Vec<f64>,
    /// Zero in the equalities.
    pub(crate) s: Vec<f64>,
    pub(crate) z: Vec<f64>,
    pub(crate) tau: f64,
    pub(crate) kappa: f64,
}

impl Variables {
    pub(crate) fn zeros(problem: &Problem) -> Self {
        let (n, m) = (problem.variables(), problem.rows());
        Self { x: vec![0.0; n], s: vec![0.0; m], z: vec![0.0; m], tau: 0.0, kappa: 0.0 }
    }

    pub(crate) fn pair(&self) -> Pair<'_> {
        Pair { s: &self.s, z: &self.z }
    }

    pub(crate) fn right_side(&mut self) -> RightSide<'_> {
        RightSide { x: &mut self.x, z: &mut self.z }
    }

    /// Writes the evidence for `claim` as a point of the problem's form.
    pub(crate) fn write(&self, problem: &Problem, claim: Claim, point: &mut Point) {
        let size = match claim {
            Claim::Infeasible => norm_inf(&self.z),
            Claim::Unbounded => norm_inf(&self.x),
            _ => self.tau,
        };
        problem.unscale(&self.x, &self.z, 1.0 / size, point);
    }

    pub(crate) fn set_scaled(&mut self, factor: f64, other: &Self) {
        set_scaled(&mut self.x, factor, &other.x);
        set_scaled(&mut self.s, factor, &other.s);
        set_scaled(&mut self.z, factor, &other.z);
        (self.tau, self.kappa) = (factor * other.tau, factor * other.kappa);
    }

    pub(crate) fn advance(&mut self, steps: Steps, direction: &Self) {
        add_scaled(&mut self.x, steps.primal, &direction.x);
        add_scaled(&mut self.s, steps.primal, &direction.s);
        add_scaled(&mut self.z, steps.dual, &direction.z);
        self.tau += steps.primal * direction.tau;
        self.kappa += steps.dual * direction.kappa;
    }

    /// sᵀz + τκ
    pub(crate) fn complementarity(&self) -> f64 {
        dot(&self.s, &self.z) + self.tau * self.kappa
    }

    pub(crate) fn complementarity_after(&self, steps: Steps, direction: &Self) -> f64 {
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
pub(crate) struct Residuals {
    pub(crate) dual: Vec<f64>,
    pub(crate) primal: Vec<f64>,
    pub(crate) gap: f64,
    /// Px; empty for a linear objective.
    pub(crate) px: Vec<f64>,
    scratch: Vec<f64>,
}

impl Residuals {
    pub(crate) fn zeros(problem: &Problem) -> Self {
        let (n, m) = (problem.variables(), problem.rows());
        Self {
            dual: vec![0.0; n],
            primal: vec![0.0; m],
            gap: 0.0,
            px: vec![0.0; n * usize::from(problem.is_quadratic)],
            scratch: vec![
                0.0;
                if problem.layout.mirrored.is_empty() { 0 } else { problem.layout.matrix_rows() }
            ],
        }
    }

    /// Becomes Ax and Aᵀz.
    pub(crate) fn multiply(&mut self, problem: &Problem, x: &[f64], z: &[f64]) {
        problem.multiply(x, z, &mut self.primal, &mut self.dual, &mut self.scratch);
    }

    /// Evaluates the two linear equations, at a point or along a direction.
    pub(crate) fn evaluate(&mut self, problem: &Problem, at: &Variables) {
        self.multiply(problem, &at.x, &at.z);
        self.primal.iter_mut().zip(&at.s).zip(&problem.b).for_each(|((row, s), b)| *row += s - b * at.tau);
        add_scaled(&mut self.dual, at.tau, &problem.c);
        if problem.is_quadratic {
            problem.multiply_quadratic(&at.x, &mut self.px);
            add_scaled(&mut self.dual, 1.0, &self.px);
        }
    }
}
