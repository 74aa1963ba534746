//! The data of one block, and the linear maps between unknowns, coordinates and samples.

use std::cmp::Reverse;
use std::ops::Range;

use dikin_kernels::dense::{self, Compressed, Square};
use dikin_kernels::threads;
use faer::{Accum, Mat, Par};

use super::terms::{RankOne, Terms};
use super::{BlockData, Entry, Scratch, packed_index};

/// The affine symmetric matrix C − Σ uᵢAᵢ.
///
/// A coordinate stands for a diagonal entry, for a pair of mirrored entries, or for a *dyad* vvᵀ. Data
/// that are dense but of rank one become dyads, so that they do not fill the pattern.
#[derive(Debug)]
pub(crate) struct Block {
    pub(super) order: usize,
    /// The row and column of each coordinate. Dyad d is at (order + d, order + d).
    pub(super) positions: Vec<[u32; 2]>,
    /// The vector of each dyad, and its coordinate.
    pub(super) dyads: Mat<f64>,
    pub(super) dyad_coordinates: Vec<usize>,
    /// The coordinate of each diagonal entry.
    diagonal: Vec<usize>,
    constant: Vec<f64>,
    /// The unknown of each matrix. Costly matrices come first, and so meet the others only once.
    pub(super) unknowns: Vec<usize>,
    /// The coordinates of each matrix.
    pub(super) matrices: Compressed,
    /// How many of the first coordinates the matrices from each on use.
    pub(super) reach: Vec<usize>,
    pub(super) terms: Terms,
    /// The terms of each matrix; `None` where dense products are cheaper.
    pub(super) spans: Vec<Option<Range<usize>>>,
}

struct Analysed<'a> {
    unknown: usize,
    entries: &'a [Entry],
    dyad: Option<RankOne>,
    span: Option<Range<usize>>,
}

impl Block {
    pub(crate) fn new(data: &BlockData) -> Self {
        let n = data.order;
        let mut terms = Terms::new(n);
        let analysed = analyse(data, &mut terms);
        let dyads: Vec<_> = analysed.iter().filter_map(|matrix| matrix.dyad.as_ref()).collect();

        // Numbered from the last matrix back, the coordinates that later matrices use are a prefix.
        let mut numbering = Numbering { positions: Vec::new(), known: vec![0; packed_index(0, n)] };
        let (mut reach, mut dyad_coordinates) = (vec![0; analysed.len() + 1], vec![0; dyads.len()]);
        let mut next_dyad = dyads.len();
        for (k, matrix) in analysed.iter().enumerate().rev() {
            if matrix.dyad.is_some() {
                next_dyad -= 1;
                dyad_coordinates[next_dyad] = numbering.positions.len();
                numbering.positions.push([(n + next_dyad) as u32; 2]);
            } else {
                matrix.entries.iter().for_each(|entry| _ = numbering.of(entry.place()));
            }
            reach[k] = numbering.positions.len();
        }
        let mut matrices = Compressed::default();
        for matrix in &analysed {
            if let Some(dyad) = &matrix.dyad {
                matrices.push([(dyad_coordinates[next_dyad], dyad.weight)]);
                next_dyad += 1;
            } else {
                matrices.push(matrix.entries.iter().map(|entry| (numbering.of(entry.place()), entry.value)));
            }
        }
        let diagonal = (0..n).map(|i| numbering.of((i, i))).collect();
        data.constant.iter().for_each(|entry| _ = numbering.of(entry.place()));
        let mut constant = vec![0.0; numbering.positions.len()];
        data.constant.iter().for_each(|entry| constant[numbering.of(entry.place())] = entry.value);
        Self {
            order: n,
            positions: numbering.positions,
            dyads: Mat::from_fn(n, dyads.len(), |i, d| dyads[d].vector[i]),
            dyad_coordinates,
            diagonal,
            constant,
            unknowns: analysed.iter().map(|matrix| matrix.unknown).collect(),
            matrices,
            reach,
            terms,
            spans: analysed.into_iter().map(|matrix| matrix.span).collect(),
        }
    }

    pub(crate) fn order(&self) -> usize {
        self.order
    }

    /// The unknowns that have a matrix here, in no special order.
    pub(crate) fn unknowns(&self) -> &[usize] {
        &self.unknowns
    }

    /// The coordinates of C.
    pub(crate) fn constant(&self) -> &[f64] {
        &self.constant
    }

    /// Adds a multiple of the identity to `coordinates`.
    pub(crate) fn add_identity(&self, coordinates: &mut [f64], scale: f64) {
        self.diagonal.iter().for_each(|&k| coordinates[k] += scale);
    }

    /// Subtracts Σ uᵢAᵢ from `coordinates`.
    pub(crate) fn subtract_combination(&self, coordinates: &mut [f64], u: &[f64]) {
        for (k, &unknown) in self.unknowns.iter().enumerate() {
            self.matrices.add_to(k, -u[unknown], coordinates);
        }
    }

    /// Overwrites the `coordinates` of T with those of C − Σ uᵢAᵢ − T, and writes the size of their `terms`.
    /// A difference that the rounding of its terms explains is zero.
    pub(crate) fn residual(&self, coordinates: &mut [f64], u: &[f64], terms: &mut [f64]) {
        for ((difference, terms), constant) in coordinates.iter_mut().zip(&mut *terms).zip(&self.constant) {
            (*difference, *terms) = (constant - *difference, constant.abs());
        }
        for (k, &unknown) in self.unknowns.iter().enumerate() {
            for (place, value) in self.matrices.vector(k) {
                coordinates[place] -= u[unknown] * value;
                terms[place] += (u[unknown] * value).abs();
            }
        }
        for (difference, terms) in coordinates.iter_mut().zip(terms) {
            if difference.abs() <= 8.0 * f64::EPSILON * *terms {
                *difference = 0.0;
            }
        }
    }

