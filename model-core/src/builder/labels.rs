//! The names of constraints and of outputs.

use std::borrow::Cow;
use std::num::NonZeroU32;
use std::sync::Arc;

use super::{Builder, Constraint};
use crate::error::{Fallible, ModelError, ModelErrorKind};
use crate::keyed::{Keys, repeated};
use crate::model::ledger::{Kind, Label, Output};
use crate::{Data, Expr, Key};

impl Builder {
    /// Gives a constraint the name by which explanations and printed solutions call it.
    #[track_caller]
    pub fn label(&mut self, name: impl Into<String>, constraint: Constraint) {
        let label = self.label_named(name.into());
        self.at_caller().attach(label, constraint);
    }

    /// Gives a constraint a name and a key, as in `served["Oslo"]`. The keys of one name have one type.
    #[track_caller]
    pub fn label_keyed(&mut self, name: impl Into<String>, key: impl Key, constraint: Constraint) {
        let label = self.label_named(name.into());
        self.at_caller().attach_keyed(label, key, constraint);
    }

    /// Names an expression whose value a printed solution shows, and returns it.
    #[track_caller]
    pub fn output(&mut self, name: impl Into<String>, value: impl Data) -> Expr {
        let value = value.into_expr().tidied();
        self.at_caller().add_output(name.into().into(), &value);
        value
    }

    #[doc(hidden)]
    pub fn declare_output(&mut self, name: &'static str, value: &Expr) {
        self.add_output(name.into(), value);
    }

    /// Numbers the labels of the present unit by their positions.
    #[doc(hidden)]
    pub fn declare_labels(&mut self, names: &[&'static str]) {
        for &name in names {
            self.add_label(self.qualified(name.into()));
        }
    }

    #[doc(hidden)]
    pub fn tag(&mut self, label: usize, constraint: Constraint) {
        if let Some(label) = self.ledger.place_of(self.unit, Kind::Label, label) {
            self.attach(label, constraint);
        }
    }

    #[doc(hidden)]
    pub fn tag_keyed<K: Key>(&mut self, label: usize, key: K, constraint: Constraint) {
        if let Some(label) = self.ledger.place_of(self.unit, Kind::Label, label) {
            self.attach_keyed(label, key, constraint);
        }
    }

    fn add_output(&mut self, name: Cow<'static, str>, value: &Expr) {
        let mut value = value.settled();
        if let Err(error) = value.check_coefficients().and_then(|()| value.scope.join(&self.lowering.scope)) {
            self.fail(error);
        }
        self.enter_name(Kind::Output, self.ledger.outputs.len());
        self.ledger.outputs.push(Output { name: self.qualified(name), value });
    }

    fn add_label(&mut self, name: Cow<'static, str>) -> usize {
        self.enter_name(Kind::Label, self.ledger.labels.len());
        self.ledger.labels.push(Label { name, keys: None, constraints: Vec::new() });
        self.ledger.labels.len() - 1
    }

    fn label_named(&mut self, name: String) -> usize {
        let name = self.qualified(name.into());
        self.labels.get(&*name).copied().unwrap_or_else(|| {
            self.labels.insert(name.to_string(), self.ledger.labels.len());
            self.add_label(name)
        })
    }

    fn attach(&mut self, label: usize, constraint: Constraint) {
        let Label { name, keys, .. } = &self.ledger.labels[label];
        let outcome = if keys.is_some() { Err(other_keys(name)) } else { self.join_label(label, constraint) };
        outcome.unwrap_or_else(|error| self.fail(error));
    }

    fn attach_keyed<K: Key>(&mut self, label: usize, key: K, constraint: Constraint) {
        let Label { name, keys, constraints } = &mut self.ledger.labels[label];
        if constraints.is_empty() {
            *keys = Some(Arc::new(Keys::<K>::default()));
        }
        let entered = match keys.as_mut().and_then(|keys| keys.typed_mut::<K>()) {
            Some(keys) => keys.insert(key).map_err(|position| repeated(name, &keys.list[position])),
            None => Err(other_keys(name)),
        };
        entered.and_then(|()| self.join_label(label, constraint)).unwrap_or_else(|error| self.fail(error));
    }

    fn join_label(&mut self, label: usize, constraint: Constraint) -> Fallible<()> {
        if !self.ledger.has(&constraint) {
            return Err(ModelError::foreign("the constraint"));
        }
        let constraints = &mut self.ledger.labels[label].constraints;
        self.ledger.records[constraint.record as usize].label =
            NonZeroU32::new(label as u32 + 1).map(|number| (number, constraints.len() as u32));
        constraints.push(constraint);
        Ok(())
    }
}

fn other_keys(name: &str) -> ModelError {
    let cause = format!(
        "the constraints of the label `{name}` must all have keys of one type, or none may have a key"
    );
    ModelError::new(ModelErrorKind::Misuse, cause)
}
