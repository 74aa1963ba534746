//! Facial reduction for a constraint vᵀYv = 0, such as the equal halves of a graph partition.
//!
//! Such a constraint leaves Y no interior. Its unknown costs nothing and adds vvᵀ to T, so it grows without
//! limit and takes the digits of the rest with it. Here one index p is eliminated instead: with wⱼ = −vⱼ/vₚ
//! the columns eⱼ + wⱼeₚ of Q are orthogonal to v, and the block becomes QᵀTQ, with Y = QỸQᵀ. The unknown
//! is set afterwards, just large enough to make T definite.

use dikin_kernels::dense::{Square, dot};
use faer::Par;

use crate::cones::psd::{BlockData, Entry, rank_one};
use crate::vector::norm_inf;

/// The eliminated entry of v is at least this share of the largest, which bounds w.
const PIVOT_SHARE: f64 = 0.5;
/// Tₚₚ over the least that makes T definite.
const MARGIN: f64 = 1.1;
/// The factors on a diagonal with which a matrix that is definite but for its rounding is tried.
const RAISES: [f64; 3] = [1.0, 1.0 + 1e-13, 1.0 + 1e-10];

/// How a block was reduced.
#[derive(Debug)]
pub(super) struct Face {
    pub(super) unknown: usize,
    pivot: usize,
    /// What a unit of the unknown adds to Tₚₚ.
    gain: f64,
    w: Vec<f64>,
    /// The entries (place, value) of row p in C, and (unknown, place, value) in the other matrices.
    constant: Vec<(usize, f64)>,
    entries: Vec<(usize, usize, f64)>,
}

/// The upper triangles of T and Y with index p last, and the value of the unknown.
pub(super) struct Lifted {
    pub(super) t: Square,
    pub(super) y: Square,
    pub(super) value: f64,
}

/// The large entry of v whose elimination adds the fewest entries, unless even those are too many.
fn choose_pivot(data: &BlockData, unknown: usize, v: &[f64]) -> Option<usize> {
    let (n, least) = (data.order, PIVOT_SHARE * norm_inf(v));
    let mut fill = vec![0; n];
    for entry in data.matrices.iter().filter(|matrix| matrix.0 != unknown).flat_map(|matrix| &matrix.1) {
        let (a, b) = entry.place();
        [a, b].into_iter().for_each(|i| fill[i] += if a == b { n * n / 4 } else { n });
    }
    (0..n).filter(|&i| v[i].abs() >= least).min_by_key(|&i| fill[i]).filter(|&i| fill[i] <= 2 * n * n)
}

impl Face {
    /// The face and the reduced block, if an unknown that `is_idle` elsewhere has a matrix ±vvᵀ.
    pub(super) fn find(data: &BlockData, is_idle: &[bool]) -> Option<(Self, BlockData)> {
        let mut v = vec![0.0; data.order];
        let mut idle = data.matrices.iter().filter(|matrix| is_idle[matrix.0]);
        let (unknown, sign) =
            idle.find_map(|(unknown, entries)| Some((*unknown, rank_one(entries, &mut v)?)))?;
        let pivot = choose_pivot(data, unknown, &v)?;
        let w: Vec<_> = (0..data.order).filter(|&i| i != pivot).map(|i| -v[i] / v[pivot]).collect();

        let matrices = data.matrices.iter().filter(|matrix| matrix.0 != unknown).cloned().collect();
        let mut data = BlockData { order: w.len(), constant: data.constant.clone(), matrices };
        let constant = restrict(&mut data.constant, pivot, &w);
        let mut entries = Vec::new();
        for (unknown, matrix) in &mut data.matrices {
            entries.extend(restrict(matrix, pivot, &w).into_iter().map(|(j, value)| (*unknown, j, value)));
        }
        data.matrices.retain(|matrix| !matrix.1.is_empty());
        Some((Self { unknown, pivot, gain: -sign * v[pivot] * v[pivot], w, constant, entries }, data))
    }

