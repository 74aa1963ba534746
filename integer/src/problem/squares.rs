//! Writes a convex quadratic as a sum of squares, by a Cholesky factorisation that allows a singular matrix.

use std::collections::{BTreeMap, BTreeSet};

use dikin_core::{SolveError, SparseMatrix};

use super::Terms;

/// A pivot under this share of its first value is zero but for rounding.
const SINGULAR: f64 = 1e-11;

/// A pivot under this share of its first value waits until the end, since its errors would spread.
const DOUBTFUL: f64 = 1e-4;

/// What one entry of the factor takes while it is being formed.
const BYTES_PER_ENTRY: u64 = 64;

/// Combinations lₖ with xᵀPx = Σ(lₖᵀx)², from the upper triangle of P. The shortest row goes first, for sparsity.
pub(super) fn squares(upper: &SparseMatrix) -> Result<Vec<Terms>, SolveError> {
    let mut rest = vec![BTreeMap::new(); upper.ncols()];
    for (i, j, value) in upper.entries().filter(|entry| entry.2 != 0.0) {
        rest[i].insert(j, value);
        rest[j].insert(i, value);
    }
    let diagonal = |rest: &[BTreeMap<usize, f64>], j: usize| rest[j].get(&j).copied().unwrap_or(0.0);
    let first: Vec<f64> = (0..rest.len()).map(|j| diagonal(&rest, j)).collect();
    // Doubtful pivots go from the largest, as in complete pivoting.
    let rank = |rest: &[BTreeMap<usize, f64>], j: usize| match diagonal(rest, j) / first[j] {
        share if share >= DOUBTFUL => (0, rest[j].len(), j),
        share => (1 + (-share.max(f64::EPSILON).log2()) as usize, rest[j].len(), j),
    };
    let mut queue: BTreeSet<_> =
        (0..rest.len()).filter(|&j| first[j] > 0.0).map(|j| rank(&rest, j)).collect();
    let mut squares = Vec::new();
    while let Some((.., j)) = queue.pop_first() {
        let (pivot, row) = (diagonal(&rest, j), std::mem::take(&mut rest[j]));
        if pivot <= SINGULAR * first[j] {
            break;
        }
        let bytes = BYTES_PER_ENTRY * (row.len() as u64).pow(2);
        dikin_kernels::memory::ensure(bytes).map_err(|_| SolveError::TooLarge { bytes })?;
        let terms: Terms =
            row.into_iter().filter(|a| a.1 != 0.0).map(|(i, a)| (i, a / pivot.sqrt())).collect();
        for &(i, own) in terms.iter().filter(|term| term.0 != j) {
            let was_waiting = queue.remove(&rank(&rest, i));
            terms.iter().for_each(|&(k, other)| *rest[i].entry(k).or_default() -= own * other);
            rest[i].retain(|&k, value| k != j && *value != 0.0);
            queue.extend(was_waiting.then(|| rank(&rest, i)));
        }
        squares.push(terms);
    }
    Ok(squares)
}
