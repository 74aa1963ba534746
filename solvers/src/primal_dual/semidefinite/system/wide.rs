//! The Newton system as one dense matrix in double-double arithmetic.

use dikin_kernels::dense::{NotPositiveDefinite, Wide, WideSquare};
use faer::Par;

use super::{Structure, Unknowns};

#[derive(Debug)]
pub(super) struct WideDense {
    places: Vec<usize>,
    /// The sign of the pivot at each place.
    signs: Vec<f64>,
    matrix: WideSquare,
}

impl WideDense {
    pub(super) fn new(structure: &Structure) -> Self {
        let (places, groups) = structure.arrange();
        let signs = groups.iter().flat_map(|&(size, sign)| std::iter::repeat_n(sign, size)).collect();
        Self { matrix: WideSquare::zeros(places.len()), places, signs }
    }

    pub(super) fn clear(&mut self) {
        self.matrix.clear();
    }

    pub(super) fn add(&mut self, i: usize, j: usize, value: Wide) {
        let (i, j) = (self.places[i], self.places[j]);
        self.matrix[(i.max(j), i.min(j))] += value;
    }

    pub(super) fn add_outer_product(&mut self, weight: f64, v: &[(usize, f64)]) {
        for (k, &(j, right)) in v.iter().enumerate() {
            let right = Wide::from(weight) * right.into();
            v[k..].iter().for_each(|&(i, left)| self.add(i, j, right * left.into()));
        }
    }

    pub(super) fn factor(&mut self, par: Par) -> Result<(), NotPositiveDefinite> {
        self.matrix.factor_with_signs(&self.signs, par)
    }

    pub(super) fn solve(&mut self, x: &mut Unknowns) {
        let mut wide = vec![Wide::default(); x.len()];
        self.places.iter().enumerate().for_each(|(i, &place)| wide[place] = x.wide(i));
        self.matrix.solve_lower(&mut wide);
        wide.iter_mut()
            .zip(&self.signs)
            .filter(|entry| *entry.1 < 0.0)
            .for_each(|(value, _)| *value = -*value);
        self.matrix.solve_upper(&mut wide);
        self.places.iter().enumerate().for_each(|(i, &place)| x.set(i, wide[place]));
    }
}
