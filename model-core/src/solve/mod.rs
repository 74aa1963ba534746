//! The interface between a form and a back end.

mod basis;
mod builder_methods;
mod explanation;
mod outcome;
mod run;
mod search;
mod session;
mod settings;
mod stats;
mod violation;

pub use basis::{Basis, Ranges};
pub use explanation::{Infeasibility, Unboundedness};
pub use outcome::{Optimum, SolveError, Stop, StopReason};
pub use run::{Point, Run};
pub use session::Session;
pub use settings::Settings;
pub use stats::{Attempt, Iteration, Progress, Stats};
pub use violation::Violation;

use crate::{ConeKind, ConicForm};

/// A back end: a method that solves conic forms.
///
/// A back end only makes a [`Claim`]. dikin checks it on the original data before a user sees it.
/// To be accepted by `model!`, a back end also implements [`Supports`] for each cone beyond the linear ones.
pub trait Solver {
    /// The name that messages use.
    const NAME: &'static str;

    /// The families of cones that the method has beyond equalities and linear inequalities.
    const CONES: &'static [ConeKind];

    /// Whether the method takes integer variables. If not, a form that has some is refused before `run`.
    /// To be accepted by a `model!` with integers, a back end also implements [`SupportsIntegers`].
    const INTEGERS: bool = false;

    /// What the method keeps between the solves of a prepared model; `()` if nothing. One workspace
    /// only ever meets forms with the same cones, integers and places of stored entries.
    type Workspace: Default + Send;

    /// The limits and the tolerance.
    fn settings(&self) -> &Settings;

    /// Solves `form`, reporting each iteration to `run` and leaving the evidence in [`Run::point_mut`].
    fn run(
        &self,
        form: &ConicForm,
        run: &mut Run,
        workspace: &mut Self::Workspace,
    ) -> Result<Claim, SolveError>;
}

/// What a back end says of the point that it leaves in its [`Run`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// x and z are primal and dual optimal.
    Optimal,
    /// z is in the dual cone, Aᵀz = 0 and bᵀz < 0.
    Infeasible,
    /// x is a ray: −Ax is in the cone, Px = 0 and cᵀx < 0. dikin then asks the back end for a feasible point.
    Unbounded,
    /// x and z are the best that the method found.
    Stopped(StopReason),
}

/// Says that a back end has the cone `C`, one of the types in [`cones`].
#[diagnostic::on_unimplemented(
    message = "the back end `{Self}` has no `{C}` cone, which this model uses",
    label = "`{Self}` cannot solve this model",
    note = "`PrimalDual` and `Barrier` have every cone"
)]
pub trait Supports<C> {}

/// Says that a back end takes integer variables, as [`Solver::INTEGERS`] does at run time.
#[diagnostic::on_unimplemented(
    message = "the back end `{Self}` takes no integer variables, which this model has",
    label = "`{Self}` cannot solve this model",
    note = "solve it with `BranchAndBound`, or solve `model.relaxed()`, whose variables are continuous"
)]
pub trait SupportsIntegers {}

/// The families of cones as types, for [`Supports`].
pub mod cones {
    /// Second-order cones, plain and rotated, and quadratic objectives.
    #[derive(Debug)]
    pub enum SecondOrder {}
    /// Matrix inequalities.
    #[derive(Debug)]
    pub enum Semidefinite {}
    /// Exponential cones.
    #[derive(Debug)]
    pub enum Exponential {}
    /// Power cones.
    #[derive(Debug)]
    pub enum Power {}
}

impl ConicForm {
    /// Solves the form with a back end at its default settings.
    pub fn solve<S: Solver + Default>(&self) -> Result<Optimum, SolveError> {
        self.solve_with(S::default())
    }

    /// Solves the form. `Ok` holds an optimum that passed the [`Checker`](crate::Checker).
    pub fn solve_with<S: Solver>(&self, solver: S) -> Result<Optimum, SolveError> {
        session::solve_once(self, &solver)
    }
}
