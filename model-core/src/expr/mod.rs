//! Expressions: sparse matrices whose entries are sums of terms.
//!
//! Affine operations are carried out at once. An atom that is not affine is recorded in the model's
//! [`Scope`], and its value enters expressions as an auxiliary variable. So an expression is always flat,
//! and nothing recurses.

mod arrange;
mod expansion;
mod grid;
mod operators;
mod pick;
mod product;
mod select;
mod storage;
mod sum;
pub(crate) mod symmetry;
pub(crate) mod term;

use std::fmt;

use dikin_rules::Shape;
use grid::Grid;
pub use pick::Pick;
pub use select::{Indices, Selection};
use storage::Storage;
pub(crate) use term::{Term, Unknown};

use crate::Data;
use crate::error::{Fallible, ModelError, ModelErrorKind};
use crate::scope::{Scope, Weight};

/// The most rows or columns of an expression, and the most variables or rows of a model.
pub(crate) const LIMIT: usize = i32::MAX as usize;

/// The numbers of rows and columns.
pub(crate) type Dimensions = (u32, u32);

/// A scalar, vector or matrix that depends on a model's variables and parameters.
///
/// It has `+`, `-`, `*` and `/` with any [`Data`] on the right, and the functions of [`atoms`](crate::atoms).
/// A clone shares its terms and takes constant time. `e = e + term` and `e += term` take the time of the term.
///
/// An operation that fails gives an expression that carries the error to the statement that uses it.
#[derive(Clone)]
#[must_use]
pub struct Expr {
    pub(crate) rows: u32,
    pub(crate) cols: u32,
    storage: Storage,
    pub(crate) scope: Scope,
}

impl Expr {
    pub(crate) const ZERO: Self = Self { rows: 1, cols: 1, storage: Storage::EMPTY, scope: Scope::NONE };

    /// The data as an expression.
    pub fn new(data: impl Data) -> Self {
        data.into_expr()
    }

    /// The number of rows.
    pub fn nrows(&self) -> usize {
        self.rows as usize
    }

    /// The number of columns, which is 1 for a vector.
    pub fn ncols(&self) -> usize {
        self.cols as usize
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.nrows().saturating_mul(self.ncols())
    }

    /// Whether it has no entries.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The error that it carries, if an operation that made it failed.
    pub fn error(&self) -> Option<&ModelError> {
        if let Storage::Failed(error) = &self.storage { Some(error) } else { None }
    }

    #[inline]
    pub(crate) fn number(value: f64) -> Self {
        if value.is_nan() {
            return Err(crate::data::not_a_number((1, 1), 0, 0)).into();
        }
        Self::constant(Weight::number(value), Scope::NONE)
    }

    #[inline]
    pub(crate) fn constant(weight: Weight, scope: Scope) -> Self {
        let term = Term::new(weight, Unknown::ONE);
        let storage = if weight.scale == 0.0 { Storage::EMPTY } else { Storage::single(term) };
        Self { rows: 1, cols: 1, storage, scope }
    }

    /// The scalar of one term.
    #[inline]
    pub(crate) fn single(term: Term, scope: Scope) -> Self {
        Self { rows: 1, cols: 1, storage: Storage::single(term), scope }
    }

    /// From tidy terms.
    pub(crate) fn from_terms((rows, cols): Dimensions, terms: Vec<Term>, scope: Scope) -> Self {
        Self { rows, cols, storage: Storage::from_vec(terms), scope }
    }

    /// The expression of this one's model with these terms, which come in any order.
    pub(crate) fn collect(&self, shape: Dimensions, mut terms: Vec<Term>) -> Self {
        term::group_by_column(&mut terms, shape.1);
        storage::tidy(&mut terms, &self.scope);
        Self::from_terms(shape, terms, self.scope.clone())
    }

    /// The matrix whose entry (i, j) is the one term `term(i, j)`.
    pub(crate) fn from_fn(
        shape: Dimensions,
        scope: Scope,
        term: impl Fn(u32, u32) -> Term,
    ) -> Fallible<Self> {
        let mut terms = reserve(shape, 1)?;
        if shape.0 > 0 {
            (0..shape.1).for_each(|j| terms.extend((0..shape.0).map(|i| term(i, j).at(i, j))));
        }
        Ok(Self::from_terms(shape, terms, scope))
    }

    /// The matrix whose entries, by columns, are the unknowns from `first` on.
    pub(crate) fn consecutive(shape: Dimensions, first: Unknown, scope: Scope) -> Self {
        Self {
            rows: shape.0,
            cols: shape.1,
            storage: Storage::from_grid(Grid::by_columns(first, shape)),
            scope,
        }
    }

