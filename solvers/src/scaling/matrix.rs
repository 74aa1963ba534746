//! A compact sparse matrix for the products of the main loop.

/// By columns, with 32-bit rows in any order.
#[derive(Default)]
pub(crate) struct Columns {
    pub(crate) starts: Vec<usize>,
    pub(crate) rows: Vec<u32>,
    pub(crate) values: Vec<f64>,
}

impl Columns {
    #[inline(always)]
    pub(crate) fn column(&self, j: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        let span = self.starts[j]..self.starts[j + 1];
        self.rows[span.clone()].iter().zip(&self.values[span]).map(|(&i, &value)| (i as usize, value))
    }

    /// `mx += M·x` and `mtz += Mᵀ·z` in one pass.
    pub(super) fn add_products(&self, x: &[f64], z: &[f64], mx: &mut [f64], mtz: &mut [f64]) {
        let z = &z[..mx.len()];
        for (j, (&x, mtz)) in x.iter().zip(mtz).enumerate() {
            let mut sum = 0.0;
            for (i, value) in self.column(j) {
                mx[i] += value * x;
                sum += value * z[i];
            }
            *mtz += sum;
        }
    }

    /// `out += (M + Mᵀ)·x`
    pub(super) fn add_symmetric_product(&self, x: &[f64], out: &mut [f64]) {
        if self.rows.is_empty() {
            return;
        }
        for j in 0..x.len() {
            let mut sum = 0.0;
            for (i, value) in self.column(j) {
                out[i] += value * x[j];
                sum += value * x[i];
            }
            out[j] += sum;
        }
    }

    /// Multiplies each entry by its row's and its column's factor.
    pub(super) fn scale(&mut self, rows: &[f64], columns: &[f64]) {
        for (span, column) in self.starts.windows(2).zip(columns) {
            let entries = self.values[span[0]..span[1]].iter_mut().zip(&self.rows[span[0]..span[1]]);
            entries.for_each(|(value, &i)| *value *= rows[i as usize] * column);
        }
    }
}
