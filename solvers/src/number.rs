//! The two arithmetics: `f64`, and double-double for the end of a badly posed solve.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use dikin_kernels::dense::{self, Compressed, Wide as DoubleDouble};

pub(crate) trait Number:
    Copy
    + Default
    + PartialEq
    + Send
    + Sync
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Neg<Output = Self>
    + AddAssign
{
    /// The relative error of one operation.
    const EPSILON: f64;

    fn rounded(self) -> f64;

    fn dot(a: &[Self], b: &[Self]) -> Self;

    /// out += scale·a
    fn add_scaled(out: &mut [Self], scale: f64, a: &[Self]);

    /// The inner product of `dense` with vector `k` of the sparse ones.
    fn sparse_dot(sparse: &Compressed, k: usize, dense: &[Self]) -> Self;

    #[inline(always)]
    fn scaled(self, factor: f64) -> Self {
        self * factor.into()
    }

    fn zeros(length: usize) -> Vec<Self> {
        vec![Self::default(); length]
    }
}

impl Number for f64 {
    const EPSILON: f64 = f64::EPSILON;

    #[inline(always)]
    fn rounded(self) -> f64 {
        self
    }

    fn dot(a: &[Self], b: &[Self]) -> Self {
        dense::dot(a, b)
    }

    fn add_scaled(out: &mut [Self], scale: f64, a: &[Self]) {
        dense::add_scaled(out, scale, a);
    }

    #[inline(always)]
    fn sparse_dot(sparse: &Compressed, k: usize, dense: &[Self]) -> Self {
        sparse.dot(k, dense)
    }
}

impl Number for DoubleDouble {
    const EPSILON: f64 = f64::EPSILON * f64::EPSILON;

    #[inline(always)]
    fn rounded(self) -> f64 {
        Self::rounded(self)
    }

    fn dot(a: &[Self], b: &[Self]) -> Self {
        Self::dot(a, b)
    }

    fn add_scaled(out: &mut [Self], scale: f64, a: &[Self]) {
        Self::add_scaled(out, scale.into(), a);
    }

    fn sparse_dot(sparse: &Compressed, k: usize, dense: &[Self]) -> Self {
        let mut product = [Self::default()];
        Self::inner_products(&mut product, sparse, k, dense);
        product[0]
    }
}

/// Copies `values` into another arithmetic, by way of `f64`.
pub(crate) fn convert<N: Number, M: Number>(out: &mut [N], values: &[M]) {
    out.iter_mut().zip(values).for_each(|(out, value)| *out = value.rounded().into());
}

pub(crate) fn largest<N: Number>(values: &[N]) -> f64 {
    values.iter().fold(0.0, |largest, value| crate::vector::larger(value.rounded().abs(), largest))
}
