//! Finds each term −w·log det X of the objective behind the cones that stand for it, so that a method can take
//! it as a weight on X's own barrier. It is written as −w·t, with an upper triangular Z of diagonal D:
//!
//! ```text
//! t ≤ Σ lᵢ        exp(lᵢ) ≤ Zᵢᵢ        [D Z; Zᵀ X] ⪰ 0
//! ```

use std::f64::consts::SQRT_2;

use dikin_core::{Claim, Cone, ConicForm, Point, SparseMatrix};
use dikin_kernels::dense::Square;
use faer::Par;

use super::reduction::Stage;
use crate::cones::psd::{packed_index, packing};

/// The variables and the rows of one term.
struct Term {
    weight: f64,
    order: usize,
    first_row: usize,
    t: usize,
    sum_row: usize,
    /// The entries of Z, packed.
    factor: Vec<usize>,
    /// Each lᵢ, with the first row of its cone.
    logarithms: Vec<(usize, usize)>,
}

/// The form in which each such term has left only X ⪰ 0.
pub(super) struct LogDets {
    form: ConicForm,
    terms: Vec<Term>,
    /// The original index of each variable and of each row.
    variables: Vec<usize>,
    rows: Vec<usize>,
}

/// A form, with the number of entries and the last variable of each row.
struct Reader<'a> {
    form: &'a ConicForm,
    counts: Vec<u32>,
    last: Vec<u32>,
    is_quadratic: Vec<bool>,
    blocks: Vec<(usize, Cone)>,
}

impl<'a> Reader<'a> {
    fn new(form: &'a ConicForm) -> Self {
        let (mut counts, mut last) = (vec![0; form.rows()], vec![0; form.rows()]);
        form.a().entries().for_each(|(i, j, _)| (counts[i], last[i]) = (counts[i] + 1, j as u32));
        let mut is_quadratic = vec![false; form.variables()];
        form.p().entries().for_each(|(i, j, _)| (is_quadratic[i], is_quadratic[j]) = (true, true));
        let blocks = form.blocks().map(|(cone, rows)| (rows.start, cone)).collect();
        Self { form, counts, last, is_quadratic, blocks }
    }

    /// The cone that holds a row, with its first row.
    fn cone_of(&self, row: usize) -> (usize, Cone) {
        self.blocks[self.blocks.partition_point(|block| block.0 <= row) - 1]
    }

    /// The variable that is all of a row's slack but for a `factor`, costs nothing, and has so many entries.
    fn lone(&self, row: usize, factor: f64, entries: usize) -> Option<usize> {
        let j = self.last[row] as usize;
        let is_lone = self.counts[row] == 1
            && self.form.b()[row] == 0.0
            && self.form.c()[j] == 0.0
            && !self.is_quadratic[j];
        let mut column = self.form.a().column(j);
        (is_lone && column.len() == entries && column.any(|entry| entry == (row, -factor))).then_some(j)
    }

    fn is_constant(&self, row: usize, value: f64) -> bool {
        self.counts[row] == 0 && self.form.b()[row] == value
    }

