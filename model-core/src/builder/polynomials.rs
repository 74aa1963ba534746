//! Indeterminates, polynomial variables, and constraints on coefficients.

use std::collections::{BTreeMap, BTreeSet};

use dikin_rules::{Place, Violation};

use super::constraints::Placed;
use super::{Builder, Layout, Rows};
use crate::algebra::{Monomial, gram};
use crate::error::{Fallible, ModelError};
use crate::expr::{Term, term};
use crate::{Data, Expr};

/// Far more indeterminates than any sum of squares can have.
const MOST_INDETERMINATES: usize = 1 << 16;

/// The terms of a coefficient of an entry, by the entry's place and the monomial.
type Equations = BTreeMap<(usize, Monomial), Vec<Term>>;

impl Builder {
    /// Declares an indeterminate of polynomials: `poly x;` in a model.
    #[track_caller]
    pub fn indeterminate(&mut self, name: impl Into<String>) -> Expr {
        self.at_caller().declare_indeterminates(&name.into(), None)
    }

    /// Declares a vector of indeterminates: `poly x[count];` in a model.
    #[track_caller]
    pub fn indeterminates(&mut self, name: impl Into<String>, count: usize) -> Expr {
        self.at_caller().declare_indeterminates(&name.into(), Some(count))
    }

    /// Declares a polynomial in the indeterminates `x`, of at most this degree, whose coefficients are variables.
    #[track_caller]
    pub fn polynomial(&mut self, name: impl Into<String>, x: impl Data, degree: usize) -> Expr {
        let x = self.at_caller().own_indeterminates(x.into_expr());
        self.variable(name, Layout::Scalar.of_polynomials(&x, degree, false))
    }

    /// As [`polynomial`](Self::polynomial), for one that is a sum of squares.
    #[track_caller]
    pub fn sos(&mut self, name: impl Into<String>, x: impl Data, degree: usize) -> Expr {
        let x = self.at_caller().own_indeterminates(x.into_expr());
        self.variable(name, Layout::Scalar.of_polynomials(&x, degree, true))
    }

    fn own_indeterminates(&mut self, mut x: Expr) -> Expr {
        if let Err(error) = x.check_lazily().and_then(|()| x.scope.join(&self.lowering.scope)) {
            self.fail(error);
        }
        x
    }

    #[doc(hidden)]
    pub fn declare_indeterminates(&mut self, name: &str, count: Option<usize>) -> Expr {
        let (name, length) = (self.qualified(name.to_string().into()), count.unwrap_or(1));
        if length > MOST_INDETERMINATES {
            return self.define(Err(ModelError::too_large(length, 1)).into());
        }
        let scope = &self.lowering.scope;
        let first = scope.with(|arena| {
            let names = &mut arena.polynomials.names;
            names.extend(
                (0..length).map(|k| count.map_or_else(|| name.to_string(), |_| format!("{name}[{k}]"))),
            );
            (names.len() - length) as u32
        });
        let column = |terms| Expr::from_terms((length as u32, 1), terms, scope.clone());
        let unit = |k| (Monomial::power(first + k, 1), column(vec![Term::number(1.0).at(k, 0)]));
        self.define(column(Vec::new()).with_coefficients((0..length as u32).map(unit)))
    }

    /// Makes every coefficient of `slack` zero.
    pub(super) fn equal_coefficients(&mut self, slack: &Expr) -> Placed {
        let equations = self.equations(slack, Place::Equality)?;
        Ok((slack.dimensions(), Rows::Coefficients { list: self.equate(equations)?, has_price: true }))
    }

    /// Makes each entry p equal to zᵀQz with Q ⪰ 0. The equations come first, since their multipliers are the user's.
    pub(super) fn sums_of_squares(&mut self, parts: &[Expr]) -> Placed {
        let polynomials = Expr::stack(parts).simplified();
        polynomials.check_coefficients()?;
        polynomials.shape().length("what is `in Sos`")?;
        let (mut equations, mut matrices) = (self.equations(&polynomials, Place::Cone)?, Vec::new());
        for entry in 0..polynomials.len() {
            let own = equations.range((entry, Monomial::ONE)..(entry + 1, Monomial::ONE));
            let support: BTreeSet<_> = own.map(|((_, monomial), _)| monomial.clone()).collect();
            for basis in gram::blocks(&support)? {
                let products = gram::products(&basis)?;
                let matrix = self.lowering.fresh_upper(basis.len() as u32)?;
                for ((monomial, weight), unknown) in products.zip(matrix.terms()) {
                    equations.entry((entry, monomial)).or_default().push(unknown.scaled(-weight));
                }
                matrices.push(matrix);
            }
        }
        let list = self.equate(equations)?;
        for matrix in matrices {
            if matrix.is_scalar() {
                self.lowering.nonnegative(matrix)?
            } else {
                self.lowering.semidefinite(&matrix)?
            }
        }
        Ok((polynomials.dimensions(), Rows::Coefficients { list, has_price: false }))
    }

    fn equations(&mut self, polynomials: &Expr, place: Place) -> Fallible<Equations> {
        polynomials.scope.clone().join(&self.lowering.scope)?;
        let mut equations = Equations::new();
        for (monomial, coefficient) in polynomials.coefficients() {
            if monomial.is_imaginary {
                return Err(Violation::Complex.into());
            }
            let coefficient = self.admit(coefficient.clone(), place)?;
            for entry in
                term::entries(coefficient.terms()).filter(|entry| entry.iter().any(|t| t.scale != 0.0))
            {
                equations.insert((entry[0].offset(coefficient.rows), monomial.clone()), entry.to_vec());
            }
        }
        Ok(equations)
    }

    /// Gives the place of the list of their monomials.
    fn equate(&mut self, equations: Equations) -> Fallible<u32> {
        let (shape, scope) = (Expr::checked_shape(equations.len(), 1)?, self.lowering.scope.clone());
        let terms =
            equations.values().zip(0..).flat_map(|(terms, row)| terms.iter().map(move |t| t.at(row, 0)));
        self.lowering
            .zero(Expr::from_terms(shape, Vec::new(), scope.clone()).collect(shape, terms.collect()))?;
        self.ledger.scope = scope.clone();
        Ok(scope.with(|arena| {
            arena.polynomials.rows.push(equations.into_keys().collect());
            arena.polynomials.rows.len() as u32 - 1
        }))
    }
}
