//! Adds statements to a model that has been built.

use super::{Ledger, Model, Prepared};
use crate::lower::Lowering;
use crate::{Builder, ModelError, Optimum, Solver};

impl Model {
    /// Lets `add` go on building the model, and returns what it does. The model's expressions serve as before.
    ///
    /// It costs one pass over the form. After an error the model is as it was.
    pub fn extend<R>(&mut self, add: impl FnOnce(&mut Builder) -> R) -> Result<R, ModelError> {
        let mut builder = self.reopened();
        let result = add(&mut builder);
        *self = builder.build_from(Some(self))?;
        Ok(result)
    }

    fn reopened(&self) -> Builder {
        let (Self { ledger, parameters, scope, .. }, form) = (self, self.stated_form());
        // New statements are judged at the parameters' present values.
        scope.with(|arena| {
            let mut values = std::mem::take(&mut arena.tape.values);
            parameters.copy_into(&mut values, ledger);
            arena.tape.replay(&mut values);
            arena.tape.values = values;
        });
        let numbering = (&*self.numbering, ledger.unknowns());
        let lowering =
            Lowering::reopen(scope.clone(), form, numbering, parameters.writes(), parameters.guards());
        Builder::resume(
            lowering,
            Ledger::clone(ledger),
            ledger.objective.map(|_| form.sense),
            self.objective.clone(),
        )
    }

    pub(super) fn unknowns(&self) -> Vec<crate::expr::Unknown> {
        self.numbering.unknowns(self.ledger.unknowns())
    }
}

impl<S: Solver> Prepared<S> {
    /// As [`Model::extend`]. The next solve analyses the new form, and its back end is offered the last optimum.
    pub fn extend<R>(&mut self, add: impl FnOnce(&mut Builder) -> R) -> Result<R, ModelError> {
        let before = self.model.unknowns();
        let result = self.model.extend(add)?;
        let after = self.model.unknowns();
        let columns = before.iter().map(|unknown| after.partition_point(|other| other < unknown));
        self.session.grow(&self.model.form, columns);
        self.solution = self.model.solution(Optimum::default());
        self.derivatives = Default::default();
        Ok(result)
    }
}
