//! What the expressions of one model share: its atoms, its signs, and the values made from its parameters.

mod condition;
mod proof;
mod tape;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use condition::{Condition, Signs};
use dikin_rules::Atom;
pub(crate) use tape::{Operation, Slot, Step, Tape, Weight};

use crate::algebra::Registry;
use crate::error::{Fallible, ModelError};
use crate::expr::{Dimensions, Expr, LIMIT, Unknown};

/// A link to a model's [`Arena`]; none for plain data.
#[derive(Clone, Default)]
pub(crate) struct Scope(Option<Arc<Mutex<Arena>>>);

#[derive(Default)]
pub(crate) struct Arena {
    /// Tells this model from every other one.
    pub(crate) identity: usize,
    pub(crate) tape: Tape,
    /// The signs of the declared variables, by the first unknown of each declaration.
    pub(crate) declared: Vec<(Unknown, Signs)>,
    /// Whether two copies of the model have been extended by variables, which then share their numbers.
    is_forked: bool,
    pub(crate) auxiliaries: Vec<Auxiliary>,
    pub(crate) nodes: Vec<Arc<Node>>,
    pub(crate) polynomials: Registry,
}

/// A variable that the user did not declare: an entry of an atom's value, or one that lowering needs.
#[derive(Clone, Copy)]
pub(crate) struct Auxiliary {
    pub(crate) node: Option<u32>,
    pub(crate) signs: Signs,
}

/// An atom applied to arguments with variables. Its value is a run of auxiliary variables.
pub(crate) struct Node {
    pub(crate) atom: Atom,
    /// The atom that the user wrote, which may have been rewritten as `atom`.
    pub(crate) spelled: Atom,
    /// They have no scope, or the arena would keep itself alive.
    pub(crate) arguments: Box<[Expr]>,
    pub(crate) first: usize,
    pub(crate) shape: Dimensions,
    pub(crate) convex: Condition,
    pub(crate) concave: Condition,
}

impl Node {
    pub(crate) fn outputs(&self) -> std::ops::Range<usize> {
        self.first..self.first + self.shape.0 as usize * self.shape.1 as usize
    }
}

impl Arena {
    /// Notes the signs of the declaration that its model numbers so. From a fork on, no sign is known.
    pub(crate) fn declare(&mut self, number: usize, first: Unknown, signs: Signs) {
        if number < self.declared.len() {
            self.declared.truncate(number);
            self.declared.push((first, Signs::UNKNOWN));
            self.is_forked = true;
        } else if !self.is_forked {
            self.declared.push((first, signs));
        }
    }

    /// The index of the first of some new auxiliary variables.
    pub(crate) fn add_auxiliaries(
        &mut self,
        node: Option<u32>,
        signs: impl ExactSizeIterator<Item = Signs>,
    ) -> Fallible<usize> {
        let first = self.auxiliaries.len();
        if signs.len() >= LIMIT - first || self.auxiliaries.try_reserve(signs.len()).is_err() {
            return Err(ModelError::too_large(signs.len(), 1));
        }
        self.auxiliaries.extend(signs.map(|signs| Auxiliary { node, signs }));
        Ok(first)
    }

    /// The atom whose value an unknown is.
    pub(crate) fn node_of(&self, unknown: Unknown) -> Option<&Arc<Node>> {
        Some(&self.nodes[self.auxiliaries[unknown.auxiliary_index()?].node? as usize])
    }
}

impl std::fmt::Debug for Scope {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Scope")
    }
}

impl Scope {
    pub(crate) const NONE: Self = Self(None);

    pub(crate) fn new() -> Self {
        static MODELS: AtomicUsize = AtomicUsize::new(1);
        let identity = MODELS.fetch_add(1, Ordering::Relaxed);
        Self(Some(Arc::new(Mutex::new(Arena { identity, ..Arena::default() }))))
    }

    pub(crate) fn is_some(&self) -> bool {
        self.0.is_some()
    }

    /// Takes on the other's model, if it has one.
    #[inline]
    pub(crate) fn join(&mut self, other: &Self) -> Fallible<()> {
        match (&self.0, &other.0) {
            (Some(own), Some(other)) if !Arc::ptr_eq(own, other) => {
                return Err(ModelError::foreign("an expression"));
            }
            (None, Some(_)) => self.clone_from(other),
            _ => {}
        }
        Ok(())
    }

    pub(crate) fn common<'a>(expressions: impl IntoIterator<Item = &'a Expr>) -> Fallible<Self> {
        let mut scope = Self::NONE;
        expressions.into_iter().try_for_each(|expression| scope.join(&expression.scope))?;
        Ok(scope)
    }

    /// Locks the arena for `work`, which must neither lock it again nor work out an expression's terms.
    pub(crate) fn with<T>(&self, work: impl FnOnce(&mut Arena) -> T) -> T {
        match &self.0 {
            Some(arena) => work(&mut arena.lock().unwrap_or_else(PoisonError::into_inner)),
            None => work(&mut Arena::default()),
        }
    }

    #[inline]
    pub(crate) fn product(&self, a: Weight, b: Weight) -> Weight {
        let slot = match (a.slot, b.slot) {
            (Slot::ONE, slot) | (slot, Slot::ONE) => slot,
            (a, b) => self.record(Operation::Product, &[a, b].map(Weight::of)),
        };
        Weight { scale: a.scale * b.scale, slot }
    }

    #[inline]
    pub(crate) fn sum(&self, weights: impl Iterator<Item = Weight> + Clone) -> Weight {
        let slot = weights.clone().next().map_or(Slot::ONE, |first| first.slot);
        if weights.clone().all(|weight| weight.slot == slot) {
            return Weight { scale: weights.map(|weight| weight.scale).sum(), slot };
        }
        Weight::of(self.record(Operation::Sum, &weights.collect::<Vec<_>>()))
    }

    pub(crate) fn reciprocal(&self, weight: Weight) -> Weight {
        Weight::of(self.record(Operation::Reciprocal, &[weight]))
    }

    pub(crate) fn record(&self, operation: Operation, operands: &[Weight]) -> Slot {
        self.with(|arena| arena.tape.record(operation, operands))
    }
}
