//! Lowering: from expressions to the rows, cones and costs of the standard form.
//!
//! An atom is lowered once, when a statement first uses it. Its auxiliary variable is then bounded by the atom
//! on the side that its curvature allows, which disciplined convex programming has shown to be enough.

mod assemble;
mod atom;
mod bounds;
mod entries;
mod exponential;
mod linear;
mod objective;
mod power;
mod reopen;
mod second_order;
mod semidefinite;

use std::sync::Arc;

use atom::is_defined_everywhere;
use entries::{Entries, Entry};
pub(crate) use reopen::Numbering;
pub(crate) use semidefinite::packed;

use crate::Cone;
use crate::atoms::node;
use crate::error::{Fallible, ModelError, ModelErrorKind};
use crate::expr::{Dimensions, Expr, LIMIT, Term, Unknown};
use crate::model::parameters::{Demand, Guard};
use crate::scope::{Condition, Node, Scope, Signs, Slot, Weight};

/// An entry of A, or of b for [`Unknown::ONE`], that depends on parameters.
struct Varying {
    row: u32,
    unknown: Unknown,
    weight: Weight,
    may_be_infinite: bool,
}

/// The standard form while it grows.
#[derive(Default)]
pub(crate) struct Lowering {
    pub(crate) scope: Scope,
    /// The record of the statement being lowered.
    pub(crate) record: u32,
    /// Those of each unknown are in ascending rows.
    entries: Entries,
    varying: Vec<Varying>,
    b: Vec<f64>,
    cones: Vec<Cone>,
    /// The linear and constant terms of the objective.
    cost: Vec<Term>,
    /// The upper triangle of P, with unknowns for rows and columns.
    quadratic: Vec<Term>,
    guards: Vec<Guard>,
    /// For each auxiliary variable, whether the form has it.
    used: Vec<bool>,
    /// Auxiliary variables whose atoms are still to be lowered.
    pending: Vec<Unknown>,
    /// Auxiliary variables with a weight of zero, whose atoms count only for their domains.
    weightless: Vec<Unknown>,
}

impl Lowering {
    pub(crate) fn new(scope: Scope) -> Self {
        Self { scope, ..Self::default() }
    }

    pub(crate) fn rows(&self) -> u32 {
        self.b.len() as u32
    }

    /// Makes every new value of the parameters meet `condition`.
    pub(crate) fn guard(&mut self, condition: Condition, demand: Demand) {
        if condition != Condition::Always {
            self.guards.push(Guard { condition, record: self.record, demand });
        }
    }

    /// Adds `count` cones with empty rows, and returns the first row.
    fn open(&mut self, cone: Cone, count: usize) -> Fallible<u32> {
        let (first, rows) = (self.rows(), cone.rows().saturating_mul(count));
        if rows > LIMIT - self.b.len() || self.b.try_reserve(rows).is_err() {
            return Err(ModelError::too_large(rows, 1));
        }
        self.b.resize(self.b.len() + rows, 0.0);
        match (self.cones.last_mut(), cone) {
            _ if rows == 0 => {}
            (Some(Cone::Zero(n)), Cone::Zero(_)) | (Some(Cone::Nonnegative(n)), Cone::Nonnegative(_)) => {
                *n += rows
            }
            _ => self.cones.extend(std::iter::repeat_n(cone, count)),
        }
        Ok(first)
    }

    /// Where `count` more entries of A can go.
    #[inline]
    fn room(&mut self, count: usize) -> Fallible<&mut Vec<Entry>> {
        self.entries.room(count).map_err(|_| ModelError::too_large(count, 1))
    }

    /// Adds a term to the slack s = b − Ax of a row in the last cone.
    #[inline]
    fn emit(&mut self, row: u32, term: Term) -> Fallible<()> {
        let may_be_infinite = !term.varies() && matches!(self.cones.last(), Some(Cone::Nonnegative(_)));
        if !self.note(&term) {
            return Ok(());
        }
        let weight = if term.varies() { term.weight().scaled(-1.0) } else { term.weight() };
        if term.slot != Slot::ONE {
            self.varying.push(Varying { row, unknown: term.unknown, weight, may_be_infinite });
        } else if !is_acceptable(weight.scale, may_be_infinite) {
            return Err(not_finite(weight.scale));
        }
        if term.varies() {
            self.room(1)?.push(Entry { row, unknown: term.unknown, value: weight.scale });
        } else {
            self.b[row as usize] = weight.scale;
        }
        Ok(())
    }

    /// Queues the atom behind a term. False if the term is zero, and so no part of the form.
    #[inline]
    fn note(&mut self, term: &Term) -> bool {
        match term.unknown.auxiliary_index() {
            Some(index) if self.used.get(index) == Some(&true) => {}
            Some(_) if term.scale == 0.0 => self.weightless.push(term.unknown),
            Some(_) => self.pending.push(term.unknown),
            None => {}
        }
        term.scale != 0.0
    }

    /// Puts all entries of `slack`, by columns, in one cone.
    pub(crate) fn place(&mut self, cone: impl FnOnce(usize) -> Cone, mut slack: Expr) -> Fallible<()> {
        slack.check()?;
        let (first, rows) = (self.open(cone(slack.len()), 1)?, slack.rows);
        let terms = slack.distinct_terms();
        self.room(terms.len())?;
        for term in terms {
            let row = first + term.offset(rows) as u32;
            if term.is_plain() {
                self.room(1)?.push(Entry { row, unknown: term.unknown, value: -term.scale });
            } else {
                self.emit(row, *term)?;
            }
        }
        Ok(())
    }

