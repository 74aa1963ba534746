//! The semidefinite cone, whose extreme normals are the matrices vvᵀ.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use dikin_kernels::dense::symmetric_eigen;
use dikin_simplex::Interval;
use faer::{Mat, Par};

use super::raise;

/// An eigenvalue under this share of the largest gives no cut.
const SIGNIFICANT: f64 = 1e-4;

/// Above this order the outline has no cuts on pairs, whose number grows as its square.
const LARGEST_OUTLINED: usize = 12;

/// The packed vvᵀ.
fn outer(order: usize, v: impl Fn(usize) -> f64) -> Vec<f64> {
    let entries = (0..order).flat_map(|j| (0..=j).map(move |i| (i, j)));
    entries.map(|(i, j)| v(i) * v(j) * if i == j { 1.0 } else { SQRT_2 }).collect()
}

/// Sᵢᵢ + Sⱼⱼ ≥ 2|Sᵢⱼ|.
pub(super) fn outline(order: usize) -> Vec<Vec<f64>> {
    let pairs = (0..order).filter(|_| order <= LARGEST_OUTLINED).flat_map(|j| (0..j).map(move |i| (i, j)));
    let normal = |i, j, sign: f64| outer(order, |k| if k == i { sign } else { f64::from(k == j) });
    pairs.flat_map(|(i, j)| [normal(i, j, 1.0), normal(i, j, -1.0)]).collect()
}

pub(super) fn separate(order: usize, s: &[f64]) -> Vec<Vec<f64>> {
    leading_normals(order, s, -1.0)
}

pub(super) fn sharpen(order: usize, z: &[f64]) -> Vec<Vec<f64>> {
    leading_normals(order, z, 1.0)
}

/// The normals of the eigenvectors whose eigenvalues have this sign and matter.
fn leading_normals(order: usize, packed: &[f64], sign: f64) -> Vec<Vec<f64>> {
    let matrix = Mat::from_fn(order, order, |i, j| {
        let (i, j) = (i.min(j), i.max(j));
        sign * packed[j * (j + 1) / 2 + i] * if i == j { 1.0 } else { FRAC_1_SQRT_2 }
    });
    let mut vectors = Mat::zeros(order, order);
    let values = symmetric_eigen(matrix.as_ref(), Some(vectors.as_mut()), Par::Seq).unwrap_or_default();
    let least = SIGNIFICANT * values.last().map_or(0.0, |largest| largest.max(0.0));
    (0..values.len())
        .rev()
        .filter(|&k| values[k] > least)
        .map(|k| outer(order, |i| vectors[(i, k)]))
        .collect()
}

pub(super) fn narrow(order: usize, s: &mut [Interval]) {
    (0..order).for_each(|j| raise(&mut s[j * (j + 3) / 2], 0.0));
}
