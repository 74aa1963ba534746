//! Products of powers of indeterminates, perhaps with the imaginary unit.

use std::cmp::Ordering;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Monomial {
    /// Ascending indeterminates, each with an exponent above 0.
    powers: Vec<(u32, u32)>,
    pub(crate) is_imaginary: bool,
}

impl Monomial {
    pub(crate) const ONE: Self = Self { powers: Vec::new(), is_imaginary: false };
    pub(crate) const I: Self = Self { powers: Vec::new(), is_imaginary: true };

    pub(crate) fn power(indeterminate: u32, exponent: u32) -> Self {
        Self::ONE.with_exponent(indeterminate, exponent)
    }

    pub(crate) fn powers(&self) -> &[(u32, u32)] {
        &self.powers
    }

    pub(crate) fn degree(&self) -> u32 {
        self.powers.iter().fold(0, |degree, power| degree.saturating_add(power.1))
    }

    pub(crate) fn exponent(&self, indeterminate: u32) -> u32 {
        self.powers.iter().find(|power| power.0 == indeterminate).map_or(0, |power| power.1)
    }

    pub(crate) fn with_exponent(&self, indeterminate: u32, exponent: u32) -> Self {
        let mut changed = self.clone();
        changed.powers.retain(|power| power.0 != indeterminate);
        if exponent > 0 {
            let place = changed.powers.partition_point(|power| power.0 < indeterminate);
            changed.powers.insert(place, (indeterminate, exponent));
        }
        changed
    }

    /// The product, but for the sign that i² = −1 gives it.
    pub(crate) fn times(&self, other: &Self) -> Self {
        let (mut a, mut b) = (&self.powers[..], &other.powers[..]);
        let mut powers = Vec::with_capacity(a.len() + b.len());
        while let ([x, after_x @ ..], [y, after_y @ ..]) = (a, b) {
            let next;
            (next, a, b) = match x.0.cmp(&y.0) {
                Ordering::Less => (*x, after_x, b),
                Ordering::Greater => (*y, a, after_y),
                Ordering::Equal => ((x.0, x.1.saturating_add(y.1)), after_x, after_y),
            };
            powers.push(next);
        }
        powers.extend(a.iter().chain(b));
        Self { powers, is_imaginary: self.is_imaginary != other.is_imaginary }
    }

    /// The quotient, if it is a monomial.
    pub(crate) fn over(&self, divisor: &Self) -> Option<Self> {
        divisor.powers.iter().all(|&(x, exponent)| exponent <= self.exponent(x)).then(|| {
            let powers = self.powers.iter().map(|&(x, exponent)| (x, exponent - divisor.exponent(x)));
            Self { powers: powers.filter(|power| power.1 > 0).collect(), ..*self }
        })
    }

    /// The product of the indeterminates whose exponents are odd.
    pub(crate) fn parity(&self) -> Self {
        let odd = self.powers.iter().filter(|power| power.1 % 2 == 1);
        Self { powers: odd.map(|power| (power.0, 1)).collect(), ..*self }
    }

    /// The same powers, with or without the imaginary unit.
    pub(crate) fn imaginary(&self, is_imaginary: bool) -> Self {
        Self { powers: self.powers.clone(), is_imaginary }
    }
}
