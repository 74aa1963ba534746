//! Records an atom of variables: proves its curvature and signs, and gives it auxiliary variables.

use std::sync::Arc;

use dikin_rules::{Atom, Curvature, Monotonicity, Place, Role, SignRule};

use crate::error::{Fallible, ModelError, ModelErrorKind};
use crate::expr::{Dimensions, Expr, Term, Unknown, term};
use crate::scope::{Arena, Condition, Node, Scope, Signs};

/// An atom about to be applied.
pub(super) struct Call {
    pub(super) atom: Atom,
    /// The atom that the user wrote.
    pub(super) spelled: Atom,
    pub(super) scope: Scope,
}

impl Call {
    pub(super) fn record(&self, arguments: &[Expr], shape: Dimensions) -> Fallible<Expr> {
        self.record_if(Condition::Always, arguments, shape)
    }

    /// `premise` is what the atom's own curvature rests on.
    pub(super) fn record_if(
        &self,
        premise: Condition,
        arguments: &[Expr],
        shape: Dimensions,
    ) -> Fallible<Expr> {
        let arguments = detached(arguments);
        let exponent =
            arguments.get(1).map_or(f64::NAN, |second| term::constant_part(second.entry(0, 0)).scale);
        let Some(rule) = self.atom.composition(exponent) else { return alias(self.atom, &arguments[0]) };
        let first = self.scope.with(|arena| {
            let mut keeps = premise;
            for (index, argument) in arguments.iter().enumerate() {
                let slope = rule.monotonicity(index);
                let own = match self.atom.role(index) {
                    Role::Expression => {
                        arena.admit(argument.terms(), self.place(index, rule.curvature, slope))?
                    }
                    _ => self.admit_setting(arena, argument)?,
                };
                keeps = arena.tape.and(keeps, own);
            }
            let (convex, concave) = match rule.curvature {
                Curvature::Convex => (keeps, Condition::Never),
                Curvature::Concave => (Condition::Never, keeps),
            };
            let entrywise = self.atom.is_entrywise(arguments.len());
            let signs =
                (0..shape.0).map(|row| value_signs(arena, rule.sign, &arguments, entrywise.then_some(row)));
            let signs: Vec<_> = signs.collect();
            let node =
                Node { atom: self.atom, spelled: self.spelled, arguments, first: 0, shape, convex, concave };
            insert(arena, node, signs.into_iter())
        })?;
        auxiliaries(first, shape, &self.scope)
    }

    pub(super) fn place(&self, index: usize, own: Curvature, slope: Monotonicity) -> Place {
        Place::Argument { atom: self.spelled, index, own, slope }
    }

    /// A threshold or a count that is a parameter must stay nonnegative.
    fn admit_setting(&self, arena: &mut Arena, setting: &Expr) -> Fallible<Condition> {
        if matches!(self.atom, Atom::Pow | Atom::NormP) {
            return Ok(Condition::Always);
        }
        let nonnegative = arena.has_sign(setting.terms(), 1.0);
        if nonnegative.holds(&arena.tape.values) {
            return Ok(nonnegative);
        }
        let cause = format!("in `{}`, its second argument must be at least 0", self.spelled.usage());
        Err(ModelError::new(ModelErrorKind::Domain, cause))
    }
}

/// Gives the value of `sum` or `cumsum` variables of its own, which have the argument's curvature and signs.
pub(crate) fn alias(atom: Atom, argument: &Expr) -> Fallible<Expr> {
    argument.check()?;
    let (arguments, shape) = (detached(std::slice::from_ref(argument)), argument.dimensions());
    let first = argument.scope.with(|arena| {
        let terms = arguments[0].terms();
        let convex = arena.has_curvature(terms, Curvature::Convex);
        let concave = arena.has_curvature(terms, Curvature::Concave);
        let signs = std::iter::repeat_n(arena.signs(terms), argument.len());
        insert(arena, Node { atom, spelled: atom, arguments, first: 0, shape, convex, concave }, signs)
    })?;
    auxiliaries(first, shape, &argument.scope)
}

/// The auxiliary variables from `first` on, by columns.
pub(crate) fn auxiliaries(first: usize, shape: Dimensions, scope: &Scope) -> Fallible<Expr> {
    let offset = |i: u32, j: u32| i as usize + j as usize * shape.0 as usize;
    Expr::from_fn(shape, scope.clone(), |i, j| Term::of(Unknown::auxiliary(first + offset(i, j))))
}

fn detached(arguments: &[Expr]) -> Box<[Expr]> {
    let detach = |argument: &Expr| {
        let mut settled = argument.settled();
        settled.scope = Scope::NONE;
        settled
    };
    arguments.iter().map(detach).collect()
}

fn insert(arena: &mut Arena, node: Node, signs: impl ExactSizeIterator<Item = Signs>) -> Fallible<usize> {
    let first = arena.add_auxiliaries(Some(arena.nodes.len() as u32), signs)?;
    arena.nodes.push(Arc::new(Node { first, ..node }));
    Ok(first)
}

/// The signs of an atom's value: of the entry at `row` if it works entry by entry.
fn value_signs(arena: &mut Arena, rule: SignRule, arguments: &[Expr], row: Option<u32>) -> Signs {
    let sign = match rule {
        SignRule::Nonnegative => return Signs::NONNEGATIVE,
        SignRule::Unknown => return Signs::UNKNOWN,
        SignRule::Same => {
            return arena.signs(row.map_or(arguments[0].terms(), |row| arguments[0].entry(row, 0)));
        }
        SignRule::Largest | SignRule::AboveLargest => 1.0,
        SignRule::Smallest => -1.0,
    };
    let mut read: Vec<_> = match row {
        Some(row) => arguments.iter().map(|argument| argument.entry(row, 0)).collect(),
        None => term::entries(arguments[0].terms()).collect(),
    };
    if row.is_none() && read.len() < arguments[0].len() {
        read.push(&[]);
    }
    let one = read.iter().fold(Condition::Never, |one, entry| {
        let own = arena.has_sign(entry, sign);
        arena.tape.or(one, own)
    });
    let all = arena.all(&read, |arena, entry| arena.has_sign(entry, -sign));
    match rule {
        SignRule::Largest => Signs { nonnegative: one, nonpositive: all },
        SignRule::Smallest => Signs { nonnegative: all, nonpositive: one },
        _ => Signs { nonnegative: one, ..Signs::UNKNOWN },
    }
}
