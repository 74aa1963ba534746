//! How a solve ends.

use std::fmt;
use std::sync::Arc;

use super::{Basis, Infeasibility, Point, Stats, Unboundedness};
use crate::{ConeKind, ConicForm};

/// An optimum of a form, checked on its original data.
#[derive(Clone, Debug, Default)]
pub struct Optimum {
    pub(crate) point: Point,
    pub(crate) objective: f64,
    pub(crate) stats: Stats,
    pub(crate) basis: Option<Basis>,
}

impl Optimum {
    /// The form's variables.
    pub fn x(&self) -> &[f64] {
        &self.point.x
    }

    /// The rows' multipliers: in the dual cone, with Px + c + Aᵀz = 0.
    pub fn z(&self) -> &[f64] {
        &self.point.z
    }

    /// The objective, in the user's sense and with its constant.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The cost and the accuracy of the solve.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The basis, if the back end rounds to a vertex.
    pub fn basis(&self) -> Option<&Basis> {
        self.basis.as_ref()
    }
}

/// Why a solve gave no optimum.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// No point meets the constraints.
    #[error("{0}")]
    Infeasible(Infeasibility),
    /// Feasible points improve the objective without limit.
    #[error("{0}")]
    Unbounded(Unboundedness),
    /// The method ended without a verdict.
    #[error("{0}")]
    Stopped(Stop),
    /// The back end lacks a cone that the problem uses.
    #[error("the back end {solver} has no {cone} cone, which this problem needs; PrimalDual has every cone")]
    Unsupported {
        /// The back end's name.
        solver: &'static str,
        /// The cone that it lacks.
        cone: ConeKind,
    },
    /// The problem has integer variables, and the back end takes none.
    #[error(
        "the back end {solver} takes no integer variables, which this problem has; \
         solve it with BranchAndBound, or solve its relaxed() form"
    )]
    #[non_exhaustive]
    Integers {
        /// The back end's name.
        solver: &'static str,
    },
    /// The quadratic term of the objective curves the wrong way.
    #[error("the problem is not convex: its quadratic objective curves the wrong way")]
    NotConvex,
    /// The memory that the method needs cannot be had.
    #[error("the problem is too large: solving it needs {:.1} GB of memory", *bytes as f64 / 1e9)]
    TooLarge {
        /// The size of what could not be allocated.
        bytes: u64,
    },
    /// The tolerance is not strictly between 0 and 1.
    #[error("the tolerance must be strictly between 0 and 1, but it is {0}")]
    InvalidTolerance(f64),
    /// The starting point is too long or not finite.
    #[error("a starting point must be finite and have at most {variables} entries")]
    InvalidStart {
        /// The number of variables in the form.
        variables: usize,
    },
    /// A setting of one method is outside its range.
    #[error("the setting `{name}` must be {range}")]
    InvalidSetting {
        /// The builder method that sets it.
        name: &'static str,
        /// The values that it takes, in words.
        range: &'static str,
    },
}

impl SolveError {
    /// The cost of the solve, if it began.
    pub fn stats(&self) -> Option<&Stats> {
        match self {
            Self::Infeasible(proof) => Some(proof.stats()),
            Self::Unbounded(proof) => Some(proof.stats()),
            Self::Stopped(stop) => Some(stop.stats()),
            _ => None,
        }
    }
}

/// Why a method ended without a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StopReason {
    /// It took `max_iterations` steps.
    #[error("it reached the iteration limit")]
    IterationLimit,
    /// It ran for `time_limit`.
    #[error("it reached the time limit")]
    TimeLimit,
    /// The callback asked it to stop.
    #[error("the callback asked it to")]
    Callback,
    /// The flag given to `interrupt` was raised.
    #[error("it was interrupted")]
    Interrupted,
    /// It made no more progress, short of the tolerance.
    #[error("it could not reach the tolerance")]
    Inaccurate,
    /// Its arithmetic broke down.
    #[error("its arithmetic broke down")]
    NumericalError,
    /// It is phase I, which ends at a feasible point whatever the objective.
    #[error("it found a feasible point, which is all that phase I looks for")]
    Feasible,
    /// Its search solved `max_nodes` nodes.
    #[error("it reached the node limit")]
    NodeLimit,
    /// Its search tree filled the memory that it may use.
    #[error("it reached the memory limit")]
    MemoryLimit,
}

/// A solve that ended without a verdict, with the best point that it found.
#[derive(Clone, Debug)]
pub struct Stop(Arc<Ending>);

#[derive(Clone, Debug)]
struct Ending {
    reason: StopReason,
    point: Point,
    objective: Option<f64>,
    stats: Stats,
}

impl Stop {
    /// Memory for the stops of solves of `form`.
    pub(super) fn room(form: &ConicForm, stats: &Stats) -> Self {
        let point = Point { x: Vec::with_capacity(form.variables()), z: Vec::with_capacity(form.rows()) };
        let mut ending =
            Ending { reason: StopReason::Inaccurate, point, objective: None, stats: Stats::default() };
        ending.stats.copy_from(stats);
        Self(Arc::new(ending))
    }

    /// Becomes another stop, in the memory that it has unless the last one is still held.
    pub(super) fn renew(
        &mut self,
        form: &ConicForm,
        reason: StopReason,
        point: &Point,
        stats: &Stats,
    ) -> Self {
        let ending = Arc::make_mut(&mut self.0);
        ending.reason = reason;
        ending.point.x.clone_from(&point.x);
        ending.point.z.clone_from(&point.z);
        ending.objective = Some(form.objective_at(&point.x)).filter(|objective| objective.is_finite());
        ending.stats.copy_from(stats);
        self.clone()
    }

    /// Why the method stopped.
    pub fn reason(&self) -> StopReason {
        self.0.reason
    }

    /// The best point, unless it is not finite. It need not be feasible: [`stats`](Self::stats) has its errors.
    pub fn best(&self) -> Option<&Point> {
        self.0.objective.map(|_| &self.0.point)
    }

    /// The user's objective at the best point.
    pub fn objective(&self) -> Option<f64> {
        self.0.objective
    }

    /// The cost of the solve and the errors of the best point.
    pub fn stats(&self) -> &Stats {
        &self.0.stats
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Stats { iterations, primal_residual, dual_residual, gap, nodes, bound, .. } = self.0.stats;
        if nodes > 0 {
            // The residuals of a search's best point say nothing of how good it is.
            write!(f, "the search stopped after {nodes} nodes because {}; ", self.reason())?;
            match self.objective() {
                Some(objective) => write!(f, "its best point has objective {objective:.8e}")?,
                None => write!(f, "it found no point")?,
            }
            return write!(f, ", and the proved bound is {bound:.8e}");
        }
        write!(f, "the solver stopped after {iterations} iterations because {}", self.0.reason)?;
        self.objective().map_or(Ok(()), |objective| {
            write!(f, "; its best point has objective {objective:.8e}, ")?;
            write!(f, "residuals {primal_residual:.1e} and {dual_residual:.1e}, and gap {gap:.1e}")
        })
    }
}
