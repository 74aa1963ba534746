//! Square roots RᵀR = Q of matrices that are semidefinite up to rounding, by Cholesky's method with pivoting.
//!
//! R has one row for each unit of Q's rank, so a singular Q keeps its flat directions exactly.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use faer::{MatMut, Par};

use crate::SparseMatrix;
use crate::expr::{Expr, Term, symmetry};
use crate::matrix::largest_magnitude;

/// A pivot that has shrunk to this share of its diagonal entry is rounding.
const CANCELLED: f64 = 1e-12;
/// A sparse pivot must be this share of the largest entry in its row.
const THRESHOLD: f64 = 0.01;

/// How far what no pivot explains may be from zero, for a matrix whose largest entry is `scale`.
fn allowance(scale: f64) -> f64 {
    (1e-8 * scale.min(1.0)).max(1e-11 * scale)
}

/// Whether a symmetric matrix of numbers is positive semidefinite.
pub(super) fn is_semidefinite(q: &Expr) -> bool {
    let mut surplus = vec![0.0; q.nrows()];
    for term in q.terms() {
        surplus[term.col as usize] += if term.row == term.col { term.scale } else { -term.scale.abs() };
    }
    surplus.iter().all(|&surplus| surplus >= 0.0) || factor_expression(q, &mut |_, _, _| {})
}

/// The root of a matrix that passed `is_semidefinite`.
pub(crate) fn of(q: &Expr) -> Expr {
    let mut terms = Vec::new();
    factor_expression(q, &mut |row, col, value| terms.push(Term::number(value).at(row as u32, col as u32)));
    let rank = terms.iter().map(|term| term.row + 1).max().unwrap_or(0);
    Expr::ZERO.collect((rank, q.cols), terms)
}

impl SparseMatrix {
    /// The root of a symmetric matrix, or `None` if an entry above `allowance` is left that no pivot explains.
    #[doc(hidden)]
    pub fn square_root(&self, allowance: f64) -> Option<Self> {
        let mut entries = Vec::new();
        let mut sink = |row, col, value| entries.push((row, col, value));
        factor(self.ncols(), &mut self.entries(), allowance, &mut sink).then_some(())?;
        let rank = entries.iter().map(|entry| entry.0 + 1).max().unwrap_or(0);
        Self::from_triplets(rank, self.ncols(), &entries).ok()
    }
}

/// Writes the root of the matrix at the front of `work`, which has 2·order more places, without allocating.
/// False if the matrix is not symmetric and semidefinite.
pub(crate) fn write_dense(order: usize, work: &mut [f64], root: &mut [f64]) -> bool {
    let (q, spare) = work.split_at_mut(order * order);
    let (original, column) = spare.split_at_mut(order);
    let scale = largest_magnitude(q);
    root.fill(0.0);
    (0..order).for_each(|i| original[i] = q[i + i * order]);
    scale.is_finite()
        && symmetry::is_symmetric(order, q)
        && eliminate_dense(q, original, column, allowance(scale), &mut |row, col, value| {
            root[row + col * order] = value
        })
}

type Sink<'a> = &'a mut dyn FnMut(usize, usize, f64);

/// Always takes the largest pivot that is left.
fn eliminate_dense(
    q: &mut [f64],
    original: &[f64],
    column: &mut [f64],
    allowance: f64,
    sink: Sink<'_>,
) -> bool {
    let n = original.len();
    for rank in 0..n {
        let diagonal = |i: usize| q[i + i * n];
        let candidates = (0..n).filter(|&i| diagonal(i) > CANCELLED * original[i].abs());
        let Some(pivot) = candidates.max_by(|&i, &j| diagonal(i).total_cmp(&diagonal(j))) else { break };
        let root = diagonal(pivot).sqrt();
        (0..n).for_each(|i| column[i] = q[i + pivot * n] / root);
        if (0..n).any(|i| i != pivot && column[i] * column[i] > diagonal(i) + allowance) {
            break;
        }
        for j in (0..n).filter(|&j| column[j] != 0.0) {
            sink(rank, j, column[j]);
            q[j * n..][..n].iter_mut().zip(&*column).for_each(|(entry, l)| *entry -= l * column[j]);
        }
        (0..n).for_each(|i| (q[i + pivot * n], q[pivot + i * n]) = (0.0, 0.0));
    }
    largest_magnitude(q) <= allowance
}

/// The part of a sparse symmetric matrix that is still to be eliminated.
struct Remainder {
    diagonal: Vec<f64>,
    /// The entries of each row off the diagonal, in order.
    rows: Vec<Vec<(usize, f64)>>,
    stored: usize,
}

fn factor_expression(q: &Expr, sink: Sink<'_>) -> bool {
    let allowance = allowance(q.terms().iter().fold(0.0, |largest, term| term.scale.abs().max(largest)));
    let mut entries = q.terms().iter().map(|term| (term.row as usize, term.col as usize, term.scale));
    factor(q.nrows(), &mut entries, allowance, sink)
}

