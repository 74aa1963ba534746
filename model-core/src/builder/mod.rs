//! Builds a model statement by statement. `model!` expands to calls of this interface.

mod complex;
mod constraints;
mod declarations;
mod draft;
mod integers;
mod keyed;
mod labels;
mod layout;
mod loops;
mod parts;
mod polynomials;

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::panic::Location;

pub(crate) use complex::above_diagonal;
pub(crate) use constraints::Rows;
pub use constraints::{Constraint, Relation, Set};
use dikin_rules::Place;
pub use keyed::KeyedDraft;
pub use layout::Layout;
use loops::Loop;

use crate::error::{Fallible, ModelError, ModelErrorKind, Site};
use crate::lower::Lowering;
use crate::model::ledger::{Ledger, Origin, Part, Record, Unit};
use crate::model::parameters::Demand;
use crate::scope::Scope;
use crate::{Data, Expr, Model, Sense};

/// Makes a [`Model`] without the macro.
///
/// No call fails. The builder keeps the first fault, with the file and line of its call, and
/// [`build`](Self::build) returns it.
pub struct Builder {
    lowering: Lowering,
    ledger: Ledger,
    /// The model itself, or the part that is being placed.
    unit: usize,
    /// That of the model's own objective, or else of its first part's.
    sense: Option<Sense>,
    /// All that is minimised, once some of it has atoms. Until then the form's own objective is the user's.
    objective: Option<Expr>,
    error: Option<ModelError>,
    /// The present statement, and the address that tells it from all others.
    site: (Site, usize),
    origin: u32,
    origins: BTreeMap<usize, u32>,
    labels: HashMap<String, usize>,
    loops: Vec<Loop>,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    /// A builder of an empty model.
    pub fn new() -> Self {
        let scope = Scope::new();
        let identity = scope.with(|arena| arena.identity);
        let ledger = Ledger { identity, units: vec![Unit::default()], ..Ledger::default() };
        Self::resume(Lowering::new(scope), ledger, None, None)
    }

    /// A builder that goes on from where another one ended.
    pub(crate) fn resume(
        lowering: Lowering,
        ledger: Ledger,
        sense: Option<Sense>,
        objective: Option<Expr>,
    ) -> Self {
        Self {
            origins: ledger.origins.iter().map(|origin| origin.address).zip(0..).collect(),
            labels: ledger.labels.iter().map(|label| label.name.to_string()).zip(0..).collect(),
            lowering,
            ledger,
            unit: 0,
            sense,
            objective,
            error: None,
            site: (Site { file: "", line: 0, text: "" }, 0),
            origin: 0,
            loops: Vec::new(),
        }
    }

    /// Sets a convex objective. A model has at most one; with none it is a feasibility problem.
    #[track_caller]
    pub fn minimize(&mut self, objective: impl Data) {
        self.at_caller().objective(Sense::Minimize, objective.into_expr());
    }

    /// Sets a concave objective.
    #[track_caller]
    pub fn maximize(&mut self, objective: impl Data) {
        self.at_caller().objective(Sense::Maximize, objective.into_expr());
    }

    /// The model, or the first fault of its statements.
    pub fn build(self) -> Result<Model, ModelError> {
        self.build_from(None)
    }

    /// `earlier` is the model that this builder extends.
    pub(crate) fn build_from(self, earlier: Option<&Model>) -> Fallible<Model> {
        match self.error {
            Some(error) => Err(error),
            None => Model::new(
                self.lowering,
                self.ledger,
                self.sense.unwrap_or_default(),
                self.objective,
                earlier,
            ),
        }
    }

    /// Says where the next statement stands.
    #[doc(hidden)]
    pub fn at(&mut self, site: &'static Site) {
        self.site = (*site, std::ptr::from_ref(site).addr());
    }

    /// A `let`, which reports its expression's fault.
    #[doc(hidden)]
    pub fn define(&mut self, expression: Expr) -> Expr {
        self.statement("", |_| expression.check_lazily());
        expression.tidied()
    }

