//! Derivatives, powers and values of polynomials.

use std::collections::BTreeMap;

use dikin_rules::Violation;

use crate::atoms::multiply;
use crate::error::{Fallible, ModelError, ModelErrorKind};
use crate::scope::Scope;
use crate::{Data, Expr};

/// No semidefinite program comes near this degree.
const HIGHEST_POWER: f64 = 1000.0;

/// The derivative of each entry of `p` by the indeterminate `x`.
pub fn derivative(p: impl Data, x: impl Data) -> Expr {
    let (p, x) = (p.into_expr(), x.into_expr());
    let derived = || {
        x.shape().scalar("the second argument of `derivative`")?;
        Ok(p.derived(x.indeterminates_for(&p)?[0]))
    };
    derived().into()
}

/// The vector of the derivatives of the scalar `p` by the indeterminates `x`.
pub fn gradient(p: impl Data, x: impl Data) -> Expr {
    let (p, x) = (p.into_expr(), x.into_expr());
    let derived = || {
        p.shape().scalar("the first argument of `gradient`")?;
        Ok(Expr::stack(&x.indeterminates_for(&p)?.into_iter().map(|x| p.derived(x)).collect::<Vec<_>>()))
    };
    derived().into()
}

/// `p` with `values` in place of the indeterminates `x`. They are numbers or polynomials, and a scalar serves for all.
pub fn substitute(p: impl Data, x: impl Data, values: impl Data) -> Expr {
    p.into_expr().substituted(&x.into_expr(), &values.into_expr()).into()
}

impl Expr {
    /// The numbers of the distinct indeterminates that its entries are.
    pub(crate) fn indeterminates(&self) -> Fallible<Vec<u32>> {
        self.check_coefficients()?;
        let mut found = BTreeMap::new();
        let all_fit = self.coefficients().all(|(monomial, own)| match (monomial.powers(), own.terms()) {
            (_, []) => true,
            (&[(x, 1)], [term]) if term.is_number() && term.scale == 1.0 && !monomial.is_imaginary => {
                found.insert(term.offset(self.rows), x).is_none()
            }
            _ => false,
        });
        if all_fit && found.len() == self.len() {
            return Ok(found.into_values().collect());
        }
        Err(Violation::NotIndeterminates.into())
    }

    fn indeterminates_for(&self, polynomial: &Self) -> Fallible<Vec<u32>> {
        polynomial.check_lazily()?;
        Scope::common([self, polynomial])?;
        self.indeterminates()
    }

    fn derived(&self, x: u32) -> Self {
        self.with_coefficients(self.coefficients().filter_map(|(monomial, own)| {
            let exponent = monomial.exponent(x);
            Some((monomial.with_exponent(x, exponent.checked_sub(1)?), own * exponent))
        }))
    }

    fn substituted(&self, x: &Self, values: &Self) -> Fallible<Self> {
        let indeterminates = x.indeterminates_for(self)?;
        values.check_lazily()?;
        if !values.is_scalar() && values.dimensions() != x.dimensions() {
            return Err(Violation::Mismatch(x.shape(), values.shape()).into());
        }
        let value = |k: usize| if values.is_scalar() { values.clone() } else { values.at(k) };
        let mut sum = self.outline();
        for (monomial, own) in self.coefficients() {
            let rest = indeterminates.iter().fold(monomial.clone(), |rest, &x| rest.with_exponent(x, 0));
            let mut term = self.with_coefficients([(rest, own.clone())]);
            for (k, &x) in indeterminates.iter().enumerate().filter(|&(_, &x)| monomial.exponent(x) > 0) {
                term = term * value(k).whole_power(Some(monomial.exponent(x).into()))?;
            }
            sum += term;
        }
        Ok(sum)
    }

    /// The power of each entry, by multiplication. `exponent` is `None` if it is no number.
    pub(crate) fn whole_power(&self, exponent: Option<f64>) -> Fallible<Self> {
        let Some(count) = exponent.filter(|p| p.fract() == 0.0 && (0.0..=HIGHEST_POWER).contains(p)) else {
            let cause = format!(
                "the exponent of a polynomial or of a complex number must be a whole number from 0 to {HIGHEST_POWER}"
            );
            return Err(ModelError::new(ModelErrorKind::Domain, cause));
        };
        if count == 0.0 {
            return Self::number(1.0).broadcast(self.dimensions());
        }
        Ok((1..count as u32).fold(self.clone(), |power, _| multiply(power, self)))
    }
}
