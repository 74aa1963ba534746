//! What a solve records about itself.

use std::fmt;
use std::ops::Deref;

/// The state of a method after one Newton step, as the method itself measures it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Iteration {
    /// The number of steps taken, this one included.
    pub index: usize,
    /// The objective, in the user's sense.
    pub objective: f64,
    /// The relative violation of the constraints.
    pub primal_residual: f64,
    /// The relative violation of the optimality conditions.
    pub dual_residual: f64,
    /// The duality gap, or the method's estimate of it.
    pub gap: f64,
    /// The length of the step, where 1 is a full one.
    pub step: f64,
    /// The relative distance from the central path, for a method that keeps to a neighbourhood of it.
    pub centrality: Option<f64>,
    /// The proved bound, in the user's sense, for a search over integers.
    pub bound: Option<f64>,
    /// The time since the solve began.
    pub seconds: f64,
}

impl Iteration {
    pub(super) const HEADING: &str = "iter        objective    primal      dual       gap   step   seconds";

    /// A record for [`Run::record`](crate::Run::record), which fills in the index and the time.
    /// `objective` is the form's minimised one, with its constant.
    pub fn new(objective: f64, primal_residual: f64, dual_residual: f64, gap: f64, step: f64) -> Self {
        Self {
            index: 0,
            objective,
            primal_residual,
            dual_residual,
            gap,
            step,
            centrality: None,
            bound: None,
            seconds: 0.0,
        }
    }
}

impl fmt::Display for Iteration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { index, objective, primal_residual, dual_residual, gap, step, seconds, .. } = self;
        write!(f, "{index:4} {objective:16.8e} {primal_residual:9.2e} {dual_residual:9.2e} {gap:9.2e} ")?;
        write!(f, "{step:6.3} {seconds:9.4}")
    }
}

/// What the callback sees: the latest [`Iteration`], through `Deref`, and the iterate.
#[derive(Debug)]
pub struct Progress<'a> {
    pub(super) iteration: Iteration,
    pub(super) x: &'a [f64],
}

impl Progress<'_> {
    /// The form's variables at this iteration.
    pub fn x(&self) -> &[f64] {
        self.x
    }
}

impl Deref for Progress<'_> {
    type Target = Iteration;

    fn deref(&self) -> &Iteration {
        &self.iteration
    }
}

/// A variant of a method. A back end tries its variants in turn, until one does not stall.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub enum Attempt {
    /// Presolve settled the problem without a step.
    Presolve,
    /// Newton steps on guesses of which inequalities bind, from the last optimum of a prepared model.
    ActiveSet,
    /// The method started near that optimum.
    Warm,
    /// The method as it first runs on a new problem.
    Direct,
    /// The same under other scales or from a larger start, as the iterate of a stalled attempt suggested.
    Rescaled,
    /// The method in the homogeneous self-dual embedding.
    Embedded,
    /// A slower and surer variant.
    Cautious,
}

/// The cost and the accuracy of a solve.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Stats {
    /// The number of Newton steps, phase I included.
    pub iterations: usize,
    /// The time from the form to the checked answer.
    pub seconds: f64,
    /// [`Errors::primal_residual`](crate::Errors) of the returned point; NaN for a certificate.
    pub primal_residual: f64,
    /// [`Errors::dual_residual`](crate::Errors) of the returned point; NaN for a certificate.
    pub dual_residual: f64,
    /// [`Errors::gap`](crate::Errors) of the returned point; NaN for a certificate.
    pub gap: f64,
    /// What phase I found: `true` for a point strictly inside every inequality and cone, and `false` if the
    /// constraints can be met but, to the tolerance, not strictly. Other back ends leave `None`.
    pub strictly_feasible: Option<bool>,
    /// The number of pivots of the simplex method.
    pub pivots: usize,
    /// The number of nodes that a search over integers solved.
    pub nodes: usize,
    /// No feasible point has a better objective than this, which is in the user's sense. Without integers it is the
    /// optimum itself. NaN if the solve proved none.
    pub bound: f64,
    /// The attempt that found the answer, or the best point of a stop. A back end need not say.
    pub attempt: Option<Attempt>,
    /// One record for each step.
    pub history: Vec<Iteration>,
}

impl Stats {
    /// `clone_from` that keeps this history's memory.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        let mut history = std::mem::take(&mut self.history);
        history.clear();
        history.reserve(other.history.capacity());
        history.extend_from_slice(&other.history);
        *self = Self { history, ..*other };
    }
}
