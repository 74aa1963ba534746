//! Data that are dense but of rank one. Each gets one coordinate, so that it does not fill the pattern.

use dikin_kernels::dense;
use faer::{Accum, Mat, MatMut, MatRef, Par};

use super::Entry;

/// With fewer rows than this, a matrix of rank one is as cheap entry by entry.
const LEAST_SUPPORT: usize = 8;
/// The relative error of an entry that was computed as a product and then scaled.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// Recognises a matrix that is ±vvᵀ up to rounding, and is dense enough for that to matter. Gives the sign.
pub(crate) fn rank_one(entries: &[Entry], v: &mut [f64]) -> Option<f64> {
    if entries.len() < 2 * v.len() {
        return None;
    }
    let diagonal = || entries.iter().filter(|entry| entry.row == entry.column);
    let support = diagonal().count();
    if support < LEAST_SUPPORT || entries.len() != support * (support + 1) / 2 {
        return None;
    }
    let pivot = diagonal().max_by(|a, b| a.value.abs().total_cmp(&b.value.abs()))?;
    let sign = pivot.value.signum();
    v.fill(0.0);
    for entry in entries.iter().filter(|entry| entry.row == pivot.row || entry.column == pivot.row) {
        v[(entry.row + entry.column - pivot.row) as usize] = entry.value / pivot.value.abs().sqrt();
    }
    let fits = |entry: &Entry| {
        let product = sign * v[entry.row as usize] * v[entry.column as usize];
        (product - entry.value).abs() <= ROUNDING * entry.value.abs()
    };
    entries.iter().all(fits).then_some(sign)
}

/// The vector v of each dyad vvᵀ, and its coordinate.
#[derive(Debug)]
pub(super) struct Dyads {
    pub(super) vectors: Mat<f64>,
    pub(super) coordinates: Vec<usize>,
}

/// Room for a matrix with a column for each dyad.
#[derive(Debug, Default)]
pub(super) struct Panel(Vec<f64>);

impl Dyads {
    pub(super) fn count(&self) -> usize {
        self.coordinates.len()
    }

    pub(super) fn vector(&self, d: usize) -> &[f64] {
        self.vectors.col_as_slice(d)
    }

    fn shape<'a>(&self, panel: &'a mut Panel) -> MatMut<'a, f64> {
        let (rows, columns) = (self.vectors.nrows(), self.count());
        panel.0.resize(panel.0.len().max(rows * columns), 0.0);
        MatMut::from_column_major_slice_mut(&mut panel.0[..rows * columns], rows, columns)
    }

    pub(super) fn view<'a>(&self, panel: &'a Panel) -> MatRef<'a, f64> {
        let (rows, columns) = (self.vectors.nrows(), self.count());
        MatRef::from_column_major_slice(&panel.0[..rows * columns], rows, columns)
    }

    pub(super) fn column<'a>(&self, panel: &'a Panel, d: usize) -> &'a [f64] {
        &panel.0[d * self.vectors.nrows()..][..self.vectors.nrows()]
    }

    /// Sets `out` to `matrix` times the vectors.
    pub(super) fn map(&self, out: &mut Panel, matrix: MatRef<f64>) {
        dense::product(self.shape(out), Accum::Replace, matrix, self.vectors.as_ref(), 1.0, Par::Seq);
    }

    /// Sets `out` to the vectors, each times its `coordinate`.
    pub(super) fn weigh(&self, out: &mut Panel, coordinate: impl Fn(usize) -> f64) {
        let mut out = self.shape(out);
        for (d, &k) in self.coordinates.iter().enumerate() {
            let weight = coordinate(k);
            self.vector(d).iter().enumerate().for_each(|(i, v)| out[(i, d)] = weight * v);
        }
    }

    /// Writes each dyad's `sample`, if `out` reaches that far.
    pub(super) fn sample<N>(&self, out: &mut [N], mut sample: impl FnMut(usize) -> N) {
        for (d, &k) in self.coordinates.iter().enumerate() {
            if let Some(out) = out.get_mut(k) {
                *out = sample(d);
            }
        }
    }
}