    /// The term whose matrix, of twice this order, starts at `first_row`.
    fn term(&self, order: usize, first_row: usize) -> Option<Term> {
        let (row, a) = (|i: usize, j: usize| first_row + packed_index(i, j), self.form.a());
        let (mut factor, mut logarithms, mut sum_row) = (Vec::new(), Vec::new(), None);
        for j in 0..order {
            for i in 0..j {
                (self.is_constant(row(i, j), 0.0) && self.is_constant(row(j, order + i), 0.0))
                    .then_some(())?;
                factor.push(self.lone(row(i, order + j), SQRT_2, 1)?);
            }
            let pivot = self.lone(row(j, order + j), SQRT_2, 3)?;
            let third =
                a.column(pivot).map(|entry| entry.0).find(|&i| i != row(j, j) && i != row(j, order + j))?;
            let (first, cone) = self.cone_of(third);
            (cone == Cone::Exponential && third == first + 2 && self.is_constant(first + 1, 1.0))
                .then_some(())?;
            ([row(j, j), third].map(|i| self.lone(i, 1.0, 3)) == [Some(pivot); 2]).then_some(())?;
            let logarithm = self.lone(first, 1.0, 2)?;
            let sum = a.column(logarithm).find(|entry| entry.0 != first)?;
            (sum == (*sum_row.get_or_insert(sum.0), -1.0)).then_some(())?;
            factor.push(pivot);
            logarithms.push((logarithm, first));
        }
        let sum_row = sum_row.filter(|&i| self.counts[i] as usize == order + 1 && self.form.b()[i] == 0.0)?;
        let is_bound =
            |&j: &usize| self.form.c()[j] < 0.0 && !self.is_quadratic[j] && a.column(j).eq([(sum_row, 1.0)]);
        let t = (0..self.form.variables())
            .find(is_bound)
            .filter(|_| matches!(self.cone_of(sum_row).1, Cone::Nonnegative(_)))?;
        Some(Term { weight: -self.form.c()[t], order, first_row, t, sum_row, factor, logarithms })
    }
}

impl Term {
    /// The row of the entry (i, j) of X, for i ≤ j.
    fn row_of_x(&self, i: usize, j: usize) -> usize {
        self.first_row + packed_index(self.order + i, self.order + j)
    }

    fn places(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        (0..self.order).flat_map(|j| (0..=j).map(move |i| (i, j)))
    }

    /// Sets Z, l and t from X = ZᵀD⁻¹Z, unless X is not positive definite.
    fn restore_variables(&self, slack: &[f64], x: &mut [f64]) {
        let mut lower = Square::zeros(self.order);
        self.places().for_each(|(i, j)| lower[(j, i)] = slack[self.row_of_x(i, j)] / packing(i, j));
        if lower.cholesky(Par::Seq).is_ok() {
            self.places().zip(&self.factor).for_each(|((i, j), &k)| x[k] = lower[(i, i)] * lower[(j, i)]);
            self.logarithms.iter().enumerate().for_each(|(i, &(k, _))| x[k] = 2.0 * lower[(i, i)].ln());
            x[self.t] = self.logarithms.iter().map(|&(k, _)| x[k]).sum();
        }
    }

    /// With X's multiplier Y = RRᵀ for an upper triangular R of diagonal E, the matrix has [−E; R][−E; R]ᵀ.
    fn restore_multipliers(&self, z: &mut [f64]) {
        let (n, mut reversed) = (self.order, Square::zeros(self.order));
        self.places()
            .for_each(|(i, j)| reversed[(n - 1 - i, n - 1 - j)] = z[self.row_of_x(i, j)] / packing(i, j));
        if reversed.cholesky(Par::Seq).is_err() {
            return;
        }
        let r = |i: usize, j: usize| reversed[(n - 1 - i, n - 1 - j)];
        self.places()
            .for_each(|(i, j)| z[self.first_row + packed_index(j, n + i)] = -SQRT_2 * r(j, j) * r(i, j));
        for (j, &(_, first)) in self.logarithms.iter().enumerate() {
            let (w, square) = (self.weight, r(j, j).powi(2));
            z[self.first_row + packed_index(j, j)] = square;
            z[first..first + 3].copy_from_slice(&[-w, -w * (1.0 + (square / w).ln()), square]);
        }
        z[self.sum_row] = self.weight;
    }
}

impl LogDets {
    /// The form without its terms, and the weight of each of its semidefinite cones.
    pub(super) fn find(form: &ConicForm) -> Option<(Self, Vec<f64>)> {
        let has = |test: fn(&Cone) -> bool| form.cones().iter().any(test);
        if !(has(|cone| matches!(cone, Cone::Semidefinite(_))) && has(|cone| *cone == Cone::Exponential)) {
            return None;
        }
        let (reader, mut terms, mut weights) = (Reader::new(form), Vec::new(), Vec::new());
        for (cone, rows) in form.blocks() {
            if let Cone::Semidefinite(order) = cone {
                let term = order.is_multiple_of(2).then(|| reader.term(order / 2, rows.start)).flatten();
                weights.push(term.as_ref().map_or(0.0, |term| term.weight));
                terms.extend(term);
            }
        }
        (!terms.is_empty()).then(|| Self::new(form, terms))?.zip(Some(weights))
    }

