//! Whether a quadratic objective that came from outside is convex.

use dikin_kernels::ldl::{Ldl, Node, Options, Pattern};

use super::ConicForm;
use crate::SolveError;

/// Files often hold six digits, and rounding to them can lower an eigenvalue by this share of a row's sum.
const ROUNDING: f64 = 5e-6;

impl ConicForm {
    pub(crate) fn ensure_convex(&self) -> Result<(), SolveError> {
        if self.convex_by_construction {
            return Ok(());
        }
        let n = self.variables();
        let (mut diagonal, mut sums) = (vec![0.0; n], vec![0.0; n]);
        let (mut starts, mut neighbours, mut edges) = (vec![0], Vec::new(), Vec::new());
        (0..n).for_each(|j| {
            diagonal[j] = self.p.column(j).last().filter(|last| last.0 == j).map_or(0.0, |last| last.1)
        });
        if diagonal.iter().any(|&entry| entry < 0.0) {
            return Err(SolveError::NotConvex);
        }
        // P is scaled to a unit diagonal, so that the variables' units do not matter.
        let scales: Vec<f64> = diagonal.iter().map(|entry| 1.0 / entry.sqrt()).collect();
        for j in 0..n {
            for (i, value) in self.p.column(j).filter(|&(i, value)| i != j && value != 0.0) {
                let edge = value * scales[i] * scales[j];
                (sums[i], sums[j]) = (sums[i] + edge.abs(), sums[j] + edge.abs());
                neighbours.push(i as u32);
                edges.push(edge);
            }
            starts.push(edges.len());
        }
        if sums.iter().all(|&sum| sum <= 1.0 + ROUNDING) {
            return Ok(());
        }
        if edges.iter().any(|edge| edge.abs() > 2.0) {
            return Err(SolveError::NotConvex);
        }
        let nodes = vec![Node { positive: true, weak: false }; n];
        let options = Options { threads: 1, expected_factorisations: 1, careful: false };
        let mut factor =
            Ldl::analyse(&Pattern { nodes: &nodes, starts: &starts, neighbours: &neighbours }, options)
                .map_err(|error| SolveError::TooLarge { bytes: error.bytes })?;
        (0..n).for_each(|j| diagonal[j] = 1.0 + ROUNDING * (1.0 + sums[j]));
        if factor.factor(&diagonal, &edges) == 0 { Ok(()) } else { Err(SolveError::NotConvex) }
    }
}

#[cfg(test)]
mod tests {
    use crate::{ConicForm, SparseMatrix};

    fn is_convex(upper: &[(usize, usize, f64)]) -> bool {
        let form = ConicForm::new(vec![0.0; 3], SparseMatrix::zeros(0, 3), vec![], vec![]).unwrap();
        form.with_quadratic(SparseMatrix::from_triplets(3, 3, upper).unwrap())
            .unwrap()
            .ensure_convex()
            .is_ok()
    }

    #[test]
    fn singular_matrices_pass_and_indefinite_ones_do_not() {
        let with_corner =
            |corner| [(0, 0, 1.0), (1, 1, 1.0), (2, 2, 1.0), (0, 1, 1.0), (1, 2, 1.0), (0, 2, corner)];
        assert!(is_convex(&with_corner(1.0)));
        assert!(!is_convex(&with_corner(0.99)));
        assert!(!is_convex(&[(0, 0, -1e-9)]));
        assert!(!is_convex(&[(0, 0, 1.0), (0, 1, 1e-3)]));
    }
}
