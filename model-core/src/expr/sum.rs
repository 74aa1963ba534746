//! Sums, scaling by numbers, and broadcasting.

use super::storage::Storage;
use super::{Dimensions, Expr, reserve};
use crate::atoms::node;
use crate::error::Fallible;

/// A scalar with more terms than this gets a variable of its own before it is copied into as many entries.
const LONG: usize = 32;

impl Expr {
    /// `self += other`.
    #[inline]
    pub(crate) fn accumulate(&mut self, other: Self) {
        // One more term of a long sum.
        if let (Storage::List(_), Storage::Few(..)) = (&self.storage, &other.storage)
            && self.dimensions() == other.dimensions()
            && self.scope.join(&other.scope).is_ok()
        {
            return self.storage.append(other.storage.raw(), &self.scope);
        }
        if let Err(error) = self.try_accumulate(other) {
            *self = Err(error).into();
        }
    }

    fn try_accumulate(&mut self, mut other: Self) -> Fallible<()> {
        if self.is_expansion() || other.is_expansion() {
            return std::mem::take(self).expanded_sum(other).map(|sum| *self = sum);
        }
        self.check()?;
        other.check()?;
        if self.dimensions() != other.dimensions() {
            let shape = Self::known(self.shape().broadcast(other.shape())?)?;
            *self = std::mem::take(self).broadcast(shape)?;
            other = other.broadcast(shape)?;
        }
        if other.storage.len() > self.storage.len() {
            std::mem::swap(self, &mut other);
        }
        self.scope.join(&other.scope)?;
        self.storage.append(other.terms(), &self.scope);
        Ok(())
    }

    #[inline]
    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        match &mut self.storage {
            Storage::Few(_, few) if factor != 0.0 => few.iter_mut().for_each(|term| term.scale *= factor),
            _ if factor == 1.0 => {}
            _ => self.scale(factor),
        }
        self
    }

    fn scale(&mut self, factor: f64) {
        if self.error().is_some() {
            return;
        }
        if self.is_expansion() {
            *self = self.linear(&|own| Ok(own.clone().scaled(factor))).into();
        } else if let Storage::Product(factors) = &self.storage {
            let (left, right) = (factors.left.clone(), factors.right.clone());
            self.storage = match left.varies() {
                true => Storage::product(left, right.scaled(factor)),
                false => Storage::product(left.scaled(factor), right),
            };
        } else if factor == 0.0 {
            // An atom keeps its domain, as in CVXPY, even where its weight is zero.
            let atoms = self.terms().iter().filter(|term| term.unknown.auxiliary_index().is_some());
            self.storage = Storage::from_vec(atoms.map(|term| term.scaled(0.0)).collect());
        } else {
            self.storage.scale(factor, &self.scope);
        }
    }

    /// This scalar in every entry of `shape`. Anything else must already have as many entries.
    pub(crate) fn broadcast(self, shape: Dimensions) -> Fallible<Self> {
        if self.dimensions() == shape {
            return Ok(self);
        }
        let count = (shape.0 as usize).saturating_mul(shape.1 as usize);
        let scalar = self.fit_to_copy(count)?;
        let mut terms = reserve(shape, scalar.terms().len())?;
        if count > 0 && !scalar.terms().is_empty() {
            let entry = scalar.terms();
            for j in 0..shape.1 {
                (0..shape.0).for_each(|i| terms.extend(entry.iter().map(|term| term.at(i, j))));
            }
        }
        Ok(Self::from_terms(shape, terms, scalar.scope))
    }

    /// This scalar in a form of which `copies` copies take linear space, as `x - mean(x)` needs.
    pub(crate) fn fit_to_copy(self, copies: usize) -> Fallible<Self> {
        self.check()?;
        if copies > LONG && self.terms().len() > LONG {
            node::alias(dikin_rules::Atom::Sum, &self)
        } else {
            Ok(self)
        }
    }

    /// The sum of each row, as a vector. Turned first, the terms of each sum lie together and need no sort.
    pub(crate) fn row_sums(self) -> Self {
        let shape = (self.rows, 1);
        self.transposed().rearranged(shape, |term| (term.col, 0))
    }

    /// The sum of the entries.
    pub(crate) fn total(self) -> Self {
        self.rearranged((1, 1), |_| (0, 0))
    }
}
