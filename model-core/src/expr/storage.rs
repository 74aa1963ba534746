//! How an expression holds its terms: inline, shared, or not yet worked out.

use std::sync::{Arc, OnceLock};

use super::expansion::Coefficients;
use super::term::{self, Term, Unknown};
use super::{Expr, product};
use crate::ModelError;
use crate::scope::Scope;

const INLINE: usize = 3;
/// A list has room for this many terms from the start, and is not sorted for the sake of so few.
const SHORT: usize = 12;

#[derive(Clone)]
pub(super) enum Storage {
    /// Tidy terms that need no allocation.
    Few(u8, [Term; INLINE]),
    List(Arc<List>),
    /// A product of matrices, put off because its trace or its diagonal may be all that is wanted.
    Product(Arc<Product>),
    /// A complex or polynomial expression.
    Expansion(Arc<Coefficients>),
    Failed(ModelError),
}

/// Terms that are tidy up to `settled`. A sum appends to them, so a long chain of sums takes linear time.
pub(super) struct List {
    terms: Vec<Term>,
    settled: usize,
    tidied: OnceLock<Storage>,
    /// Set if the entries are the unknowns from this one on. An index then reads no term, and misses no cache.
    first: Option<Unknown>,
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
        Self::List(Arc::new(List::new(terms)))
    }

    pub(super) fn mark_consecutive(&mut self, first: Unknown) {
        self.unique().into_iter().for_each(|list| list.first = Some(first));
    }

    /// The unknown that is the entry at `offset`, if that is known without a look at the terms.
    #[inline]
    pub(super) fn unknown_at(&self, offset: usize) -> Option<Unknown> {
        let Self::List(list) = self else { return None };
        list.first.map(|first| Unknown(first.0 + offset as u32))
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

    /// Tidies the terms in place, if nothing else holds them.
    #[inline]
    pub(super) fn tidy(&mut self, scope: &Scope) {
        if matches!(self, Self::List(list) if list.settled < list.terms.len())
            && let Some(list) = self.unique()
        {
            tidy(&mut list.terms, scope);
            list.settled = list.terms.len();
        }
    }

    /// Whether tidy variables are followed by tidy constants, as in `a * x - b`.
    pub(super) fn has_constants_apart(&self) -> bool {
        let Self::List(list) = self else { return false };
        let (head, tail) = list.terms.split_at(list.settled);
        tail.iter().all(|term| !term.varies())
            && tail.is_sorted_by(|a, b| a.position() < b.position())
            && (tail.is_empty() || head.iter().all(Term::varies))
    }

    /// The terms as they stand, which are tidy after `settled`.
    #[inline]
    pub(super) fn raw(&self) -> &[Term] {
        match self {
            Self::Few(count, few) => &few[..usize::from(*count)],
            Self::List(list) => &list.terms,
            Self::Product(_) | Self::Expansion(_) | Self::Failed(_) => &[],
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

    #[inline]
    fn unique(&mut self) -> Option<&mut List> {
        let Self::List(list) = self else { return None };
        let list = Arc::get_mut(list)?;
        list.tidied.take();
        list.first = None;
        Some(list)
    }

    pub(super) fn scale(&mut self, factor: f64, scope: &Scope) {
        match self.unique() {
            Some(list) => list.terms.iter_mut().for_each(|term| term.scale *= factor),
            None => *self = Self::from_iter(self.settled(scope).raw().iter().map(|term| term.scaled(factor))),
        }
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
        if total <= INLINE {
            let mut both = [Term::number(0.0); INLINE];
            both.iter_mut().zip(own.iter().chain(more)).for_each(|(place, term)| *place = *term);
            *self = Self::Few(term::tidy(&mut both[..total], scope) as u8, both);
        } else {
            let mut terms = Vec::with_capacity(total.max(SHORT));
            terms.extend_from_slice(own);
            let mut list = List::new(terms);
            list.append(more, scope);
            *self = Self::List(Arc::new(list));
        }
    }
}

impl List {
    /// From tidy terms.
    fn new(terms: Vec<Term>) -> Self {
        Self { settled: terms.len(), terms, tidied: OnceLock::new(), first: None }
    }

    fn append(&mut self, more: &[Term], scope: &Scope) {
        let length = self.terms.len();
        let stays_tidy =
            self.settled == length && self.terms.last().map(Term::key) < more.first().map(Term::key);
        if self.terms.capacity() - length < more.len() {
            // Doubling a long list for the sake of a right side would waste its whole size.
            self.terms.reserve_exact(more.len().max(length.min(1024)).max(length / 4));
        }
        match more {
            [term] => self.terms.push(*term),
            _ => self.terms.extend_from_slice(more),
        }
        if !stays_tidy {
            if self.terms.len() < self.settled + self.settled / 2 + SHORT {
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
