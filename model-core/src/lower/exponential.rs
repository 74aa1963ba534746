//! The atoms of the exponential cone, in which (x, y, z) means y·exp(x/y) ≤ z.

use dikin_rules::Atom;

use super::{Lowering, number};
use crate::Cone;
use crate::error::Fallible;
use crate::expr::Expr;

impl Lowering {
    /// Ties `t` to the atom's value.
    pub(super) fn exponential_atom(&mut self, atom: Atom, t: Expr, arguments: &[Expr]) -> Fallible<()> {
        let (x, y) = (arguments[0].clone(), arguments[arguments.len() - 1].clone());
        match atom {
            Atom::Exp => self.exponentials_below(x, t),
            Atom::Log => self.exponentials_below(t, x),
            Atom::Log1p => self.exponentials_below(t, x + 1.0),
            Atom::Entr => self.triples(Cone::Exponential, [t, x, number(1.0)]),
            Atom::RelEntr => self.triples(Cone::Exponential, [-t, x, y]),
            Atom::KlDiv => self.triples(Cone::Exponential, [&y - &x - t, x, y]),
            // exp(−t) + exp(x − t) ≤ 1
            Atom::Logistic => {
                let (first, second) = (self.fresh(x.dimensions())?, self.fresh(x.dimensions())?);
                self.nonnegative(1.0 - &first - &second)?;
                self.exponentials_below(-&t, first)?;
                self.exponentials_below(x - t, second)
            }
            // Σ exp(xᵢ − t) ≤ 1
            _ => {
                let shares = self.fresh(x.dimensions())?;
                self.nonnegative(1.0 - shares.clone().total())?;
                self.exponentials_below(x - t, shares)
            }
        }
    }

    /// exp(x) ≤ z, entry by entry.
    pub(super) fn exponentials_below(&mut self, x: Expr, z: Expr) -> Fallible<()> {
        self.triples(Cone::Exponential, [x, number(1.0), z])
    }
}
