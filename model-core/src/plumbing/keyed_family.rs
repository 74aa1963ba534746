//! The members of `var x[k in iter]` and `param p[k in iter]`.

use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::pattern::{HasKeys, Pattern, Select, Spelling};
use crate::data::{Visitor, Window};
use crate::error::Fallible;
use crate::keyed::Keys;
use crate::model::block::Block;
use crate::scope::Scope;
use crate::{AsKey, Data, Expr, Keyed};

/// Serves as a `Keyed<K, Expr>`, but makes a scalar's expression only when it is asked for.
pub struct KeyedFamily<K> {
    keys: Arc<Keys<K>>,
    /// The declaration, or why there is none.
    block: Fallible<Block>,
    scope: Scope,
    all: OnceLock<Keyed<K, Expr>>,
}

impl<K> KeyedFamily<K> {
    pub(crate) fn new(keys: Arc<Keys<K>>, block: Fallible<Block>, scope: Scope) -> Self {
        Self { keys, block, scope, all: OnceLock::new() }
    }

    /// The keys.
    pub fn keys(&self) -> std::slice::Iter<'_, K> {
        self.keys.list.iter()
    }

    /// The number of keys.
    pub fn len(&self) -> usize {
        self.keys.list.len()
    }

    /// Whether it has no keys.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether it has this key.
    pub fn contains_key(&self, key: impl AsKey<K>) -> bool {
        self.keys.position(&key).is_some()
    }

    pub(crate) fn into_keyed(self) -> Keyed<K, Expr> {
        self.members()
    }

    fn members(&self) -> Keyed<K, Expr> {
        let member = |position| self.block.as_ref().map_err(Clone::clone)?.expression(position, &self.scope);
        Keyed {
            keys: self.keys.clone(),
            values: (0..self.len()).map(|position| member(position).into()).collect(),
        }
    }

    fn scalars(&self) -> Option<&Block> {
        self.block.as_ref().ok().filter(|block| block.layouts.are_scalars())
    }

    #[inline]
    fn member(&self, position: usize) -> Expr {
        match self.scalars() {
            Some(block) => Expr::single(block.term(position), self.scope.clone()),
            None => self.values[position].clone(),
        }
    }

    fn stack(&self, positions: impl ExactSizeIterator<Item = usize>) -> Expr {
        let Some(block) = self.scalars() else {
            return Expr::stack(&positions.map(|position| self.member(position)).collect::<Vec<_>>());
        };
        let shape = (positions.len() as u32, 1);
        let terms = positions.zip(0..).map(|(position, row)| block.term(position).at(row, 0));
        Expr::from_terms(shape, terms.collect(), self.scope.clone())
    }
}

impl<K> Deref for KeyedFamily<K> {
    type Target = Keyed<K, Expr>;

    fn deref(&self) -> &Keyed<K, Expr> {
        self.all.get_or_init(|| self.members())
    }
}

macro_rules! by_reference {
    ($($type:ty),+) => {$(
        impl<'a, K> IntoIterator for $type {
            type Item = (&'a K, &'a Expr);
            type IntoIter = <&'a Keyed<K, Expr> as IntoIterator>::IntoIter;

            fn into_iter(self) -> Self::IntoIter {
                self.iter()
            }
        }
    )+};
}
by_reference!(&'a KeyedFamily<K>, &&'a KeyedFamily<K>);

impl<K, P: Pattern<K>> Select<P> for KeyedFamily<K> {
    #[inline]
    fn select(&self, pattern: P, spelling: Spelling) -> Expr {
        if P::IS_WHOLE {
            return self.keys.locate(&pattern, spelling.name).map(|position| self.member(position)).into();
        }
        self.stack(self.keys.matching(&pattern, spelling.gaps).into_iter().map(|position| position as usize))
    }
}

impl<K> HasKeys for KeyedFamily<K> {
    type Key = K;

    fn matching(&self, pattern: impl Pattern<K>, gaps: &'static str) -> Vec<&K> {
        self.keys
            .matching(&pattern, gaps)
            .into_iter()
            .map(|position| &self.keys.list[position as usize])
            .collect()
    }
}

#[diagnostic::do_not_recommend]
impl<K> Data for KeyedFamily<K> {
    fn size(&self) -> (usize, usize) {
        self.to_expr().size()
    }

    fn visit(&self, window: &Window, visitor: Visitor<'_>) -> Fallible<()> {
        self.to_expr().visit(window, visitor)
    }

    fn to_expr(&self) -> Expr {
        self.stack(0..self.len())
    }
}
