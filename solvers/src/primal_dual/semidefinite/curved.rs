//! A second-order, exponential or power cone, through the scalings that the sparse method uses.
//!
//! Those give an H with Δs + HΔz = −q, so here s is always the outer value and z the inner one. That is so
//! on the dual side. A second-order cone is its own dual, and can take the same roles on either side.

use dikin_core::{Cone, ConeKind, StopReason};

use super::part::Aim;
use super::vector_part::{Geometry, Weights};
use crate::cones::{Graph, Pair, Scalings, Steps};

pub(super) struct Curved {
    scalings: Scalings,
    /// Whether H comes as a diagonal with two terms of rank one, and not as a dense matrix.
    is_low_rank: bool,
    is_symmetric: bool,
    edges: Vec<f64>,
}

impl Curved {
    pub(super) fn new(cone: Cone) -> Self {
        let (scalings, mut graph) = (Scalings::new(0, &[cone], 0), Graph::default());
        scalings.describe(&mut graph);
        let (is_low_rank, edges) = (!graph.extra_nodes.is_empty(), vec![0.0; graph.neighbours.len()]);
        Self { scalings, is_low_rank, is_symmetric: cone.kind() == ConeKind::SecondOrder, edges }
    }

    /// Writes a small H as Σ dₖlₖlₖᵀ, by Cholesky's method.
    fn factor_dense(&self, weights: &mut Weights) {
        let size = weights.diagonal.len();
        for k in 0..size {
            let (earlier, rest) = weights.terms.split_at_mut(k);
            let (pivot, column) = &mut rest[0];
            for i in k..size {
                let entry = if i == k { weights.diagonal[k] } else { self.edges[i * (i - 1) / 2 + k] };
                column[i] = -entry - earlier.iter().map(|(d, l)| d * l[i] * l[k]).sum::<f64>();
            }
            *pivot = column[k].max(-f64::EPSILON * weights.diagonal[k]);
            column[k] = *pivot;
            column.iter_mut().for_each(|entry| *entry /= *pivot);
        }
        weights.diagonal.fill(0.0);
    }
}

fn pair([inner, outer]: &[Vec<f64>; 2]) -> Pair<'_> {
    Pair { s: outer, z: inner }
}

impl Geometry for Curved {
    fn degree(&self) -> usize {
        self.scalings.degree()
    }

    fn start(&self, values: &mut [Vec<f64>; 2], sizes: [f64; 2], _: &[f64]) {
        for (value, size) in values.iter_mut().zip(sizes) {
            self.scalings.unit(value);
            value.iter_mut().for_each(|entry| *entry *= size);
        }
    }

    fn term_signs(&self, size: usize) -> Vec<f64> {
        if self.is_low_rank { vec![1.0, -1.0] } else { vec![1.0; size] }
    }

    fn scale(&mut self, values: &[Vec<f64>; 2], weights: &mut Weights) -> Result<(), StopReason> {
        self.scalings.update(pair(values)).map_err(|_| StopReason::NumericalError)?;
        self.scalings.write(&mut weights.diagonal, &mut self.edges);
        if self.is_low_rank {
            weights.diagonal.iter_mut().for_each(|entry| *entry = -*entry);
            for (k, (_, v)) in weights.terms.iter_mut().enumerate() {
                v.iter_mut().zip(self.edges.chunks_exact(2)).for_each(|(v, edges)| *v = edges[k]);
            }
        } else {
            self.factor_dense(weights);
        }
        Ok(())
    }

    fn aim(&mut self, out: &mut [f64], aim: Aim, values: &[Vec<f64>; 2], directions: &[Vec<f64>; 2]) {
        self.scalings.aim(pair(values), pair(directions), f64::from(u8::from(aim.corrects)), aim.target, out);
        out.iter_mut().for_each(|entry| *entry = -*entry);
    }

    fn longest_steps(
        &self,
        values: &[Vec<f64>; 2],
        directions: &[Vec<f64>; 2],
        [dual, primal]: [f64; 2],
    ) -> [f64; 2] {
        let steps = self.scalings.longest_steps(pair(values), pair(directions), Steps { primal, dual });
        [steps.dual, steps.primal]
    }

    fn accepts(&mut self, values: &[Vec<f64>; 2], floor: f64) -> [bool; 2] {
        let at = pair(values);
        let is_inside = self.scalings.update(at).is_ok();
        [is_inside && (self.is_symmetric || self.scalings.stays_central(at, at, Steps::both(0.0), floor)); 2]
    }
}
