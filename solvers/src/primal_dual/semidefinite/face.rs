//! Facial reduction for a constraint vᵀYv = 0, such as the equal halves of a graph partition.
//!
//! Such a constraint leaves Y no interior. Its unknown costs nothing and adds vvᵀ to T, so it grows without
//! limit and takes the digits of the rest with it. Here one index p is eliminated instead: with wⱼ = −vⱼ/vₚ
//! the columns eⱼ + wⱼeₚ of Q are orthogonal to v, and the block becomes QᵀTQ, with Y = QỸQᵀ. The unknown
//! is set afterwards, just large enough to make T definite.

use dikin_kernels::dense::{Square, dot};
use faer::Par;

use super::problem::Problem;
use crate::semidefinite::{BlockData, Entry, RankOne};

/// How a block was reduced. The eliminated index is the last of its placement.
#[derive(Debug)]
pub(super) struct Face {
    unknown: usize,
    /// What a unit of the unknown adds to Tₚₚ.
    gain: f64,
    w: Vec<f64>,
    /// The entries (place, value) of row p in C, and (unknown, place, value) in the other matrices.
    constant: Vec<(usize, f64)>,
    entries: Vec<(usize, usize, f64)>,
    /// Row p of T at the present point, without the unknown's term.
    row: Vec<f64>,
}

/// Reduces each block that has such a constraint.
pub(super) fn reduce(problem: &mut Problem) {
    let Problem { equations, rows, blocks } = problem;
    let mut uses: Vec<_> = equations.linear.iter().map(|&cost| usize::from(cost != 0.0)).collect();
    let coupled = equations.coupling.iter().flat_map(|entry| [entry.0, entry.1]);
    let in_rows = rows.iter().flat_map(|rows| rows.matrix.entries().map(|entry| entry.1));
    let in_blocks = blocks.iter().flat_map(|(_, data)| data.matrices.iter().map(|matrix| matrix.0));
    coupled.chain(in_rows).chain(in_blocks).for_each(|unknown| uses[unknown] += 1);

    for (placement, data) in blocks {
        let mut free = data.matrices.iter().filter(|matrix| uses[matrix.0] == 1);
        let found = free.find_map(|(unknown, entries)| Some((*unknown, RankOne::find(data.order, entries)?)));
        let Some((unknown, dyad)) = found else { continue };
        let Some(pivot) = choose_pivot(data, unknown, &dyad.vector) else { continue };
        placement.indices[pivot..].rotate_left(1);
        placement.scales[pivot..].rotate_left(1);
        placement.face = Some(Face::eliminate(data, unknown, &dyad, pivot));
    }
}

/// The large entry of v whose elimination adds the fewest entries, unless even those are too many.
fn choose_pivot(data: &BlockData, unknown: usize, v: &[f64]) -> Option<usize> {
    let (n, largest) = (data.order, super::measures::largest(v));
    let mut fill = vec![0; n];
    for entry in data.matrices.iter().filter(|matrix| matrix.0 != unknown).flat_map(|matrix| &matrix.1) {
        let (a, b) = entry.place();
        [a, b].into_iter().for_each(|i| fill[i] += if a == b { n * n / 4 } else { n });
    }
    (0..n).filter(|&i| v[i].abs() >= 0.5 * largest).min_by_key(|&i| fill[i]).filter(|&i| fill[i] <= 2 * n * n)
}

impl Face {
    fn eliminate(data: &mut BlockData, unknown: usize, dyad: &RankOne, pivot: usize) -> Self {
        let v = &dyad.vector;
        let w: Vec<_> = (0..data.order).filter(|&i| i != pivot).map(|i| -v[i] / v[pivot]).collect();
        data.order -= 1;
        data.matrices.retain(|matrix| matrix.0 != unknown);
        let constant = restrict(&mut data.constant, pivot, &w);
        let mut entries = Vec::new();
        for (unknown, matrix) in &mut data.matrices {
            entries.extend(restrict(matrix, pivot, &w).into_iter().map(|(j, value)| (*unknown, j, value)));
        }
        data.matrices.retain(|matrix| !matrix.1.is_empty());
        let gain = -dyad.weight * v[pivot] * v[pivot];
        Self { unknown, gain, row: vec![0.0; v.len()], w, constant, entries }
    }

    pub(super) fn follow(&mut self, u: &[f64]) {
        self.row.fill(0.0);
        self.constant.iter().for_each(|&(j, value)| self.row[j] += value);
        self.entries.iter().for_each(|&(unknown, j, value)| self.row[j] -= u[unknown] * value);
    }

    /// T and Y from the reduced ones, and the unknown with its value.
    pub(super) fn lift(&self, inner: &Square, outer: &Square, par: Par) -> ([Square; 2], (usize, f64)) {
        let (p, w) = (self.w.len(), &self.w);
        // In the basis of Q and eₚ, T is [T̃ t; tᵀ Tₚₚ], which is definite for Tₚₚ > tᵀT̃⁻¹t.
        let t: Vec<_> = (0..p).map(|j| self.row[j] + w[j] * self.row[p]).collect();
        let mean = (0..p).map(|j| inner[(j, j)]).sum::<f64>() / p as f64;
        let corner = 1.1 * inverse_form(inner, &t, par) + mean;
        let [mut full_inner, mut full_outer] = [(); 2].map(|()| Square::zeros(p + 1));
        for j in 0..p {
            for i in 0..=j {
                full_inner[(i, j)] = inner[(i, j)] - w[i] * t[j] - w[j] * t[i] + w[i] * w[j] * corner;
                full_outer[(i, j)] = outer[(i, j)];
            }
            full_inner[(j, p)] = t[j] - w[j] * corner;
            full_outer[(j, p)] = dot(outer.column(j), w);
        }
        full_inner[(p, p)] = corner;
        full_outer[(p, p)] = dot(&full_outer.column(p)[..p], w);
        ([full_inner, full_outer], (self.unknown, (corner - self.row[p]) / self.gain))
    }
}

/// tᵀM⁻¹t, for an M that is definite but for its rounding.
fn inverse_form(matrix: &Square, t: &[f64], par: Par) -> f64 {
    for raise in [1.0, 1.0 + 1e-13, 1.0 + 1e-10] {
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
    let place = |i: usize| if i == pivot { p } else { i - usize::from(i > pivot) };
    entries.retain_mut(|entry| {
        let (a, b) = (place(entry.row as usize), place(entry.column as usize));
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
        entries.push(Entry { row: i.min(j) as u32, column: i.max(j) as u32, value })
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
