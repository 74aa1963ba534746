//! Variables and parameters by key.

use std::borrow::Cow;
use std::sync::Arc;

use super::declarations::bounds;
use super::draft::Draft;
use super::{Builder, Layout};
use crate::keyed::{Keys, repeated};
use crate::model::block::{Holds, Naming};
use crate::plumbing::KeyedFamily;
use crate::{Data, Expr, Key, Keyed};

/// A keyed declaration while its loops run.
pub struct KeyedDraft<K> {
    keys: Vec<K>,
    draft: Draft,
}

impl<K> Default for KeyedDraft<K> {
    fn default() -> Self {
        Self { keys: Vec::new(), draft: Draft::default() }
    }
}

impl<K> KeyedDraft<K> {
    /// One more member: a variable with its bounds, or a parameter with its value and nothing.
    pub fn push(&mut self, key: K, layout: Layout, first: Option<Expr>, second: Option<Expr>) {
        self.keys.push(key);
        self.draft.push(layout, [first, second]);
    }
}

impl Builder {
    /// Declares a variable without bounds for each key.
    #[track_caller]
    pub fn keyed<K: Key>(
        &mut self,
        name: impl Into<String>,
        layout: Layout,
        keys: impl IntoIterator<Item = K>,
    ) -> Keyed<K, Expr> {
        self.keyed_bounded(name, layout, keys.into_iter().map(|key| (key, f64::NEG_INFINITY, f64::INFINITY)))
    }

    /// Declares a variable for each key, which comes with its lower and its upper bound. Infinity means none.
    #[track_caller]
    pub fn keyed_bounded<K: Key>(
        &mut self,
        name: impl Into<String>,
        layout: Layout,
        members: impl IntoIterator<Item = (K, impl Data, impl Data)>,
    ) -> Keyed<K, Expr> {
        let members: Vec<_> =
            members.into_iter().map(|(key, lower, upper)| (key, bounds(lower, upper))).collect();
        // All members have rows for a side if one of them has.
        let none = [(0, f64::NEG_INFINITY), (1, f64::INFINITY)].map(|(side, none)| {
            members.iter().any(|(_, bounds)| bounds[side].is_some()).then(|| Expr::number(none))
        });
        let mut draft = KeyedDraft::default();
        for (key, [lower, upper]) in members {
            draft.push(key, layout, lower.or(none[0].clone()), upper.or(none[1].clone()));
        }
        self.at_caller().add_keyed(name.into().into(), Holds::Variables, draft).into_keyed()
    }

    /// Declares a parameter for each key, which comes with its value. [`Model::set`](crate::Model::set) changes one
    /// of them, and [`Model::set_keyed`](crate::Model::set_keyed) several at once.
    #[track_caller]
    pub fn keyed_parameter<K: Key>(
        &mut self,
        name: impl Into<String>,
        layout: Layout,
        members: impl IntoIterator<Item = (K, impl Data)>,
    ) -> Keyed<K, Expr> {
        let mut draft = KeyedDraft::default();
        members.into_iter().for_each(|(key, value)| draft.push(key, layout, Some(value.into_expr()), None));
        self.at_caller().add_keyed(name.into().into(), Holds::Parameters, draft).into_keyed()
    }

    #[doc(hidden)]
    pub fn declare_keyed<K: Key>(&mut self, name: &'static str, draft: KeyedDraft<K>) -> KeyedFamily<K> {
        self.add_keyed(name.into(), Holds::Variables, draft)
    }

    #[doc(hidden)]
    pub fn declare_keyed_parameter<K: Key>(
        &mut self,
        name: &'static str,
        draft: KeyedDraft<K>,
    ) -> KeyedFamily<K> {
        self.add_keyed(name.into(), Holds::Parameters, draft)
    }

    fn add_keyed<K: Key>(
        &mut self,
        name: Cow<'static, str>,
        holds: Holds,
        draft: KeyedDraft<K>,
    ) -> KeyedFamily<K> {
        let keys = self.distinct(&name, draft.keys);
        let block = self.add_block(name, holds, Naming::Keyed(keys.clone()), draft.draft);
        KeyedFamily::new(keys, block, self.lowering.scope.clone())
    }

    /// A key that repeats is the fault of the present statement.
    pub(super) fn distinct<K: Key>(&mut self, name: &str, keys: Vec<K>) -> Arc<Keys<K>> {
        let (keys, twice) = Keys::new(keys);
        if let Some(position) = twice {
            self.fail(repeated(name, &keys.list[position]));
        }
        Arc::new(keys)
    }
}