    /// Adds `scale * ⟨Aᵢ, Y⟩` to each `out[i]`, given the samples of Y.
    pub(crate) fn add_inner_products(&self, out: &mut [f64], scale: f64, samples: &[f64]) {
        for (k, &unknown) in self.unknowns.iter().enumerate() {
            out[unknown] += scale * self.matrices.dot(k, samples);
        }
    }

    /// The number of first samples that [`add_inner_products`](Self::add_inner_products) reads.
    pub(crate) fn samples_in_use(&self) -> usize {
        self.reach[0]
    }

    /// Writes as many of the samples of the symmetric `y` as `out` takes.
    pub(crate) fn sample(&self, out: &mut [f64], y: &Square) {
        self.sample_entries(out, 0, |a, b| if a == b { y[(a, a)] } else { 2.0 * y[(a, b)] });
        if !self.dyad_coordinates.is_empty() {
            self.sample_dyads(out, &self.dyads, &self.times_dyads(y));
        }
    }

    /// Writes as many of the samples of the symmetric part of `w * y` as `out` takes, for a symmetric `y`.
    pub(crate) fn sample_product(&self, out: &mut [f64], w: &Square, y: &Square, scratch: &mut Scratch) {
        let (n, work) = (self.order, &mut scratch.square);
        work.reshape(n);
        if 24 * out.len() > n * n {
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
            let mut shares: Vec<_> = out.chunks_mut(length).collect();
            threads::for_each(&mut shares, |share, out| self.sample_entries(out, share * length, sample));
        }
        if !self.dyad_coordinates.is_empty() {
            let mut left = Mat::zeros(n, self.dyads.ncols());
            dense::product(
                left.as_mut(),
                Accum::Replace,
                w.view().transpose(),
                self.dyads.as_ref(),
                1.0,
                Par::Seq,
            );
            self.sample_dyads(out, &left, &self.times_dyads(y));
        }
    }

    fn sample_entries(&self, out: &mut [f64], first: usize, sample: impl Fn(usize, usize) -> f64) {
        for (out, &[a, b]) in out.iter_mut().zip(&self.positions[first..]) {
            if (a as usize) < self.order {
                *out = sample(a as usize, b as usize);
            }
        }
    }

    fn sample_dyads(&self, out: &mut [f64], left: &Mat<f64>, right: &Mat<f64>) {
        for (d, &k) in self.dyad_coordinates.iter().enumerate() {
            if let Some(out) = out.get_mut(k) {
                *out = dense::dot(left.col_as_slice(d), right.col_as_slice(d));
            }
        }
    }

    pub(super) fn times_dyads(&self, y: &Square) -> Mat<f64> {
        let mut images = Mat::zeros(self.order, self.dyads.ncols());
        dense::product(images.as_mut(), Accum::Replace, y.view(), self.dyads.as_ref(), 1.0, Par::Seq);
        images
    }

    /// The dyads' vectors, each times its coordinate.
    pub(super) fn weighted_dyads(&self, coordinates: &[f64]) -> Mat<f64> {
        let weight = |d: usize| coordinates[self.dyad_coordinates[d]];
        Mat::from_fn(self.order, self.dyads.ncols(), |i, d| weight(d) * self.dyads[(i, d)])
    }

    /// Writes out the matrix with these coordinates.
    pub(crate) fn expand(&self, out: &mut Square, coordinates: &[f64]) {
        out.reshape(self.order);
        out.entries_mut().fill(0.0);
        for (&[a, b], &value) in self.positions.iter().zip(coordinates) {
            let (a, b) = (a as usize, b as usize);
            if a < self.order {
                (out[(a, b)], out[(b, a)]) = (value, value);
            }
        }
        if !self.dyad_coordinates.is_empty() {
            let weighted = self.weighted_dyads(coordinates);
            dense::product(
                out.view_mut(),
                Accum::Add,
                weighted.as_ref(),
                self.dyads.transpose(),
                1.0,
                Par::Seq,
            );
        }
    }
}

/// Finds the terms of each matrix, and sorts the matrices from the costliest down.
fn analyse<'a>(data: &'a BlockData, terms: &mut Terms) -> Vec<Analysed<'a>> {
    let n = data.order;
    let most_terms = if n <= 24 { n } else { (n / 4).min(65536 / n).max(12) };
    let mut analysed = Vec::with_capacity(data.matrices.len());
    for (unknown, entries) in &data.matrices {
        let dyad = RankOne::find(n, entries);
        let span = match &dyad {
            Some(matrix) => Some(terms.push_rank_one(matrix)),
            None => terms.push(entries, most_terms),
        };

        analysed.push(Analysed { unknown: *unknown, entries, dyad, span });
    }
    // Coarse classes leave the unknowns mostly ascending, which the memory of the complement prefers.
    analysed.sort_by_key(|matrix| {
        let class =
            matrix.span.as_ref().map_or(usize::MAX, |span| span.len().div_ceil(4).next_power_of_two());
        Reverse((matrix.span.is_none(), matrix.dyad.is_some(), class))
    });
    analysed
}

/// Gives each entry a coordinate when it is first met.
struct Numbering {
    positions: Vec<[u32; 2]>,
    /// One more than the coordinate of each packed entry, or zero.
    known: Vec<u32>,
}

impl Numbering {
    fn of(&mut self, (row, column): (usize, usize)) -> usize {
        let known = &mut self.known[packed_index(row, column)];
        if *known == 0 {
            self.positions.push([row as u32, column as u32]);
            *known = self.positions.len() as u32;
        }
        *known as usize - 1
    }
}
