//! Products: by a scalar, of matrices, entry by entry and Kronecker's.

use dikin_rules::Violation;
use faer::{Accum, Mat, Par};

use super::grid::Grid;
use super::storage::Storage;
use super::term::{self, Term};
use super::{Dimensions, Expr, reserve};
use crate::error::{Fallible, ModelError};
use crate::scope::Scope;

/// The scope of a product, which may have variables in one factor only.
fn product_scope(a: &Expr, b: &Expr) -> Fallible<Scope> {
    a.check()?;
    b.check()?;
    let varies = |factor: &Expr| factor.storage.grid().is_some() || factor.varies();
    if varies(a) && varies(b) {
        return Err(Violation::VariableProduct.into());
    }
    Scope::common([a, b])
}

fn push_products(terms: &mut Vec<Term>, a: &[Term], b: &[Term], (row, col): Dimensions, scope: &Scope) {
    a.iter().for_each(|a| terms.extend(b.iter().map(|b| a.times(b, scope).at(row, col))));
}

impl Expr {
    /// `self * other`.
    #[inline]
    pub(crate) fn times(self, other: Self) -> Self {
        match (self.as_number(), other.as_number()) {
            (Some(factor), _) => other.scaled(factor),
            (_, Some(factor)) => self.scaled(factor),
            _ if self.is_expansion() || other.is_expansion() => self.expanded_product(other).into(),
            _ => self.try_times(other).into(),
        }
    }

    fn try_times(self, other: Self) -> Fallible<Self> {
        let scope = product_scope(&self, &other)?;
        let (rows, cols) = Self::known(self.shape().product(other.shape())?)?;
        if self.is_scalar() || other.is_scalar() {
            return self.kronecker(&other);
        }
        let storage = match (rows, cols) {
            (1, 1) => return Ok(paired(&self, &other, true, (1, 1), |_| (0, 0), scope)),
            (2.., 2..) => Storage::product(self, other),
            _ => Storage::from_vec(multiply_out(&self, &other, &scope)?),
        };
        Ok(Self { rows, cols, storage, scope })
    }

    /// `self / other`.
    pub(crate) fn over(mut self, other: Self) -> Fallible<Self> {
        self.check_lazily()?;
        other.check_lazily()?;
        other.shape().scalar("a divisor")?;
        if other.is_expansion() {
            return self.expanded_quotient(other);
        }
        other.check()?;
        if other.varies() {
            return Err(Violation::VariableDivisor.into());
        }
        match other.settled().as_number() {
            Some(0.0) => Err(Violation::ZeroDivisor.into()),
            // A quotient of numbers is rounded once, so that `6 / 3` is a whole exponent.
            Some(divisor) if self.as_number().is_some() => {
                Ok(Self::number(self.as_number().map_or(0.0, |v| v / divisor)))
            }
            Some(divisor) => Ok(self.scaled(divisor.recip())),
            None => {
                self.scope.join(&other.scope)?;
                let reciprocal = other.scope.reciprocal(term::constant_part(other.terms()));
                Ok(self.times(Self::constant(reciprocal, other.scope)))
            }
        }
    }

    /// The product entry by entry.
    pub(crate) fn entrywise_times(self, other: Self) -> Fallible<Self> {
        if self.is_scalar() || other.is_scalar() {
            return Ok(self.times(other));
        }
        let scope = product_scope(&self, &other)?;
        Ok(paired(&self, &other, false, self.dimensions(), |entry| entry, scope))
    }

    /// The sum of the products of the entries. A row may meet a column.
    pub(crate) fn dot(&self, other: &Self) -> Fallible<Self> {
        let scope = product_scope(self, other)?;
        Ok(paired(self, other, self.dimensions() != other.dimensions(), (1, 1), |_| (0, 0), scope))
    }

    /// The diagonal of a square matrix. That of a product costs only the nonzeros of its sparser factor.
    pub(crate) fn diagonal(&self) -> Self {
        let shape = (self.rows, 1);
        match &self.storage {
            Storage::Product(factors) => {
                paired(&factors.left, &factors.right, true, shape, |(i, _)| (i, 0), self.scope.clone())
            }
            _ if self.terms().len() <= self.nrows() => self.collect(
                shape,
                self.terms().iter().filter(|t| t.row == t.col).map(|t| t.at(t.row, 0)).collect(),
            ),
            _ => {
                let terms =
                    (0..self.rows).flat_map(|i| self.entry(i, i).iter().map(move |term| term.at(i, 0)));
                self.collect(shape, terms.collect())
            }
        }
    }

    pub(crate) fn kronecker(&self, other: &Self) -> Fallible<Self> {
        let scope = product_scope(self, other)?;
        let (rows, cols) =
            (self.nrows().saturating_mul(other.nrows()), self.ncols().saturating_mul(other.ncols()));
        let shape = Self::checked_shape(rows, cols)?;
        if let ([a], [b], (1, 1)) = (self.terms(), other.terms(), shape) {
            return Ok(Self { rows: 1, cols: 1, storage: Storage::single(a.times(b, &scope)), scope });
        }
        let count = self.terms().len().saturating_mul(other.terms().len());
        let mut terms = reserve((1, 1), count).map_err(|_| ModelError::too_large(rows, cols))?;
        for a in self.terms() {
            let place =
                |b: &Term| a.times(b, &scope).at(a.row * other.rows + b.row, a.col * other.cols + b.col);
            terms.extend(other.terms().iter().map(place));
        }
        Ok(Self { scope, ..Self::ZERO }.collect(shape, terms))
    }
}

