//! Double-double arithmetic, which carries about 31 digits.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use super::Compressed;
use crate::simd::widest;

/// The unevaluated sum of a number and a much smaller one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wide {
    pub(super) high: f64,
    pub(super) low: f64,
}

impl Wide {
    /// The nearest `f64`.
    #[inline(always)]
    pub fn rounded(self) -> f64 {
        self.high + self.low
    }

    #[inline(always)]
    pub(super) fn normalised(self) -> Self {
        let high = self.high + self.low;
        Self { high, low: self.low - (high - self.high) }
    }

    /// Knuth's error-free sum of the leading parts. The result is not normalised.
    #[inline(always)]
    pub(super) fn plus(self, other: Self) -> Self {
        let high = self.high + other.high;
        let taken = high - self.high;
        Self { high, low: self.low + (((self.high - (high - taken)) + (other.high - taken)) + other.low) }
    }

    /// The result is not normalised.
    #[inline(always)]
    pub(super) fn times(self, other: Self) -> Self {
        let high = self.high * other.high;
        let error = self.high.mul_add(other.high, -high);
        Self { high, low: self.low.mul_add(other.high, self.high.mul_add(other.low, error)) }
    }

    /// 1/√self, by one Newton step from the `f64` value.
    #[inline(always)]
    pub(super) fn reciprocal_root(self) -> Self {
        let guess = Self::from(self.high.sqrt().recip());
        guess + guess * Self::from(0.5 * (Self::from(1.0) - self * guess * guess).rounded())
    }

    /// `out += scale * a`.
    pub fn add_scaled(out: &mut [Self], scale: Self, a: &[Self]) {
        widest(
            #[inline(always)]
            || add_scaled(out, scale, a),
        );
    }

    /// The inner product of two vectors.
    pub fn dot(a: &[Self], b: &[Self]) -> Self {
        widest(
            #[inline(always)]
            || dot(a, b),
        )
    }

    /// Writes the inner products of `samples` with the vectors from `first` on.
    pub fn inner_products(out: &mut [Self], vectors: &Compressed, first: usize, samples: &[Self]) {
        widest(
            #[inline(always)]
            || {
                for (k, out) in out.iter_mut().enumerate() {
                    let mut sum = Self::default();
                    for (i, value) in vectors.vector(first + k) {
                        sum = sum.plus(samples[i].times(value.into()));
                    }
                    *out = sum.normalised();
                }
            },
        );
    }

    /// For B = uvᵀ, adds B[a, b] + B[b, a] for each position off the diagonal and B[a, a] for each on it.
    pub fn add_samples(out: &mut [Self], positions: &[[u32; 2]], u: &[Self], v: &[Self]) {
        widest(
            #[inline(always)]
            || {
                for (out, &[a, b]) in out.iter_mut().zip(positions) {
                    let (a, b) = (a as usize, b as usize);
                    let sum = out.plus(u[a].times(v[b]));
                    *out = if a == b { sum } else { sum.plus(u[b].times(v[a])) }.normalised();
                }
            },
        );
    }
}

#[inline(always)]
pub(super) fn add_scaled(out: &mut [Wide], scale: Wide, a: &[Wide]) {
    if scale.high != 0.0 {
        for (out, a) in out.iter_mut().zip(a) {
            *out = out.plus(scale.times(*a)).normalised();
        }
    }
}

#[inline(always)]
pub(super) fn dot(a: &[Wide], b: &[Wide]) -> Wide {
    let mut sum = Wide::default();
    for (a, b) in a.iter().zip(b) {
        sum = sum.plus(a.times(*b));
    }
    sum.normalised()
}

impl From<f64> for Wide {
    #[inline(always)]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.plus(other).normalised()
    }
}

impl AddAssign for Wide {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Wide {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl Sub for Wide {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.plus(-other).normalised()
    }
}

impl Mul for Wide {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        self.times(other).normalised()
    }
}
