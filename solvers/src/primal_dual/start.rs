//! Starting points.

use super::direction::sides;
use super::method::Method;
use crate::cones::{Pair, Steps};
use crate::newton::Regularisation;
use crate::vector::{add_scaled, dot, set_scaled};

/// A scaled right side above this is taken for a bound that will not bind.
const FAR: f64 = 1e4;

/// The least distance from the boundary at which Mehrotra's point starts.
const LEAST_SHIFT: f64 = 1e-2;

impl Method {
    /// s = z = e, the centre of the cones.
    pub(super) fn start_at_centre(&mut self) {
        self.point.x.fill(0.0);
        self.point.z.fill(0.0);
        self.equations.scalings.unit(&mut self.point.z);
        self.point.s.copy_from_slice(&self.point.z);
        for i in self.problem.layout.linear_rows().filter(|&i| self.problem.b[i] > FAR) {
            (self.point.s[i], self.point.z[i]) = (self.problem.b[i], 1.0 / self.problem.b[i]);
        }
    }

    /// Mehrotra's point: the least slacks and multipliers that meet the equations, moved into the cones.
    /// The user's suggestion takes the place of its x.
    pub(super) fn start_by_least_squares(&mut self, suggestion: Option<&[f64]>) {
        self.start_at_centre();
        let Self { problem, point, equations, stepper, .. } = self;
        if equations.scalings.update(point.pair()).is_err() {
            return;
        }
        let weak = 1e-8;
        equations.system.factor(problem, &equations.scalings, Regularisation { primal: weak, dual: weak });
        let (primal, dual) = (&mut stepper.direction, &mut stepper.trial);
        primal.x.fill(0.0);
        primal.z.copy_from_slice(&problem.b);
        set_scaled(&mut dual.x, -1.0, &problem.c);
        dual.z.fill(0.0);
        equations.system.solve_pair(problem, &equations.scalings, sides(primal), sides(dual));
        if problem.is_quadratic {
            add_scaled(&mut primal.x, 1.0, &dual.x);
            add_scaled(&mut primal.z, 1.0, &dual.z);
            dual.z.copy_from_slice(&primal.z);
        }
        equations.scalings.apply(&primal.z, &mut primal.s);
        primal.s.iter_mut().for_each(|s| *s = -*s);
        if let Some(values) = suggestion {
            problem.scale_variables(values, &mut primal.x);
            problem.multiply(&primal.x, &dual.z, &mut primal.s, &mut dual.x, &mut stepper.accuracy.scratch);
            primal.s.iter_mut().zip(&problem.b).for_each(|(s, b)| *s = b - *s);
            primal.s[..problem.layout.equalities].fill(0.0);
        }
        if !(dot(&primal.x, &primal.x) + dot(&dual.z, &dual.z)).is_finite() {
            return;
        }

        // The point holds the centre e. The step from e along v that reaches the boundary is 1/t, for the
        // least t that puts v + te in the cone.
        let estimate = Pair { s: &primal.s, z: &dual.z };
        let inside = equations.scalings.longest_steps(point.pair(), estimate, Steps::both(1e8));
        let shift = inside.map(|step| 1.5 / step);
        let degree = equations.scalings.degree().max(1) as f64;
        let sum_s = dot(estimate.s, &point.z) + shift.primal * degree;
        let sum_z = dot(estimate.z, &point.s) + shift.dual * degree;
        let products = dot(estimate.s, estimate.z) + shift.primal * sum_z + shift.dual * sum_s
            - shift.primal * shift.dual * degree;
        let shift_s = (shift.primal + 0.5 * products / sum_z).max(LEAST_SHIFT);
        let shift_z = (shift.dual + 0.5 * products / sum_s).max(LEAST_SHIFT);
        point.x.copy_from_slice(&primal.x);
        point.s.iter_mut().zip(estimate.s).for_each(|(s, estimate)| *s = estimate + shift_s * *s);
        point.z.iter_mut().zip(estimate.z).for_each(|(z, estimate)| *z = estimate + shift_z * *z);
    }

    /// From the last optimum, moved a little towards the centre.
    pub(super) fn start_near_best(&mut self, pull: f64) {
        self.start_at_centre();
        let Self { point, best, .. } = self;
        point.x.copy_from_slice(&best.x);
        for (centre, known) in [(&mut point.s, &best.s), (&mut point.z, &best.z)] {
            centre.iter_mut().zip(known).for_each(|(centre, known)| *centre = known + pull * *centre);
        }
    }
}