/// Sums a(i, j)·b(i, j), or a(i, j)·b(j, i) if `crossed`, into the entry `place((i, j))`.
/// It walks the factor with fewer terms and looks the other up.
fn paired(
    a: &Expr,
    b: &Expr,
    crossed: bool,
    shape: Dimensions,
    place: impl Fn(Dimensions) -> Dimensions,
    scope: Scope,
) -> Expr {
    let count = |factor: &Expr| factor.storage.grid().map_or_else(|| factor.terms().len(), |_| usize::MAX);
    let walks_a = count(a) <= count(b);
    let (walked, searched) = if walks_a { (a, b) } else { (b, a) };
    // The entry of the other factor, and that of the result.
    let entries = |term: &Term| {
        let own = (term.row, term.col);
        let partner = if crossed { (own.1, own.0) } else { own };
        (partner, place(if walks_a { own } else { partner }))
    };
    let mut terms = Vec::with_capacity(walked.terms().len());
    if let Some(grid) = searched.storage.grid() {
        terms.extend(walked.terms().iter().map(|term| {
            let ((i, j), (row, col)) = entries(term);
            grid.entry(i, j).times(term, &scope).at(row, col)
        }));
    } else {
        let haystack = searched.terms();
        for entry in term::entries(walked.terms()) {
            let ((i, j), place) = entries(&entry[0]);
            push_products(&mut terms, entry, term::entry(haystack, searched.rows, i, j), place, &scope);
        }
    }
    Expr { scope, ..Expr::ZERO }.collect(shape, terms)
}

/// The tidy terms of a matrix product, a column at a time. Each column's products are dealt to their rows,
/// so that only the terms within one entry are ever sorted.
pub(super) fn multiply_out(left: &Expr, right: &Expr, scope: &Scope) -> Fallible<Vec<Term>> {
    if let Some(grid) = left.storage.grid() {
        return multiply_grid(grid, left.rows, right, scope);
    }
    let (a, b) = (left.terms(), right.terms());
    if a.is_empty() || b.is_empty() {
        return Ok(Vec::new());
    }
    if let Some(terms) = multiply_dense_numbers(left, right) {
        return Ok(terms);
    }
    let starts = term::column_starts(a, left.cols);
    let partners = |term: &Term| &a[starts[term.row as usize]..starts[term.row as usize + 1]];
    let (mut terms, mut cursors, mut rows) = (Vec::new(), vec![0; left.nrows()], Vec::new());
    for column in b.chunk_by(|x, y| x.col == y.col) {
        for term in column.iter().flat_map(partners) {
            if cursors[term.row as usize] == 0 {
                rows.push(term.row as usize);
            }
            cursors[term.row as usize] += 1;
        }
        rows.sort_unstable();
        let (mut start, mut end) = (terms.len(), terms.len());
        for &row in &rows {
            end += std::mem::replace(&mut cursors[row], end);
        }
        terms.try_reserve(end - start).map_err(|_| ModelError::too_large(left.nrows(), right.ncols()))?;
        terms.resize(end, Term::number(0.0));
        for y in column {
            for x in partners(y) {
                terms[cursors[x.row as usize]] = x.times(y, scope).at(x.row, y.col);
                cursors[x.row as usize] += 1;
            }
        }
        let mut kept = start;
        for row in rows.drain(..) {
            let end = std::mem::take(&mut cursors[row]);
            let count = term::tidy(&mut terms[start..end], scope);
            if kept < start {
                terms.copy_within(start..start + count, kept);
            }
            (start, kept) = (end, kept + count);
        }
        terms.truncate(kept);
    }
    terms.shrink_to_fit();
    Ok(terms)
}

/// Declared variables times constants, whose products come out tidy.
fn multiply_grid(left: &Grid, rows: u32, right: &Expr, scope: &Scope) -> Fallible<Vec<Term>> {
    // One more term in each row leaves room for a right side, which would otherwise move them all.
    let mut terms = reserve((rows, 1), right.terms().len() + 1)
        .map_err(|_| ModelError::too_large(rows as usize, right.ncols()))?;
    for column in right.terms().chunk_by(|x, y| x.col == y.col) {
        for i in 0..rows {
            terms.extend(column.iter().map(|y| left.entry(i, y.row).times(y, scope).at(i, y.col)));
        }
    }
    Ok(terms)
}

/// The product of two sizeable and mostly full matrices of finite numbers, by the dense kernel.
fn multiply_dense_numbers(left: &Expr, right: &Expr) -> Option<Vec<Term>> {
    let suits = |factor: &Expr| {
        factor.rows.min(factor.cols) >= 16
            && factor.terms().len() >= factor.len() / 4
            && factor.terms().iter().all(|term| term.is_number() && term.scale.is_finite())
    };
    if !(suits(left) && suits(right)) {
        return None;
    }
    let mut terms = reserve((left.rows, right.cols), 1).ok()?;
    let dense = |factor: &Expr| {
        let mut matrix = Mat::zeros(factor.nrows(), factor.ncols());
        factor.terms().iter().for_each(|term| matrix[(term.row as usize, term.col as usize)] = term.scale);
        matrix
    };
    let mut product = Mat::zeros(left.nrows(), right.ncols());
    dikin_kernels::dense::product(
        product.as_mut(),
        Accum::Replace,
        dense(left).as_ref(),
        dense(right).as_ref(),
        1.0,
        Par::Seq,
    );
    for j in 0..right.cols {
        let column = (0..left.rows).map(|i| Term::number(product[(i as usize, j as usize)]).at(i, j));
        terms.extend(column.filter(|term| term.scale != 0.0));
    }
    Some(terms)
}
