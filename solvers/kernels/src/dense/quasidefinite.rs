//! Dense quasidefinite systems, factored one definite group of unknowns at a time.

use faer::Par;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};

use super::{NotPositiveDefinite, Square, add_lower_product, cholesky, par_for};

/// The pivot of an unknown that the groups before it leave without one.
const LONE_PIVOT: f64 = 1e-9;

/// A symmetric matrix and then its factors LDLᵀ, where D is +1 or −1 throughout each group.
#[derive(Clone, Debug)]
pub struct Quasidefinite {
    matrix: Square,
    groups: Vec<(std::ops::Range<usize>, f64)>,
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
    pub fn factor(&mut self, shift: f64, par: Par) -> Result<(), NotPositiveDefinite> {
        let n = self.matrix.order();
        let par = par_for(n.pow(3) / 16, par);
        for (group, sign) in self.groups.iter().cloned() {
            for j in group.clone() {
                let column = &mut self.matrix.column_mut(j)[j..];
                if sign < 0.0 {
                    column.iter_mut().for_each(|entry| *entry = -*entry);
                }
                column[0] = if column[0] == 0.0 { LONE_PIVOT } else { column[0] * (1.0 + shift) };
            }
            let rest = self.matrix.view_mut().get_mut(group.start.., group.start..);
            let (mut pivots, _, mut below, trailing) = rest.split_at_mut(group.len(), group.len());
            cholesky(pivots.rb_mut(), par)?;
            if group.end < n {
                solve_lower_triangular_in_place(pivots.rb(), below.rb_mut().transpose_mut(), par);
                add_lower_product(trailing, below.rb(), below.rb().transpose(), -sign, par);
            }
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