    pub(crate) fn checked_shape(rows: usize, cols: usize) -> Fallible<Dimensions> {
        if rows.max(cols) <= LIMIT {
            Ok((rows as u32, cols as u32))
        } else {
            Err(ModelError::too_large(rows, cols))
        }
    }

    /// A shape that the rules worked out from known sizes.
    pub(crate) fn known(shape: Shape) -> Fallible<Dimensions> {
        Self::checked_shape(shape.rows.unwrap_or(usize::MAX), shape.cols.unwrap_or(usize::MAX))
    }

    #[inline]
    pub(crate) fn dimensions(&self) -> Dimensions {
        (self.rows, self.cols)
    }

    pub(crate) fn shape(&self) -> Shape {
        Shape::matrix(Some(self.nrows()), Some(self.ncols()))
    }

    #[inline]
    pub(crate) fn is_scalar(&self) -> bool {
        self.dimensions() == (1, 1)
    }

    /// Passes on its error, without working out a product that was put off.
    #[inline]
    pub(crate) fn check_lazily(&self) -> Fallible<()> {
        self.error().map_or(Ok(()), |error| Err(error.clone()))
    }

    /// Passes on its error, and refuses what is complex or a polynomial.
    #[inline]
    pub(crate) fn check(&self) -> Fallible<()> {
        match &self.storage {
            Storage::Product(_) => self.settled().check_lazily(),
            Storage::Expansion(_) => Ok(self.algebra().real()?),
            _ => self.check_lazily(),
        }
    }

    /// The tidy terms; none if it failed. The scope must not be locked.
    #[inline]
    pub(crate) fn terms(&self) -> &[Term] {
        self.storage.settled(&self.scope).raw()
    }

    /// The terms, of which those with variables are in order and none repeats. This can spare a sort.
    pub(crate) fn distinct_terms(&mut self) -> &[Term] {
        if self.storage.has_constants_apart() {
            return self.storage.raw();
        }
        self.storage.tidy(&self.scope);
        self.terms()
    }

    pub(crate) fn into_terms(self) -> Vec<Term> {
        self.storage.into_vec(&self.scope)
    }

    /// The same value, with its terms worked out.
    pub(crate) fn settled(&self) -> Self {
        Self { storage: self.storage.settled(&self.scope).clone(), scope: self.scope.clone(), ..*self }
    }

    /// Tidies its terms in place, which spares the copy that `terms` would keep.
    #[inline]
    pub(crate) fn tidied(mut self) -> Self {
        self.storage.tidy(&self.scope);
        self
    }

    #[inline]
    pub(crate) fn entry(&self, row: u32, col: u32) -> &[Term] {
        term::entry(self.terms(), self.rows, row, col)
    }

    /// Whether it has variables.
    pub(crate) fn varies(&self) -> bool {
        self.scope.is_some() && self.coefficients().any(|(_, own)| own.terms().iter().any(Term::varies))
    }

    /// Its value, if it is a scalar without variables and parameters.
    #[inline]
    pub(crate) fn as_number(&self) -> Option<f64> {
        match &self.storage {
            _ if !self.is_scalar() => None,
            Storage::Few(0, _) => Some(0.0),
            Storage::Few(1, [term, ..]) if term.is_number() => Some(term.scale),
            _ => None,
        }
    }

    /// The terms of an expression that may have neither variables nor parameters. `what` names it.
    pub(crate) fn numbers(&self, what: &str) -> Fallible<&[Term]> {
        self.check()?;
        if self.terms().iter().all(Term::is_number) {
            return Ok(self.terms());
        }
        let cause = format!("{what} must be plain numbers, without variables or parameters");
        Err(ModelError::new(ModelErrorKind::Misuse, cause))
    }
}

/// Room for `each` terms in every entry of a shape.
pub(crate) fn reserve<T>((rows, cols): Dimensions, each: usize) -> Fallible<Vec<T>> {
    let (mut room, count) = (Vec::new(), (rows as usize).saturating_mul(cols as usize).saturating_mul(each));
    if count > LIMIT || room.try_reserve_exact(count).is_err() {
        return Err(ModelError::too_large(rows as usize, cols as usize));
    }
    Ok(room)
}

/// An `Err` becomes an expression that carries it.
impl From<Result<Expr, ModelError>> for Expr {
    #[inline]
    fn from(result: Result<Expr, ModelError>) -> Self {
        result.unwrap_or_else(|error| Self { storage: Storage::Failed(error), ..Self::ZERO })
    }
}

/// The scalar 0.
impl Default for Expr {
    fn default() -> Self {
        Self::ZERO
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.error(), self.as_number()) {
            (Some(error), _) => write!(f, "Expr(failed: {error})"),
            (_, Some(value)) => write!(f, "Expr({value})"),
            _ => write!(f, "Expr({})", self.shape()),
        }
    }
}
