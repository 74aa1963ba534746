//! A quasidefinite matrix K that may be singular, and its least-squares solutions.
//!
//! The factor is that of M = K + R for a small diagonal R. The map I − M⁻¹K keeps the null space of K and all but
//! erases the rest, so its powers both refine a solution and project onto the null space.

use dikin_kernels::dense::{add_scaled, dot};
use dikin_kernels::ldl::{Ldl, Node, Options, Pattern, TooLarge};

use crate::matrix::largest_magnitude;

/// R as a share of a node's size: √ε, at which it disturbs the factor as much as rounding does.
const REGULARISATION: f64 = 1e-8;
/// In a null space the pivots are R alone. Where rounding has swamped them, they need this share.
const FIRM_REGULARISATION: f64 = 1e-6;
/// A node's entries are not taken to be smaller than this, since they may be rounding.
const LEAST_SIZE: f64 = 1e-4;
const MOST_REFINEMENTS: usize = 30;
/// A refinement that leaves more than this share of the residual has met rounding.
const STALLED: f64 = 0.9;
const MOST_PROJECTIONS: usize = 8;
/// The share of a vector at which a projection has settled.
const SETTLED: f64 = 1e-10;
/// The share of an arbitrary vector that shows a null space if it survives the projection.
const SURVIVING: f64 = 1e-6;

/// Numbers between ½ and 1½ that have nothing to do with any model.
pub(super) fn arbitrary(k: usize) -> f64 {
    0.5 + (1e4 * (k as f64 + 1.0).sin()).abs().fract()
}

/// The matrix, in the layout of a [`Pattern`].
#[derive(Default)]
pub(super) struct Entries {
    pub(super) nodes: Vec<Node>,
    pub(super) diagonal: Vec<f64>,
    pub(super) starts: Vec<usize>,
    pub(super) neighbours: Vec<u32>,
    pub(super) edges: Vec<f64>,
}

impl Entries {
    pub(super) fn clear(&mut self) {
        self.nodes.clear();
        self.diagonal.clear();
        self.neighbours.clear();
        self.edges.clear();
        self.starts.clear();
        self.starts.push(0);
    }

    /// Joins the next node to another.
    pub(super) fn join(&mut self, neighbour: usize, value: f64) {
        self.neighbours.push(neighbour as u32);
        self.edges.push(value);
    }

    pub(super) fn finish_node(&mut self, node: Node, diagonal: f64) {
        self.nodes.push(node);
        self.diagonal.push(diagonal);
        self.starts.push(self.edges.len());
    }

    fn of_node(&self, j: usize) -> impl Iterator<Item = (usize, f64)> {
        let span = self.starts[j]..self.starts[j + 1];
        self.neighbours[span.clone()].iter().zip(&self.edges[span]).map(|(&i, &edge)| (i as usize, edge))
    }

    /// out = Ku
    fn multiply(&self, u: &[f64], out: &mut [f64]) {
        (0..u.len()).for_each(|j| out[j] = self.diagonal[j] * u[j]);
        for j in 0..u.len() {
            let mut sum = 0.0;
            for (i, edge) in self.of_node(j) {
                sum += edge * u[i];
                out[i] += edge * u[j];
            }
            out[j] += sum;
        }
    }
}

pub(super) struct Symmetric {
    /// Their places must stay as they are.
    pub(super) entries: Entries,
    factor: Ldl,
    /// The part of an arbitrary vector that lies in the null space.
    null: Vec<f64>,
    is_singular: bool,
    work: [Vec<f64>; 3],
}

impl Symmetric {
    pub(super) fn analyse(entries: Entries) -> Result<Self, TooLarge> {
        let Entries { nodes, starts, neighbours, .. } = &entries;
        let options = Options { threads: 1, expected_factorisations: 4, careful: false };
        let factor = Ldl::analyse(&Pattern { nodes, starts, neighbours }, options)?;
        let [null, work @ ..] = [(); 4].map(|()| vec![0.0; nodes.len()]);
        Ok(Self { entries, factor, null, is_singular: false, work })
    }

    pub(super) fn factor(&mut self) {
        if self.factor_with(REGULARISATION) > 0 && self.is_singular {
            self.factor_with(FIRM_REGULARISATION);
        }
    }

