//! Vectors with one entry for each unknown, which the end game carries to twice the digits.

use std::ops::{Deref, DerefMut};

use dikin_kernels::dense::{Compressed, Wide};

/// As a slice, it is the leading parts of its entries.
#[derive(Clone, Debug, Default)]
pub(super) struct Unknowns {
    high: Vec<f64>,
    /// Empty before the end game.
    low: Vec<f64>,
}

impl Unknowns {
    pub(super) fn zeros(count: usize) -> Self {
        Self { high: vec![0.0; count], low: Vec::new() }
    }

    pub(super) fn widen(&mut self) {
        self.low.resize(self.high.len(), 0.0);
    }

    pub(super) fn assign(&mut self, values: &[f64]) {
        self.high.copy_from_slice(values);
        self.low.fill(0.0);
    }

    pub(super) fn wide(&self, i: usize) -> Wide {
        Wide::from(self.high[i]) + self.low.get(i).copied().unwrap_or(0.0).into()
    }

    pub(super) fn set(&mut self, i: usize, value: Wide) {
        self.high[i] = value.rounded();
        if let Some(low) = self.low.get_mut(i) {
            *low = (value - self.high[i].into()).rounded();
        }
    }

    pub(super) fn add(&mut self, i: usize, value: Wide) {
        self.set(i, self.wide(i) + value);
    }

    /// Becomes `scale` times `other`.
    pub(super) fn set_scaled(&mut self, scale: f64, other: &Self) {
        self.high.resize(other.len(), 0.0);
        self.low.resize(other.low.len(), 0.0);
        self.high.fill(0.0);
        self.low.fill(0.0);
        (0..self.len()).for_each(|i| self.add_entry(i, scale, other, i));
    }

    /// Adds `scale` times entry `j` of `other` to entry `i`.
    pub(super) fn add_entry(&mut self, i: usize, scale: f64, other: &Self, j: usize) {
        if self.low.is_empty() {
            self.high[i] += scale * other[j];
        } else {
            self.add(i, other.wide(j) * scale.into());
        }
    }

    /// Adds a multiple of one of the sparse `rows`.
    pub(super) fn add_row(&mut self, scale: f64, rows: &Compressed, k: usize) {
        if self.low.is_empty() {
            rows.add_to(k, scale, &mut self.high);
        } else {
            rows.vector(k).for_each(|(i, value)| self.add(i, Wide::from(scale) * value.into()));
        }
    }

    /// The inner product with one of the sparse `rows`.
    pub(super) fn dot_row(&self, rows: &Compressed, k: usize) -> f64 {
        if self.low.is_empty() {
            return rows.dot(k, &self.high);
        }
        rows.vector(k).fold(Wide::default(), |sum, (i, value)| sum + self.wide(i) * value.into()).rounded()
    }
}

impl From<Vec<f64>> for Unknowns {
    fn from(high: Vec<f64>) -> Self {
        Self { high, low: Vec::new() }
    }
}

impl Deref for Unknowns {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.high
    }
}

impl DerefMut for Unknowns {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.high
    }
}
