//! The atoms that need only equalities and linear inequalities.

use dikin_rules::Atom;

use super::Lowering;
use crate::atoms::{diff, minimum};
use crate::error::Fallible;
use crate::expr::Expr;

impl Lowering {
    /// Ties `t` to the atom's value.
    pub(super) fn linear_atom(&mut self, atom: Atom, t: Expr, arguments: &[Expr]) -> Fallible<()> {
        let x = &arguments[0];
        match atom {
            Atom::Abs | Atom::NormInf => self.above_all(&t, [x.clone(), -x]),
            Atom::Pos => self.above_all(&t, [x.clone(), Expr::ZERO]),
            Atom::Neg => self.above_all(&t, [-x, Expr::ZERO]),
            Atom::Max => self.above_all(&t, arguments.iter().cloned()),
            Atom::Min => self.above_all(&-t, arguments.iter().map(|x| -x)),
            Atom::SumLargest => self.sum_largest(t, x.clone(), &arguments[1]),
            Atom::SumSmallest => self.sum_largest(-t, -x, &arguments[1]),
            Atom::Cumsum => self.zero(Expr::stack(&[t.window(0..1, 0..t.ncols()), diff(&t)]) - x),
            _ => self.zero(t - x),
        }
    }

    pub(super) fn above_all(&mut self, t: &Expr, bounds: impl IntoIterator<Item = Expr>) -> Fallible<()> {
        bounds.into_iter().try_for_each(|bound| self.nonnegative(t - bound))
    }

    /// t ≥ k·level + Σ max(x − level, 0), which is least where the level is the k-th largest entry.
    fn sum_largest(&mut self, t: Expr, x: Expr, k: &Expr) -> Fallible<()> {
        let (level, excess) = (self.fresh((1, 1))?, self.fresh(x.dimensions())?);
        let k = minimum(k, x.len());
        self.above_all(&excess, [x - &level, Expr::ZERO])?;
        self.nonnegative(t - k * level - excess.total())
    }
}
