//! `use`, and the names of parts.

use dikin_rules::{Curvature, Facts, Operand, Place, Shape};
use proc_macro2::Ident;
use syn::ext::IdentExt;

use super::Checker;
use super::data::is_field;
use super::declaration::field;
use super::index::is_range;
use super::scope::Form;
use super::value::Value;
use crate::checked::{Local, Members, Node, OfPart, Part, Step};
use crate::rank::{Rank, RankRule};
use crate::syntax::{Expr, Key, Kind, Statement, Tokens, Use};

/// Each field after a part's name, with the brackets before it.
type Path<'a> = Vec<(Option<&'a [Tokens]>, &'a Ident)>;

/// The names of parts that are terms of an expression, each by its slot and with whether its weight is negative.
#[derive(Clone, Default)]
pub(super) struct OfParts(Vec<(usize, bool)>);

impl OfParts {
    /// A bound on what chains of `let` can pile up. The run checks the rest.
    const MOST: usize = 64;

    /// Times a factor, if that is known.
    pub(super) fn scaled(&self, factor: Option<f64>) -> Self {
        let scaled = |factor: f64| {
            self.0.iter().map(|&(slot, is_negative)| (slot, is_negative != (factor < 0.0))).collect()
        };
        Self(factor.filter(|&factor| factor != 0.0).map(scaled).unwrap_or_default())
    }

    pub(super) fn add(&mut self, other: Self) {
        self.0.extend(other.0.into_iter().take(Self::MOST - self.0.len()));
    }
}

impl Checker {
    /// Leaves it to rustc to check that these names have the curvature that `place` needs.
    pub(super) fn require_of_parts(&mut self, place: Place, names: &OfParts) {
        for &(slot, is_negative) in &names.0 {
            let needed =
                place.needs().map(|curvature| if is_negative { curvature.opposite() } else { curvature });
            self.model.slots[slot].needs_convex |= needed != Some(Curvature::Concave);
            self.model.slots[slot].needs_concave |= needed != Some(Curvature::Convex);
        }
    }

    pub(super) fn use_part(&mut self, statement: &Statement, part: &Use) -> Option<Step> {
        let Use { function, call, name, members, named } = part;
        let ((each, form), call) = self.scoped(|checker| (checker.each(members), checker.rust(call)));
        if self.model.labels.iter().any(|label| label.field.name.unraw() == name.unraw()) {
            self.report_twice(name);
            return None;
        }
        if !self.claim(name, &format!("; `as {name}[k in keys]` gives one for each key")) {
            return None;
        }
        let (number, field) = (self.model.parts.len(), field(statement, name, Rank::Scalar, &form));
        if let (Members::Keyed(key), Some(types)) = (field.members, &mut self.key_types) {
            self.model.key_types[key].iter().for_each(|key| types.note_keyed(name, key));
        }
        self.model.parts.push(Part { field, function: function.clone(), named: named.clone() });
        Some(Step::Use {
            local: self.declare(name, Value::unknown(), Form::Part(number)),
            number,
            each,
            call,
        })
    }

    /// The part and the path, if `expr` is a part's name with fields and keys that end in a field.
    fn path<'a>(&self, expr: &'a Expr) -> Option<(Local, usize, Path<'a>)> {
        let Kind::Member(base, None) = &expr.kind else { return None };
        let name = expr.tokens.ident(expr.tokens.trees().len() - 1).filter(|_| is_field(expr, base))?;
        let (base, key) = without_brackets(base);
        let (local, number, mut path) = match &base.kind {
            Kind::Name(root) => {
                let symbol = self.scope.symbol(root)?;
                let Form::Part(number) = symbol.form else { return None };
                (symbol.local, number, Vec::new())
            }
            _ => self.path(base)?,
        };
        path.push((key, name));
        Some((local, number, path))
    }

    pub(super) fn is_of_part(&self, expr: &Expr) -> bool {
        self.path(without_brackets(expr).0).is_some()
    }

    /// `store.charge` or `store.charge[t]`. Only the part's type knows what it is.
    pub(super) fn of_part(&mut self, expr: &Expr) -> Option<(Node, Value)> {
        let (named, indices) = without_brackets(expr);
        let (local, number, steps) = self.path(named)?;
        let Part { field, .. } = &self.model.parts[number];
        let (mut name, members) = (field.name.to_string(), field.members);
        if matches!(members, Members::Keyed(_)) != steps[0].0.is_some() {
            let message = match steps[0].0 {
                Some(_) => format!("`{name}` is one part, and takes no key"),
                None => {
                    format!("`{name}` has a part for each key; pick one, as in `{name}[k].{}`", steps[0].1)
                }
            };
            self.report(&named.tokens, message);
            return Some((Node::Number(0.0), Value::unknown()));
        }
        if let (Members::Keyed(key), Some(types), Some(indices)) = (members, &mut self.key_types, steps[0].0)
        {
            self.model.key_types[key].iter().for_each(|key| types.note_use(&Key::of_indices(indices), key));
        }
        let mut brackets = |name: &str, indices: &[Tokens]| {
            self.brackets(
                name.to_string(),
                &Key::of_indices(indices),
                indices[0].through(&indices[indices.len() - 1]),
            )
        };
        let mut path = Vec::new();
        for (key, field) in steps {
            path.push((key.map(|key| brackets(&name, key)), field.clone()));
            name = format!("{name}.{field}");
        }
        let last = indices.map(|indices| brackets(&name, indices));
        let slot = self.new_slot();
        let rank = match indices.map_or(0, |indices| indices.iter().filter(|index| is_range(index)).count()) {
            0 => RankRule::of_data(slot, Rank::Scalar),
            ranges => RankRule::Is(Rank::of_sizes(ranges)),
        };
        let node = OfPart { local, number, path, last, tokens: expr.tokens.clone(), slot };
        let value = Value::ranked(Operand::new(Shape::UNKNOWN, Facts::UNKNOWN), rank);
        // One entry of an output may be affine although others are not.
        let of_parts = OfParts(indices.is_none().then_some((slot, false)).into_iter().collect());
        Some((Node::OfPart(node.into()), Value { of_parts, ..value }))
    }
}

fn without_brackets(expr: &Expr) -> (&Expr, Option<&[Tokens]>) {
    if let Kind::Index(base, indices) = &expr.kind { (base, Some(indices)) } else { (expr, None) }
}
