//! Steps along a direction.

use super::{Direction, Iterate};
use crate::cones::OnBoundary;
use crate::vector::{add_scaled, dot};

/// The share of the predicted fall that a step must achieve, and the factor that shortens one that does not.
const SUFFICIENT: f64 = 0.1;
const SHORTENING: f64 = 0.7;
const MOST_TRIALS: usize = 40;
/// Within this squared length, self-concordance promises the fall that rounding would hide.
const SAFE: f64 = 0.1;

impl Iterate {
    /// The step at which `direction` reaches the boundary, or `limit` if that is less.
    pub(crate) fn longest_step(&mut self, direction: &Direction, limit: f64) -> f64 {
        let limit = if direction.artificial * limit < -1.0 { -1.0 / direction.artificial } else { limit };
        self.region.longest_step(&self.s, &direction.s, limit)
    }

    /// Backtracks from `step` until f/(shrink·ν) + F falls enough, moves there, and returns the step.
    /// `slope` is that function's derivative along the direction.
    pub(crate) fn backtrack(
        &mut self,
        direction: &Direction,
        mut step: f64,
        slope: f64,
        shrink: f64,
    ) -> Result<f64, OnBoundary> {
        // Each term is taken less its tangent, whose large parts would cancel in the sum.
        let Direction { x: dx, artificial: du, .. } = direction;
        let curvature =
            dot(dx, &self.region.curve(dx)) / (shrink * self.nu) + self.tether.stiffness() * dot(dx, dx);
        let tangent = -dot(&self.region.force, &direction.s) / self.nu;
        let length = self.inner(direction, direction);
        for _ in 0..MOST_TRIALS {
            if let Some((s, barrier)) = self.probe(direction, step) {
                let of_cones = barrier - self.barrier - step * tangent;
                let of_artificial = self.theta() * (step * du - (step * du).ln_1p());
                let change = step * slope + 0.5 * step * step * curvature + of_cones + of_artificial;
                if change <= crate::tune!("marm", SUFFICIENT) * step * slope || step * step * length <= SAFE {
                    self.accept(direction, step, s, barrier);
                    return Ok(step);
                }
            }
            step *= crate::tune!("mbeta", SHORTENING);
        }
        Err(OnBoundary)
    }

    /// The step at which a quadratic objective is least along `direction`; infinite for a linear one.
    pub(crate) fn least_point(&self, direction: &Direction) -> f64 {
        let slope = dot(&self.gradient, &direction.x) + self.penalty() * direction.artificial;
        let curvature = dot(&direction.x, &self.region.curve(&direction.x));
        if curvature > 0.0 { (-slope / curvature).max(1.0) } else { f64::INFINITY }
    }

    /// Moves by `step`, or by less if that proves to leave the cones, and returns the step.
    pub(crate) fn advance(&mut self, direction: &Direction, mut step: f64) -> Result<f64, OnBoundary> {
        for _ in 0..MOST_TRIALS {
            if let Some((s, barrier)) = self.probe(direction, step) {
                self.accept(direction, step, s, barrier);
                return Ok(step);
            }
            step *= SHORTENING;
        }
        Err(OnBoundary)
    }

    /// The slack after a step and its barrier, if it is inside.
    pub(super) fn probe(&mut self, direction: &Direction, step: f64) -> Option<(Vec<f64>, f64)> {
        let mut s = self.s.clone();
        add_scaled(&mut s, step, &direction.s);
        self.region.barrier(&s).map(|barrier| (s, barrier))
    }

    pub(super) fn accept(&mut self, direction: &Direction, step: f64, s: Vec<f64>, barrier: f64) {
        add_scaled(&mut self.x, step, &direction.x);
        (self.s, self.barrier) = (s, barrier);
        if let Some(artificial) = &mut self.artificial {
            artificial.level *= 1.0 + step * direction.artificial;
        }
    }
}
