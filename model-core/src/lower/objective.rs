//! The objective. Its quadratic atoms go into P, and the others into cones.

use dikin_rules::Atom;

use super::{Lowering, not_finite};
use crate::Cone;
use crate::error::Fallible;
use crate::expr::{Expr, Term, Unknown, term};
use crate::scope::{Node, Slot, Weight};

/// Multiplied out, w(ax + c)² has terms of size wc² that cancel. Beyond this they would cost the objective digits.
const LARGEST_CANCELLING_TERM: f64 = 1e4;

impl Lowering {
    /// Adds a convex scalar to what is minimised.
    pub(crate) fn minimize(&mut self, objective: Expr) -> Fallible<()> {
        if self.cost.is_empty()
            && objective
                .terms()
                .iter()
                .all(|term| term.unknown.auxiliary_index().is_none() && term.scale.is_finite())
        {
            self.cost = objective.into_terms();
            return Ok(());
        }
        for term in objective.terms() {
            match self.node_of(term.unknown).filter(|_| term.scale != 0.0) {
                Some(node) if self.add_quadratic_atom(&node, term)? => {}
                _ => self.add_cost(*term)?,
            }
        }
        Ok(())
    }

    /// False if the atom is not quadratic.
    fn add_quadratic_atom(&mut self, node: &Node, term: &Term) -> Fallible<bool> {
        let row = term.unknown.auxiliary_index().map_or(0, |index| index - node.first) as u32;
        let (x, weight) = (&node.arguments[0], term.weight());
        match node.atom {
            Atom::Square => self.add_square(weight, x.entry(row, 0))?,
            Atom::SumSquares => {
                term::entries(x.terms()).try_for_each(|entry| self.add_square(weight, entry))?
            }
            Atom::QuadForm => self.add_form(weight, x, &node.arguments[1])?,
            Atom::Huber => self.add_huber(weight, x.entry(row, 0), node.arguments[1].entry(row, 0))?,
            // Only a saving is lost: any atom may go into its cone.
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn add_cost(&mut self, term: Term) -> Fallible<()> {
        if !term.scale.is_finite() {
            return Err(not_finite(term.scale));
        }
        if self.note(&term) {
            self.cost.push(term.at(0, 0));
        }
        Ok(())
    }

    /// Adds weight·a² if the unknowns are the same, and otherwise 2·weight·a·b. The first must not come later.
    fn add_product(&mut self, weight: Weight, a: &Term, b: &Term) -> Fallible<()> {
        let weight = self.scope.product(weight, self.scope.product(a.weight(), b.weight())).scaled(2.0);
        if !weight.scale.is_finite() {
            return Err(not_finite(weight.scale));
        }
        if self.note(a) & self.note(b) {
            self.quadratic.push(Term::new(weight, Unknown::ONE).at(a.unknown.0, b.unknown.0));
        }
        Ok(())
    }

    /// A square of several variables would fill P and square the condition number, so it gets a new variable.
    fn add_square(&mut self, weight: Weight, entry: &[Term]) -> Fallible<()> {
        let weighted = Term::new(weight, Unknown::ONE);
        let is_mild = |c: &Term| {
            c.is_number()
                && weight.slot == Slot::ONE
                && weight.scale * c.scale * c.scale <= LARGEST_CANCELLING_TERM
        };
        match entry {
            [c] if !c.varies() => self.add_cost(weighted.times(c, &self.scope).times(c, &self.scope)),
            [x, c] if is_mild(c) => {
                self.add_product(weight, x, x)?;
                self.add_cost(x.scaled(2.0 * weight.scale * c.scale))?;
                self.add_cost(c.scaled(weight.scale * c.scale))
            }
            _ => self.one_term(entry).and_then(|x| self.add_product(weight, &x, &x)),
        }
    }

    fn add_form(&mut self, weight: Weight, x: &Expr, q: &Expr) -> Fallible<()> {
        let mut factors = vec![None; x.nrows()];
        for entry in term::entries(x.terms()) {
            factors[entry[0].row as usize] = Some(self.one_term(entry)?);
        }
        for term in q.terms() {
            match (&factors[term.row as usize], &factors[term.col as usize]) {
                (Some(a), Some(b)) if a.unknown <= b.unknown => {
                    self.add_product(self.scope.product(weight, term.weight()), a, b)?;
                }
                _ => {}
            }
        }
        // A variable that Q ignores still has its domain.
        factors.iter().flatten().for_each(|factor| _ = self.note(&factor.scaled(0.0)));
        Ok(())
    }

    /// inner² + 2m·rest, with |x − inner| ≤ rest.
    fn add_huber(&mut self, weight: Weight, x: &[Term], m: &[Term]) -> Fallible<()> {
        let first = self.fresh_unknowns(2)?;
        let [inner, rest] = [first, first + 1].map(|index| Term::of(Unknown::auxiliary(index)));
        for sign in [1.0, -1.0] {
            let row = self.open(Cone::Nonnegative(1), 1)?;
            let difference = x.iter().map(|term| term.scaled(sign)).chain([inner.scaled(-sign), rest]);
            difference.into_iter().try_for_each(|term| self.emit(row, term))?;
        }
        self.add_product(weight, &inner, &inner)?;
        self.add_cost(Term::new(self.scope.product(weight, term::constant_part(m)).scaled(2.0), rest.unknown))
    }

    /// An entry as a multiple of one variable, which is a new one if need be.
    fn one_term(&mut self, entry: &[Term]) -> Fallible<Term> {
        if let [only] = entry
            && only.varies()
        {
            return Ok(*only);
        }
        let alias = Term::of(Unknown::auxiliary(self.fresh_unknowns(1)?));
        let row = self.open(Cone::Zero(1), 1)?;
        entry.iter().copied().chain([alias.scaled(-1.0)]).try_for_each(|term| self.emit(row, term))?;
        Ok(alias)
    }
}
