//! A built model, and solving it once or again and again.

pub(crate) mod block;
mod derivative;
mod display;
mod evaluate;
pub(crate) mod expanded;
mod extend;
pub(crate) mod ledger;
pub(crate) mod parameters;
pub(crate) mod ranges;
mod reach;
mod reading;
mod setter;
mod solution;
#[cfg(feature = "threads")]
mod sweep;
mod switches;
pub(crate) mod view;

use std::fmt;
use std::sync::Arc;

pub use derivative::{Derivative, DerivativeError, Rates};
use derivative::{Memory, Stage};
use ledger::Ledger;
use parameters::Parameters;
pub use reading::{Reading, Target};
pub use setter::{Listed, Pair, Setter};
pub use solution::Solution;
#[cfg(feature = "threads")]
pub use sweep::{SweepError, sweep};

use crate::error::{Fallible, ModelError};
use crate::lower::{Lowering, Numbering, not_finite};
use crate::scope::Scope;
use crate::{ConicForm, Expr, Optimum, Sense, Session, SolveError, Solver, Stop};

/// A model made by a [`Builder`](crate::Builder). It owns its data.
#[derive(Clone)]
pub struct Model {
    form: ConicForm,
    /// The form without its big-Ms, if it has indicator constraints.
    stated: Option<ConicForm>,
    ledger: Arc<Ledger>,
    parameters: Parameters,
    /// The minimised objective if it has atoms, whose variables need not be tight away from an optimum.
    objective: Option<Expr>,
    scope: Scope,
    numbering: Arc<Numbering>,
}

impl Model {
    /// `earlier` is the model that the new one extends.
    pub(crate) fn new(
        lowering: Lowering,
        ledger: Ledger,
        sense: Sense,
        objective: Option<Expr>,
        earlier: Option<&Self>,
    ) -> Fallible<Self> {
        let (scope, numbering, unknowns) =
            (lowering.scope.clone(), Arc::new(lowering.numbering()), ledger.unknowns());
        if earlier.is_some_and(|earlier| {
            earlier.ledger.identity != ledger.identity || !lowering.stays_within(unknowns)
        }) {
            return Err(ModelError::foreign("a variable"));
        }
        let (mut form, writes, guards) = lowering.assemble(unknowns, sense);
        let earlier = earlier.map(|earlier| &earlier.parameters);
        let parameters =
            scope.with(|arena| Parameters::new(&arena.tape, writes, guards, &mut form, &ledger, earlier))?;
        // Finite terms can have a sum that is not.
        if let Some(&value) =
            form.c.iter().chain(&form.p.values).chain([&form.offset]).find(|value| !value.is_finite())
        {
            return Err(ledger.locate(not_finite(value), ledger.objective.unwrap_or(0)));
        }
        form.integers = ledger.integers();
        let ledger = Arc::new(ledger);
        form.names = Some(ledger.clone());
        Self { form, stated: None, ledger, parameters, objective, scope, numbering }.with_switches()
    }

    /// The standard form. Its first variables are the declared ones, in order.
    pub fn conic_form(&self) -> &ConicForm {
        &self.form
    }

    /// Solves the model with a back end at its default settings.
    pub fn solve<S: Solver + Default>(&self) -> Result<Solution, SolveError> {
        self.solve_with(S::default())
    }

    /// Solves the model. `Ok` holds an optimum that was checked on the original data.
    pub fn solve_with<S: Solver>(&self, solver: S) -> Result<Solution, SolveError> {
        self.form.solve_with(solver).map(|optimum| self.solution(optimum))
    }

    /// Finds a point that meets the constraints and lies in the objective's domain, but need not be optimal.
    pub fn find_feasible_with<S: Solver>(&self, solver: S) -> Result<Solution, SolveError> {
        self.form.without_objective().solve_with(solver).map(|point| self.away_from_optimum(point))
    }

    /// The best point of a solve of this model that stopped without a verdict, in the model's own terms.
    /// It need not be feasible: its `stats` have its errors.
    pub fn best_point(&self, stop: &Stop) -> Option<Solution> {
        let fits = |point: &&crate::Point| {
            (point.x.len(), point.z.len()) == (self.form.variables(), self.form.rows())
        };
        let point = stop.best().filter(fits)?.clone();
        Some(self.away_from_optimum(Optimum { point, stats: stop.stats().clone(), ..Optimum::default() }))
    }

    /// A copy of the model with a back end that keeps its analysis and memory from one solve to the next.
    pub fn prepare<S: Solver>(&self, solver: S) -> Result<Prepared<S>, SolveError> {
        let session = Session::new(&self.form, solver)?;
        Ok(Prepared {
            model: self.clone(),
            session,
            solution: self.solution(Optimum::default()),
            derivatives: Memory::default(),
        })
    }

    fn solution(&self, optimum: Optimum) -> Solution {
        Solution {
            optimum,
            sense: self.form.sense,
            values: self.parameters.values.clone(),
            ledger: self.ledger.clone(),
        }
    }

    fn away_from_optimum(&self, point: Optimum) -> Solution {
        let mut solution = self.solution(point);
        let exact = self.objective.as_ref().and_then(|objective| solution.value(objective).ok()?.get(0, 0));
        solution.optimum.objective = match exact.filter(|value| value.is_finite()) {
            Some(value) => self.form.sense.sign() * value + 0.0,
            None => self.form.objective_at(solution.optimum.x()),
        };
        solution
    }
}

/// A model with a back end and its memory, for solving again and again as parameters change.
pub struct Prepared<S: Solver> {
    model: Model,
    session: Session<S>,
    solution: Solution,
    derivatives: Memory,
}

impl<S: Solver> Prepared<S> {
    /// Solves the model at the present values of its parameters. It can be called again after any error.
    pub fn solve(&mut self) -> Result<&Solution, SolveError> {
        self.derivatives.stage = Stage::Failed;
        let optimum = self.session.solve(&self.model.form)?;
        self.solution.overwrite(optimum, &self.model.parameters.values);
        self.derivatives.stage = Stage::Solved;
        Ok(&self.solution)
    }

    /// The model, with the present values of its parameters.
    pub fn model(&self) -> &Model {
        &self.model
    }
}

impl<S: Solver> fmt::Debug for Prepared<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prepared")
            .field("model", &self.model)
            .field("solver", &S::NAME)
            .finish_non_exhaustive()
    }
}