    #[doc(hidden)]
    pub fn objective(&mut self, sense: Sense, objective: Expr) {
        let (summary, place) = match sense {
            Sense::Minimize => ("minimize", Place::Minimized),
            Sense::Maximize => ("maximize", Place::Maximized),
        };
        self.statement(summary, |builder| {
            if std::mem::replace(&mut builder.ledger.units[builder.unit].has_objective, true) {
                return Err(ModelError::new(ModelErrorKind::Misuse, "a model has at most one objective"));
            }
            let objective = objective.simplified();
            objective.check()?;
            objective.shape().scalar("the objective")?;
            builder.record(Part::Whole);
            builder.ledger.objective = Some(builder.lowering.record);
            let objective = builder.admit(objective, place)?.scaled(sense.sign());
            if builder.unit == 0 || builder.sense.is_none() {
                builder.sense = Some(sense);
            }
            let has_atoms = objective.terms().iter().any(|term| term.unknown.auxiliary_index().is_some());
            if has_atoms || builder.objective.is_some() {
                *builder.objective.get_or_insert_with(|| builder.lowering.cost()) += &objective;
            }
            builder.lowering.minimize(objective)
        });
    }

    #[track_caller]
    fn at_caller(&mut self) -> &mut Self {
        let caller = Location::caller();
        self.site =
            (Site { file: caller.file(), line: caller.line(), text: "" }, std::ptr::from_ref(caller).addr());
        self
    }

    /// Does a statement's work and lowers its atoms, unless the model already has a fault.
    /// `summary` stands in for the statement's text if there is none.
    #[inline]
    fn statement<T>(
        &mut self,
        summary: &'static str,
        work: impl FnOnce(&mut Self) -> Fallible<T>,
    ) -> Option<T> {
        if self.error.is_some() {
            return None;
        }
        self.count_statement(summary);
        let outcome = work(self).and_then(|value| self.lowering.settle().map(|()| value));
        outcome.map_err(|error| self.fail(error)).ok()
    }

    fn count_statement(&mut self, summary: &'static str) {
        let (origins, (site, address)) = (&mut self.ledger.origins, self.site);
        self.origin = *self.origins.entry(address).or_insert_with(|| {
            origins.push(Origin { site, address, summary, count: 0 });
            origins.len() as u32 - 1
        });
        origins[self.origin as usize].count += 1;
    }

    #[cold]
    fn fail(&mut self, error: ModelError) {
        if self.error.is_none() {
            let pass = self.commit_passes();
            self.error = Some(error.at(self.site.0, self.ledger.describe_pass(pass)));
        }
    }

    /// Notes that the rows from here on belong to the present statement.
    fn record(&mut self, part: Part) {
        let (pass, first_row) = (self.commit_passes(), self.lowering.rows());
        self.lowering.record = self.ledger.records.len() as u32;
        self.ledger.records.push(Record { origin: self.origin, pass, first_row, label: None, part });
    }

    /// Checks that an expression is this model's and has the curvature that its place needs.
    fn admit(&mut self, expression: Expr, place: Place) -> Fallible<Expr> {
        let mut expression = expression.simplified();
        expression.check()?;
        if !expression.scope.is_some() {
            return Ok(expression);
        }
        expression.scope.join(&self.lowering.scope)?;
        let expression = expression.tidied();
        let terms = expression.terms();
        if terms.iter().any(|term| term.unknown.auxiliary_index().is_some()) {
            let condition = expression.scope.with(|arena| arena.admit(terms, place))?;
            self.lowering.guard(condition, Demand::Convexity);
        }
        Ok(expression)
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut builder = f.debug_struct("Builder");
        builder
            .field("variables", &self.ledger.unknowns())
            .field("rows", &self.lowering.rows())
            .field("error", &self.error);
        builder.finish_non_exhaustive()
    }
}
