//! Fills in a matrix that is given on cliques, so that it is positive semidefinite with the largest determinant.

use dikin_kernels::dense::{Square, add_scaled};
use faer::Par;

use super::Split;
use crate::cones::psd::{packed_index, packing};

/// The cliques agree on their overlaps only to the dual residual, so the matrix is completed with its diagonal
/// raised by the first of these shares that makes each clique definite.
const RAISES: [f64; 6] = [1e-13, 1e-11, 1e-10, 1e-9, 1e-8, 1e-6];

impl Split {
    /// Writes the multiplier `z` of the whole cone, from the multipliers of the decomposed form.
    pub(super) fn complete(&self, reduced: &[f64], z: &mut [f64]) {
        let given = |i: usize, j: usize| reduced[self.row_of(i, j)] / packing(i, j);
        let factors = RAISES.into_iter().find_map(|raise| self.factors(given, raise)).unwrap_or_default();

        // The vertices are numbered as they come, parents first, so that what is done is a leading block.
        let (mut places, mut full, mut done) = (vec![0; self.order], Square::zeros(self.order), 0);
        let (mut weights, mut column) = (Vec::new(), Vec::new());
        for (k, clique) in self.cliques.iter().enumerate() {
            let first = done;
            for (position, &v) in clique.own.iter().enumerate() {
                // Z[earlier, v] = Z[earlier, S]·Z[S, S]⁻¹·Z[S, v], for the shared vertices S.
                column.clear();
                column.resize(done + 1, 0.0);
                if let Some(factor) = factors.get(k) {
                    weights.clear();
                    weights.extend(clique.shared.iter().map(|&s| given(s, v)));
                    factor.solve_lower(&mut weights);
                    factor.solve_upper(&mut weights);
                    for (&s, &weight) in clique.shared.iter().zip(&weights) {
                        add_scaled(&mut column[..first], weight, &full.column(places[s])[..first]);
                    }
                }
                places[v] = done;
                clique
                    .shared
                    .iter()
                    .chain(&clique.own[..=position])
                    .for_each(|&u| column[places[u]] = given(u, v));
                full.column_mut(done)[..=done].copy_from_slice(&column);
                done += 1;
            }
            (0..done).for_each(|i| (first.max(i + 1)..done).for_each(|j| full[(j, i)] = full[(i, j)]));
        }
        for j in 0..self.order {
            let (column, out) = (full.column(places[j]), &mut z[packed_index(0, j)..][..=j]);
            out.iter_mut().enumerate().for_each(|(i, out)| *out = packing(i, j) * column[places[i]]);
        }
    }

    /// The Cholesky factor of each clique's shared part, if the whole of each has one.
    fn factors(&self, given: impl Fn(usize, usize) -> f64, raise: f64) -> Option<Vec<Square>> {
        let factor = |vertices: &[usize]| {
            let mut matrix = Square::zeros(vertices.len());
            for (j, &v) in vertices.iter().enumerate() {
                (j..vertices.len()).for_each(|i| matrix[(i, j)] = given(vertices[i], v));
                matrix[(j, j)] *= 1.0 + raise;
            }
            matrix.cholesky(Par::Seq).ok().map(|()| matrix)
        };
        let of_clique = |(clique, members): (&super::tree::Clique, &super::Members)| {
            factor(&members.vertices).and_then(|_| factor(&clique.shared))
        };
        self.cliques.iter().zip(&self.members).map(of_clique).collect()
    }
}
