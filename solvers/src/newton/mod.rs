//! The Newton systems of the methods, and the primal-dual iterate that goes with each.
//!
//! Both systems start from one [matrix](matrix). The [augmented](augmented) one factors it as it is. The
//! [Schur](schur) one first adds what is left of the semidefinite blocks once their matrices are eliminated.

pub(crate) mod augmented;
mod matrix;
mod measures;
pub(crate) mod schur;
mod variables;

use dikin_core::{Claim, Point};

use crate::cones::Aim;
use crate::scaling::Problem;
use crate::side::{BySide, Steps};
pub(crate) use matrix::{Regularisation, RightSide};
pub(crate) use measures::{Gauge, Measures, Sums};
pub(crate) use variables::{Residuals, Variables};

/// A primal-dual point with its Newton system and a direction. The methods stand in the order of one step.
pub(crate) trait Iterate {
    /// Evaluates the residuals.
    fn measure(&mut self, problem: &Problem) -> Sums;

    /// Scales the cones at the point, and factors the system.
    fn factor(&mut self, problem: &Problem) -> Result<(), Breakdown>;

    /// Finds the affine direction, which heads for μ = 0.
    fn predict(&mut self, problem: &Problem, measures: &Measures);

    /// Replaces the direction by one for this aim.
    fn correct(&mut self, problem: &Problem, aim: Aim, measures: &Measures);

    /// How many further corrections the cost of a factorisation pays for.
    fn affordable_corrections(&self) -> usize;

    /// Corrects the direction so that it may reach the `hoped` steps, and says whether the result is accurate.
    fn recentre(&mut self, problem: &Problem, aim: Aim, hoped: Steps, measures: &Measures) -> bool;

    /// Takes back the last [`recentre`](Self::recentre).
    fn revert(&mut self);

    /// Makes the direction as accurate as the measures call for, or as it can be.
    fn refine(&mut self, problem: &Problem, aim: Aim, measures: &Measures) -> Refinement;

    /// The steps to the boundary, up to `limit`. Those of matrices are estimates of this relative `accuracy`.
    fn longest_steps(&mut self, problem: &Problem, limit: f64, accuracy: f64) -> Steps;

    fn complementarity_after(&self, problem: &Problem, steps: Steps) -> f64;

    /// Whether each side may take its step: it stays inside, and no cone that lacks symmetry falls below
    /// this share of the mean complementarity.
    fn admits(&mut self, problem: &Problem, steps: Steps, centrality: f64) -> BySide<bool>;

    /// Takes the steps that were last admitted.
    fn advance(&mut self, steps: Steps);

    fn keep_as_best(&mut self, problem: &Problem);

    /// Writes the evidence for `claim` as a point of the problem's form.
    fn write(&mut self, problem: &Problem, view: View, claim: Claim, point: &mut Point);
}

/// Rounding has put the point on the boundary or ruined the system, or a limit cut its factorisation short.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Breakdown;

#[derive(Clone, Copy, Default)]
pub(crate) struct Refinement {
    /// The longest steps must be found again.
    pub(crate) has_changed: bool,
    /// The direction is still harmful, and the next factorisation will be safer.
    pub(crate) wants_retry: bool,
    /// What rounding leaves of the equations and only more digits could mend, where 1 does no harm.
    pub(crate) defect: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum View {
    Present,
    Best,
    /// The way from the best point to the present one.
    Drift,
}
