//! Dense quasidefinite systems, factored one definite group of unknowns at a time.

use std::ops::Range;

use faer::Par;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};

use super::{CHOLESKY_SHARE, NotPositiveDefinite, Square, add_lower_product, cholesky, par_for};

/// The pivot of an unknown that the groups before it leave without one.
const LONE_PIVOT: f64 = 1e-9;
/// The columns of a large group that are eliminated at a time.
const PANEL: usize = 256;
/// This many are eliminated in one call, which is too short to be worth stopping.
const AT_ONCE: usize = 4 * PANEL;

/// A symmetric matrix and then its factors LDLᵀ, where D is +1 or −1 throughout each group.
#[derive(Clone, Debug)]
pub struct Quasidefinite {
    matrix: Square,
    groups: Vec<(Range<usize>, f64)>,
}

impl Quasidefinite {
    /// A matrix whose unknowns come in groups of these sizes and signs.
    pub fn new(sizes_and_signs: &[(usize, f64)]) -> Self {
        let (mut groups, mut order) = (Vec::new(), 0);
        for &(size, sign) in sizes_and_signs.iter().filter(|group| group.0 > 0) {
            groups.push((order..order + size, sign));
            order += size;
        }
        Self { matrix: Square::zeros(order), groups }
    }

    /// Whether there is only one group.
    pub fn is_definite(&self) -> bool {
        self.groups.len() <= 1
    }

    /// Zeroes the lower triangle, which alone is read. The other's memory is never touched.
    pub fn clear(&mut self) {
        (0..self.matrix.order()).for_each(|j| self.matrix.column_mut(j)[j..].fill(0.0));
    }

    /// The matrix, to fill in.
    #[inline]
    pub fn matrix_mut(&mut self) -> &mut Square {
        &mut self.matrix
    }

    /// Factors in place, first raising the diagonal of each group by the fraction `shift` of itself.
    /// A long factorisation asks `may_go_on` now and then, and fails if it may not.
    pub fn factor(
        &mut self,
        shift: f64,
        par: Par,
        may_go_on: &dyn Fn() -> bool,
    ) -> Result<(), NotPositiveDefinite> {
        let n = self.matrix.order();
        let par = par_for(n.pow(3) / CHOLESKY_SHARE, par);
        for k in 0..self.groups.len() {
            let (group, sign) = self.groups[k].clone();
            for j in group.clone() {
                let column = &mut self.matrix.column_mut(j)[j..];
                if sign < 0.0 {
                    column.iter_mut().for_each(|entry| *entry = -*entry);
                }
                column[0] = if column[0] == 0.0 { LONE_PIVOT } else { column[0] * (1.0 + shift) };
            }
            let mut start = group.start;
            while group.end - start > AT_ONCE {
                self.eliminate(start..start + PANEL, group.end, par)?;
                start += PANEL;
                if !may_go_on() {
                    return Err(NotPositiveDefinite);
                }
            }
            self.eliminate(start..group.end, group.end, par)?;
            let rest = self.matrix.view_mut().get_mut(group.start.., group.start..);
            let (pivots, _, mut below, trailing) = rest.split_at_mut(group.len(), group.len());

            if group.end < n {
                solve_lower_triangular_in_place(pivots.rb(), below.rb_mut().transpose_mut(), par);
                add_lower_product(trailing, below.rb(), below.rb().transpose(), -sign, par);
            }
        }
        Ok(())
    }

    /// Factors these columns of a definite group, and updates its others up to `end`.
    fn eliminate(&mut self, columns: Range<usize>, end: usize, par: Par) -> Result<(), NotPositiveDefinite> {
        let rest = self.matrix.view_mut().get_mut(columns.start..end, columns.start..end);
        let (mut pivots, _, mut below, trailing) = rest.split_at_mut(columns.len(), columns.len());
        cholesky(pivots.rb_mut(), par)?;
        if columns.end < end {
            solve_lower_triangular_in_place(pivots.rb(), below.rb_mut().transpose_mut(), par);
            add_lower_product(trailing, below.rb(), below.rb().transpose(), -1.0, par);
        }
        Ok(())
    }

    /// Overwrites `x` with the solution.
    pub fn solve(&self, x: &mut [f64]) {
        self.matrix.solve_lower(x);
        for (group, sign) in &self.groups {
            x[group.clone()].iter_mut().for_each(|x| *x *= sign);
        }
        self.matrix.solve_upper(x);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_factor_in_panels_solves_and_can_be_stopped() {
        let (positive, n) = (5 * PANEL + 7, 5 * PANEL + 20);
        let diagonal = |i| if i < positive { 20.0 } else { -20.0 };
        let entry = |i: usize, j: usize| if i == j { diagonal(i) } else { 1.0 / (i.abs_diff(j) + 1) as f64 };
        let mut system = Quasidefinite::new(&[(positive, 1.0), (n - positive, -1.0)]);
        (0..n).for_each(|j| (j..n).for_each(|i| system.matrix_mut()[(i, j)] = entry(i, j)));
        assert!(system.clone().factor(0.0, Par::Seq, &|| false).is_err());

        system.factor(0.0, Par::Seq, &|| true).unwrap();
        let mut x: Vec<f64> = (0..n).map(|i| (0..n).map(|j| entry(i, j)).sum()).collect();
        system.solve(&mut x);
        assert!(x.iter().all(|x| (x - 1.0).abs() < 1e-12));
    }
}
