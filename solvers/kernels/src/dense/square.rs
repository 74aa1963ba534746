//! Square matrices whose columns are slices.

use std::ops::{Index, IndexMut};

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::{Accum, MatMut, MatRef, Par};

use super::vector::inline_add_scaled;
use super::{CHOLESKY_SHARE, Compressed, NotPositiveDefinite, PASS, add_scaled, par_for, product};
use crate::simd::widest;
use crate::threads;

/// Up to this order plain loops beat the set-up of blocked kernels.
const SMALL: usize = 24;
/// The side of the tiles in which a matrix meets its transpose.
const TILE: usize = 16;
/// The side of the tiles in which a transpose is copied.
const BAND: usize = 64;

/// A square matrix by columns.
#[derive(Clone, Debug, Default)]
pub struct Square {
    order: usize,
    entries: Vec<f64>,
}

impl Square {
    /// The zero matrix.
    pub fn zeros(order: usize) -> Self {
        Self { order, entries: vec![0.0; order * order] }
    }

    /// Changes the order, keeping the memory but not the entries.
    pub fn reshape(&mut self, order: usize) {
        self.order = order;
        if self.entries.len() < order * order {
            self.entries = vec![0.0; order * order];
        }
    }

    /// The number of rows.
    #[inline]
    pub fn order(&self) -> usize {
        self.order
    }

    /// All entries.
    #[inline]
    pub fn entries(&self) -> &[f64] {
        &self.entries[..self.order * self.order]
    }

    /// All entries, to change.
    #[inline]
    pub fn entries_mut(&mut self) -> &mut [f64] {
        &mut self.entries[..self.order * self.order]
    }

    /// One column.
    #[inline(always)]
    pub fn column(&self, j: usize) -> &[f64] {
        &self.entries[j * self.order..][..self.order]
    }

    /// One column, to change.
    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [f64] {
        &mut self.entries[j * self.order..][..self.order]
    }