/// Eliminates by least degree while the matrix is sparse, and then as a dense one. The entries come by columns.
fn factor(
    n: usize,
    entries: &mut dyn Iterator<Item = (usize, usize, f64)>,
    allowance: f64,
    sink: Sink<'_>,
) -> bool {
    let mut rest = Remainder { diagonal: vec![0.0; n], rows: vec![Vec::new(); n], stored: 0 };
    for (row, col, value) in entries {
        if row == col {
            rest.diagonal[row] = value;
        } else {
            rest.rows[col].push((row, value));
            rest.stored += 1;
        }
    }
    let original = rest.diagonal.clone();
    let mut queue: BinaryHeap<_> = (0..n).map(|i| Reverse((rest.rows[i].len(), i))).collect();
    let mut rank = 0;
    while let Some(Reverse((degree, pivot))) = queue.pop() {
        if rest.stored > (n - rank).saturating_mul(n - rank) / 8 && n - rank > 32 {
            return rest
                .finish_dense(&original, allowance, &mut |row, col, value| sink(rank + row, col, value));
        }
        // A pivot that is passed over comes back when its row changes.
        if degree == rest.rows[pivot].len() && rest.is_sound(pivot, original[pivot], allowance) {
            let neighbours = rest.eliminate(pivot, &mut |col, value| sink(rank, col, value));
            queue.extend(neighbours.iter().map(|&(i, _)| Reverse((rest.rows[i].len(), i))));
            rank += 1;
        }
    }
    let negligible = |value: &f64| value.abs() <= allowance;
    rest.diagonal.iter().all(negligible) && rest.rows.iter().flatten().all(|(_, value)| negligible(value))
}

impl Remainder {
    fn is_sound(&self, pivot: usize, original: f64, allowance: f64) -> bool {
        let size = self.diagonal[pivot];
        let bears = |&(i, value): &(usize, f64)| {
            size >= THRESHOLD * value.abs() && value * value / size <= self.diagonal[i] + allowance
        };
        size > CANCELLED * original.abs() && self.rows[pivot].iter().all(bears)
    }

    /// Hands over the pivot's row of R, and returns its part off the diagonal.
    fn eliminate(&mut self, pivot: usize, sink: &mut dyn FnMut(usize, f64)) -> Vec<(usize, f64)> {
        let root = std::mem::take(&mut self.diagonal[pivot]).sqrt();
        let mut column = std::mem::take(&mut self.rows[pivot]);
        column.iter_mut().for_each(|entry| entry.1 /= root);
        self.stored -= column.len();
        sink(pivot, root);
        let mut merged = Vec::new();
        for &(i, l) in &column {
            sink(i, l);
            self.diagonal[i] -= l * l;
            let mut old = self.rows[i].iter().copied().filter(|entry| entry.0 != pivot).peekable();
            for &(j, m) in column.iter().filter(|entry| entry.0 != i) {
                merged.extend(std::iter::from_fn(|| old.next_if(|entry| entry.0 < j)));
                merged.push((j, old.next_if(|entry| entry.0 == j).map_or(0.0, |entry| entry.1) - l * m));
            }
            merged.extend(old);
            self.stored = self.stored + merged.len() - self.rows[i].len();
            std::mem::swap(&mut self.rows[i], &mut merged);
            merged.clear();
        }
        column
    }

    fn finish_dense(&self, original: &[f64], allowance: f64, sink: Sink<'_>) -> bool {
        let left: Vec<_> =
            (0..original.len()).filter(|&i| self.diagonal[i] != 0.0 || !self.rows[i].is_empty()).collect();
        let (n, mut place) = (left.len(), vec![0; original.len()]);
        left.iter().enumerate().for_each(|(k, &i)| place[i] = k);
        let mut q = vec![0.0; n * n];
        for (k, &i) in left.iter().enumerate() {
            q[k + k * n] = self.diagonal[i];
            self.rows[i].iter().for_each(|&(j, value)| q[place[j] + k * n] = value);
        }
        let original: Vec<_> = left.iter().map(|&i| original[i]).collect();
        // A definite matrix needs no pivoting, and the kernel is many times faster.
        let mut l = q.clone();
        if dikin_kernels::dense::cholesky(MatMut::from_column_major_slice_mut(&mut l, n, n), Par::Seq).is_ok()
            && (0..n).all(|k| l[k + k * n].powi(2) > 1e-8 * original[k])
        {
            for k in 0..n {
                (k..n).filter(|i| l[i + k * n] != 0.0).for_each(|i| sink(k, left[i], l[i + k * n]));
            }
            return true;
        }
        eliminate_dense(&mut q, &original, &mut l[..n], allowance, &mut |row, col, value| {
            sink(row, left[col], value)
        })
    }
}