    /// Factors M and looks for a null space. Returns the number of pivots that were lost in rounding.
    fn factor_with(&mut self, share: f64) -> usize {
        let (entries, diagonal) = (&self.entries, &mut self.work[0]);
        diagonal.iter_mut().zip(&entries.diagonal).for_each(|(size, own)| *size = own.abs());
        for j in 0..diagonal.len() {
            for (i, edge) in entries.of_node(j) {
                (diagonal[i], diagonal[j]) = (diagonal[i].max(edge * edge), diagonal[j].max(edge * edge));
            }
        }
        for ((entry, own), node) in diagonal.iter_mut().zip(&entries.diagonal).zip(&entries.nodes) {
            let shift = share * entry.clamp(LEAST_SIZE, 1.0);
            *entry = own + if node.positive { shift } else { -shift };
        }
        let lost = self.factor.factor(diagonal, &entries.edges);

        let mut null = std::mem::take(&mut self.null);
        null.iter_mut().enumerate().for_each(|(k, entry)| *entry = arbitrary(k));
        self.keep_null_part(&mut null, false, SURVIVING);
        self.is_singular = largest_magnitude(&null) > SURVIVING;
        self.null = null;
        lost
    }

    /// A vector of the null space that has a part in each of its directions, unless K is regular.
    pub(super) fn null(&self) -> Option<&[f64]> {
        self.is_singular.then_some(&self.null)
    }

    /// How much of a right side no solution can meet, as a share of its size.
    pub(super) fn inconsistency(&self, side: &[f64]) -> f64 {
        self.null().map_or(0.0, |null| dot(null, side).abs() / largest_magnitude(side).max(f64::MIN_POSITIVE))
    }

    /// Replaces a right side with the shortest of its least-squares solutions. The map is symmetric.
    pub(super) fn solve(&mut self, side: &mut [f64]) {
        self.remove_null_part(side);
        let [solution, residual, _] = &mut self.work;
        solution.fill(0.0);
        residual.copy_from_slice(side);
        let (size, mut last_error) = (largest_magnitude(side), f64::INFINITY);
        for _ in 0..MOST_REFINEMENTS {
            self.factor.solve(residual);
            add_scaled(solution, 1.0, residual);
            self.entries.multiply(solution, residual);
            residual.iter_mut().zip(&*side).for_each(|(entry, side)| *entry = side - *entry);
            let error = largest_magnitude(residual);
            if error <= 16.0 * f64::EPSILON * size || error > STALLED * last_error {
                break;
            }
            last_error = error;
        }
        side.copy_from_slice(solution);
        self.remove_null_part(side);
    }

    /// Rounding makes both projections oblique. But one erases the range exactly and the other ends exactly in the
    /// null space, so in turn they converge to the orthogonal one.
    fn remove_null_part(&mut self, vector: &mut [f64]) {
        if !self.is_singular {
            return;
        }
        let (mut part, negligible) = (std::mem::take(&mut self.work[2]), SETTLED * largest_magnitude(vector));
        for _ in 0..MOST_PROJECTIONS {
            part.copy_from_slice(vector);
            self.keep_null_part(&mut part, true, negligible);
            if largest_magnitude(&part) <= negligible {
                break;
            }
            self.keep_null_part(&mut part, false, negligible);
            add_scaled(vector, -1.0, &part);
        }
        self.work[2] = part;
    }

    /// Applies I − M⁻¹K, or its transpose to a right side, until the vector settles or is `negligible`.
    fn keep_null_part(&mut self, vector: &mut [f64], is_side: bool, negligible: f64) {
        let ([change, half, _], size) = (&mut self.work, largest_magnitude(vector));
        for _ in 0..MOST_PROJECTIONS {
            if is_side {
                half.copy_from_slice(vector);
                self.factor.solve(half);
                self.entries.multiply(half, change);
            } else {
                self.entries.multiply(vector, change);
                self.factor.solve(change);
            }
            add_scaled(vector, -1.0, change);
            if largest_magnitude(change) <= SETTLED * size || largest_magnitude(vector) <= negligible {
                break;
            }
        }
    }
}
