//! The atoms of the power cone, in which (x, y, z) means xᵃ·y¹⁻ᵃ ≥ |z|.

use dikin_rules::{Atom, Monotonicity};

use super::{Lowering, number};
use crate::Cone;
use crate::error::Fallible;
use crate::expr::Expr;

impl Lowering {
    pub(super) fn power(&mut self, t: Expr, x: Expr, p: f64) -> Fallible<()> {
        if p < 0.0 {
            return self.triples(Cone::Power(1.0 / (1.0 - p)), [t, x, number(1.0)]);
        }
        if p < 1.0 {
            return self.triples(Cone::Power(p), [x, number(1.0), t]);
        }
        if Atom::Pow.composition(p).is_some_and(|rule| rule.monotonicity(0) == Monotonicity::Increasing) {
            self.nonnegative(x.clone())?;
        }
        self.triples(Cone::Power(1.0 / p), [t, number(1.0), x])
    }

    /// Each share rᵢ bounds |xᵢ|ᵖ·t¹⁻ᵖ, and the shares are held to a sum of t.
    pub(super) fn norm(&mut self, t: Expr, x: Expr, p: f64) -> Fallible<()> {
        let shares = self.fresh(x.dimensions())?;
        self.zero(shares.clone().total() - &t)?;
        if p < 0.0 {
            self.triples(Cone::Power(-p / (1.0 - p)), [x, shares, t])
        } else if p < 1.0 {
            self.triples(Cone::Power(p), [x, t, shares])
        } else {
            self.triples(Cone::Power(1.0 / p), [shares, t, x])
        }
    }
}
