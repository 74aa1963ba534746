//! The atoms of the exponential cone, in which (x, y, z) means y·exp(x/y) ≤ z.

use super::{Lowering, number};
use crate::Cone;
use crate::error::Fallible;
use crate::expr::Expr;

impl Lowering {
    /// exp(−t) + exp(x − t) ≤ 1.
    pub(super) fn logistic(&mut self, t: Expr, x: Expr) -> Fallible<()> {
        let (first, second) = (self.fresh(x.dimensions())?, self.fresh(x.dimensions())?);
        self.nonnegative(1.0 - &first - &second)?;
        self.exponentials_below(-&t, first)?;
        self.exponentials_below(x - t, second)
    }

    /// Σ exp(xᵢ − t) ≤ 1.
    pub(super) fn log_sum_exp(&mut self, t: Expr, x: Expr) -> Fallible<()> {
        let shares = self.fresh(x.dimensions())?;
        self.nonnegative(1.0 - shares.clone().total())?;
        self.exponentials_below(x - t, shares)
    }

    /// exp(x) ≤ z, entry by entry.
    pub(super) fn exponentials_below(&mut self, x: Expr, z: Expr) -> Fallible<()> {
        self.triples(Cone::Exponential, [x, number(1.0), z])
    }
}
