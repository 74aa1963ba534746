//! An approximate inverse of G = P + (the Schur complement), for a block with an unknown in each entry and a
//! quadratic objective on all of them.
//!
//! Scaled so that P is about the identity, G is U ↦ U + sym(YUT⁻¹). On the central path T and Y share their
//! eigenvectors Q, and G multiplies entry (i, j) of QᵀUQ by 1 + (yᵢ/tⱼ + yⱼ/tᵢ)/2. Near the path that is off by
//! a factor that does not grow as μ falls.

use dikin_kernels::dense::{self, NoConvergence, Square};
use faer::{Accum, MatRef, Par};

use super::{Block, packed_index, packing};

/// The entry of an unknown, and its coefficient in U.
#[derive(Clone, Copy)]
struct Place {
    row: usize,
    column: usize,
    in_u: f64,
}

pub(crate) struct Spectral {
    /// In the order of the block's unknowns.
    places: Vec<Place>,
    /// U = ΔTΔ for this diagonal Δ.
    scales: Vec<f64>,
    basis: Square,
    /// The reciprocal of G's factor on each entry.
    inverses: Square,
    work: [Square; 2],
}

impl Spectral {
    /// `None` unless each entry has an unknown of its own, whose `curvature` in the objective is positive.
    pub(crate) fn new(block: &Block, curvature: &[f64]) -> Option<Self> {
        let n = block.order;
        let (mut places, mut scales, mut is_taken) =
            (Vec::new(), vec![0.0; n], vec![false; packed_index(0, n)]);
        for (k, &unknown) in block.unknowns.iter().enumerate() {
            let mut entries = block.matrices.vector(k);
            let (coordinate, in_t) = entries.next().filter(|entry| entry.1 != 0.0 && entries.len() == 0)?;
            let [row, column] = block.positions[coordinate].map(|index| index as usize);
            let is_new = !std::mem::replace(is_taken.get_mut(packed_index(row, column))?, true);
            let curvature = *curvature.get(unknown).filter(|&&curvature| is_new && curvature > 0.0)?;
            if row == column {
                scales[row] = (curvature.sqrt() / in_t.abs()).sqrt();
            }
            places.push(Place { row, column, in_u: in_t });
        }
        places.iter_mut().for_each(|place| place.in_u *= scales[place.row] * scales[place.column]);
        let square = || Square::zeros(n);
        (places.len() == is_taken.len()).then(|| Self {
            places,
            scales,
            basis: square(),
            inverses: square(),
            work: [square(), square()],
        })
    }

    /// The eigenvectors of T − Y are T's where that is large, and Y's where it is.
    pub(crate) fn fit(
        &mut self,
        t: &Square,
        y: impl Fn(usize, usize) -> f64,
        par: Par,
    ) -> Result<(), NoConvergence> {
        let Self { scales, basis, inverses, work: [matrix, product], .. } = self;
        let n = scales.len();
        let fill = |matrix: &mut Square, [of_t, of_y]: [f64; 2]| {
            for (i, j) in (0..n).flat_map(|j| (0..n).map(move |i| (i, j))) {
                let scale = scales[i] * scales[j];
                matrix[(i, j)] = of_t * t[(i, j)] * scale + of_y * y(i, j) / scale;
            }
        };
        fill(matrix, [1.0, -1.0]);
        dense::symmetric_eigen(matrix.view(), Some(basis.view_mut()), par)?;
        let [of_t, of_y] = [[1.0, 0.0], [0.0, 1.0]].map(|shares| {
            fill(matrix, shares);
            product.multiply(Accum::Replace, matrix, basis, par);
            let values = Vec::from_iter((0..n).map(|i| dense::dot(basis.column(i), product.column(i))));
            let floor = f64::EPSILON * crate::vector::norm_inf(&values);
            Vec::from_iter(values.iter().map(|value| value.max(floor)))
        });
        for (i, j) in (0..n).flat_map(|j| (0..n).map(move |i| (i, j))) {
            inverses[(i, j)] = (1.0 + 0.5 * (of_y[i] / of_t[j] + of_y[j] / of_t[i])).recip();
        }
        Ok(())
    }

    /// Overwrites `v`, which has an entry for each unknown, with G⁻¹v.
    pub(crate) fn solve(&mut self, v: &mut [f64], par: Par) {
        self.rotate(v.iter().copied().enumerate(), par);
        let Self { places, basis, inverses, work: [matrix, product], .. } = self;
        matrix
            .entries_mut()
            .iter_mut()
            .zip(inverses.entries())
            .for_each(|(entry, inverse)| *entry *= inverse);
        product.multiply(Accum::Replace, basis, matrix, par);
        dense::product(matrix.view_mut(), Accum::Replace, product.view(), basis.view().transpose(), 1.0, par);
        v.iter_mut().zip(&*places).for_each(|(v, place)| *v = matrix[(place.row, place.column)] / place.in_u);
    }

    /// Writes an image r of the sparse vector c, such that rᵀr′ = cᵀG⁻¹c′ for any two.
    pub(crate) fn root(&mut self, c: impl Iterator<Item = (usize, f64)>, r: &mut [f64], par: Par) {
        self.rotate(c, par);
        for j in 0..self.scales.len() {
            let entries = self.work[0].column(j).iter().zip(self.inverses.column(j));
            for (i, (r, (entry, inverse))) in
                r[packed_index(0, j)..][..=j].iter_mut().zip(entries).enumerate()
            {
                *r = packing(i, j) * entry * inverse.sqrt();
            }
        }
    }

    /// Sets the first work matrix to QᵀVQ, where ⟨V, U⟩ is the product of these `entries` with the unknowns. The
    /// cost follows the number of V's rows that are not zero.
    fn rotate(&mut self, entries: impl Iterator<Item = (usize, f64)>, par: Par) {
        let Self { places, basis, work: [matrix, product], .. } = self;
        let (n, mut rows) = (basis.order(), Vec::new());
        let mut ranks = vec![None; n];
        matrix.entries_mut().fill(0.0);
        for (k, value) in entries {
            let Place { row, column, in_u } = places[k];
            let [i, j] = [row, column].map(|index| {
                *ranks[index].get_or_insert_with(|| {
                    rows.push(index);
                    rows.len() - 1
                })
            });
            matrix[(i, j)] += 0.5 * value / in_u;
            matrix[(j, i)] += 0.5 * value / in_u;
        }
        let count = rows.len();
        let chosen =
            Vec::from_iter((0..n).flat_map(|j| rows.iter().map(move |&i| (i, j))).map(|place| basis[place]));
        let chosen = MatRef::from_column_major_slice(&chosen, count, n);
        let compact = matrix.view().get(..count, ..count);
        dense::product(product.view_mut().get_mut(..count, ..), Accum::Replace, compact, chosen, 1.0, par);
        dense::product(
            matrix.view_mut(),
            Accum::Replace,
            chosen.transpose(),
            product.view().get(..count, ..),
            1.0,
            par,
        );
    }
}
