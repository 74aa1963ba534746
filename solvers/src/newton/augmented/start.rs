//! Starting points.

use dikin_core::Point;

use super::Augmented;
use crate::cones::Pair;
use crate::newton::Regularisation;
use crate::scaling::{FAR, Problem};
use crate::side::Steps;
use crate::vector::{add_scaled, dot, set_scaled};

/// The least distance from the boundary at which Mehrotra's point starts.
const LEAST_SHIFT: f64 = 1e-2;

/// Mehrotra's first shift, over the least that reaches the cones; that least is sought down to the reciprocal of `DEEP`.
const FIRST_SHIFT: f64 = 1.5;
const DEEP: f64 = 1e8;
const REGULARISATION: Regularisation = Regularisation { primal: 1e-8, dual: 1e-8 };
/// How far a warm start moves from the last optimum towards the centre.
const PULL: f64 = 1e-2;
/// An optimum that new rows cut off by more than this is a worse start than a cold one.
const DEEPEST_CUT: f64 = 0.1;

impl Augmented {
    /// Starts the homogeneous embedding at the centre of the cones.
    pub(crate) fn start_embedded(&mut self, problem: &Problem) {
        self.move_to_centre(problem);
        self.begin(problem, true);
    }

    /// Starts at Mehrotra's point. The user's suggestion takes the place of its x.
    pub(crate) fn start_by_least_squares(&mut self, problem: &Problem, suggestion: Option<&[f64]>) {
        self.move_to_centre(problem);
        self.fit_least_squares(problem, suggestion);
        self.begin(problem, false);
    }

    /// Starts at the last optimum, moved a little towards the centre.
    pub(crate) fn start_near_best(&mut self, problem: &Problem) {
        self.move_to_centre(problem);
        let Self { point, best, .. } = self;
        point.x.copy_from_slice(&best.x);
        for (centre, known) in [(&mut point.s, &best.s), (&mut point.z, &best.z)] {
            centre.iter_mut().zip(known).for_each(|(centre, known)| *centre = known + PULL * *centre);
        }
        self.begin(problem, false);
    }

    /// The same for the optimum of a form that has since grown, moved into the new cones. False if it lies too far
    /// outside them.
    pub(crate) fn start_near_earlier(&mut self, problem: &Problem, earlier: &Point) -> bool {
        self.move_to_centre(problem);
        let Self { point, best, residuals, equations, .. } = self;
        problem.scale_variables(&earlier.x, &mut best.x);
        problem.scale_multipliers(&earlier.z, &mut best.z);
        residuals.multiply(problem, &best.x, &best.z);
        (0..problem.rows()).for_each(|i| best.s[i] = problem.b[i] - residuals.primal[i]);
        best.s[..problem.layout.equalities].fill(0.0);
        if equations.scalings.update(point.pair()).is_err() {
            return false;
        }
        let inside = equations.scalings.longest_steps(point.pair(), best.pair(), Steps::both(DEEP));
        add_scaled(&mut best.s, FIRST_SHIFT / inside.primal, &point.s);
        add_scaled(&mut best.z, FIRST_SHIFT / inside.dual, &point.z);
        self.start_near_best(problem);
        inside.primal * DEEPEST_CUT > 1.0
    }

    /// Starts at the best point as it is.
    pub(crate) fn start_at_best(&mut self, problem: &Problem) {
        self.point.set_scaled(1.0, &self.best);
        self.begin(problem, false);
    }

    fn begin(&mut self, problem: &Problem, is_embedded: bool) {
        let degree = self.equations.scalings.degree();
        (self.point.tau, self.point.kappa, self.is_embedded) = (1.0, 0.0, is_embedded);
        if is_embedded {
            self.point.kappa = if degree == 0 { 1.0 } else { self.point.complementarity() / degree as f64 };
        }
        self.accuracy.reset(&mut self.equations, problem);
        self.best.set_scaled(1.0, &self.point);
    }

    /// s = z = e
    fn move_to_centre(&mut self, problem: &Problem) {
        self.point.x.fill(0.0);
        self.point.z.fill(0.0);
        self.equations.scalings.unit(&mut self.point.z);
        self.point.s.copy_from_slice(&self.point.z);
        for i in problem.layout.linear_rows().filter(|&i| problem.b[i] > FAR) {
            (self.point.s[i], self.point.z[i]) = (problem.b[i], 1.0 / problem.b[i]);
        }
    }

    /// From the centre to the least slacks and multipliers that meet the equations, moved into the cones.
    fn fit_least_squares(&mut self, problem: &Problem, suggestion: Option<&[f64]>) {
        let Self { point, equations, residuals, direction: primal, spare: dual, .. } = self;
        if equations.scalings.update(point.pair()).is_err() {
            return;
        }
        equations.system.factor(problem, &equations.scalings, REGULARISATION);
        primal.x.fill(0.0);
        primal.z.copy_from_slice(&problem.b);
        set_scaled(&mut dual.x, -1.0, &problem.c);
        dual.z.fill(0.0);
        equations.system.solve_pair(problem, &equations.scalings, primal.right_side(), dual.right_side());
        if problem.is_quadratic {
            add_scaled(&mut primal.x, 1.0, &dual.x);
            add_scaled(&mut primal.z, 1.0, &dual.z);
            dual.z.copy_from_slice(&primal.z);
        }
        equations.scalings.apply(&primal.z, &mut primal.s);
        primal.s.iter_mut().for_each(|s| *s = -*s);
        if let Some(values) = suggestion {
            problem.scale_variables(values, &mut primal.x);
            residuals.multiply(problem, &primal.x, &dual.z);
            (0..problem.rows()).for_each(|i| primal.s[i] = problem.b[i] - residuals.primal[i]);
            primal.s[..problem.layout.equalities].fill(0.0);
        }
        if !(dot(&primal.x, &primal.x) + dot(&dual.z, &dual.z)).is_finite() {
            return;
        }

        // The point holds the centre e. The step from e along v that reaches the boundary is 1/t, for the
        // least t that puts v + te in the cone.
        let estimate = Pair { s: &primal.s, z: &dual.z };
        let inside = equations.scalings.longest_steps(point.pair(), estimate, Steps::both(DEEP));
        let shift = inside.map(|step| FIRST_SHIFT / step);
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
}
