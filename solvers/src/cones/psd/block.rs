//! The data of one block, and the linear maps between unknowns and coordinates.

use std::cmp::Reverse;
use std::ops::Range;

use dikin_kernels::dense::Compressed;
use faer::Mat;

use super::dyads::{Dyads, rank_one};
use super::terms::Terms;
use super::{BlockData, Entry, packed_index};
use crate::number::Number;

/// A residual within this many roundings of its terms counts as zero.
const ROUNDINGS: f64 = 8.0;

/// The affine symmetric matrix C − Σ uᵢAᵢ.
///
/// A coordinate stands for a diagonal entry, for a pair of mirrored entries, or for a *dyad* vvᵀ.
#[derive(Debug)]
pub(crate) struct Block {
    pub(super) order: usize,
    /// The row and column of each coordinate. Dyad d is at (order + d, order + d).
    pub(super) positions: Vec<[u32; 2]>,
    pub(super) dyads: Dyads,
    /// The coordinate of each diagonal entry.
    pub(super) diagonal: Vec<usize>,
    constant: Vec<f64>,
    /// The coordinate of each entry that the data have for C.
    constant_coordinates: Vec<u32>,
    /// The unknown of each matrix. Costly matrices come first, and so meet the others only once.
    pub(super) unknowns: Vec<usize>,
    /// The place of each matrix in the data, and its dyad if it is one.
    origins: Vec<(usize, Option<usize>)>,
    /// The coordinates of each matrix.
    pub(super) matrices: Compressed,
    /// How many of the first coordinates the matrices from each on use.
    pub(super) reach: Vec<usize>,
    pub(super) terms: Terms,
    /// The terms of each matrix; `None` where dense products are cheaper.
    pub(super) spans: Vec<Option<Range<usize>>>,
}

struct Analysed {
    origin: usize,
    /// The sign and the vector.
    dyad: Option<(f64, Vec<f64>)>,
    span: Option<Range<usize>>,
}

impl Block {
    pub(crate) fn new(data: &BlockData) -> Self {
        let n = data.order;
        let mut terms = Terms::new(n);
        let analysed = analyse(data, &mut terms);
        let vectors: Vec<_> = analysed.iter().filter_map(|matrix| Some(&matrix.dyad.as_ref()?.1)).collect();
        let entries = |matrix: &Analysed| data.matrices[matrix.origin].1.iter();

        // Numbered from the last matrix back, the coordinates that later matrices use are a prefix.
        let mut numbering = Numbering { positions: Vec::new(), known: vec![0; packed_index(0, n)] };
        let (mut reach, mut dyad_coordinates) = (vec![0; analysed.len() + 1], vec![0; vectors.len()]);
        let mut next_dyad = vectors.len();
        for (k, matrix) in analysed.iter().enumerate().rev() {
            if matrix.dyad.is_some() {
                next_dyad -= 1;
                dyad_coordinates[next_dyad] = numbering.positions.len();
                numbering.positions.push([(n + next_dyad) as u32; 2]);
            } else {
                entries(matrix).for_each(|entry| _ = numbering.of(entry.place()));
            }
            reach[k] = numbering.positions.len();
        }
        let (mut matrices, mut origins) = (Compressed::default(), Vec::with_capacity(analysed.len()));
        for matrix in &analysed {
            origins.push((matrix.origin, matrix.dyad.is_some().then_some(next_dyad)));
            if let Some((sign, _)) = matrix.dyad {
                matrices.push([(dyad_coordinates[next_dyad], sign)]);
                next_dyad += 1;
            } else {
                matrices.push(entries(matrix).map(|entry| (numbering.of(entry.place()), entry.value)));
            }
        }
        let mut block = Self {
            order: n,
            diagonal: (0..n).map(|i| numbering.of((i, i))).collect(),
            constant_coordinates: data.constant.iter().map(|c| numbering.of(c.place()) as u32).collect(),
            constant: vec![0.0; numbering.positions.len()],
            positions: numbering.positions,
            dyads: Dyads {
                vectors: Mat::from_fn(n, vectors.len(), |i, d| vectors[d][i]),
                coordinates: dyad_coordinates,
            },
            unknowns: analysed.iter().map(|matrix| data.matrices[matrix.origin].0).collect(),
            origins,
            matrices,
            reach,
            terms,
            spans: analysed.into_iter().map(|matrix| matrix.span).collect(),
        };
        block.load_constant(data);
        block
    }

    /// The block without data that has a coordinate for every entry.
    pub(crate) fn full(order: usize) -> Self {
        let constant = (0..packed_index(0, order)).map(|index| Entry::at(index, 0)).collect();
        Self::new(&BlockData { order, constant, matrices: Vec::new() })
    }

