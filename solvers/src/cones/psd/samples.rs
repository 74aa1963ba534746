//! From a dense matrix to a block's samples, and from its coordinates to a dense matrix.

use dikin_kernels::dense::{self, Square};
use dikin_kernels::threads;
use faer::{Accum, Par};

use super::dyads::Panel;
use super::{Block, Scratch};

/// An entry of a product costs this many times more on its own than as a part of the whole.
pub(super) const SCATTERED: usize = 24;

impl Block {
    /// Writes as many of the samples of the symmetric `y` as `out` takes.
    pub(crate) fn sample(&self, out: &mut [f64], y: &Square, scratch: &mut Scratch) {
        self.sample_entries(out, 0, |a, b| if a == b { y[(a, a)] } else { 2.0 * y[(a, b)] });
        if self.dyads.count() > 0 {
            let (dyads, [images, _]) = (&self.dyads, &mut scratch.panels);
            dyads.map(images, y.view());
            dyads.sample(out, |d| dense::dot(dyads.vector(d), dyads.column(images, d)));
        }
    }

    /// Writes as many of the samples of the symmetric part of `w * y` as `out` takes, for a symmetric `y`.
    pub(super) fn sample_product(&self, out: &mut [f64], w: &Square, y: &Square, scratch: &mut Scratch) {
        let (n, work) = (self.order, &mut scratch.square);
        work.reshape(n);
        if SCATTERED * out.len() > n * n {
            work.multiply(Accum::Replace, w, y, scratch.par);
            self.sample_entries(
                out,
                0,
                |a, b| if a == b { work[(a, a)] } else { work[(a, b)] + work[(b, a)] },
            );
        } else {
            work.set_transposed_sum(1.0, w, &[], scratch.par);
            let entry = |a, b| dense::dot(work.column(a), y.column(b));
            let sample = |a, b| if a == b { entry(a, a) } else { entry(a, b) + entry(b, a) };
            let length = out.len().div_ceil(dense::par_for(16 * n * out.len(), scratch.par).degree()).max(1);
            threads::for_each_of(out.chunks_mut(length), |k, out| {
                self.sample_entries(out, k * length, sample)
            });
        }
        if self.dyads.count() > 0 {
            let (dyads, [left, right]) = (&self.dyads, &mut scratch.panels);
            dyads.map(left, w.view().transpose());
            dyads.map(right, y.view());
            dyads.sample(out, |d| dense::dot(dyads.column(left, d), dyads.column(right, d)));
        }
    }

    /// Writes the samples from `first` on, but for those of dyads.
    pub(super) fn sample_entries<N>(&self, out: &mut [N], first: usize, sample: impl Fn(usize, usize) -> N) {
        for (out, &[a, b]) in out.iter_mut().zip(&self.positions[first..]) {
            if (a as usize) < self.order {
                *out = sample(a as usize, b as usize);
            }
        }
    }

    /// All the samples of the symmetric `y`.
    pub(crate) fn samples(&self, y: &Square, scratch: &mut Scratch) -> Vec<f64> {
        let mut samples = vec![0.0; self.positions.len()];
        self.sample(&mut samples, y, scratch);
        samples
    }

    /// The coordinates of the matrix with these samples, in a [full](Self::full) block.
    pub(crate) fn coordinates(&self, samples: &[f64]) -> Vec<f64> {
        self.positions
            .iter()
            .zip(samples)
            .map(|([a, b], &sample)| if a == b { sample } else { 0.5 * sample })
            .collect()
    }

    pub(crate) fn matrix(&self, coordinates: &[f64]) -> Square {
        let mut matrix = Square::default();
        self.expand(&mut matrix, |k| coordinates[k], &mut Panel::default());
        matrix
    }

    /// Writes out the matrix that has each `coordinate`.
    pub(super) fn expand(&self, out: &mut Square, coordinate: impl Fn(usize) -> f64, panel: &mut Panel) {
        out.reshape(self.order);
        out.entries_mut().fill(0.0);
        for (k, &[a, b]) in self.positions.iter().enumerate() {
            let (a, b) = (a as usize, b as usize);
            if a < self.order {
                (out[(a, b)], out[(b, a)]) = (coordinate(k), coordinate(k));
            }
        }
        if self.dyads.count() > 0 {
            self.dyads.weigh(panel, coordinate);
            let (weighted, plain) = (self.dyads.view(panel), self.dyads.vectors.transpose());
            dense::product(out.view_mut(), Accum::Add, weighted, plain, 1.0, Par::Seq);
        }
    }
}