    pub(crate) fn zero(&mut self, slack: Expr) -> Fallible<()> {
        self.place(Cone::Zero, slack)
    }

    pub(crate) fn nonnegative(&mut self, slack: Expr) -> Fallible<()> {
        self.place(Cone::Nonnegative, slack)
    }

    /// Puts the parts, one after the other, in one cone.
    pub(crate) fn joined(&mut self, cone: impl FnOnce(usize) -> Cone, parts: &[Expr]) -> Fallible<()> {
        self.place(cone, Expr::stack(&parts.iter().map(|part| part.clone().flattened()).collect::<Vec<_>>()))
    }

    /// One cone of three rows for each entry of the parts, whose scalars broadcast.
    pub(crate) fn triples(&mut self, cone: Cone, parts: [Expr; 3]) -> Fallible<()> {
        if let Cone::Power(exponent) = cone
            && !(exponent > 0.0 && exponent < 1.0)
        {
            let cause = format!(
                "the exponent of a power cone must be strictly between 0 and 1, but it is {exponent}"
            );
            return Err(ModelError::new(ModelErrorKind::Domain, cause));
        }
        let shape = common_shape(&parts)?;
        let [x, y, z] = parts.map(|part| part.broadcast(shape));
        let parts = [x?, y?, z?];
        let first = self.open(cone, parts[0].len())?;
        let mut rest = parts.each_ref().map(Expr::terms);
        for row in 0..3 * parts[0].len() {
            while let Some((term, later)) =
                rest[row % 3].split_first().filter(|(term, _)| term.offset(shape.0) == row / 3)
            {
                self.emit(first + row as u32, *term)?;
                rest[row % 3] = later;
            }
        }
        Ok(())
    }

    /// The first of `count` new variables that stand for no atom.
    fn fresh_unknowns(&mut self, count: usize) -> Fallible<usize> {
        let signs = std::iter::repeat_n(Signs::UNKNOWN, count);
        let first = self.scope.with(|arena| arena.add_auxiliaries(None, signs))?;
        self.mark_used(first..first + count);
        Ok(first)
    }

    fn fresh(&mut self, shape: Dimensions) -> Fallible<Expr> {
        let first = self.fresh_unknowns(shape.0 as usize * shape.1 as usize)?;
        node::auxiliaries(first, shape, &self.scope)
    }

    fn mark_used(&mut self, auxiliaries: std::ops::Range<usize>) {
        self.used.resize(self.used.len().max(auxiliaries.end), false);
        self.used[auxiliaries].fill(true);
    }

    fn node_of(&self, unknown: Unknown) -> Option<Arc<Node>> {
        unknown.auxiliary_index()?;
        self.scope.with(|arena| arena.node_of(unknown).cloned())
    }

    /// Lowers the atoms that the statement has used, and those that they use.
    #[inline]
    pub(crate) fn settle(&mut self) -> Fallible<()> {
        if self.pending.is_empty() && self.weightless.is_empty() { Ok(()) } else { self.lower_queued() }
    }

    fn lower_queued(&mut self) -> Fallible<()> {
        let mut skipped = std::collections::BTreeSet::new();
        while !(self.pending.is_empty() && self.weightless.is_empty()) {
            let (pending, weightless) =
                (std::mem::take(&mut self.pending), std::mem::take(&mut self.weightless));
            let queue =
                pending.into_iter().map(|u| (u, true)).chain(weightless.into_iter().map(|u| (u, false)));
            for (unknown, has_weight) in queue {
                let is_new =
                    unknown.auxiliary_index().is_some_and(|index| self.used.get(index) != Some(&true));
                let Some(node) = is_new.then(|| self.node_of(unknown)).flatten() else { continue };
                if has_weight || !is_defined_everywhere(node.atom) {
                    self.mark_used(node.outputs());
                    self.lower(&node)?;
                } else if skipped.insert(node.first) {
                    let terms = node.arguments.iter().flat_map(Expr::terms);
                    terms.for_each(|term| _ = self.note(&term.scaled(0.0)));
                }
            }
        }
        Ok(())
    }
}

/// The shape to which all parts broadcast.
pub(crate) fn common_shape(parts: &[Expr]) -> Fallible<Dimensions> {
    parts.iter().try_for_each(Expr::check)?;
    Expr::known(
        parts.iter().try_fold(dikin_rules::Shape::SCALAR, |shape, part| shape.broadcast(part.shape()))?,
    )
}

/// Only the right side of an inequality may be infinite, in the direction in which it never binds.
pub(crate) fn is_acceptable(value: f64, may_be_infinite: bool) -> bool {
    value.is_finite() || (may_be_infinite && value == f64::INFINITY)
}

pub(crate) fn not_finite(value: f64) -> ModelError {
    let cause = match value.is_nan() {
        true => {
            "a number comes out as NaN, as it does for ∞ − ∞, a division by zero or an atom outside its domain"
        }
        false => "a number is infinite; only a bound that never binds may be, as in `x <= f64::INFINITY`",
    };
    ModelError::new(ModelErrorKind::NotFinite, cause)
}

fn number(value: f64) -> Expr {
    Expr::number(value)
}
