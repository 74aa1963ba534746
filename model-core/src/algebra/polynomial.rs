//! The polynomial in which solutions come back.

use std::cmp::Reverse;
use std::fmt;
use std::sync::Arc;

use dikin_rules::{Shape, Violation};

use crate::matrix::format_number;
use crate::{Data, Expr};

/// A polynomial with real coefficients.
///
/// A variable's indeterminates are those of its declaration, in that order. An output or a multiplier has all of the
/// model's. It prints with the format's precision, and without the terms that round to zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial {
    names: Arc<[String]>,
    terms: Vec<(Vec<u32>, f64)>,
}

fn degree(exponents: &[u32]) -> u32 {
    exponents.iter().fold(0, |degree, &exponent| degree.saturating_add(exponent))
}

impl Polynomial {
    /// Each term has an exponent for each name, and none repeats.
    pub(crate) fn new(names: Arc<[String]>, mut terms: Vec<(Vec<u32>, f64)>) -> Self {
        terms.retain(|term| term.1 != 0.0);
        terms.sort_by_cached_key(|(exponents, _)| Reverse((degree(exponents), exponents.clone())));
        Self { names, terms }
    }

    pub(crate) fn constant(value: f64) -> Self {
        Self::new(Arc::default(), vec![(Vec::new(), value)])
    }

    /// The names of its indeterminates.
    pub fn indeterminates(&self) -> &[String] {
        &self.names
    }

    /// The exponents of the indeterminates and the coefficient of each term, from the highest degree down.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&[u32], f64)> {
        self.terms.iter().map(|(exponents, coefficient)| (&exponents[..], *coefficient))
    }

    /// The coefficient of the monomial with these exponents; 0 if it has no such term.
    pub fn coefficient(&self, exponents: &[u32]) -> f64 {
        let is_it = |own: &[u32]| own == exponents || degree(own).max(degree(exponents)) == 0;
        self.terms().find(|(own, _)| is_it(own)).map_or(0.0, |term| term.1)
    }

    /// The highest degree of a term.
    pub fn degree(&self) -> usize {
        self.terms.first().map_or(0, |(exponents, _)| degree(exponents) as usize)
    }

    /// The value at a point. It is NaN unless the point has one coordinate for each indeterminate.
    pub fn eval(&self, point: &[f64]) -> f64 {
        if !self.fits(point.len()) {
            return f64::NAN;
        }
        let power = |(x, &exponent): (&f64, &u32)| x.powf(exponent.into());
        let term =
            |(exponents, c): (&[u32], f64)| c * point.iter().zip(exponents).map(power).product::<f64>();
        self.terms().map(term).sum::<f64>() + 0.0
    }

    /// The same polynomial in the entries of `x`, such as the indeterminates of another model.
    pub fn of(&self, x: impl Data) -> Expr {
        let x = x.into_expr();
        if x.error().is_none() && !self.fits(x.len()) {
            return Err(Violation::Mismatch(Shape::vector(Some(self.names.len())), x.shape()).into()).into();
        }
        let term = |(exponents, coefficient): (&[u32], f64)| {
            let powers = exponents.iter().enumerate().filter(|(_, exponent)| **exponent > 0);
            powers.fold(Expr::number(coefficient), |product, (k, &exponent)| {
                product * Expr::from(x.at(k).whole_power(Some(exponent.into())))
            })
        };
        self.terms().map(term).sum()
    }

    fn fits(&self, coordinates: usize) -> bool {
        self.names.is_empty() || coordinates == self.names.len()
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scale = self.terms().fold(0.0, |largest, (_, coefficient)| coefficient.abs().max(largest));
        let (zero, mut is_first) = (format_number(0.0, f.precision(), scale), true);
        for (exponents, coefficient) in self.terms() {
            let size = format_number(coefficient.abs(), f.precision(), scale);
            if size == zero {
                continue;
            }
            let signs = if std::mem::take(&mut is_first) { ["", "-"] } else { [" + ", " - "] };
            write!(f, "{}{size}", signs[usize::from(coefficient < 0.0)])?;
            for (name, exponent) in self.names.iter().zip(exponents) {
                match exponent {
                    0 => {}
                    1 => write!(f, "*{name}")?,
                    _ => write!(f, "*{name}^{exponent}")?,
                }
            }
        }
        if is_first { f.write_str("0") } else { Ok(()) }
    }
}

/// The `indeterminates`, and the `terms` as pairs of exponents and a coefficient.
#[cfg(feature = "serde")]
impl serde::Serialize for Polynomial {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;
        let mut polynomial = serializer.serialize_struct("Polynomial", 2)?;
        polynomial.serialize_field("indeterminates", &*self.names)?;
        polynomial.serialize_field("terms", &self.terms)?;
        polynomial.end()
    }
}