    /// Takes new values for C, in the places of the data that made the block.
    pub(crate) fn load_constant(&mut self, data: &BlockData) {
        let entries = self.constant_coordinates.iter().zip(&data.constant);
        entries.for_each(|(&k, entry)| self.constant[k as usize] = entry.value);
    }

    /// The same for the Aᵢ. `None` if a dyad is one no more, and the block must be made anew.
    pub(crate) fn load_matrices(&mut self, data: &BlockData) -> Option<()> {
        self.terms.clear();
        for (k, &(origin, dyad)) in self.origins.iter().enumerate() {
            let (entries, values) = (&data.matrices[origin].1, self.matrices.values_mut(k));
            self.spans[k] = if let Some(d) = dyad {
                values[0] = rank_one(entries, self.dyads.vectors.col_as_slice_mut(d))?;
                Some(self.terms.push_rank_one(values[0], self.dyads.vector(d)))
            } else {
                values.iter_mut().zip(entries).for_each(|(value, entry)| *value = entry.value);
                self.terms.push(entries)
            };
        }
        Some(())
    }

    pub(crate) fn order(&self) -> usize {
        self.order
    }

    /// The unknowns that have a matrix here, in no special order.
    pub(crate) fn unknowns(&self) -> &[usize] {
        &self.unknowns
    }

    /// The number of its data's coordinates, and of its own.
    pub(crate) fn size(&self) -> usize {
        self.matrices.nnz() + self.positions.len()
    }

    /// The coordinates of C.
    pub(crate) fn constant(&self) -> &[f64] {
        &self.constant
    }

    /// The number of first samples that [`add_inner_products`](Self::add_inner_products) reads.
    pub(super) fn samples_in_use(&self) -> usize {
        self.reach[0]
    }

    /// Adds a multiple of the identity to `coordinates`.
    pub(crate) fn add_identity<N: Number>(&self, coordinates: &mut [N], scale: f64) {
        self.diagonal.iter().for_each(|&k| coordinates[k] += scale.into());
    }

    /// Adds `scale` times Σ uᵢAᵢ to `coordinates`.
    pub(crate) fn add_combination<N: Number>(&self, coordinates: &mut [N], scale: f64, u: &[N]) {
        for (k, &unknown) in self.unknowns.iter().enumerate() {
            let factor = u[unknown].scaled(scale);
            self.matrices.vector(k).for_each(|(place, value)| coordinates[place] += factor.scaled(value));
        }
    }

    /// Adds `scale` times ⟨Aᵢ, Y⟩ to each `out[i]`, given the samples of Y.
    pub(crate) fn add_inner_products<N: Number>(&self, out: &mut [N], scale: f64, samples: &[N]) {
        for (k, &unknown) in self.unknowns.iter().enumerate() {
            out[unknown] += N::sparse_dot(&self.matrices, k, samples).scaled(scale);
        }
    }

    /// Writes the coordinates of C − Σ uᵢAᵢ − T, given those of T, and the size of their `terms`.
    /// A difference that the rounding of its terms explains is zero.
    pub(super) fn residual<N: Number>(&self, out: &mut [N], coordinates: &[N], u: &[N], terms: &mut [f64]) {
        for (k, &constant) in self.constant.iter().enumerate() {
            (out[k], terms[k]) = (N::from(constant) - coordinates[k], constant.abs());
        }
        for (k, &unknown) in self.unknowns.iter().enumerate() {
            for (place, value) in self.matrices.vector(k) {
                out[place] += u[unknown].scaled(-value);
                terms[place] += (u[unknown].rounded() * value).abs();
            }
        }
        for (difference, terms) in out.iter_mut().zip(terms) {
            if difference.rounded().abs() <= ROUNDINGS * N::EPSILON * *terms {
                *difference = N::default();
            }
        }
    }
}

/// Finds the terms of each matrix, and sorts the matrices from the costliest down.
fn analyse(data: &BlockData, terms: &mut Terms) -> Vec<Analysed> {
    let mut vector = vec![0.0; data.order];
    let mut analysed = Vec::with_capacity(data.matrices.len());
    for (origin, (_, entries)) in data.matrices.iter().enumerate() {
        let dyad = rank_one(entries, &mut vector).map(|sign| (sign, vector.clone()));
        let span = match &dyad {
            Some((sign, vector)) => Some(terms.push_rank_one(*sign, vector)),
            None => terms.push(entries),
        };
        analysed.push(Analysed { origin, dyad, span });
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
