//! Complex and polynomial expressions, as sums of monomials times real expressions of one shape.
//!
//! A linear operation works on each coefficient, and a product on each pair. [`Expr::check`] refuses such an
//! expression, so whatever knows nothing of them reports that it needs a real one.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use dikin_rules::Algebra;

use super::storage::Storage;
use super::{Dimensions, Expr, Term};
use crate::algebra::Monomial;
use crate::error::{Fallible, ModelError};
use crate::scope::Scope;

/// None of them is itself an expansion, or failed.
pub(crate) type Coefficients = BTreeMap<Monomial, Expr>;

/// A product of more pairs of monomials would take gigabytes.
const MOST_PAIRS: usize = 1 << 24;

fn add_to(sum: &mut Coefficients, monomial: Monomial, coefficient: Expr) -> Fallible<()> {
    match sum.entry(monomial) {
        Entry::Vacant(place) => place.insert(coefficient).check_lazily(),
        Entry::Occupied(mut place) => {
            place.get_mut().accumulate(coefficient);
            place.get().check_lazily()
        }
    }
}

impl Expr {
    #[inline]
    pub(crate) fn is_expansion(&self) -> bool {
        matches!(self.storage, Storage::Expansion(_))
    }

    pub(crate) fn algebra(&self) -> Algebra {
        match &self.storage {
            Storage::Expansion(sum) if sum.keys().any(|monomial| monomial.degree() > 0) => {
                Algebra::Polynomial
            }
            Storage::Expansion(_) => Algebra::Complex,
            _ => Algebra::Real,
        }
    }

    /// Each monomial with its coefficient. A real expression is that of 1.
    pub(crate) fn coefficients(&self) -> impl Iterator<Item = (&Monomial, &Self)> {
        static ONE: Monomial = Monomial::ONE;
        let sum = if let Storage::Expansion(sum) = &self.storage { Some(sum.iter()) } else { None };
        sum.into_iter().flatten().chain((!self.is_expansion()).then_some((&ONE, self)))
    }

    pub(crate) fn coefficient(&self, monomial: &Monomial) -> Self {
        match &self.storage {
            Storage::Expansion(sum) => sum.get(monomial).cloned().unwrap_or_else(|| self.outline()),
            Storage::Failed(_) => self.clone(),
            _ if *monomial == Monomial::ONE => self.clone(),
            _ => self.outline(),
        }
    }

    /// Zero, of this shape and model.
    pub(crate) fn outline(&self) -> Self {
        Self { storage: Storage::EMPTY, scope: self.scope.clone(), ..*self }
    }

    /// The sum of these terms, which have this one's shape. It stays complex if its imaginary part is zero, since
    /// that decides what a parameter is.
    pub(crate) fn with_coefficients(&self, terms: impl IntoIterator<Item = (Monomial, Self)>) -> Self {
        let total = || {
            self.check_lazily()?;
            let (mut sum, mut scope) = (Coefficients::new(), self.scope.clone());
            for (monomial, coefficient) in terms {
                coefficient.check_lazily()?;
                scope.join(&coefficient.scope)?;
                if monomial.degree() == 0 || !coefficient.is_zero() {
                    add_to(&mut sum, monomial, coefficient)?;
                }
            }
            let storage = match sum.keys().all(|monomial| *monomial == Monomial::ONE) {
                true => sum.pop_first().map_or(Storage::EMPTY, |(_, real)| real.storage),
                false => Storage::Expansion(Arc::new(sum)),
            };
            Ok(Self { storage, scope, ..*self })
        };
        total().into()
    }

    /// Whether it surely has no terms. A product that was put off stays so.
    fn is_zero(&self) -> bool {
        !matches!(self.storage, Storage::Product(_)) && self.terms().is_empty()
    }

    fn into_coefficients(self) -> Coefficients {
        match self.storage {
            Storage::Expansion(sum) => Arc::unwrap_or_clone(sum),
            _ => Coefficients::from([(Monomial::ONE, self)]),
        }
    }

    /// Applies a linear operation.
    #[cold]
    pub(crate) fn linear(&self, operation: &dyn Fn(&Self) -> Fallible<Self>) -> Fallible<Self> {
        self.check_lazily()?;
        let terms = self.coefficients().map(|(monomial, own)| (monomial.clone(), operation(own).into()));
        Ok(operation(&self.outline())?.with_coefficients(terms))
    }

    /// Applies a product.
    #[cold]
    pub(crate) fn bilinear(&self, other: &Self, product: &dyn Fn(Self, Self) -> Self) -> Fallible<Self> {
        self.check_lazily()?;
        other.check_lazily()?;
        let counts = (self.coefficients().count(), other.coefficients().count());
        if counts.0.saturating_mul(counts.1) > MOST_PAIRS {
            return Err(ModelError::too_large(counts.0, counts.1));
        }
        let mut outline = product(self.outline(), other.outline());
        outline.scope = Scope::common([self, other])?;
        Ok(outline.with_coefficients(self.coefficients().flat_map(|(m, a)| {
            other.coefficients().map(move |(n, b)| {
                let sign = if m.is_imaginary && n.is_imaginary { -1.0 } else { 1.0 };
                (m.times(n), product(a.clone(), b.clone()).scaled(sign))
            })
        })))
    }

    /// `self + other`, in the time of the shorter.
    #[cold]
    pub(super) fn expanded_sum(self, other: Self) -> Fallible<Self> {
        self.check_lazily()?;
        other.check_lazily()?;
        let ((rows, cols), scope) =
            (Self::known(self.shape().broadcast(other.shape())?)?, Scope::common([&self, &other])?);
        let spread = |term: Self| {
            if term.dimensions() == (rows, cols) {
                return Ok(term.into_coefficients());
            }
            let spread = term.linear(&|own| own.clone().broadcast((rows, cols)))?;
            spread.check_lazily().map(|()| spread.into_coefficients())
        };
        let (a, b) = (spread(self)?, spread(other)?);
        let (mut sum, shorter) = if a.len() < b.len() { (b, a) } else { (a, b) };
        shorter.into_iter().try_for_each(|(monomial, own)| add_to(&mut sum, monomial, own))?;
        Ok(Self { rows, cols, storage: Storage::Expansion(Arc::new(sum)), scope })
    }

    /// The matrix of these blocks, each with the place of its first entry.
    #[cold]
    pub(super) fn expanded_blocks(shape: Dimensions, blocks: &[(&Self, Dimensions)]) -> Fallible<Self> {
        let scope = Scope::common(blocks.iter().map(|(block, _)| *block))?;
        let (outline, mut sum) =
            (Self::from_terms(shape, Vec::new(), scope), BTreeMap::<_, Vec<Term>>::new());
        for &(block, (top, left)) in blocks {
            for (monomial, own) in block.coefficients() {
                let moved = own.terms().iter().map(|term| term.at(top + term.row, left + term.col));
                sum.entry(monomial).or_default().extend(moved);
            }
        }
        let terms =
            sum.into_iter().map(|(monomial, terms)| (monomial.clone(), outline.collect(shape, terms)));
        Ok(outline.with_coefficients(terms))
    }

    /// Passes on its error, or that of a coefficient.
    pub(crate) fn check_coefficients(&self) -> Fallible<()> {
        self.coefficients().try_for_each(|(_, coefficient)| coefficient.check())
    }
}
