//! The iterate in the units of the form: measures of progress, optima and certificates.

use dikin_core::{Claim, Iteration, Point};
use dikin_kernels::dense::Square;

use super::{Direction, InteriorPoint};
use crate::newton::Gauge;
use crate::supervise::{End, Supervisor};
use crate::vector::{add_scaled, dot, norm_inf};

/// The solves that fit a whole matrix of multipliers to the dual equations.
const POLISHES: usize = 2;

impl InteriorPoint {
    /// The form's objective for 1 of the scaled one.
    pub(crate) fn objective_unit(&self) -> f64 {
        self.region.problem.scales.objective()
    }

    /// The form's objective without its constant.
    pub(crate) fn objective(&self) -> f64 {
        let slope = dot(&self.region.c, &self.x) + 0.5 * dot(&self.x, &self.region.curve(&self.x));
        self.objective_unit() * slope + self.region.problem.offset
    }

    /// What a scaled gap is measured against.
    pub(crate) fn objective_size(&self, gauge: Gauge) -> f64 {
        gauge.objective_size(self.objective() + gauge.offset, self.objective_unit()) / self.objective_unit()
    }

    /// ‖Ax + s − b‖∞ over 1 + ‖x‖∞, in scaled units.
    pub(crate) fn primal_residual(&self) -> f64 {
        let level = self.artificial.as_ref().map_or(0.0, |u| u.level * norm_inf(&u.residual));
        let drifts = self.drift.iter().zip(&self.region.b).map(|(drift, b)| drift.abs() / (1.0 + b.abs()));
        drifts.fold(level, f64::max) / (1.0 + norm_inf(&self.x))
    }

    /// How far the multipliers of the central path are from meeting the dual equations.
    pub(crate) fn dual_residual(&mut self) -> f64 {
        let mut z = self.region.force.clone();
        z[..self.known_multipliers.len()].copy_from_slice(&self.known_multipliers);
        let (_, mut residual) = self.region.multiply(&self.x, &z);
        add_scaled(&mut residual, 1.0, &self.gradient);
        norm_inf(&residual) / (1.0 + norm_inf(&z).max(norm_inf(&self.gradient)))
    }

    /// The record of a step to here. `gap` is in scaled units.
    pub(crate) fn iteration(&self, offset: f64, dual_residual: f64, gap: f64, step: f64) -> Iteration {
        let gap = gap * self.objective_unit();
        Iteration::new(self.objective() + offset, self.primal_residual(), dual_residual, gap, step)
    }

    /// Offers x after a stall, since a breakdown may have come before any other offer.
    pub(crate) fn conclude(&self, end: End, supervisor: &mut Supervisor) -> End {
        let end = supervisor.explain(end);
        match end {
            End::Stalled => {
                supervisor.offer(Claim::Optimal, |point| self.write_primal(point)).err().unwrap_or(end)
            }
            _ => end,
        }
    }

    /// Writes x with zero multipliers, which are optimal if there is no objective.
    pub(crate) fn write_primal(&self, point: &mut Point) {
        self.write_ray(&self.x, point);
    }

    pub(crate) fn write_ray(&self, ray: &[f64], point: &mut Point) {
        point.z.fill(0.0);
        self.region.problem.unscale(ray, &[], 1.0, point);
        self.region.matrices.unscale(&self.region.problem, ray, &[], &[], point);
    }

    /// Writes x + `dx`, which may be empty, and the multipliers that `direction` estimates.
    pub(crate) fn write_estimate(&mut self, direction: &Direction, dx: &[f64], point: &mut Point) {
        let Direction { weights, response, .. } = direction;
        let mut z = response.clone();
        add_scaled(&mut z, weights.barrier, &self.region.force);
        let mut matrices = self.whole_matrices(direction, &mut z);
        let factor = 1.0 / if weights.objective == 0.0 { weights.penalty } else { weights.objective };
        z.iter_mut().chain(matrices.iter_mut().flat_map(Square::entries_mut)).for_each(|z| *z *= factor);
        let mut x = self.x.clone();
        add_scaled(&mut x, 1.0, dx);
        point.z.fill(0.0);
        self.region.problem.unscale(&x, &z, 1.0, point);
        self.region.matrices.unscale(&self.region.problem, &x, &z, &matrices, point);
    }

    /// The inequalities' matrices, of which `z` has samples. Forming ν(bS⁻¹ − S⁻¹ΔS·S⁻¹) loses digits when S is nearly
    /// singular, so small corrections, to the other multipliers too, bring Aᵀz back to what it was.
    fn whole_matrices(&mut self, direction: &Direction, z: &mut [f64]) -> Vec<Square> {
        let (region, nu) = (&mut self.region, self.nu);
        let mut matrices = vec![Square::default(); region.problem.blocks().len()];
        region.matrices.for_each_inequality(&region.problem, |k, span, mut cone| {
            matrices[k] = Square::zeros(cone.block.order());
            cone.add_response(-nu, &direction.s[span], nu * direction.weights.barrier, &mut matrices[k]);
        });
        if matrices.iter().all(|matrix| matrix.order() == 0) {
            return matrices;
        }
        let (_, target) = region.multiply(&self.x, z);
        for _ in 0..POLISHES {
            region.matrices.for_each_inequality(&region.problem, |k, span, cone| {
                cone.block.sample(&mut z[span], &matrices[k], cone.scratch);
            });
            let (_, mut residual) = region.multiply(&self.x, z);
            residual.iter_mut().zip(&target).for_each(|(residual, target)| *residual = target - *residual);
            let mut dz = vec![0.0; z.len()];
            let ds = region.solve(&mut residual, &mut dz);
            add_scaled(z, 1.0, &dz);
            region.matrices.for_each_inequality(&region.problem, |k, span, mut cone| {
                cone.add_response(-nu, &ds[span], 0.0, &mut matrices[k]);
            });
        }
        matrices
    }
}
