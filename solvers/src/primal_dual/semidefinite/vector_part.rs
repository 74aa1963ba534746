//! The nonnegative orthant, or a cone of vectors, with its rows.

use dikin_core::{Point, StopReason};
use dikin_kernels::dense::{add_scaled, dot};

use super::measures::{Tally, largest};
use super::part::{Aim, Part, Watch};
use super::problem::{Equations, Rows, Side};
use super::system::{Structure, System};
use super::unknowns::Unknowns;
use crate::semidefinite::Scratch;

/// The scaling W of a cone of vectors: a diagonal matrix plus terms of rank one.
#[derive(Debug, Default)]
pub(super) struct Weights {
    pub(super) diagonal: Vec<f64>,
    /// Each term is a weight, whose sign never changes, times vvᵀ.
    pub(super) terms: Vec<(f64, Vec<f64>)>,
}

impl Weights {
    fn add_product(&self, out: &mut [f64], scale: f64, x: &[f64]) {
        out.iter_mut().zip(&self.diagonal).zip(x).for_each(|((out, weight), x)| *out += scale * weight * x);
        self.terms.iter().for_each(|(weight, v)| add_scaled(out, scale * weight * dot(v, x), v));
    }
}

/// The shape of a cone of vectors. Pairs are in the order inner, outer.
pub(super) trait Geometry {
    fn degree(&self) -> usize;

    /// Writes a central point whose values have these sizes, or a larger inner one where `constant` is far inside.
    fn start(&self, values: &mut [Vec<f64>; 2], sizes: [f64; 2], constant: &[f64]);

    /// The sign of each term of rank one in W, for a cone of this size.
    fn term_signs(&self, size: usize) -> Vec<f64>;

    /// Sets W, which takes the inner value to the outer one.
    fn scale(&mut self, values: &[Vec<f64>; 2], weights: &mut Weights) -> Result<(), StopReason>;

    /// Writes dY + W(dT) for the aim, given the present `directions`.
    fn aim(&mut self, out: &mut [f64], aim: Aim, values: &[Vec<f64>; 2], directions: &[Vec<f64>; 2]);

    fn longest_steps(&self, values: &[Vec<f64>; 2], directions: &[Vec<f64>; 2], limits: [f64; 2])
    -> [f64; 2];

    /// Whether each value may be stepped to.
    fn accepts(&mut self, values: &[Vec<f64>; 2], floor: f64) -> [bool; 2];
}

pub(super) struct VectorPart {
    rows: Rows,
    geometry: Box<dyn Geometry>,
    /// The unknowns in the rows, if the scaling has terms of rank one.
    support: Vec<usize>,
    weights: Weights,
    values: [Vec<f64>; 2],
    residual: Vec<f64>,
    directions: [Vec<f64>; 2],
    spare: [Vec<f64>; 2],
    work: [Vec<f64>; 2],
}

impl VectorPart {
    pub(super) fn new(rows: Rows, geometry: Box<dyn Geometry>, sizes: [f64; 2]) -> Self {
        let zeros = || vec![0.0; rows.constant.len()];
        let pair = || [zeros(), zeros()];
        let terms =
            geometry.term_signs(rows.constant.len()).into_iter().map(|sign| (sign, zeros())).collect();
        let (mut values, weights) = (pair(), Weights { diagonal: zeros(), terms });
        geometry.start(&mut values, sizes, &rows.constant);

        let mut support = Vec::new();
        if !weights.terms.is_empty() {
            support.extend(rows.matrix.entries().map(|entry| entry.1));
            support.sort_unstable();
            support.dedup();
        }
        let (residual, directions, spare, work) = (zeros(), pair(), pair(), pair());
        Self { rows, geometry, support, weights, values, residual, directions, spare, work }
    }

    /// Adds `scale` times σAᵀy to `out`.
    fn add_transposed(&self, out: &mut Unknowns, scale: f64, y: &[f64]) {
        let scale = scale * self.rows.side.sign();
        y.iter().enumerate().for_each(|(i, y)| out.add_row(scale * y, &self.rows.matrix, i));
    }

    /// Sets `work` to what a change of du adds to the directions.
    fn respond(&mut self, change: &Unknowns) {
        let [inner, outer] = &mut self.work;
        inner.iter_mut().enumerate().for_each(|(i, inner)| *inner = -change.dot_row(&self.rows.matrix, i));
        outer.fill(0.0);
        self.weights.add_product(outer, -1.0, inner);
    }

    fn add_response_to_directions(&mut self, change: &Unknowns) {
        self.respond(change);
        (0..2).for_each(|k| add_scaled(&mut self.directions[k], 1.0, &self.work[k]));
    }
}

