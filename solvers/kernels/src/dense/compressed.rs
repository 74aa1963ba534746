//! Lists of sparse vectors.

/// Sparse vectors stored end to end: the rows or the columns of a matrix.
#[derive(Clone, Debug, PartialEq)]
pub struct Compressed {
    pub(super) starts: Vec<usize>,
    pub(super) indices: Vec<u32>,
    pub(super) values: Vec<f64>,
}

impl Default for Compressed {
    fn default() -> Self {
        Self { starts: vec![0], indices: Vec::new(), values: Vec::new() }
    }
}

impl Compressed {
    /// Appends a vector, and returns its place.
    pub fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) -> usize {
        for (index, value) in entries {
            self.indices.push(index as u32);
            self.values.push(value);
        }
        self.starts.push(self.indices.len());
        self.starts.len() - 2
    }

    /// Becomes `count` vectors that hold the `(vector, index, value)` entries in the order given.
    pub fn refill(&mut self, count: usize, entries: impl Iterator<Item = (usize, usize, f64)> + Clone) {
        // Shifted by one place, the counts become cursors that end as the starts.
        self.starts.clear();
        self.starts.resize(count + 2, 0);
        entries.clone().for_each(|(vector, ..)| self.starts[vector + 2] += 1);
        (2..count + 2).for_each(|k| self.starts[k] += self.starts[k - 1]);
        self.indices.resize(self.starts[count + 1], 0);
        self.values.resize(self.starts[count + 1], 0.0);
        entries.for_each(|(vector, index, value)| {
            let place = self.starts[vector + 1];
            (self.indices[place], self.values[place]) = (index as u32, value);
            self.starts[vector + 1] += 1;
        });
        self.starts.pop();
    }

    /// Removes all vectors, and keeps their memory.
    pub fn clear(&mut self) {
        self.starts.truncate(1);
        self.indices.clear();
        self.values.clear();
    }

    /// The values of one vector, to change.
    pub fn values_mut(&mut self, k: usize) -> &mut [f64] {
        &mut self.values[self.starts[k]..self.starts[k + 1]]
    }

    /// The number of vectors.
    #[inline]
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of entries in all vectors.
    #[inline]
    pub fn nnz(&self) -> usize {
        self.values.len()
    }

    /// The `(index, value)` entries of one vector.
    #[inline(always)]
    pub fn vector(&self, k: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let span = self.starts[k]..self.starts[k + 1];
        self.indices[span.clone()].iter().zip(&self.values[span]).map(|(&i, &value)| (i as usize, value))
    }

    /// All `(vector, index, value)` entries.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        (0..self.count()).flat_map(|k| self.vector(k).map(move |(i, value)| (k, i, value)))
    }

    /// The inner product of one vector with a dense one.
    pub fn dot(&self, k: usize, dense: &[f64]) -> f64 {
        self.vector(k).map(|(i, value)| value * dense[i]).sum()
    }

    /// Adds a multiple of one vector to a dense one.
    pub fn add_to(&self, k: usize, scale: f64, dense: &mut [f64]) {
        self.vector(k).for_each(|(i, value)| dense[i] += scale * value);
    }
}
