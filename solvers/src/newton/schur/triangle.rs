//! A dense quasidefinite matrix and its factor, in each arithmetic.

use dikin_kernels::dense::{self, Quasidefinite, Wide as DoubleDouble, WideSquare};
use dikin_kernels::ldl::Alarm;
use faer::{MatRef, Par};

use crate::cones::psd::Arithmetic;
use crate::number::Number;

/// The number of long terms of rank one that are added as one product.
const BATCH: usize = 96;
/// A term is long if it has this many entries, and one in so many of the others.
const SHORT: usize = 4;
const LONG_SHARE: usize = 5;
/// A group that others follow must not pass on pivots that are only rounding.
const LEAST_SHIFT_OF_GROUPS: f64 = 1e-14;

/// Consecutive unknowns whose pivots have one sign.
#[derive(Clone, Copy)]
pub(crate) struct Group {
    pub(super) size: usize,
    pub(super) sign: f64,
}

pub(crate) trait Factorable: Arithmetic {
    /// Whether there are no more digits to be had.
    const IS_PRECISE: bool;
    type Triangle: Triangle<Self>;
}

pub(crate) trait Triangle<N: Number>: Send {
    fn new(groups: &[Group; 3]) -> Self;

    fn clear(&mut self);

    fn add(&mut self, i: usize, j: usize, value: N);

    fn add_column(&mut self, j: usize, entries: impl Iterator<Item = (usize, N)>) {
        entries.for_each(|(i, value)| self.add(i, j, value));
    }

    /// Adds weight·vvᵀ.
    fn add_outer_product(&mut self, weight: f64, v: &[(usize, f64)]) {
        add_entry_by_entry(self, weight, v);
    }

    /// Factors with the diagonal raised by the share `shift`. After a failure, assemble again.
    fn factor(&mut self, shift: f64, par: Par, alarm: &Alarm) -> bool;

    fn solve(&self, x: &mut [N]);
}

fn add_entry_by_entry<N: Number>(
    triangle: &mut (impl Triangle<N> + ?Sized),
    weight: f64,
    v: &[(usize, f64)],
) {
    for (k, &(j, right)) in v.iter().enumerate() {
        let right = N::from(weight).scaled(right);
        v[k..].iter().for_each(|&(i, left)| triangle.add(i, j, right.scaled(left)));
    }
}

impl Factorable for f64 {
    const IS_PRECISE: bool = false;
    type Triangle = PlainTriangle;
}

pub(crate) struct PlainTriangle {
    matrix: Quasidefinite,
    /// The vectors of terms that wait to be added, as they are and weighted.
    waiting: [Vec<f64>; 2],
}

impl PlainTriangle {
    fn add_waiting_terms(&mut self) {
        let matrix = self.matrix.matrix_mut();
        if !self.waiting[0].is_empty() {
            let (order, count) = (matrix.order(), self.waiting[0].len() / matrix.order());
            let [plain, weighted] =
                self.waiting.each_ref().map(|v| MatRef::from_column_major_slice(v, order, count));
            dense::add_lower_product(matrix.view_mut(), plain, weighted.transpose(), 1.0, Par::Seq);
            self.waiting.iter_mut().for_each(Vec::clear);
        }
    }
}

impl Triangle<f64> for PlainTriangle {
    fn new(groups: &[Group; 3]) -> Self {
        Self {
            matrix: Quasidefinite::new(&groups.map(|group| (group.size, group.sign))),
            waiting: Default::default(),
        }
    }

    fn clear(&mut self) {
        self.matrix.clear();
        self.waiting.iter_mut().for_each(Vec::clear);
    }

    #[inline(always)]
    fn add(&mut self, i: usize, j: usize, value: f64) {
        self.matrix.matrix_mut()[(i.max(j), i.min(j))] += value;
    }

    /// With the slice and its order held in registers.
    fn add_column(&mut self, j: usize, entries: impl Iterator<Item = (usize, f64)>) {
        let matrix = self.matrix.matrix_mut();
        let (order, all) = (matrix.order(), matrix.entries_mut());
        entries.for_each(|(i, value)| all[if i >= j { j * order + i } else { i * order + j }] += value);
    }

    fn add_outer_product(&mut self, weight: f64, v: &[(usize, f64)]) {
        let order = self.matrix.matrix_mut().order();
        if v.len() <= SHORT + order / LONG_SHARE {
            return add_entry_by_entry(self, weight, v);
        }
        for (vectors, scale) in self.waiting.iter_mut().zip([1.0, weight]) {
            let start = vectors.len();
            vectors.resize(start + order, 0.0);
            v.iter().for_each(|&(i, value)| vectors[start + i] = scale * value);
        }
        if self.waiting[0].len() == BATCH * order {
            self.add_waiting_terms();
        }
    }

    fn factor(&mut self, shift: f64, par: Par, alarm: &Alarm) -> bool {
        self.add_waiting_terms();
        let least = if self.matrix.is_definite() { 0.0 } else { LEAST_SHIFT_OF_GROUPS };
        self.matrix.factor(shift.max(least), par, &|| !alarm.rings()).is_ok()
    }

    fn solve(&self, x: &mut [f64]) {
        self.matrix.solve(x);
    }
}

impl Factorable for DoubleDouble {
    const IS_PRECISE: bool = true;
    type Triangle = PreciseTriangle;
}

pub(crate) struct PreciseTriangle {
    matrix: WideSquare,
    signs: Vec<f64>,
}

impl Triangle<DoubleDouble> for PreciseTriangle {
    fn new(groups: &[Group; 3]) -> Self {
        let signs: Vec<f64> =
            groups.iter().flat_map(|group| std::iter::repeat_n(group.sign, group.size)).collect();
        Self { matrix: WideSquare::zeros(signs.len()), signs }
    }

    fn clear(&mut self) {
        self.matrix.clear();
    }

    fn add(&mut self, i: usize, j: usize, value: DoubleDouble) {
        self.matrix[(i.max(j), i.min(j))] += value;
    }

    /// The factorisation replaces the pivots of dependent rows itself, and needs no shift.
    fn factor(&mut self, _: f64, par: Par, _: &Alarm) -> bool {
        self.matrix.factor_with_signs(&self.signs, par).is_ok()
    }

    fn solve(&self, x: &mut [DoubleDouble]) {
        self.matrix.solve_lower(x);
        x.iter_mut().zip(&self.signs).filter(|entry| *entry.1 < 0.0).for_each(|(value, _)| *value = -*value);
        self.matrix.solve_upper(x);
    }
}
