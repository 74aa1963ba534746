//! Builds a model statement by statement. `model!` expands to calls of this interface.

mod constraints;
mod declarations;
mod loops;

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::panic::Location;

pub(crate) use constraints::Rows;
pub use constraints::{Constraint, Relation, Set};
pub use declarations::Layout;
use dikin_rules::Place;
use loops::Loop;

use crate::error::{Fallible, ModelError, ModelErrorKind, Site};
use crate::lower::Lowering;
use crate::model::ledger::{Label, Ledger, Origin, Part, Record};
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
    /// The number of declared scalar variables.
    unknowns: usize,
    objective: Option<(Sense, Expr)>,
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
        Self {
            ledger: Ledger { identity: scope.with(|arena| arena.identity), ..Ledger::default() },
            lowering: Lowering::new(scope),
            unknowns: 0,
            objective: None,
            error: None,
            site: (Site { file: "", line: 0, text: "" }, 0),
            origin: 0,
            origins: BTreeMap::new(),
            labels: HashMap::new(),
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

    /// Gives a constraint the name by which explanations and printed solutions call it.
    #[track_caller]
    pub fn label(&mut self, name: impl Into<String>, constraint: Constraint) {
        let labels = &mut self.ledger.labels;
        let label = *self.labels.entry(name.into()).or_insert_with_key(|name| {
            labels.push(Label { name: name.clone().into(), constraints: Vec::new() });
            labels.len() - 1
        });
        self.at_caller().tag(label, constraint);
    }

    /// The model, or the first fault of its statements.
    pub fn build(self) -> Result<Model, ModelError> {
        match self.error {
            Some(error) => Err(error),
            None => Model::new(self.lowering, self.ledger, self.unknowns, self.objective),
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
            if builder.objective.is_some() {
                return Err(ModelError::new(ModelErrorKind::Misuse, "a model has at most one objective"));
            }
            objective.check()?;
            objective.shape().scalar("the objective")?;
            builder.record(Part::Whole);
            builder.ledger.objective = Some(builder.lowering.record);
            let objective = builder.admit(objective, place)?.scaled(sense.sign());
            // The form's own objective is the user's unless an atom stands between them.
            let has_atoms = objective.terms().iter().any(|term| term.unknown.auxiliary_index().is_some());
            builder.objective = Some((sense, if has_atoms { objective.clone() } else { Expr::ZERO }));
            builder.lowering.minimize(objective)
        });
    }

    /// Numbers the labels by their positions.
    #[doc(hidden)]
    pub fn declare_labels(&mut self, names: &[&'static str]) {
        self.ledger
            .labels
            .extend(names.iter().map(|&name| Label { name: name.into(), constraints: Vec::new() }));
    }

    #[doc(hidden)]
    pub fn tag(&mut self, label: usize, constraint: Constraint) {
        let record = self.ledger.records.get_mut(constraint.record as usize);
        match (record, self.ledger.labels.get_mut(label)) {
            (Some(record), Some(entry)) if constraint.model == self.ledger.identity => {
                record.label = std::num::NonZeroU32::new(label as u32 + 1);
                entry.constraints.push(constraint);
            }
            _ => self.fail(ModelError::foreign("the constraint")),
        }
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
            origins.push(Origin { site, summary, count: 0 });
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
    fn admit(&mut self, mut expression: Expr, place: Place) -> Fallible<Expr> {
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
            .field("variables", &self.unknowns)
            .field("rows", &self.lowering.rows())
            .field("error", &self.error);
        builder.finish_non_exhaustive()
    }
}
