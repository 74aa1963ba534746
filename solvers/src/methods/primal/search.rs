//! Steps along a direction.

use super::{ByShape, Direction, InteriorPoint};
use crate::cones::OnBoundary;
use crate::vector::{add_scaled, dot};

/// The share of the predicted fall that a step must achieve, and the factor that shortens one that does not.
const SUFFICIENT: f64 = 0.1;
const SHORTENING: f64 = 0.7;
/// A full step that achieves this share, where a quadratic would give half, is doubled while that helps.
const UNDERSHOT: f64 = 0.6;
/// The share of the way to the boundary at which backtracking starts.
const FRACTION: ByShape<f64> = ByShape { flat: 0.9, curved: 0.6 };
const MOST_TRIALS: usize = 40;
/// Within this squared length, self-concordance promises the fall that rounding would hide.
const SAFE: f64 = 0.1;

impl InteriorPoint {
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
        let curvature = dot(dx, &self.region.curve(dx)) / (shrink * self.nu) + self.tether.product(dx, dx);
        let tangent = -dot(&self.region.force, &direction.s) / self.nu;
        let length = self.inner(direction, direction);
        let (origin, theta) = (self.barrier, self.theta());
        let change = |step: f64, barrier: f64| {
            let of_artificial = theta * (step * du - (step * du).ln_1p());
            step * slope + 0.5 * step * step * curvature + (barrier - origin - step * tangent) + of_artificial
        };
        for _ in 0..MOST_TRIALS {
            let is_enough = |&(_, barrier): &(_, f64)| {
                change(step, barrier) <= SUFFICIENT * step * slope || step * step * length <= SAFE
            };
            let Some((mut s, mut barrier)) = self.probe(direction, step).filter(is_enough) else {
                step *= SHORTENING;
                continue;
            };
            // Newton's method only doubles a slack that is far too small.
            if step >= 1.0 && shrink == 1.0 && length > SAFE && change(step, barrier) <= UNDERSHOT * slope {
                while let Some(further) = (self.probe(direction, 2.0 * step))
                    .filter(|further| change(2.0 * step, further.1) < change(step, barrier))
                {
                    (step, (s, barrier)) = (2.0 * step, further);
                }
                self.region.barrier(&s).ok_or(OnBoundary)?;
            }
            self.accept(direction, step, s, barrier);
            return Ok(step);
        }
        Err(OnBoundary)
    }

    pub(crate) fn fraction_to_boundary(&self) -> f64 {
        FRACTION.pick(self.is_polyhedral())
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
