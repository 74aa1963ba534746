//! Facial reduction: finds matrix inequalities that can hold only with a singular matrix, and states them on
//! the face of the cone where they lie.
//!
//! Such a problem has no interior. It can be infeasible without a certificate, as [[0, 1], [1, x]] ⪰ 0 is, and a
//! point within any tolerance can be far from feasible. On the face, neither happens for that reason.

mod exposure;
mod ties;

use dikin_kernels::dense::Square;

use super::membership::{dual_violation, largest};
use crate::{Cone, ConicForm, SparseMatrix};
use ties::Ties;

/// A sum within this share of its terms is only their rounding.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// The exposing vector is added to multipliers until they are this near their cones, or it is this many times
/// their size.
const INSIDE: f64 = 1e-12;
const MOST_EXPOSURE: f64 = 1e7;

/// A form with the same variables and the same feasible set as another, in which each entry of a matrix that
/// the rest of it determines has an equality, and only that rest is in a cone.
#[derive(Debug)]
pub struct Face {
    form: ConicForm,
    /// The row here for each row of the original.
    places: Vec<usize>,
    /// Each original row that is a multiple of another, with that one and the factor.
    copies: Vec<(usize, usize, f64)>,
    /// The entries of a w in the dual cone with Aᵀw = 0 and bᵀw = 0, so that wᵀs = 0 at every point.
    exposing: Vec<(usize, f64)>,
}

impl Face {
    /// One reduction may uncover another. They are followed this far.
    pub const MOST_IN_A_ROW: usize = 12;

    /// The face that zeros on a diagonal and diagonally dominant combinations of rows expose, if there is one.
    pub fn find(form: &ConicForm) -> Option<Self> {
        let candidates = exposure::candidates(form);
        if candidates.is_empty() {
            return None;
        }
        let (by_rows, mut ties) = (form.a.transpose(), Ties::new(form));
        let is_exact = |w: &[(usize, f64)]| combine(form, &by_rows, w) == (Vec::new(), 0.0);
        let exposing: Vec<_> =
            candidates.into_iter().filter(|w| is_exact(w) && ties.accept(w)).flatten().collect();
        (!exposing.is_empty()).then(|| Self::new(form, &by_rows, &ties, exposing))?
    }

    fn new(
        form: &ConicForm,
        by_rows: &SparseMatrix,
        ties: &Ties,
        exposing: Vec<(usize, f64)>,
    ) -> Option<Self> {
        let (mut order, mut cones, mut copies) = (Vec::with_capacity(form.rows()), Vec::new(), Vec::new());
        for (cone, rows) in form.blocks() {
            let Cone::Semidefinite(1..) = cone else {
                order.extend(rows);
                cones.push(cone);
                continue;
            };
            let (kept, determined): (Vec<_>, Vec<_>) =
                rows.clone().partition(|&row| ties.source(row) == Some((row, 1.0)));
            copies.extend(
                determined.iter().filter_map(|&row| ties.source(row).map(|(of, factor)| (row, of, factor))),
            );
            cones.extend([Cone::Zero(determined.len()), Cone::Semidefinite((2 * kept.len()).isqrt())]);
            order.extend(determined.into_iter().chain(kept));
        }
        let (mut places, mut entries, mut b) = (vec![0; order.len()], Vec::new(), Vec::new());
        for (place, &row) in order.iter().enumerate() {
            places[row] = place;
            let copied =
                copies.binary_search_by_key(&row, |copy| copy.0).ok().map(|k| (copies[k].1, -copies[k].2));
            let (terms, side) =
                combine(form, by_rows, &[(row, 1.0)].into_iter().chain(copied).collect::<Vec<_>>());
            entries.extend(terms.into_iter().map(|(j, a)| (place, j, a)));
            b.push(side);
        }
        let a = SparseMatrix::from_triplets(b.len(), form.variables(), &entries).ok()?;
        Some(Self { form: ConicForm { a, b, cones, names: None, ..form.clone() }, places, copies, exposing })
    }

    /// The form on the face.
    pub fn form(&self) -> &ConicForm {
        &self.form
    }

    /// Writes the multipliers `z` of the `original` form that do what `reduced` do here. They are in the dual of
    /// the face, and as near the dual cone as the exposing vector can bring them.
    pub fn lift(&self, original: &ConicForm, reduced: &[f64], z: &mut [f64]) {
        z.iter_mut().zip(&self.places).for_each(|(z, &place)| *z = reduced[place]);
        self.copies.iter().for_each(|&(row, of, factor)| z[of] -= factor * z[row]);
        let (room, size) = (&mut Square::default(), largest(z));
        let mut added = 0.0;
        while dual_violation(original, z, room) > INSIDE && added < MOST_EXPOSURE * size {
            let more = (3.0 * added).max(size);
            self.exposing.iter().for_each(|&(row, w)| z[row] += more * w);
            added += more;
        }
    }

    /// The way back from [`lift`](Self::lift).
    pub(super) fn restrict(&self, z: &[f64]) -> Vec<f64> {
        let mut reduced = vec![0.0; z.len()];
        z.iter().zip(&self.places).for_each(|(&z, &place)| reduced[place] = z);
        self.copies.iter().for_each(|&(row, of, factor)| reduced[self.places[of]] += factor * z[row]);
        reduced
    }
}

/// The entries and the right side of a weighted sum of rows, without what is only rounding.
fn combine(form: &ConicForm, by_rows: &SparseMatrix, weights: &[(usize, f64)]) -> (Vec<(usize, f64)>, f64) {
    fn total(terms: impl Iterator<Item = f64>) -> f64 {
        let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        if f64::abs(sum) <= ROUNDING * size && size < f64::INFINITY { 0.0 } else { sum }
    }
    let mut terms: Vec<_> =
        weights.iter().flat_map(|&(i, w)| by_rows.column(i).map(move |(j, a)| (j, w * a))).collect();
    terms.sort_by_key(|term| term.0);
    let sums = terms.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, total(run.iter().map(|term| term.1))));
    (sums.filter(|sum| sum.1 != 0.0).collect(), total(weights.iter().map(|&(i, w)| w * form.b[i])))
}
