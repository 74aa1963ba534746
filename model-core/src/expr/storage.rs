//! How an expression holds its terms: inline, shared, or not yet worked out.

use std::sync::{Arc, OnceLock};

use super::term::{self, Term};
use super::{Expr, product};
use crate::ModelError;
use crate::scope::Scope;

const INLINE: usize = 3;

#[derive(Clone)]
pub(super) enum Storage {
    /// Tidy terms that need no allocation.
    Few(u8, [Term; INLINE]),
    List(Arc<List>),
    /// A product of matrices, put off because its trace or its diagonal may be all that is wanted.
    Product(Arc<Product>),
    Failed(ModelError),
}

/// Terms that are tidy up to `settled`. A sum appends to them, so a long chain of sums takes linear time.
pub(super) struct List {
    terms: Vec<Term>,
    settled: usize,
    tidied: OnceLock<Storage>,
}

/// Neither factor is itself put off, so nothing nests.
pub(super) struct Product {
    pub(super) left: Expr,
    pub(super) right: Expr,
    multiplied: OnceLock<Storage>,
}

impl Storage {
    pub(super) const EMPTY: Self = Self::Few(0, [Term::number(0.0); INLINE]);

    #[inline]
    pub(super) fn single(term: Term) -> Self {
        Self::Few(1, [term; INLINE])
    }

    /// From tidy terms, of which `terms` knows the number.
    #[inline]
    pub(super) fn from_iter(terms: impl ExactSizeIterator<Item = Term>) -> Self {
        let count = terms.len();
        if count > INLINE {
            return Self::from_vec(terms.collect());
        }
        let mut few = [Term::number(0.0); INLINE];
        few.iter_mut().zip(terms).for_each(|(place, term)| *place = term);
        Self::Few(count as u8, few)
    }

    /// From tidy terms.
    pub(super) fn from_vec(terms: Vec<Term>) -> Self {
        if terms.len() <= INLINE {
            return Self::from_iter(terms.iter().copied());
        }
        Self::List(Arc::new(List { settled: terms.len(), terms, tidied: OnceLock::new() }))
    }

    pub(super) fn product(left: Expr, right: Expr) -> Self {
        Self::Product(Arc::new(Product {
            left: left.settled(),
            right: right.settled(),
            multiplied: OnceLock::new(),
        }))
    }

    /// The same terms, worked out and tidy.
    #[inline]
    pub(super) fn settled(&self, scope: &Scope) -> &Self {
        match self {
            Self::List(list) if list.settled < list.terms.len() => list.tidied.get_or_init(|| {
                let mut terms = list.terms.clone();
                tidy(&mut terms, scope);
                Self::from_vec(terms)
            }),
            Self::Product(factors) => factors.multiplied.get_or_init(|| {
                product::multiply_out(&factors.left, &factors.right, scope)
                    .map_or_else(Self::Failed, Self::from_vec)
            }),
            _ => self,
        }
    }

    pub(super) fn is_loose(&self) -> bool {
        matches!(self, Self::List(list) if list.settled < list.terms.len())
    }

    /// The terms as they stand, which are tidy after `settled`.
    #[inline]
    pub(super) fn raw(&self) -> &[Term] {
        match self {
            Self::Few(count, few) => &few[..usize::from(*count)],
            Self::List(list) => &list.terms,
            Self::Product(_) | Self::Failed(_) => &[],
        }
    }

    /// The tidy terms, without a copy if nothing else holds them.
    pub(super) fn into_vec(mut self, scope: &Scope) -> Vec<Term> {
        if let Self::Product(_) = self {
            self = self.settled(scope).clone();
        }
        let Some(list) = self.unique() else { return self.settled(scope).raw().to_vec() };
        if list.settled < list.terms.len() {
            tidy(&mut list.terms, scope);
        }
        std::mem::take(&mut list.terms)
    }

    fn unique(&mut self) -> Option<&mut List> {
        let Self::List(list) = self else { return None };
        let list = Arc::get_mut(list)?;
        list.tidied.take();
        Some(list)
    }

    pub(super) fn scale(&mut self, factor: f64, scope: &Scope) {
        let terms = match self {
            Self::Few(count, few) => &mut few[..usize::from(*count)],
            _ => match self.unique() {
                Some(list) => &mut list.terms[..],
                None => {
                    return *self =
                        Self::from_iter(self.settled(scope).raw().iter().map(|t| t.scaled(factor)));
                }
            },
        };
        terms.iter_mut().for_each(|term| term.scale *= factor);
    }

    /// Adds tidy terms, in amortised time that does not grow with the terms already here.
    pub(super) fn append(&mut self, more: &[Term], scope: &Scope) {
        if more.is_empty() {
            return;
        }
        if let Some(list) = self.unique() {
            return list.append(more, scope);
        }
        let own = self.settled(scope).raw();
        let total = own.len() + more.len();
        if total <= 2 * INLINE {
            let mut both = [Term::number(0.0); 2 * INLINE];
            both.iter_mut().zip(own.iter().chain(more)).for_each(|(place, term)| *place = *term);
            let count = term::tidy(&mut both[..total], scope);
            *self = Self::from_iter(both[..count].iter().copied());
        } else {
            let mut list =
                List { terms: Vec::with_capacity(total), settled: own.len(), tidied: OnceLock::new() };
            list.terms.extend_from_slice(own);
            list.append(more, scope);
            *self = Self::List(Arc::new(list));
        }
    }
}

impl List {
    fn append(&mut self, more: &[Term], scope: &Scope) {
        let length = self.terms.len();
        let stays_tidy =
            self.settled == length && self.terms.last().map(Term::key) < more.first().map(Term::key);
        if self.terms.capacity() - length < more.len() {
            // Doubling a long list for the sake of a right side would waste its whole size.
            self.terms.reserve_exact(more.len().max(length.min(1024)).max(length / 4));
        }
        self.terms.extend_from_slice(more);
        if !stays_tidy {
            if self.terms.len() < self.settled + self.settled / 2 {
                return;
            }
            tidy(&mut self.terms, scope);
        }
        self.settled = self.terms.len();
    }
}

pub(super) fn tidy(terms: &mut Vec<Term>, scope: &Scope) {
    let count = term::tidy(terms, scope);
    terms.truncate(count);
}
