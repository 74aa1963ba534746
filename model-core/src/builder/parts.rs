//! Parts: runs of statements with names and an objective of their own.

use std::borrow::Cow;
use std::fmt::Debug;
use std::marker::PhantomData;

use super::Builder;
use crate::error::Site;
use crate::model::block::with_key;
use crate::model::ledger::{Kind, Placement, Unit};
use crate::model::view::{Expressions, Fields, Source};
use crate::{Key, Keyed, ModelError};

/// Where the building stood before a part began.
pub struct Outside {
    unit: usize,
    site: (Site, usize),
    loops: usize,
}

impl Builder {
    /// Runs `add` as a part of the model, and returns what it does.
    ///
    /// The names that it declares begin with `name` and a dot. It may have an objective of its own, which is added
    /// to the model's: what it minimises counts against what the model maximises.
    pub fn part<R>(&mut self, name: impl AsRef<str>, add: impl FnOnce(&mut Self) -> R) -> R {
        let outside = self.begin_part(name.as_ref(), None);
        let result = add(self);
        self.end_part(outside, Ok(()));
        result
    }

    #[doc(hidden)]
    pub fn begin_part(&mut self, name: &str, key: Option<&dyn Debug>) -> Outside {
        let name = key.map_or_else(|| name.to_string(), |key| with_key(name, key));
        let outside = Outside { unit: self.unit, site: self.site, loops: self.loops.len() };
        // As a loop of one pass, the part shows in the errors and conflicts of its statements.
        self.begin_loop("part");
        self.whole_pass(&name);
        let prefix = format!("{}{name}.", self.ledger.units[self.unit].prefix);
        self.unit = self.ledger.units.len();
        self.ledger.units.push(Unit { prefix, ..Unit::default() });
        outside
    }

    /// `outcome` is that of the part's own Rust. Returns the part's unit.
    #[doc(hidden)]
    pub fn end_part(&mut self, outside: Outside, outcome: Result<(), ModelError>) -> u32 {
        self.error = self.error.take().or(outcome.err());
        self.loops.truncate(outside.loops);
        self.site = outside.site;
        std::mem::replace(&mut self.unit, outside.unit) as u32
    }

    /// The names of a part that has ended, unless the model has a fault.
    #[doc(hidden)]
    pub fn place<N: Fields<Expressions>>(&mut self, _: PhantomData<N>, unit: u32) -> Option<N> {
        self.ledger.units[self.unit].parts.push(Placement { keys: None, units: vec![unit] });
        self.error.is_none().then(|| self.names_in(unit))
    }

    #[doc(hidden)]
    pub fn place_keyed<K: Key, N: Fields<Expressions>>(
        &mut self,
        _: PhantomData<N>,
        name: &str,
        parts: Vec<(K, u32)>,
    ) -> Option<Keyed<K, N>> {
        let (keys, units): (_, Vec<_>) = parts.into_iter().unzip();
        let keys = self.distinct(name, keys);
        let values = self.error.is_none().then(|| units.iter().map(|&unit| self.names_in(unit)).collect())?;
        self.ledger.units[self.unit].parts.push(Placement { keys: Some(keys.clone()), units });
        Some(Keyed { keys, values })
    }

    /// The names of a unit as expressions. The model itself is unit 0.
    #[doc(hidden)]
    pub fn names_in<N: Fields<Expressions>>(&self, unit: u32) -> N {
        let reader = (&self.ledger, &self.lowering.scope);
        N::from_source(Source::new(&self.ledger, &reader).of_unit(unit))
    }

    pub(super) fn qualified(&self, name: Cow<'static, str>) -> Cow<'static, str> {
        match self.ledger.units[self.unit].prefix.as_str() {
            "" => name,
            prefix => format!("{prefix}{name}").into(),
        }
    }

    /// Gives the name at `place` of the ledger's list the next number of the present unit.
    pub(super) fn enter_name(&mut self, kind: Kind, place: usize) {
        self.ledger.units[self.unit].names[kind as usize].push(place as u32);
    }
}
