//! The unknowns of a polynomial variable: its coefficients, or for a sum of squares its Gram matrix.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Monomial, gram};
use crate::error::{Fallible, ModelError};
use crate::expr::{Term, Unknown};
use crate::scope::Scope;
use crate::{Expr, Layout};

pub(crate) struct Basis {
    /// As the declaration lists them.
    pub(crate) indeterminates: Vec<u32>,
    /// The monomial and the weight of each unknown of one polynomial.
    terms: Vec<(Monomial, f64)>,
}

/// The layout of a matrix of polynomials. Only `model!` and the `Builder` make one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PolynomialLayout {
    pub(crate) size: (usize, usize),
    /// The number of unknowns of one entry.
    pub(crate) each: u32,
    /// The order of each entry's Gram matrix; 0 if it has none.
    pub(crate) order: u32,
    /// The place of its [`Basis`] in the model's registry.
    basis: Result<u32, Fault>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fault {
    NotIndeterminates,
    TooLarge,
}

impl Layout {
    /// The same shape, with polynomials in `x` of at most this degree for entries.
    #[doc(hidden)]
    #[must_use]
    pub fn of_polynomials(self, x: &Expr, degree: usize, is_sum_of_squares: bool) -> Self {
        let mut layout = PolynomialLayout { size: self.size(), each: 1, order: 0, basis: Ok(0) };
        layout.basis = layout.register(x, degree.try_into().unwrap_or(u32::MAX), is_sum_of_squares);
        Self::Polynomials(layout)
    }
}

impl PolynomialLayout {
    fn register(&mut self, x: &Expr, degree: u32, is_sum_of_squares: bool) -> Result<u32, Fault> {
        let indeterminates = x.indeterminates().ok().filter(|all| !all.is_empty());
        let indeterminates = indeterminates.ok_or(Fault::NotIndeterminates)?;
        let degree = if is_sum_of_squares { degree / 2 } else { degree };
        let limits = indeterminates.iter().map(|&x| (x, degree));
        let monomials = gram::monomials(limits, degree).map_err(|_| Fault::TooLarge)?;
        let terms: Vec<_> = if is_sum_of_squares {
            self.order = monomials.len() as u32;
            gram::products(&monomials).map_err(|_| Fault::TooLarge)?.collect()
        } else {
            monomials.into_iter().map(|monomial| (monomial, 1.0)).collect()
        };
        self.each = terms.len() as u32;
        Ok(x.scope.with(|arena| {
            arena.polynomials.bases.push(Arc::new(Basis { indeterminates, terms }));
            arena.polynomials.bases.len() as u32 - 1
        }))
    }

    /// The place of its basis, or why it has none.
    pub(crate) fn check(self) -> Fallible<usize> {
        self.basis.map(|place| place as usize).map_err(|fault| match fault {
            Fault::NotIndeterminates => dikin_rules::Violation::NotIndeterminates.into(),
            Fault::TooLarge => gram::too_many(),
        })
    }

    pub(crate) fn basis(self, scope: &Scope) -> Fallible<Arc<Basis>> {
        let place = self.check()?;
        let basis = scope.with(|arena| arena.polynomials.bases.get(place).cloned());
        basis
            .filter(|basis| basis.terms.len() == self.each as usize)
            .ok_or_else(|| ModelError::foreign("an indeterminate"))
    }

    /// The polynomials whose unknowns start at `first`.
    pub(crate) fn expression(self, first: usize, scope: &Scope) -> Fallible<Expr> {
        let (basis, shape) = (self.basis(scope)?, Expr::checked_shape(self.size.0, self.size.1)?);
        let (mut sum, mut unknown) = (BTreeMap::<_, Vec<_>>::new(), first as u32);
        for (i, j) in (0..shape.1).flat_map(|j| (0..shape.0).map(move |i| (i, j))) {
            for (monomial, weight) in &basis.terms {
                sum.entry(monomial).or_default().push(Term::of(Unknown(unknown)).scaled(*weight).at(i, j));
                unknown += 1;
            }
        }
        let matrix = |terms| Expr::from_terms(shape, terms, scope.clone());
        let terms = sum.into_iter().map(|(monomial, terms)| (monomial.clone(), matrix(terms)));
        Ok(matrix(Vec::new()).with_coefficients(terms))
    }
}
