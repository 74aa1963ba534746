//! What the methods for linear programs ask of an iterate.

use crate::cones::{Barrier, Orthant};
use crate::newton::Variables;
use crate::scaling::Problem;
use crate::side::Steps;
use crate::vector::dot;

impl Variables {
    /// Zero, but for τ = 1.
    pub(super) fn origin(problem: &Problem) -> Self {
        Self { tau: 1.0, ..Self::zeros(problem) }
    }

    pub(super) fn is_embedded(&self) -> bool {
        self.kappa > 0.0
    }

    /// The number of complementary pairs, counting τ and κ in the self-dual model.
    pub(super) fn pairs(&self, problem: &Problem) -> f64 {
        (problem.layout.linear_rows().len() + usize::from(self.is_embedded())).max(1) as f64
    }

    /// The mean product of the complementary pairs.
    pub(super) fn mu(&self, problem: &Problem) -> f64 {
        self.complementarity() / self.pairs(problem)
    }

    /// The steps to the boundary, perhaps infinite. The self-dual model ties the two together.
    pub(super) fn longest_steps(&self, problem: &Problem, direction: &Self) -> Steps {
        let rows = problem.layout.linear_rows();
        let reach =
            |at: &[f64], along: &[f64]| Orthant { size: at.len() }.longest_step(at, along, f64::INFINITY);
        let steps = Steps {
            primal: reach(&self.s[rows.clone()], &direction.s[rows.clone()]),
            dual: reach(&self.z[rows.clone()], &direction.z[rows]),
        };
        if !self.is_embedded() {
            return steps;
        }
        Steps::both(steps.least().min(reach(&[self.tau, self.kappa], &[direction.tau, direction.kappa])))
    }

    /// κ + cᵀx + bᵀz, the third equation of the self-dual model.
    pub(super) fn gap_residual(&self, problem: &Problem) -> f64 {
        self.kappa + dot(&problem.c, &self.x) + dot(&problem.b, &self.z)
    }
}