    fn new(form: &ConicForm, terms: Vec<Term>) -> Option<Self> {
        let (mut stays, mut row_stays) = (vec![true; form.variables()], vec![true; form.rows()]);
        for term in &terms {
            let logarithms = term.logarithms.iter().map(|logarithm| &logarithm.0);
            term.factor.iter().chain(logarithms).chain([&term.t]).for_each(|&j| stays[j] = false);
            row_stays[term.first_row..][..packed_index(0, 2 * term.order)].fill(false);
            term.places().for_each(|(i, j)| row_stays[term.row_of_x(i, j)] = true);
            term.logarithms.iter().for_each(|&(_, first)| row_stays[first..first + 3].fill(false));
            row_stays[term.sum_row] = false;
        }
        let cones = form.blocks().filter_map(|(cone, rows)| {
            let left = row_stays[rows.clone()].iter().filter(|&&stays| stays).count();
            match cone {
                _ if left == rows.len() => Some(cone),
                Cone::Nonnegative(_) => Some(Cone::Nonnegative(left)),
                Cone::Semidefinite(order) => Some(Cone::Semidefinite(order / 2)),
                _ => None,
            }
        });
        let kept = |stays: &[bool]| (0..stays.len()).filter(|&k| stays[k]).collect::<Vec<_>>();
        let (variables, rows) = (kept(&stays), kept(&row_stays));
        let pick = |values: &[f64], indices: &[usize]| indices.iter().map(|&k| values[k]).collect();
        let (a, p) = (submatrix(form.a(), &rows, &variables)?, submatrix(form.p(), &variables, &variables)?);
        let reduced =
            ConicForm::new(pick(form.c(), &variables), a, pick(form.b(), &rows), cones.collect()).ok()?;
        let form = reduced.with_quadratic(p).ok()?.with_offset(form.offset()).ok()?.with_sense(form.sense());
        Some(Self { form, terms, variables, rows })
    }
}

/// Some columns of a matrix, whose entries all lie in these rows.
fn submatrix(matrix: &SparseMatrix, rows: &[usize], columns: &[usize]) -> Option<SparseMatrix> {
    let mut places = vec![0; matrix.nrows()];
    rows.iter().enumerate().for_each(|(place, &i)| places[i] = place);
    let (mut starts, mut indices, mut values) =
        (vec![0], Vec::with_capacity(matrix.nnz()), Vec::with_capacity(matrix.nnz()));
    for span in columns.iter().map(|&j| matrix.column_starts()[j]..matrix.column_starts()[j + 1]) {
        indices.extend(matrix.row_indices()[span.clone()].iter().map(|&i| places[i]));
        values.extend_from_slice(&matrix.values()[span]);
        starts.push(values.len());
    }
    SparseMatrix::from_columns(rows.len(), starts, indices, values).ok()
}

impl Stage for LogDets {
    fn form(&self) -> &ConicForm {
        &self.form
    }

    fn restore(&self, before: &ConicForm, claim: Claim, reduced: &Point, point: &mut Point) {
        for (all, indices, values) in
            [(&mut point.x, &self.variables, &reduced.x), (&mut point.z, &self.rows, &reduced.z)]
        {
            all.fill(0.0);
            indices.iter().zip(values).for_each(|(&k, &value)| all[k] = value);
        }
        if claim == Claim::Optimal {
            let mut slack = before.b().to_vec();
            before.a().entries().for_each(|(i, j, a)| slack[i] -= a * point.x[j]);
            for term in &self.terms {
                term.restore_variables(&slack, &mut point.x);
                term.restore_multipliers(&mut point.z);
            }
        }
    }
}
