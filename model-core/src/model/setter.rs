//! Changes the parameters of a model or of one of its parts, by name, position or key.

use super::block::Naming;
use super::ledger::Kind;
use super::parameters::Members;
use super::{Model, Prepared};
use crate::error::{Fallible, ModelError, ModelErrorKind};
use crate::keyed::missing;
use crate::{AsKey, Data, Expr, Key, Keyed, Solver};

/// A key with a value for its parameter: `(key, value)`, or a reference to that.
#[diagnostic::on_unimplemented(
    message = "expected a pair of a key of type `{K}` and a value, found `{Self}`"
)]
pub trait Pair<K> {
    /// The key's form.
    type Given: AsKey<K>;

    #[doc(hidden)]
    fn split(&self) -> (&Self::Given, &dyn Data);
}

/// An item for a list of parameters: the next member's value, or a position with a value.
pub trait Listed {
    /// The position, if it has one, and the value.
    fn split(&self) -> (Option<usize>, &dyn Data);
}

impl<D: Data> Listed for D {
    fn split(&self) -> (Option<usize>, &dyn Data) {
        (None, self)
    }
}

macro_rules! pairs {
    ($([$($references:tt)*])+) => {$(
        impl<K, Q: AsKey<K>, D: Data> Pair<K> for $($references)* (Q, D) {
            type Given = Q;

            fn split(&self) -> (&Q, &dyn Data) {
                (&self.0, &self.1)
            }
        }

        impl<D: Data> Listed for $($references)* (usize, D) {
            fn split(&self) -> (Option<usize>, &dyn Data) {
                (Some(self.0), &self.1)
            }
        }
    )+};
}
pairs!([] [&]);

impl Members<'_> {
    fn set_pairs<K: Key>(&mut self, pairs: impl Iterator<Item = impl Pair<K>>) -> Fallible<()> {
        let Naming::Keyed(keys) = &self.block.naming else { return Err(not_a_parameter()) };
        let keys = keys.typed::<K>().ok_or_else(not_a_parameter)?;
        for pair in pairs {
            let (key, value) = pair.split();
            self.set(keys.position(key).ok_or_else(|| missing(&self.block.name, key))?, value)?;
        }
        Ok(())
    }
}

impl Model {
    /// Changes a parameter that [`Builder::parameter`](crate::Builder::parameter) gave, or one member of a keyed
    /// one. A scalar fills it.
    ///
    /// A wrong shape, NaN, or a value that would break convexity or symmetry is refused, and leaves the model
    /// as it was. A value that is accepted costs no allocation, unless the model has indicator constraints.
    pub fn set(&mut self, parameter: &Expr, value: impl Data) -> Result<(), ModelError> {
        let (number, member) = self.number_of(parameter).ok_or_else(not_a_parameter)?;
        self.change(number, &mut |members| members.set(member, &value))
    }

    /// Changes the members of a keyed parameter that `pairs` name, all or none of them.
    pub fn set_keyed<K: Key>(
        &mut self,
        parameter: &Keyed<K, Expr>,
        pairs: impl IntoIterator<Item = impl Pair<K>>,
    ) -> Result<(), ModelError> {
        let keys = std::sync::Arc::as_ptr(&parameter.keys);
        let has_them =
            |naming: &Naming| matches!(naming, Naming::Keyed(own) if std::ptr::addr_eq(&**own, keys));
        let number = self.ledger.parameters.iter().position(|parameter| has_them(&parameter.block.naming));
        let mut pairs = pairs.into_iter();
        self.change(number.ok_or_else(not_a_parameter)?, &mut |members| members.set_pairs(&mut pairs))
    }

    #[doc(hidden)]
    pub fn setter(&mut self) -> Setter<'_> {
        Setter { model: self, unit: 0 }
    }

    /// The declaration and the member that an expression is.
    fn number_of(&self, parameter: &Expr) -> Option<(usize, usize)> {
        let parameter = &crate::atoms::re(parameter);
        let (start, declared) =
            (parameter.terms().first().map(|term| term.slot.index()), &self.ledger.parameters);
        let from = declared.partition_point(|declared| Some(declared.block.range().end) <= start);
        let found = (from..declared.len())
            .find_map(|number| Some((number, declared[number].block.member_that_is(parameter)?)));
        found.filter(|_| parameter.scope.with(|arena| arena.identity) == self.ledger.identity)
    }
}

impl<S: Solver> Prepared<S> {
    /// As [`Model::set`].
    pub fn set(&mut self, parameter: &Expr, value: impl Data) -> Result<(), ModelError> {
        self.model.set(parameter, value)
    }

    /// As [`Model::set_keyed`].
    pub fn set_keyed<K: Key>(
        &mut self,
        parameter: &Keyed<K, Expr>,
        pairs: impl IntoIterator<Item = impl Pair<K>>,
    ) -> Result<(), ModelError> {
        self.model.set_keyed(parameter, pairs)
    }

    #[doc(hidden)]
    pub fn setter(&mut self) -> Setter<'_> {
        self.model.setter()
    }
}

/// The parameters and the parts of one unit, by the macro's numbers.
#[derive(Debug)]
pub struct Setter<'a> {
    model: &'a mut Model,
    unit: usize,
}

#[allow(missing_docs)]
impl<'a> Setter<'a> {
    pub fn setter(&mut self) -> Setter<'_> {
        Setter { model: self.model, unit: self.unit }
    }

    pub fn one(self, number: usize, value: &dyn Data) -> Fallible<()> {
        self.change(number, &mut |members| members.set(0, value))
    }

    /// Values without positions must be as many as the members.
    pub fn list(self, number: usize, items: impl IntoIterator<Item = impl Listed>) -> Fallible<()> {
        let mut items = items.into_iter();
        self.change(number, &mut |members| {
            let (mut given, count) = (0, members.block.layouts.count());
            for item in &mut items {
                let (position, value) = item.split();
                given += usize::from(position.is_none());
                members.set(position.unwrap_or_else(|| given - 1), value)?;
            }
            let too_few =
                || ModelError::new(ModelErrorKind::Shape, format!("it has {count} members, not {given}"));
            if given == 0 || given == count { Ok(()) } else { Err(too_few()) }
        })
    }

    pub fn keyed<K: Key>(self, number: usize, pairs: impl IntoIterator<Item = impl Pair<K>>) -> Fallible<()> {
        let mut pairs = pairs.into_iter();
        self.change(number, &mut |members| members.set_pairs(&mut pairs))
    }

    pub fn part(self, number: usize) -> Setter<'a> {
        Setter { unit: self.model.ledger.units[self.unit].parts[number].units[0] as usize, model: self.model }
    }

    pub fn part_at<K: Key>(self, number: usize, name: &str, key: impl AsKey<K>) -> Fallible<Setter<'a>> {
        let placement = &self.model.ledger.units[self.unit].parts[number];
        let position = placement.keys.as_ref().and_then(|keys| keys.typed::<K>()?.position(&key));
        let unit = placement.units[position.ok_or_else(|| missing(name, &key))?] as usize;
        Ok(Setter { unit, model: self.model })
    }

    fn change(self, number: usize, change: &mut dyn FnMut(&mut Members<'_>) -> Fallible<()>) -> Fallible<()> {
        let place = self.model.ledger.place_of(self.unit, Kind::Parameter, number);
        self.model.change(place.ok_or_else(not_a_parameter)?, change)
    }
}

fn not_a_parameter() -> ModelError {
    let cause = "only a whole parameter of this model can be set, and this expression is none";
    ModelError::new(ModelErrorKind::Misuse, cause)
}
