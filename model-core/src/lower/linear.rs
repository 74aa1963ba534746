//! The atoms that need only equalities and linear inequalities.

use super::Lowering;
use crate::atoms::minimum;
use crate::error::Fallible;
use crate::expr::Expr;

impl Lowering {
    pub(super) fn above_all(&mut self, t: &Expr, bounds: impl IntoIterator<Item = Expr>) -> Fallible<()> {
        bounds.into_iter().try_for_each(|bound| self.nonnegative(t - bound))
    }

    /// t ≥ k·level + Σ max(x − level, 0), which is least where the level is the k-th largest entry.
    pub(super) fn sum_largest(&mut self, t: Expr, x: Expr, k: &Expr) -> Fallible<()> {
        let (level, excess) = (self.fresh((1, 1))?, self.fresh(x.dimensions())?);
        let k = minimum(k, x.len());
        self.above_all(&excess, [x - &level, Expr::ZERO])?;
        self.nonnegative(t - k * level - excess.total())
    }
}
