//! Double-double arithmetic, which carries about 31 digits, and square matrices of it.

use std::ops::{Add, AddAssign, Index, IndexMut, Mul, Neg, Sub};

use super::vector::widest;
use super::{Compressed, NotPositiveDefinite, Square};

/// The pivot of a row that the rows before it leave without one.
const LONE_PIVOT: f64 = 1e-15;
/// The pivot of a dependent row, as a share of its terms. It damps the rounding of the data, but lets a
/// contradiction between the rows grow into a certificate.
const DEPENDENT_PIVOT: f64 = 1e-13;

/// The unevaluated sum of a number and a much smaller one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wide {
    high: f64,
    low: f64,
}

impl Wide {
    /// The nearest `f64`.
    #[inline(always)]
    pub fn rounded(self) -> f64 {
        self.high + self.low
    }

    #[inline(always)]
    fn normalised(self) -> Self {
        let high = self.high + self.low;
        Self { high, low: self.low - (high - self.high) }
    }

    /// Knuth's error-free sum of the leading parts. The result is not normalised.
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let high = self.high + other.high;
        let taken = high - self.high;
        Self { high, low: self.low + (((self.high - (high - taken)) + (other.high - taken)) + other.low) }
    }

    /// The result is not normalised.
    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let high = self.high * other.high;
        let error = self.high.mul_add(other.high, -high);
        Self { high, low: self.low.mul_add(other.high, self.high.mul_add(other.low, error)) }
    }

    /// 1/√self, by one Newton step from the `f64` value.
    #[inline(always)]
    fn reciprocal_root(self) -> Self {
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
fn add_scaled(out: &mut [Wide], scale: Wide, a: &[Wide]) {
    if scale.high != 0.0 {
        for (out, a) in out.iter_mut().zip(a) {
            *out = out.plus(scale.times(*a)).normalised();
        }
    }
}

#[inline(always)]
fn dot(a: &[Wide], b: &[Wide]) -> Wide {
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

/// A square matrix of wide numbers, by columns.
#[derive(Clone, Debug)]
pub struct WideSquare {
    order: usize,
    entries: Vec<Wide>,
}

impl WideSquare {
    /// The zero matrix.
    pub fn zeros(order: usize) -> Self {
        Self { order, entries: vec![Wide::default(); order * order] }
    }

    /// Becomes zero.
    pub fn clear(&mut self) {
        self.entries.fill(Wide::default());
    }

    /// All entries.
    pub fn entries(&self) -> &[Wide] {
        &self.entries
    }

    /// One column.
    #[inline(always)]
    pub fn column(&self, j: usize) -> &[Wide] {
        &self.entries[j * self.order..][..self.order]
    }

    /// One column, to change.
    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [Wide] {
        &mut self.entries[j * self.order..][..self.order]
    }

    /// Adds `scale * a`.
    pub fn add_scaled(&mut self, scale: f64, a: &Self) {
        Wide::add_scaled(&mut self.entries, scale.into(), &a.entries);
    }

    /// Adds the product with `x` to `out`. Zeros in `x` cost nothing.
    pub fn add_times(&self, out: &mut [Wide], x: &[Wide]) {
        widest(
            #[inline(always)]
            || {
                for (j, &x) in x.iter().enumerate() {
                    add_scaled(out, x, self.column(j));
                }
            },
        );
    }

    /// Adds `a * b`. Zeros in `b` cost nothing.
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        (0..self.order).for_each(|j| a.add_times(self.column_mut(j), b.column(j)));
    }

    /// Subtracts the symmetric part of `a`.
    pub fn subtract_symmetric_part(&mut self, a: &Self) {
        for j in 0..self.order {
            for i in j..self.order {
                let sum = a[(i, j)] + a[(j, i)];
                self[(i, j)] += Wide { high: -0.5 * sum.high, low: -0.5 * sum.low };
                self[(j, i)] = self[(i, j)];
            }
        }
    }

    /// Overwrites the lower triangle with its Cholesky factor L, whose diagonal is stored as reciprocals.
    pub fn cholesky(&mut self) -> Result<(), NotPositiveDefinite> {
        self.factor(None)
    }

    /// The same for LDLᵀ, where D holds the `signs`. A pivot that cancels altogether belongs to a dependent
    /// row, and is replaced.
    pub fn factor_with_signs(&mut self, signs: &[f64]) -> Result<(), NotPositiveDefinite> {
        self.factor(Some(signs))
    }

    fn factor(&mut self, signs: Option<&[f64]>) -> Result<(), NotPositiveDefinite> {
        let (n, sign) = (self.order, |j: usize| signs.map_or(1.0, |signs| signs[j]));
        widest(
            #[inline(always)]
            || {
                for j in 0..n {
                    let (done, rest) = self.entries.split_at_mut(j * n);
                    let column = &mut rest[j..n];
                    let mut gross = column[0].high.abs();
                    for (k, earlier) in done.chunks_exact(n).enumerate() {
                        add_scaled(
                            column,
                            if sign(k) > 0.0 { -earlier[j] } else { earlier[j] },
                            &earlier[j..],
                        );
                        gross += earlier[j].high * earlier[j].high;
                    }
                    let mut pivot = column[0] * sign(j).into();
                    if signs.is_some() && pivot.high <= 1e-27 * gross {
                        pivot = Wide::from(if gross > 0.0 { DEPENDENT_PIVOT * gross } else { LONE_PIVOT });
                    }
                    if !(pivot.high > 0.0 && pivot.high.is_finite()) {
                        return Err(NotPositiveDefinite);
                    }
                    column[0] = pivot.reciprocal_root();
                    let scale = column[0] * sign(j).into();
                    for entry in &mut column[1..] {
                        *entry = *entry * scale;
                    }
                }
                Ok(())
            },
        )
    }

    /// Overwrites `x` with L⁻¹x, after a factorisation.
    pub fn solve_lower(&self, x: &mut [Wide]) {
        widest(
            #[inline(always)]
            || {
                for j in 0..self.order {
                    let value = x[j] * self[(j, j)];
                    x[j] = value;
                    add_scaled(&mut x[j + 1..], -value, &self.column(j)[j + 1..]);
                }
            },
        );
    }

    /// Overwrites `x` with L⁻ᵀx, after a factorisation.
    pub fn solve_upper(&self, x: &mut [Wide]) {
        widest(
            #[inline(always)]
            || {
                for j in (0..self.order).rev() {
                    x[j] = (x[j] - dot(&self.column(j)[j + 1..], &x[j + 1..])) * self[(j, j)];
                }
            },
        );
    }

    /// Becomes (LLᵀ)⁻¹ = L⁻ᵀL⁻¹, for the L in `factor`.
    pub fn set_inverse(&mut self, factor: &Self, scratch: &mut Self) {
        let n = self.order;
        for j in 0..n {
            let column = self.column_mut(j);
            column.fill(Wide::default());
            column[j] = Wide::from(1.0);
            factor.solve_lower(column);
            (0..n).for_each(|i| scratch[(j, i)] = column[i]);
        }
        for j in 0..n {
            let column = self.column_mut(j);
            column.fill(Wide::default());
            (j..n).for_each(|k| Wide::add_scaled(&mut column[..=j], scratch[(j, k)], scratch.column(k)));
            (0..j).for_each(|i| self[(j, i)] = self[(i, j)]);
        }
    }
}

impl From<&Square> for WideSquare {
    fn from(matrix: &Square) -> Self {
        Self { order: matrix.order(), entries: matrix.entries().iter().map(|&entry| entry.into()).collect() }
    }
}

impl Index<(usize, usize)> for WideSquare {
    type Output = Wide;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &Wide {
        &self.entries[j * self.order + i]
    }
}

impl IndexMut<(usize, usize)> for WideSquare {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut Wide {
        &mut self.entries[j * self.order + i]
    }
}