    /// The matrix as faer sees it.
    pub fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(self.entries(), self.order, self.order)
    }

    /// The matrix as faer sees it, to change.
    pub fn view_mut(&mut self) -> MatMut<'_, f64> {
        let order = self.order;
        MatMut::from_column_major_slice_mut(self.entries_mut(), order, order)
    }

    /// Becomes `value` times the identity.
    pub fn set_identity(&mut self, value: f64) {
        self.entries_mut().fill(0.0);
        (0..self.order).for_each(|j| self[(j, j)] = value);
    }

    /// Sets the lower triangle to that of `a + scale * b`.
    pub fn set_lower_sum(&mut self, a: &Self, scale: f64, b: &Self, par: Par) {
        let n = self.order;
        self.for_shares(par_for(PASS * n * n, par), |left, columns| {
            widest(
                #[inline(always)]
                || {
                    for (j, column) in (left..).zip(columns.chunks_mut(n)) {
                        let first = if n <= SMALL { 0 } else { j };
                        let terms = a.column(j)[first..].iter().zip(&b.column(j)[first..]);
                        for (out, (a, b)) in column[first..].iter_mut().zip(terms) {
                            *out = a + scale * b;
                        }
                    }
                },
            );
        });
    }

    /// Adds `scale * a`.
    pub fn add_scaled(&mut self, scale: f64, a: &Self, par: Par) {
        let n = self.order;
        self.for_shares(par_for(PASS * n * n, par), |left, columns| {
            add_scaled(columns, scale, &a.entries[left * n..][..columns.len()]);
        });
    }

    /// Gives each thread a run of columns, and the index of the first.
    fn for_shares(&mut self, par: Par, work: impl Fn(usize, &mut [f64]) + Sync) {
        let (n, width) = (self.order, self.order.div_ceil(par.degree()));
        let shares = self.entries_mut().chunks_mut((width * n).max(1));
        threads::for_each_of(shares, |share, columns| work(share * width, columns));
    }

    /// Becomes `scale` times its symmetric part.
    pub fn symmetrise(&mut self, scale: f64) {
        self.for_mirror_pairs(|lower, upper| [0.5 * scale * (lower + upper); 2]);
    }

    /// Becomes `scale` times the transpose of `a`, plus the weighted `terms`.
    pub fn set_transposed_sum(&mut self, scale: f64, a: &Self, terms: &[(f64, &Self)], par: Par) {
        let n = self.order;
        if n <= BAND {
            for j in 0..n {
                self.column_mut(j).iter_mut().enumerate().for_each(|(i, out)| *out = scale * a[(j, i)]);
            }
            return terms
                .iter()
                .filter(|term| term.0 != 0.0)
                .for_each(|(weight, term)| add_scaled(self.entries_mut(), *weight, term.entries()));
        }
        self.for_shares(par_for(2 * PASS * n * n, par), |left, columns| {
            for (band, columns) in columns.chunks_mut(BAND * n).enumerate() {
                let (first, count) = (left + band * BAND, columns.len() / n);
                let mut tile = [[0.0; BAND]; BAND];
                for top in (0..n).step_by(BAND) {
                    let height = BAND.min(n - top);
                    for (i, row) in tile[..height].iter_mut().enumerate() {
                        row[..count].copy_from_slice(&a.column(top + i)[first..][..count]);
                    }
                    for (c, column) in columns.chunks_exact_mut(n).enumerate().take(BAND) {
                        column[top..top + height]
                            .iter_mut()
                            .zip(&tile)
                            .for_each(|(out, row)| *out = scale * row[c]);
                    }
                }
                for (weight, term) in terms.iter().filter(|term| term.0 != 0.0) {
                    add_scaled(columns, *weight, &term.entries[first * n..][..count * n]);
                }
            }
        });
    }

    #[inline(always)]
    fn for_mirror_pairs(&mut self, update: impl Fn(f64, f64) -> [f64; 2]) {
        let (n, entries) = (self.order, self.entries_mut());
        for left in (0..n).step_by(TILE) {
            for top in (left..n).step_by(TILE) {
                for j in left..n.min(left + TILE) {
                    for i in top.max(j)..n.min(top + TILE) {
                        let (lower, upper) = (j * n + i, i * n + j);
                        [entries[lower], entries[upper]] = update(entries[lower], entries[upper]);
                    }
                }
            }
        }
    }

    /// Becomes `a * b`, or adds it.
    pub fn multiply(&mut self, accumulate: Accum, a: &Self, b: &Self, par: Par) {
        let par = par_for(self.order.pow(3), par);
        product(self.view_mut(), accumulate, a.view(), b.view(), 1.0, par);
    }

    /// Becomes `a * b` for the sparse columns `b`, or adds it.
    pub fn multiply_sparse(&mut self, accumulate: Accum, a: &Self, b: &Compressed, par: Par) {
        let n = self.order;
        self.for_shares(par_for(PASS * n * b.nnz(), par), |left, columns| {
            for (j, column) in columns.chunks_mut(n).enumerate() {
                if accumulate == Accum::Replace {
                    column.fill(0.0);
                }
                a.add_columns(column, b, left + j);
            }
        });
    }

    /// Adds the product with one of the sparse `vectors` to `out`.
    pub fn add_columns(&self, out: &mut [f64], vectors: &Compressed, k: usize) {
        widest(
            #[inline(always)]
            || {
                for (j, value) in vectors.vector(k) {
                    inline_add_scaled(out, value, self.column(j));
                }
            },
        );
    }

    /// Overwrites the lower triangle with its Cholesky factor L.
    pub fn cholesky(&mut self, par: Par) -> Result<(), NotPositiveDefinite> {
        let n = self.order;
        if n > SMALL {
            return super::cholesky(self.view_mut(), par_for(n.pow(3) / CHOLESKY_SHARE, par));
        }
        for j in 0..n {
            let (done, rest) = self.entries.split_at_mut(j * n);
            let column = &mut rest[j..n];
            for earlier in done.chunks_exact(n) {
                inline_add_scaled(column, -earlier[j], &earlier[j..]);
            }
            if !(column[0] > 0.0 && column[0].is_finite()) {
                return Err(NotPositiveDefinite);
            }
            let scale = column[0].sqrt().recip();
            column.iter_mut().for_each(|entry| *entry *= scale);
        }
        Ok(())
    }

    /// Becomes (LLᵀ)⁻¹, for the lower triangle L of `factor`.
    pub fn set_inverse(&mut self, factor: &Self, scratch: &mut Self, par: Par) {
        let n = self.order;
        scratch.reshape(n);
        if n <= SMALL {
            scratch.set_identity(1.0);
            for j in 0..n {
                let x = scratch.column_mut(j);
                for k in j..n {
                    let value = x[k] / factor[(k, k)];
                    x[k] = value;
                    inline_add_scaled(&mut x[k + 1..], -value, &factor.column(k)[k + 1..]);
                }
            }
            product(
                self.view_mut(),
                Accum::Replace,
                scratch.view().transpose(),
                scratch.view(),
                1.0,
                Par::Seq,
            );
        } else {
            let par = par_for(2 * n.pow(3) / CHOLESKY_SHARE, par);
            invert_lower_triangular(scratch.view_mut(), factor.view(), par);
            let (lower, upper) = (BlockStructure::TriangularLower, BlockStructure::TriangularUpper);
            let root = scratch.view();
            triangular::matmul(
                self.view_mut(),
                lower,
                Accum::Replace,
                root.transpose(),
                upper,
                root,
                lower,
                1.0,
                par,
            );
        }
        self.for_mirror_pairs(|lower, _| [lower; 2]);
    }
}

impl Index<(usize, usize)> for Square {
    type Output = f64;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.entries[j * self.order + i]
    }
}

impl IndexMut<(usize, usize)> for Square {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.entries[j * self.order + i]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_right_on_any_number_of_threads() {
        for (n, count) in [(0, 1), (5, 2), (601, 1), (1301, 3)] {
            let (mut a, mut sum, par) = (Square::zeros(n), Square::zeros(n), threads::exactly(count));
            a.entries_mut().iter_mut().enumerate().for_each(|(k, entry)| *entry = k as f64);
            sum.set_lower_sum(&a, 2.0, &a, par);
            sum.add_scaled(4.0, &a, par);
            assert!((0..n).all(|j| (j..n).all(|i| sum[(i, j)] == 7.0 * a[(i, j)])));
            sum.set_transposed_sum(2.0, &a, &[(3.0, &a)], par);
            assert!((0..n).all(|j| (0..n).all(|i| sum[(i, j)] == 2.0 * a[(j, i)] + 3.0 * a[(i, j)])));
        }
    }
}
