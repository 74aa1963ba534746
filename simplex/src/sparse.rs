//! Sparse vectors, and lists of them.

/// Sparse rows or columns, stored one after another.
#[derive(Clone, Debug)]
pub struct Lines {
    starts: Vec<usize>,
    indices: Vec<u32>,
    values: Vec<f64>,
}

impl Default for Lines {
    fn default() -> Self {
        Self { starts: vec![0], indices: Vec::new(), values: Vec::new() }
    }
}

impl Lines {
    /// The number of lines.
    #[inline]
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of entries in all lines.
    #[inline]
    pub fn entries(&self) -> usize {
        self.values.len()
    }

    /// The `(index, value)` entries of a line.
    #[inline]
    pub fn line(&self, line: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let span = self.starts[line]..self.starts[line + 1];
        self.indices[span.clone()].iter().zip(&self.values[span]).map(|(&i, &value)| (i as usize, value))
    }

    /// The product of a line with a dense vector.
    #[inline]
    pub fn dot(&self, line: usize, dense: &[f64]) -> f64 {
        self.line(line).map(|(i, value)| value * dense[i]).sum()
    }

    /// Adds a line at the end.
    pub fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        entries.into_iter().for_each(|(index, value)| self.push_entry(index, value));
        self.end_line();
    }

    #[inline]
    pub(crate) fn push_entry(&mut self, index: usize, value: f64) {
        self.indices.push(index as u32);
        self.values.push(value);
    }

    #[inline]
    pub(crate) fn end_line(&mut self) {
        self.starts.push(self.values.len());
    }

    /// Keeps the first `lines`.
    pub(crate) fn truncate(&mut self, lines: usize) {
        self.starts.truncate(lines + 1);
        self.indices.truncate(self.starts[lines]);
        self.values.truncate(self.starts[lines]);
    }

    /// Gives each entry a new index, or drops it.
    pub(crate) fn renumber(&mut self, new_index: impl Fn(usize) -> Option<usize>) {
        let (mut kept, mut start) = (0, 0);
        for end in &mut self.starts[1..] {
            for k in start..*end {
                if let Some(index) = new_index(self.indices[k] as usize) {
                    (self.indices[kept], self.values[kept]) = (index as u32, self.values[k]);
                    kept += 1;
                }
            }
            start = std::mem::replace(end, kept);
        }
        self.truncate(self.count());
    }

    /// Becomes the transpose of `other`, whose indices are below `lines`.
    pub fn transpose_from(&mut self, other: &Self, lines: usize) {
        // Shifted by one place, the counts become cursors that end as the starts.
        refill(&mut self.starts, lines + 2, 0);
        other.indices.iter().for_each(|&i| self.starts[i as usize + 2] += 1);
        for k in 2..lines + 2 {
            self.starts[k] += self.starts[k - 1];
        }
        self.indices.resize(other.entries(), 0);
        self.values.resize(other.entries(), 0.0);
        for line in 0..other.count() {
            for (i, value) in other.line(line) {
                let place = self.starts[i + 1];
                (self.indices[place], self.values[place]) = (line as u32, value);
                self.starts[i + 1] += 1;
            }
        }
        self.starts.pop();
    }
}

/// A dense vector with a list of the places where it may not be zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scattered {
    pub(crate) values: Vec<f64>,
    /// After [`add`](Self::add) a place may stand here twice, which [`drain`](Self::drain) does not mind.
    pub(crate) support: Vec<u32>,
}

impl Scattered {
    /// Becomes zero, with this length.
    pub(crate) fn reset(&mut self, length: usize) {
        self.support.drain(..).for_each(|place| self.values[place as usize] = 0.0);
        self.values.resize(length, 0.0);
    }

    #[inline]
    pub(crate) fn add(&mut self, place: usize, value: f64) {
        if self.values[place] == 0.0 {
            self.support.push(place as u32);
        }
        self.values[place] += value;
    }

    /// Sets an entry that was zero.
    #[inline]
    pub(crate) fn insert(&mut self, place: usize, value: f64) {
        self.support.push(place as u32);
        self.values[place] = value;
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        self.support.iter().map(|&place| (place as usize, self.values[place as usize]))
    }

    /// Hands over each entry that is not zero, and becomes zero.
    #[inline]
    pub(crate) fn drain(&mut self, mut take: impl FnMut(usize, f64)) {
        for place in self.support.drain(..) {
            let value = std::mem::take(&mut self.values[place as usize]);
            if value != 0.0 {
                take(place as usize, value);
            }
        }
    }

    pub(crate) fn squared_norm(&self) -> f64 {
        self.iter().map(|(_, value)| value * value).sum()
    }
}

/// Makes `vector` hold `length` copies of `value`, in the memory that it has.
pub(crate) fn refill<T: Clone>(vector: &mut Vec<T>, length: usize, value: T) {
    vector.clear();
    vector.resize(length, value);
}
