//! How an expression holds its terms: inline, shared, or not yet worked out.

use std::sync::{Arc, OnceLock};

use super::expansion::Coefficients;
use super::grid::Grid;
use super::term::{self, Term};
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
    /// Stands in for `terms`. An index then reads no term, and they are written out only for what needs them all.
    grid: Option<Grid>,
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

    pub(super) fn from_grid(grid: Grid) -> Self {
        if grid.len() <= INLINE {
            return Self::from_vec(grid.terms());
        }
        Self::List(Arc::new(List { grid: Some(grid), ..List::new(Vec::new()) }))
    }

    #[inline]
    pub(super) fn grid(&self) -> Option<&Grid> {
        if let Self::List(list) = self { list.grid.as_ref() } else { None }
    }

    /// The number of terms as they stand.
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.grid().map_or_else(|| self.raw().len(), Grid::len)
    }

    pub(super) fn product(left: Expr, right: Expr) -> Self {
        let settled = |factor: Expr| if factor.storage.grid().is_some() { factor } else { factor.settled() };
        Self::Product(Arc::new(Product {
            left: settled(left),
            right: settled(right),
            multiplied: OnceLock::new(),
        }))
    }

    /// The same terms, worked out and tidy.
    #[inline]
    pub(super) fn settled(&self, scope: &Scope) -> &Self {
        match self {
            Self::List(list) if !list.is_settled() => {
                list.tidied.get_or_init(|| Self::from_vec(list.tidy_copy(scope)))
            }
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
        list.grid.is_none()
            && tail.iter().all(|term| !term.varies())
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
        if let Some(grid) = &list.grid {
            *list = Arc::new(List::new(grid.terms()));
        }
        let list = Arc::get_mut(list)?;
        list.tidied.take();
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
        Self { settled: terms.len(), terms, tidied: OnceLock::new(), grid: None }
    }

    #[inline]
    fn is_settled(&self) -> bool {
        self.settled == self.terms.len() && self.grid.is_none()
    }

    fn tidy_copy(&self, scope: &Scope) -> Vec<Term> {
        if let Some(grid) = &self.grid {
            return grid.terms();
        }
        let mut terms = self.terms.clone();
        tidy(&mut terms, scope);
        terms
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
