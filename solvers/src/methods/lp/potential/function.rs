//! The potential φ(u) = ρ log f(u) − Σ log uᵢ, with f = ½‖Mu‖² and the sum over the signed unknowns.
//!
//! Scaled coordinates divide a change of each signed unknown by its value. With B = M·diag(u), held to the
//! simplex's plane, r = Mu and θ = ρ/f, the gradient there is θBᵀr − e and the Hessian
//!
//! ```text
//! I + θBᵀ(I − 2rrᵀ/‖r‖²)B
//! ```
//!
//! It has at most one eigenvalue below 1. The free unknowns have no barrier, so their part of I only damps them.

use dikin_kernels::dense::{add_scaled, dot};

use super::model::Model;

/// What a decomposition of the Hessian gives, in scaled coordinates and of any length.
pub(super) struct Directions {
    /// The gradient in the metric of the Hessian, made positive definite.
    pub(super) gradient: Vec<f64>,
    /// The eigenvector of the least eigenvalue, if that is negative.
    pub(super) negative_curvature: Option<Vec<f64>>,
}

pub(super) struct Potential<'a> {
    pub(super) model: &'a Model<'a>,
    pub(super) u: Vec<f64>,
    /// r
    pub(super) residual: Vec<f64>,
    /// ‖r‖²
    pub(super) square: f64,
    /// ρ = N + √N, for N signed unknowns.
    pub(super) rho: f64,
}

impl<'a> Potential<'a> {
    pub(super) fn new(model: &'a Model<'a>, u: Vec<f64>) -> Self {
        let (residual, size) = (model.times(&u), model.signed as f64);
        Self { model, u, square: dot(&residual, &residual), residual, rho: size + size.sqrt() }
    }

    pub(super) fn theta(&self) -> f64 {
        2.0 * self.rho / self.square
    }

    /// Takes `length` times a scaled step, and rewrites the step in the new point's scaled coordinates.
    pub(super) fn advance(&mut self, length: f64, step: &mut [f64]) {
        let (signed, free) = self.u.split_at_mut(self.model.signed);
        add_scaled(free, length, &step[signed.len()..]);
        for (u, change) in signed.iter_mut().zip(step) {
            let factor = 1.0 + length * *change;
            (*u, *change) = (*u * factor, *change / factor);
        }
        self.residual = self.model.times(&self.u);
        self.square = dot(&self.residual, &self.residual);
    }

    /// Removes the part of a scaled vector that would leave the simplex's plane.
    pub(super) fn project(&self, v: &mut [f64]) {
        let normal = &self.u[..self.model.signed];
        remove_part(v, normal);
    }

    /// Bv, for a scaled `v` in the plane.
    pub(super) fn image(&self, v: &[f64]) -> Vec<f64> {
        let mut change = v.to_vec();
        self.weigh(&mut change);
        self.model.times(&change)
    }

    /// Bᵀw
    pub(super) fn pull_back(&self, w: &[f64]) -> Vec<f64> {
        let mut v = self.model.transpose_times(w);
        self.weigh(&mut v);
        self.project(&mut v);
        v
    }

    /// Multiplies the signed entries by u.
    pub(super) fn weigh(&self, v: &mut [f64]) {
        v.iter_mut().zip(&self.u[..self.model.signed]).for_each(|(v, u)| *v *= u);
    }

    /// The part e of the gradient, in the plane.
    pub(super) fn barrier_force(&self) -> Vec<f64> {
        let mut force = self.model.centre();
        self.project(&mut force);
        force
    }

    pub(super) fn gradient(&self) -> Vec<f64> {
        let mut gradient = self.pull_back(&self.residual);
        let theta = self.theta();
        gradient
            .iter_mut()
            .zip(self.barrier_force())
            .for_each(|(entry, force)| *entry = theta * *entry - force);
        gradient
    }

    /// The metric of the diagonal of I + θBᵀB.
    pub(super) fn diagonal_metric(&self) -> Metric {
        let mut diagonal = self.model.column_squares.clone();
        self.weigh(&mut diagonal);
        self.weigh(&mut diagonal);
        let theta = self.theta();
        let units: Vec<f64> = diagonal.iter().map(|entry| 1.0 / (1.0 + theta * entry).sqrt()).collect();
        let normal = self.u[..self.model.signed].iter().zip(&units).map(|(u, unit)| u * unit).collect();
        Metric { units, normal }
    }
}

/// Coordinates in which the Hessian's diagonal is near 1. The unknowns come to differ by many orders of magnitude,
/// and without these the gradient would point only along the largest.
pub(super) struct Metric {
    units: Vec<f64>,
    /// The normal of the simplex's plane.
    normal: Vec<f64>,
}

impl Metric {
    /// From a gradient in scaled coordinates, the one in these.
    pub(super) fn gradient(&self, mut gradient: Vec<f64>) -> Vec<f64> {
        gradient.iter_mut().zip(&self.units).for_each(|(entry, unit)| *entry *= unit);
        self.project(&mut gradient);
        gradient
    }

    /// From a step in these coordinates, the one in scaled coordinates.
    pub(super) fn step(&self, step: &[f64]) -> Vec<f64> {
        step.iter().zip(&self.units).map(|(entry, unit)| entry * unit).collect()
    }

    pub(super) fn project(&self, v: &mut [f64]) {
        remove_part(v, &self.normal);
    }
}

/// Makes the first entries of `v` orthogonal to `normal`.
fn remove_part(v: &mut [f64], normal: &[f64]) {
    let v = &mut v[..normal.len()];
    add_scaled(v, -dot(normal, v) / dot(normal, normal), normal);
}