impl Part for VectorPart {
    fn side(&self) -> Side {
        self.rows.side
    }

    fn degree(&self) -> usize {
        self.geometry.degree()
    }

    fn declare(&self, structure: &mut Structure) {
        let sign = self.side().sign();
        for i in 0..self.rows.matrix.count() {
            structure.add_outer_product(sign, self.rows.matrix.vector(i).map(|entry| entry.0));
        }
        for (weight, _) in &self.weights.terms {
            structure.add_outer_product(sign * weight.signum(), self.support.iter().copied());
        }
    }

    fn widen(self: Box<Self>) -> Box<dyn Part> {
        self
    }

    fn measure(&mut self, u: &Unknowns, tally: &mut Tally) {
        let [inner, outer] = &self.values;
        for (i, residual) in self.residual.iter_mut().enumerate() {
            *residual = self.rows.constant[i] - u.dot_row(&self.rows.matrix, i) - inner[i];
        }
        self.add_transposed(&mut tally.equations, 1.0, outer);
        tally.complementarity += dot(inner, outer);
        tally.add_cone(self.side(), [&self.rows.constant, &self.residual], outer, largest(outer));
    }

    fn linearise(&mut self, _: &mut Scratch) -> Result<(), StopReason> {
        self.geometry.scale(&self.values, &mut self.weights)
    }

    fn assemble(&self, system: &mut System, _: &mut Scratch, _: Watch) -> Result<(), StopReason> {
        let (sign, matrix) = (self.side().sign(), &self.rows.matrix);
        for (i, weight) in self.weights.diagonal.iter().enumerate() {
            system.add_outer_product(sign * weight, matrix.vector(i));
        }
        for (weight, v) in &self.weights.terms {
            system.add_combined_outer_product(sign * weight, matrix, v, &self.support);
        }
        Ok(())
    }

    fn begin_direction(&mut self, aim: Aim, right_side: &mut Unknowns, _: &mut Scratch) {
        let [inner, outer] = &mut self.spare;
        inner.iter_mut().zip(&self.residual).for_each(|(inner, residual)| *inner = aim.reduction * residual);
        self.geometry.aim(outer, aim, &self.values, &self.directions);
        self.weights.add_product(outer, -1.0, inner);
        self.add_transposed(right_side, -1.0, &self.spare[1]);
    }

    fn finish_direction(&mut self, _: Aim, du: &Unknowns, _: &mut Scratch) {
        std::mem::swap(&mut self.directions, &mut self.spare);
        self.add_response_to_directions(du);
    }

    fn revert_direction(&mut self) {
        std::mem::swap(&mut self.directions, &mut self.spare);
    }

    fn add_direction_terms(&self, out: &mut Unknowns, scale: f64) {
        self.add_transposed(out, scale, &self.directions[1]);
    }

    fn add_response(&mut self, change: &Unknowns, out: &mut Unknowns, _: &mut Scratch) {
        self.respond(change);
        self.add_transposed(out, 1.0, &self.work[1]);
    }

    fn refine_direction(&mut self, change: &Unknowns, _: &mut Scratch) {
        self.add_response_to_directions(change);
    }

    fn longest_steps(&mut self, limits: [f64; 2], _: f64, _: &mut Scratch) -> [f64; 2] {
        self.geometry.longest_steps(&self.values, &self.directions, limits)
    }

    fn complementarity(&self, steps: [f64; 2]) -> f64 {
        let moved =
            |k: usize| self.values[k].iter().zip(&self.directions[k]).map(move |(v, d)| v + steps[k] * d);
        moved(0).zip(moved(1)).map(|(inner, outer)| inner * outer).sum()
    }

    fn try_steps(&mut self, steps: [f64; 2], floor: f64, _: &mut Scratch) -> [bool; 2] {
        for k in 0..2 {
            self.work[k].copy_from_slice(&self.values[k]);
            add_scaled(&mut self.work[k], steps[k], &self.directions[k]);
        }
        self.geometry.accepts(&self.work, floor)
    }

    fn take_steps(&mut self, _: [f64; 2], _: &Scratch) {
        std::mem::swap(&mut self.values, &mut self.work);
    }

    fn export(&self, equations: &Equations, point: &mut Point, _: &mut Scratch) {
        let [inner, outer] = &self.values;
        for (i, (&row, scale)) in self.rows.origins.iter().zip(&self.rows.scales).enumerate() {
            match self.side() {
                Side::Primal => point.z[row] = outer[i] * scale,
                Side::Dual => equations.export_dual_row(row, inner[i] / scale, outer[i] * scale, point),
            }
        }
    }
}
