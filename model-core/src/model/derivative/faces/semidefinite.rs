//! The semidefinite cone, whose projection keeps the positive eigenvalues.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use dikin_kernels::dense::{Square, product, symmetric_eigen_into};
use faer::{Accum, Par};

use super::{Face, KINK};
use crate::lower::packed;

/// The eigenvectors Q of a packed matrix.
pub(crate) struct Eigenbasis {
    vectors: Square,
    values: Vec<f64>,
    work: [Square; 2],
}

fn triangle(order: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..order).flat_map(|j| (0..=j).map(move |i| (i, j)))
}

fn unpack(entries: &[f64], matrix: &mut Square) {
    for ((i, j), &entry) in triangle(matrix.order()).zip(entries) {
        let entry = if i == j { entry } else { entry * FRAC_1_SQRT_2 };
        (matrix[(i, j)], matrix[(j, i)]) = (entry, entry);
    }
}

impl Eigenbasis {
    pub(super) fn new(order: usize) -> Self {
        let [vectors, first, second] = [(); 3].map(|()| Square::zeros(order));
        Self { vectors, values: vec![0.0; order], work: [first, second] }
    }

    pub(super) fn project(&mut self, v: &[f64], face: &mut Face<'_>) -> bool {
        unpack(v, &mut self.work[0]);
        let vectors = Some(self.vectors.view_mut());
        if symmetric_eigen_into(self.work[0].view(), &mut self.values, vectors, Par::Seq).is_err() {
            face.s.fill(f64::NAN);
            return true;
        }
        for (i, j) in triangle(self.values.len()) {
            let (low, high) = (self.values[i], self.values[j]);
            face.give[packed(i, j)] = if high > 0.0 { high / (high - low.min(0.0)) } else { 0.0 };
            face.s[packed(i, j)] = if i == j { high.max(0.0) } else { 0.0 };
        }
        self.leave(face.s);
        self.values.iter().any(|value| value.abs() < KINK)
    }

    /// Replaces a packed M with QᵀMQ.
    pub(crate) fn enter(&mut self, entries: &mut [f64]) {
        self.turn(entries, false);
    }

    /// Replaces a packed M with QMQᵀ.
    pub(crate) fn leave(&mut self, entries: &mut [f64]) {
        self.turn(entries, true);
    }

    fn turn(&mut self, entries: &mut [f64], back: bool) {
        let q = if back { self.vectors.view().transpose() } else { self.vectors.view() };
        let [matrix, half] = &mut self.work;
        unpack(entries, matrix);
        product(half.view_mut(), Accum::Replace, matrix.view(), q, 1.0, Par::Seq);
        product(matrix.view_mut(), Accum::Replace, q.transpose(), half.view(), 1.0, Par::Seq);
        for ((i, j), entry) in triangle(matrix.order()).zip(entries) {
            *entry = matrix[(i, j)] * if i == j { 1.0 } else { SQRT_2 };
        }
    }
}
