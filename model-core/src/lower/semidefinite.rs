//! Matrix inequalities, and the atoms that need them.

use std::f64::consts::SQRT_2;

use super::Lowering;
use crate::Cone;
use crate::atoms::{diag, trace};
use crate::error::{Fallible, ModelError};
use crate::expr::symmetry::Asymmetry;
use crate::expr::{Dimensions, Expr, Term, Unknown, reserve};
use crate::model::parameters::Demand;
use crate::scope::{Condition, Operation};

/// The place of the entry (i, j) of a symmetric matrix in its upper triangle, packed by columns.
pub(crate) fn packed(i: usize, j: usize) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

impl Lowering {
    /// Puts a symmetric matrix, of which only the upper triangle is read, in the semidefinite cone.
    pub(crate) fn semidefinite(&mut self, matrix: &Expr) -> Fallible<()> {
        self.triangle(Cone::Semidefinite(matrix.nrows()), matrix, SQRT_2)
    }

    /// Puts the upper triangle in a cone, with a factor on the entries off the diagonal.
    pub(crate) fn triangle(&mut self, cone: Cone, matrix: &Expr, factor: f64) -> Fallible<()> {
        matrix.check()?;
        let first = self.open(cone, 1)?;
        for term in matrix.terms().iter().filter(|term| term.row <= term.col) {
            let row = first + packed(term.row as usize, term.col as usize) as u32;
            self.emit(row, term.scaled(if term.row == term.col { 1.0 } else { factor }))?;
        }
        Ok(())
    }

    /// Checks that a matrix is symmetric, now and for every value of the parameters, and evens out its rounding.
    pub(crate) fn symmetric(&mut self, matrix: Expr, what: &'static str) -> Fallible<Expr> {
        matrix.check()?;
        let asymmetry = Asymmetry::of(&matrix);
        if let Some((i, j)) = asymmetry.first() {
            return Err(ModelError::not_symmetric(what, i, j));
        }
        self.guard_symmetry(&asymmetry, what)?;
        Ok(if asymmetry.is_exact { matrix } else { matrix.symmetric_part() })
    }

    fn guard_symmetry(&mut self, asymmetry: &Asymmetry, what: &'static str) -> Fallible<()> {
        if asymmetry.undecided.is_empty() {
            return Ok(());
        }
        let operands: Vec<_> = asymmetry.undecided.iter().flat_map(|(_, pair)| *pair).collect();
        let condition = Condition::Nonnegative(self.scope.record(Operation::Mismatch, &operands));
        let demand = Demand::Symmetry(what, asymmetry.undecided.iter().map(|(entry, _)| *entry).collect());
        self.scope.with(|arena| demand.check(condition, &arena.tape.values))?;
        self.guard(condition, demand);
        Ok(())
    }

    /// As in CVXPY, an atom of symmetric matrices constrains its argument to be one.
    pub(super) fn in_symmetric_domain(&mut self, matrix: &Expr) -> Fallible<Expr> {
        const WHAT: &str = "the matrix argument of an atom";
        let mut asymmetry = Asymmetry::of(matrix);
        if let Some(&(i, j)) = asymmetry.in_constants.first() {
            return Err(ModelError::not_symmetric(WHAT, i, j));
        }
        for &(i, j) in &asymmetry.in_variables {
            self.zero(matrix.at2(i, j) - matrix.at2(j, i))?;
        }
        let is_tied = |(i, j): Dimensions| {
            asymmetry.in_variables.binary_search_by_key(&(j, i), |&(i, j)| (j, i)).is_ok()
        };
        asymmetry.undecided.retain(|(entry, _)| !is_tied(*entry));
        self.guard_symmetry(&asymmetry, WHAT)?;
        Ok(if asymmetry.is_exact { matrix.clone() } else { matrix.clone().symmetric_part() })
    }

    /// [[U, X], [Xᵀ, V]] ⪰ 0 holds trace U + trace V to at least twice the sum of the singular values.
    pub(super) fn nuclear_norm(&mut self, t: Expr, x: &Expr) -> Fallible<()> {
        let (left, right) = (self.fresh_upper(x.rows)?, self.fresh_upper(x.cols)?);
        self.nonnegative(t * 2.0 - trace(&left) - trace(&right))?;
        self.bordered(left, x, right)
    }

    /// [[top, border], [borderᵀ, bottom]] ⪰ 0.
    pub(super) fn bordered(&mut self, top: Expr, border: &Expr, bottom: Expr) -> Fallible<()> {
        self.semidefinite(&Expr::blocks(&[&[top, border.clone()], &[Expr::ZERO, bottom]]))
    }

    /// By the Schur complement, the bottom block is at least xᵀP⁻¹x.
    pub(super) fn matrix_fraction(&mut self, t: Expr, x: &Expr, p: Expr) -> Fallible<()> {
        if x.cols == 1 {
            return self.bordered(p, x, t);
        }
        let bottom = self.fresh_upper(x.cols)?;
        self.nonnegative(t - trace(&bottom))?;
        self.bordered(p, x, bottom)
    }

    /// For a triangular Z with diagonal D, X ⪰ ZᵀD⁻¹Z gives det X ≥ ΠZᵢᵢ, with equality at X's Cholesky factor.
    pub(super) fn log_determinant(&mut self, t: Expr, x: Expr) -> Fallible<()> {
        let (factor, logarithms) = (self.fresh_upper(x.rows)?, self.fresh((x.rows, 1))?);
        let pivots = factor.diagonal();
        self.nonnegative(logarithms.clone().total() - t)?;
        self.exponentials_below(logarithms, pivots.clone())?;
        self.bordered(diag(pivots), &factor, x)
    }

    /// An upper triangular matrix of new variables.
    pub(crate) fn fresh_upper(&mut self, order: u32) -> Fallible<Expr> {
        let mut terms = reserve((order, order / 2 + 1), 1)?;
        let first = self.fresh_unknowns(packed(0, order as usize))?;
        let entries = (0..order).flat_map(|j| (0..=j).map(move |i| (i, j)));
        terms
            .extend(entries.zip(first..).map(|((i, j), index)| Term::of(Unknown::auxiliary(index)).at(i, j)));
        Ok(Expr::from_terms((order, order), terms, self.scope.clone()))
    }
}
