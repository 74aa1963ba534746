//! Integers and indicator constraints in a model's form.
//!
//! The parameters are written into the form as it was stated. The form that is solved follows from that one, since
//! each big-M depends on the bounds and on the numbers of its row.

use std::sync::Arc;

use super::Model;
use super::ledger::Ledger;
use super::parameters::Members;
use super::reach::Reach;
use crate::ConicForm;
use crate::error::{Fallible, ModelError, ModelErrorKind};
use crate::form::{Bounds, Indicator, MissingBound, Trigger, with_big_m};

impl Ledger {
    pub(super) fn integers(&self) -> Vec<usize> {
        self.variables
            .iter()
            .filter(|variable| variable.is_integer)
            .flat_map(|variable| variable.block.range())
            .collect()
    }
}

impl Model {
    /// The same model with continuous variables. Its indicator constraints keep their big-M.
    #[must_use]
    pub fn relaxed(&self) -> Self {
        let mut ledger = Ledger::clone(&self.ledger);
        ledger.variables.iter_mut().for_each(|variable| variable.is_integer = false);
        let (form, stated) = (self.form.relaxed(), self.stated.as_ref().map(ConicForm::relaxed));
        Self { form, stated, ledger: Arc::new(ledger), ..self.clone() }
    }

    /// The form in which every indicator's row always holds.
    pub(super) fn stated_form(&self) -> &ConicForm {
        self.stated.as_ref().unwrap_or(&self.form)
    }

    /// Takes the form of a new model as the stated one.
    pub(super) fn with_switches(mut self) -> Fallible<Self> {
        if !self.ledger.indicators.is_empty() {
            let switched = self.switched()?;
            self.stated = Some(std::mem::replace(&mut self.form, switched));
        }
        Ok(self)
    }

    /// Changes a parameter. After an error the model is as it was.
    pub(super) fn change(
        &mut self,
        number: usize,
        change: &mut dyn FnMut(&mut Members<'_>) -> Fallible<()>,
    ) -> Fallible<()> {
        let Some(stated) = &self.stated else {
            return self.parameters.set(number, change, &mut self.form, &self.ledger);
        };
        let mut changed = Self { form: stated.clone(), stated: None, ..self.clone() };
        changed.change(number, change)?;
        let name = &self.ledger.parameters[number].block.name;
        *self = changed.with_switches().map_err(|error| error.of_parameter(name))?;
        Ok(())
    }

    fn switched(&self) -> Fallible<ConicForm> {
        let (form, indicators) = (&self.form, &self.ledger.indicators);
        let mut reach = Reach::new(self, Bounds::implied(form, indicators));
        indicators.iter().try_for_each(|indicator| self.check_binaries(indicator, &reach.bounds))?;
        reach.bound_atoms(indicators);
        with_big_m(form, indicators, &reach.bounds).map_err(|missing @ MissingBound { row, .. }| {
            let cause = format!(
                "a constraint that a binary switches takes its big-M from bounds, but {}",
                reach.blame(missing)
            );
            self.ledger
                .locate(ModelError::new(ModelErrorKind::NotFinite, cause), self.ledger.record_of_row(row))
        })
    }

    fn check_binaries(&self, Indicator { row, trigger }: &Indicator, bounds: &Bounds) -> Fallible<()> {
        let binaries = match trigger {
            Trigger::One(binary) => std::slice::from_ref(binary),
            Trigger::Zeros(binaries) => binaries,
        };
        let Some(&wide) = binaries.iter().find(|&&j| bounds.lower[j] <= -1.0 || bounds.upper[j] >= 2.0)
        else {
            return Ok(());
        };
        let cause = format!(
            "`{}` switches a constraint, so it must be binary",
            self.form.variable_name(wide).unwrap_or_default()
        );
        Err(self
            .ledger
            .locate(ModelError::new(ModelErrorKind::Misuse, cause), self.ledger.record_of_row(*row)))
    }
}
