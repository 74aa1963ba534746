//! The Newton system as one dense matrix.

use dikin_core::SolveError;
use dikin_kernels::dense::{self, NotPositiveDefinite, Quasidefinite};
use faer::{MatRef, Par};

use super::Structure;
use crate::semidefinite::ensure_memory;

/// The number of long terms of rank one that are added as one product.
const BATCH: usize = 96;
/// A group that others follow must not pass on pivots that are only rounding.
const LEAST_SHIFT_OF_GROUPS: f64 = 1e-14;

#[derive(Debug)]
pub(super) struct Dense {
    places: Vec<usize>,
    matrix: Quasidefinite,
    /// The vectors of terms that wait to be added, plain and weighted.
    waiting: [Vec<f64>; 2],
    permuted: Vec<f64>,
}

impl Dense {
    pub(super) fn new(structure: &Structure, reserved: f64) -> Result<Self, SolveError> {
        let order = structure.order();
        ensure_memory((order as f64).powi(2) + reserved)?;
        let (places, groups) = structure.arrange();
        Ok(Self {
            places,
            matrix: Quasidefinite::new(&groups),
            waiting: Default::default(),
            permuted: vec![0.0; order],
        })
    }

    pub(super) fn factor_cost(order: usize) -> f64 {
        (order as f64).powi(2) * (1.0 + order as f64 / 150.0)
    }

    pub(super) fn clear(&mut self) {
        self.matrix.clear();
    }

    #[inline]
    pub(super) fn add(&mut self, i: usize, j: usize, value: f64) {
        let (i, j) = (self.places[i], self.places[j]);
        self.matrix.matrix_mut()[(i.max(j), i.min(j))] += value;
    }

    pub(super) fn add_outer_product(&mut self, weight: f64, v: &[(usize, f64)]) {
        let order = self.places.len();
        if 5 * v.len() <= order + 20 {
            for (k, &(j, right)) in v.iter().enumerate() {
                v[k..].iter().for_each(|&(i, left)| self.add(i, j, weight * left * right));
            }
            return;
        }
        for (vectors, scale) in self.waiting.iter_mut().zip([1.0, weight]) {
            let start = vectors.len();
            vectors.resize(start + order, 0.0);
            v.iter().for_each(|&(i, value)| vectors[start + self.places[i]] = scale * value);
        }
        if self.waiting[0].len() == BATCH * order {
            self.add_waiting_terms();
        }
    }

    fn add_waiting_terms(&mut self) {
        if !self.waiting[0].is_empty() {
            let order = self.places.len();
            let [plain, weighted] = self
                .waiting
                .each_ref()
                .map(|vectors| MatRef::from_column_major_slice(vectors, order, vectors.len() / order));
            dense::add_lower_product(
                self.matrix.matrix_mut().view_mut(),
                plain,
                weighted.transpose(),
                1.0,
                Par::Seq,
            );
            self.waiting.iter_mut().for_each(Vec::clear);
        }
    }

    pub(super) fn factor(
        &mut self,
        shift: f64,
        par: Par,
        may_go_on: &dyn Fn() -> bool,
    ) -> Result<(), NotPositiveDefinite> {
        self.add_waiting_terms();
        let least = if self.matrix.is_definite() { 0.0 } else { LEAST_SHIFT_OF_GROUPS };
        self.matrix.factor(shift.max(least), par, may_go_on)
    }

    pub(super) fn solve(&mut self, x: &mut [f64]) {
        self.places.iter().zip(&*x).for_each(|(&place, &value)| self.permuted[place] = value);
        self.matrix.solve(&mut self.permuted);
        self.places.iter().zip(x).for_each(|(&place, value)| *value = self.permuted[place]);
    }
}
