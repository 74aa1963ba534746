//! Reads complex and polynomial values and multipliers.

use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::Arc;

use dikin_rules::{Algebra, Violation};
use num_complex::Complex64;

use super::block::Block;
use super::{Reading, Solution, Target};
use crate::algebra::Monomial;
use crate::builder::{Rows, above_diagonal};
use crate::error::{Fallible, ModelError};
use crate::lower::packed;
use crate::scope::Scope;
use crate::{ComplexMatrix, Constraint, Expr, Layout, Matrix, Polynomial};

impl Solution {
    /// As [`value`](Self::value), for a complex expression.
    pub fn complex_value(&self, expression: &Expr) -> Result<ComplexMatrix, ModelError> {
        if expression.algebra() == Algebra::Polynomial {
            return Err(Violation::Polynomial.into());
        }
        let mut matrix = ComplexMatrix::default();
        self.read_expansion(expression, None, &mut matrix).map(|()| matrix)
    }

    /// The value of a scalar polynomial, in all of the model's indeterminates.
    pub fn polynomial(&self, expression: &Expr) -> Result<Polynomial, ModelError> {
        expression.shape().scalar("a polynomial")?;
        let (real, mut polynomial) = (expression.clone().simplified(), Polynomial::default());
        if real.coefficients().any(|(monomial, _)| monomial.is_imaginary) {
            return Err(Violation::Complex.into());
        }
        self.read_expansion(&real, None, &mut polynomial).map(|()| polynomial)
    }

    /// As [`dual`](Self::dual), for a complex constraint.
    pub fn complex_dual(&self, constraint: Constraint) -> Result<ComplexMatrix, ModelError> {
        self.multiplier(constraint, Reading::Value, Algebra::Complex)
    }

    /// As [`shadow_price`](Self::shadow_price), for a complex equality. Its real and imaginary parts are the prices
    /// of those of the right side.
    pub fn complex_shadow_price(&self, constraint: Constraint) -> Result<ComplexMatrix, ModelError> {
        self.multiplier(constraint, Reading::Price, Algebra::Complex)
    }

    /// For each entry of a constraint on polynomials, the polynomial whose coefficients are the multipliers of its own.
    pub fn polynomial_dual(&self, constraint: Constraint) -> Result<Vec<Polynomial>, ModelError> {
        self.multiplier(constraint, Reading::Value, Algebra::Polynomial)
    }

    /// A member of a declaration that is not real.
    pub(super) fn read_expanded_member(&self, block: &Block, member: usize, target: &mut dyn Target) {
        let (layout, scope) = (block.layouts.member(member).layout, &self.ledger.scope);
        let basis = if let Layout::Polynomials(own) = layout { own.basis(scope).ok() } else { None };
        let indeterminates = basis.as_ref().map(|basis| &basis.indeterminates[..]);
        let read =
            block.expression(member, scope).and_then(|own| self.read_expansion(&own, indeterminates, target));
        read.unwrap_or_else(|_| target.fill(layout.size().0, layout.size().1, &|_, _| f64::NAN));
    }

    /// Polynomials are given in `indeterminates`, or else in all.
    pub(super) fn read_expansion(
        &self,
        expression: &Expr,
        indeterminates: Option<&[u32]>,
        target: &mut dyn Target,
    ) -> Fallible<()> {
        let (rows, cols, count) = (expression.nrows(), expression.ncols(), expression.len());
        if indeterminates.is_none() && expression.algebra() != Algebra::Polynomial {
            let both = self.value(&Expr::stack(&expression.parts().map(Expr::flattened)))?;
            let entry = |k: usize| Complex64::new(both[(k, 0)], both[(count + k, 0)]);
            target.fill_complex(rows, cols, &|i, j| entry(i + j * rows));
            return Ok(());
        }
        let (monomials, columns): (Vec<_>, Vec<_>) =
            expression.coefficients().map(|(monomial, own)| (monomial, own.clone().flattened())).unzip();
        let values = self.value(&Expr::stack(&columns))?;
        let terms =
            values.as_slice().iter().enumerate().map(|(k, &value)| (k % count, monomials[k / count], value));
        target.fill_polynomials(polynomials(&expression.scope, indeterminates, count, terms));
        Ok(())
    }