    /// Where an index of the whole block stands in the lifted matrices.
    pub(super) fn place(&self, i: usize) -> usize {
        place(i, self.pivot, self.w.len())
    }

    /// From the reduced T and Y, at the unknowns `u`.
    pub(super) fn lift(
        &self,
        t: &Square,
        y: impl Fn(usize, usize) -> f64,
        u: impl Fn(usize) -> f64,
        par: Par,
    ) -> Lifted {
        let (p, w) = (self.w.len(), &self.w);
        // Row p of T, without the unknown's term.
        let mut row = vec![0.0; p + 1];
        self.constant.iter().for_each(|&(j, value)| row[j] += value);
        self.entries.iter().for_each(|&(unknown, j, value)| row[j] -= u(unknown) * value);

        // In the basis of Q and eₚ, T is [T̃ e; eᵀ Tₚₚ], which is definite for Tₚₚ > eᵀT̃⁻¹e.
        let edge: Vec<_> = (0..p).map(|j| row[j] + w[j] * row[p]).collect();
        let mean = (0..p).map(|j| t[(j, j)]).sum::<f64>() / p as f64;
        let corner = MARGIN * inverse_form(t, &edge, par) + mean;
        let value = (corner - row[p]) / self.gain;
        let mut lifted = Lifted { t: Square::zeros(p + 1), y: Square::zeros(p + 1), value };
        for j in 0..p {
            for i in 0..=j {
                lifted.t[(i, j)] = t[(i, j)] - w[i] * edge[j] - w[j] * edge[i] + w[i] * w[j] * corner;
                lifted.y[(i, j)] = y(i, j);
            }
            lifted.t[(j, p)] = edge[j] - w[j] * corner;
            lifted.y[(j, p)] = (0..p).map(|i| y(i, j) * w[i]).sum();
        }
        lifted.t[(p, p)] = corner;
        lifted.y[(p, p)] = dot(&lifted.y.column(p)[..p], w);
        lifted
    }
}

fn place(i: usize, pivot: usize, last: usize) -> usize {
    if i == pivot { last } else { i - usize::from(i > pivot) }
}

/// tᵀM⁻¹t, for an M that is definite but for its rounding.
fn inverse_form(matrix: &Square, t: &[f64], par: Par) -> f64 {
    for raise in RAISES {
        let mut factor = matrix.clone();
        (0..t.len()).for_each(|j| factor[(j, j)] *= raise);
        if factor.cholesky(par).is_ok() {
            let mut image = t.to_vec();
            factor.solve_lower(&mut image);
            return dot(&image, &image);
        }
    }
    0.0
}

/// Replaces M by QᵀMQ, and returns the entries of its row p by their new places.
fn restrict(entries: &mut Vec<Entry>, pivot: usize, w: &[f64]) -> Vec<(usize, f64)> {
    let (p, mut row) = (w.len(), Vec::new());
    entries.retain_mut(|entry| {
        let (a, b) = (place(entry.row as usize, pivot, p), place(entry.column as usize, pivot, p));
        if a.max(b) == p {
            row.push((a.min(b), entry.value));
        }
        (entry.row, entry.column) = (a as u32, b as u32);
        a.max(b) < p
    });
    if row.is_empty() {
        return row;
    }
    let mut add = |i: usize, j: usize, value| {
        entries.push(Entry { row: i.min(j) as u32, column: i.max(j) as u32, value, source: 0 })
    };
    for &(k, value) in &row {
        for j in 0..p {
            if k == p {
                (0..=j).for_each(|i| add(i, j, value * w[i] * w[j]));
            } else {
                add(j, k, value * w[j] * if j == k { 2.0 } else { 1.0 });
            }
        }
    }
    entries.sort_by_key(|entry| (entry.column, entry.row));
    entries.dedup_by(|later, kept| {
        let is_same = later.place() == kept.place();
        kept.value += if is_same { later.value } else { 0.0 };
        is_same
    });
    entries.retain(|entry| entry.value != 0.0);
    row
}
