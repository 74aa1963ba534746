//! The atoms of the second-order cones. Squares use the rotated cone, which needs no cancelling 1 ± t.

use super::{Lowering, number};
use crate::Cone;
use crate::atoms::multiply;
use crate::error::Fallible;
use crate::expr::Expr;

impl Lowering {
    /// x splits into a part that is squared and a rest that costs 2m a unit.
    pub(super) fn huber(&mut self, t: Expr, x: Expr, m: &Expr) -> Fallible<()> {
        let (inner, rest) = (self.fresh(x.dimensions())?, self.fresh(x.dimensions())?);
        self.above_all(&rest, [&x - &inner, &inner - x])?;
        self.squares_below(inner, t - multiply(m, rest) * 2.0, number(1.0))
    }

    /// t² ≤ xᵢrᵢ and Σrᵢ ≤ nt give t·Σ1/xᵢ ≤ n.
    pub(super) fn harmonic_mean(&mut self, t: Expr, x: Expr) -> Fallible<()> {
        let shares = self.fresh(x.dimensions())?;
        self.nonnegative(&t * x.len() - shares.clone().total())?;
        self.squares_below(t, x, shares)
    }

    /// x² ≤ uv with u, v ≥ 0, entry by entry.
    pub(super) fn squares_below(&mut self, x: Expr, u: Expr, v: Expr) -> Fallible<()> {
        self.triples(Cone::RotatedSecondOrder(3), [u, v * 0.5, x])
    }

    /// A tree of means of two. Padding x with t to a power of two leaves t ≤ mean as it is.
    pub(super) fn geometric_mean(&mut self, t: Expr, x: Expr) -> Fallible<()> {
        if x.len() == 1 {
            return self.above_all(&x, [t, Expr::ZERO]);
        }
        let padding = t.clone().broadcast(((x.len().next_power_of_two() - x.len()) as u32, 1))?;
        let mut level = Expr::stack(&[x, padding]);
        while level.len() > 1 {
            let half = level.len() / 2;
            let means = if half == 1 { t.clone() } else { self.fresh((half as u32, 1))? };
            self.squares_below(means.clone(), level.at(..half), level.at(half..))?;
            level = means;
        }
        level.check()
    }
}