    /// The multiplier Λ enters the Lagrangian as re ⟨Λ, ·⟩.
    pub(super) fn read_expanded_constraint(
        &self,
        constraint: &Constraint,
        reading: Reading,
        target: &mut dyn Target,
    ) {
        let (n, cols) = (constraint.shape.0 as usize, constraint.shape.1 as usize);
        let z = &self.optimum.z()[constraint.first_row as usize..];
        let factor = match (reading, constraint.rows) {
            (Reading::Value, _) => 1.0,
            (Reading::Price, Rows::HermitianSemidefinite | Rows::Coefficients { has_price: false, .. }) => {
                f64::NAN
            }
            (Reading::Price, _) => -self.sense.sign(),
        };
        if let Rows::Coefficients { list, .. } = constraint.rows {
            let scope = &self.ledger.scope;
            let rows = scope.with(|arena| arena.polynomials.rows[list as usize].clone());
            let terms = rows.iter().zip(z).map(|((entry, monomial), z)| (*entry, monomial, factor * z));
            return target.fill_polynomials(polynomials(scope, None, n * cols, terms));
        }
        let real_form = |i: usize, j: usize| z[packed(i, j)] * if i == j { 1.0 } else { FRAC_1_SQRT_2 };
        target.fill_complex(n, cols, &|i, j| {
            let (re, im) = match constraint.rows {
                Rows::HermitianSemidefinite => {
                    (real_form(i, j) + real_form(n + i, n + j), real_form(n + i, j) - real_form(i, n + j))
                }
                Rows::HermitianEquality if i == j => (z[packed(i, j)], 0.0),
                Rows::HermitianEquality => {
                    (0.5 * z[packed(i, j)], z[above_diagonal(n, i, j)] * if i < j { 0.5 } else { -0.5 })
                }
                _ => (z[i + j * n], z[n * cols + i + j * n]),
            };
            Complex64::new(factor * re + 0.0, factor * im + 0.0)
        });
    }
}

/// `count` polynomials, from terms that each name theirs. An imaginary term has no real value.
fn polynomials<'a>(
    scope: &Scope,
    indeterminates: Option<&[u32]>,
    count: usize,
    terms: impl Iterator<Item = (usize, &'a Monomial, f64)>,
) -> Vec<Polynomial> {
    let (order, names): (Vec<u32>, Arc<[String]>) = scope.with(|arena| {
        let all = &arena.polynomials.names;
        let order = indeterminates.map_or_else(|| (0..all.len() as u32).collect(), <[u32]>::to_vec);
        let names = order.iter().map(|&x| all[x as usize].clone()).collect();
        (order, names)
    });
    let mut lists = vec![Vec::new(); count];
    for (entry, monomial, value) in terms.filter(|term| term.2 != 0.0) {
        let exponents = order.iter().map(|&x| monomial.exponent(x)).collect();
        lists[entry].push((exponents, if monomial.is_imaginary { f64::NAN } else { value }));
    }
    lists.into_iter().map(|terms| Polynomial::new(names.clone(), terms)).collect()
}

type Entries<'a, T> = &'a dyn Fn(usize, usize) -> T;

/// Implements `Target` for a type that is made from a `ComplexMatrix`.
macro_rules! complex_targets {
    ($($type:ty: |$matrix:ident| $value:expr;)+) => {$(
        impl Target for $type {
            fn fill(&mut self, rows: usize, cols: usize, entry: Entries<'_, f64>) {
                self.fill_complex(rows, cols, &|i, j| entry(i, j).into());
            }

            fn fill_complex(&mut self, rows: usize, cols: usize, entry: Entries<'_, Complex64>) {
                let $matrix = ComplexMatrix::from_fn(rows, cols, entry);
                *self = $value;
            }
        }
    )+};
}

complex_targets! {
    ComplexMatrix: |matrix| matrix;
    Vec<Complex64>: |matrix| matrix.as_slice().to_vec();
    Complex64: |matrix| match matrix.as_slice() {
        [] => Complex64::ZERO,
        [only] => *only,
        _ => Complex64::new(f64::NAN, f64::NAN),
    };
}

/// Implements `Target` for a type that is made from a list of polynomials.
macro_rules! polynomial_targets {
    ($($type:ty: |$list:ident| $value:expr;)+) => {$(
        impl Target for $type {
            fn fill(&mut self, rows: usize, cols: usize, entry: Entries<'_, f64>) {
                let constants = Matrix::from_fn(rows, cols, entry);
                self.fill_polynomials(constants.as_slice().iter().copied().map(Polynomial::constant).collect());
            }

            fn fill_polynomials(&mut self, $list: Vec<Polynomial>) {
                *self = $value;
            }
        }
    )+};
}

polynomial_targets! {
    Vec<Polynomial>: |list| list;
    Polynomial: |list| match list.len() {
        0 | 1 => list.into_iter().next().unwrap_or_default(),
        _ => Polynomial::constant(f64::NAN),
    };
}

/// A value of whichever kind it turns out to be, for printing and serialising.
#[derive(Debug)]
pub(crate) enum AnyValue {
    Real(Matrix),
    Complex(ComplexMatrix),
    Polynomials(Vec<Polynomial>),
}

impl Default for AnyValue {
    fn default() -> Self {
        Self::Real(Matrix::default())
    }
}

impl Target for AnyValue {
    fn fill(&mut self, rows: usize, cols: usize, entry: Entries<'_, f64>) {
        *self = Self::Real(Matrix::from_fn(rows, cols, entry));
    }

    fn fill_complex(&mut self, rows: usize, cols: usize, entry: Entries<'_, Complex64>) {
        *self = Self::Complex(ComplexMatrix::from_fn(rows, cols, entry));
    }

    fn fill_polynomials(&mut self, polynomials: Vec<Polynomial>) {
        *self = Self::Polynomials(polynomials);
    }
}
