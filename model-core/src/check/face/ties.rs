//! What diagonally dominant matrices W with ⟨W, S⟩ = 0 say of S ⪰ 0.
//!
//! Such a W is a sum of terms vvᵀ with v = eᵢ or eᵢ ± eⱼ, and Sv = 0 for each. So a row of S is zero, or
//! is ± another.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::ops::Range;

use super::ROUNDING;
use crate::lower::packed;
use crate::{Cone, ConicForm};

/// The earlier row that a row of a matrix follows, and the sign. A row that follows none names itself, with 0 if
/// it is zero and with 1 if not.
type Tie = (usize, f64);

/// For each semidefinite cone, its rows in the form and the ties of its matrix.
pub(super) struct Ties(Vec<(Range<usize>, Vec<Tie>)>);

impl Ties {
    pub(super) fn new(form: &ConicForm) -> Self {
        let untied = |(cone, rows)| {
            let Cone::Semidefinite(order) = cone else { return None };
            Some((rows, (0..order).map(|i| (i, 1.0)).collect()))
        };
        Self(form.blocks().filter_map(untied).collect())
    }

    /// The cone and the entry of a row of the form.
    fn locate(&self, row: usize) -> Option<(usize, usize, usize)> {
        let cone = self.0.partition_point(|(rows, _)| rows.end <= row);
        let offset = row.checked_sub(self.0.get(cone)?.0.start)?;
        let j = ((8 * offset + 1).isqrt() - 1) / 2;
        Some((cone, offset - packed(0, j), j))
    }

    /// The first row of a matrix that row `i` is a multiple of, and the factor.
    fn leader(&self, cone: usize, mut i: usize) -> (usize, f64) {
        let mut factor = 1.0;
        loop {
            let (next, sign) = self.0[cone].1[i];
            factor *= sign;
            if std::mem::replace(&mut i, next) == next {
                return (i, factor);
            }
        }
    }

    /// Draws the conclusions from an exposing vector, unless its matrices are zero or not diagonally dominant.
    pub(super) fn accept(&mut self, w: &[(usize, f64)]) -> bool {
        let mut entries = BTreeMap::new();
        w.iter().for_each(|&(row, weight)| *entries.entry(row).or_insert(0.0) += weight);
        let entries: Vec<_> = entries
            .into_iter()
            .filter_map(|(row, w)| self.locate(row).zip((w != 0.0).then_some(w)))
            .collect();
        // Each diagonal entry, and the sum of the sizes of the others in its row.
        let mut rows = BTreeMap::<_, (f64, f64)>::new();
        for &((cone, i, j), weight) in &entries {
            if i == j {
                rows.entry((cone, i)).or_default().0 = weight;
            } else {
                [i, j]
                    .into_iter()
                    .for_each(|k| rows.entry((cone, k)).or_default().1 += FRAC_1_SQRT_2 * weight.abs());
            }
        }
        if rows.is_empty() || rows.values().any(|&(diagonal, others)| others > (1.0 + ROUNDING) * diagonal) {
            return false;
        }
        for ((cone, i, j), weight) in entries.into_iter().filter(|((_, i, j), _)| i != j) {
            let ((a, of_a), (b, of_b)) = (self.leader(cone, i), self.leader(cone, j));
            let sign = -weight.signum() * of_a * of_b;
            let links = &mut self.0[cone].1;
            if sign == 0.0 || (a == b && sign < 0.0) {
                (links[a].1, links[b].1) = (0.0, 0.0);
            } else {
                links[a.max(b)] = (a.min(b), sign);
            }
        }
        // Only a clear excess is a term of its own.
        for ((cone, i), _) in
            rows.into_iter().filter(|&(_, (diagonal, others))| others < (1.0 - ROUNDING.sqrt()) * diagonal)
        {
            let (leader, _) = self.leader(cone, i);
            self.0[cone].1[leader].1 = 0.0;
        }
        true
    }

    /// The row of the form that a row of a semidefinite cone is a multiple of, and the factor; `None` if it is zero.
    pub(super) fn source(&self, row: usize) -> Option<(usize, f64)> {
        let (cone, i, j) = self.locate(row)?;
        let ((a, of_a), (b, of_b)) = (self.leader(cone, i), self.leader(cone, j));
        let packing = if i != j && a == b { SQRT_2 } else { 1.0 };
        (of_a * of_b != 0.0).then(|| (self.0[cone].0.start + packed(a, b), of_a * of_b * packing))
    }
}
