//! The atoms of the second-order cones. Squares use the rotated cone, which needs no cancelling 1 ± t.

use std::f64::consts::SQRT_2;

use dikin_rules::Atom;

use super::{Lowering, number};
use crate::Cone;
use crate::atoms::{multiply, root};
use crate::error::Fallible;
use crate::expr::Expr;

impl Lowering {
    /// Ties `t` to the atom's value.
    pub(super) fn second_order_atom(&mut self, atom: Atom, t: Expr, arguments: &[Expr]) -> Fallible<()> {
        let x = arguments[0].clone();
        match atom {
            Atom::Square => self.squares_below(x, t, number(1.0)),
            Atom::Sqrt => self.squares_below(t, x, number(1.0)),
            Atom::InvPos => self.triples(Cone::RotatedSecondOrder(3), [t, x, number(SQRT_2)]),
            Atom::SumSquares => self.joined(Cone::RotatedSecondOrder, &[t, number(0.5), x]),
            Atom::QuadOverLin => self.joined(Cone::RotatedSecondOrder, &[t, &arguments[1] * 0.5, x]),
            Atom::QuadForm => {
                let root = arguments.get(2).cloned().unwrap_or_else(|| root::of(&arguments[1]));
                self.joined(Cone::RotatedSecondOrder, &[t, number(0.5), root * x])
            }
            // x splits into a part that is squared and a rest that costs 2m a unit.
            Atom::Huber => {
                let (inner, rest) = (self.fresh(x.dimensions())?, self.fresh(x.dimensions())?);
                self.above_all(&rest, [&x - &inner, &inner - x])?;
                self.squares_below(inner, t - multiply(&arguments[1], rest) * 2.0, number(1.0))
            }
            // t² ≤ xᵢrᵢ and Σrᵢ ≤ nt give t·Σ1/xᵢ ≤ n.
            Atom::HarmonicMean => {
                let shares = self.fresh(x.dimensions())?;
                self.nonnegative(&t * x.len() - shares.clone().total())?;
                self.squares_below(t, x, shares)
            }
            Atom::GeoMean => self.geometric_mean(t, x.flattened()),
            _ => self.joined(Cone::SecondOrder, &[t, x]),
        }
    }

    /// x² ≤ uv with u, v ≥ 0, entry by entry.
    fn squares_below(&mut self, x: Expr, u: Expr, v: Expr) -> Fallible<()> {
        self.triples(Cone::RotatedSecondOrder(3), [u, v * 0.5, x])
    }

    /// A tree of means of two. Padding x with t to a power of two leaves t ≤ mean as it is.
    fn geometric_mean(&mut self, t: Expr, x: Expr) -> Fallible<()> {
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
