//! The binders of keyed declarations, and the brackets that pick their members.

use dikin_rules::{Operand, Shape};

use super::Checker;
use super::index::{is_range, literal_size};
use super::list::stacked;
use super::scope::{Form, Symbol};
use super::value::Value;
use crate::checked::{Brackets, Clause, Each, NewKey, Node};
use crate::syntax::{Binder, Key, Members, Tokens};

impl Checker {
    /// Checks what a declaration runs over, and binds its names for the rest of the declaration.
    pub(super) fn each(&mut self, members: &Members) -> (Each, Form) {
        let binders = match members {
            Members::One => return (Each::One, Form::Expression),
            Members::Count(count) => {
                return (Each::Count(self.known_now(count, "a size")), Form::List(literal_size(count)));
            }
            Members::Keys(binders) => binders,
        };
        let (mut clauses, mut keys, mut place) = (Vec::new(), Vec::new(), None);
        for binder in binders {
            clauses.push(match binder {
                Binder::If(test) => Clause::If(self.enter_test(test)),
                Binder::For { pattern, named, iterator } => {
                    let clause = Clause::For(pattern.clone(), self.enter_loop(pattern, iterator));
                    keys.extend(self.binder_key(pattern, named.as_deref(), iterator));
                    place = Some(place.map_or(pattern.clone(), |first: Tokens| first.through(pattern)));
                    clause
                }
            });
        }
        let key = Key::joined(keys);
        let number = self.model.key_types.len();
        self.model.key_types.push(self.key_types.as_ref().map(|types| types.presumed(&key)));
        let form = Form::Keyed(key.map(&mut |_| ()), number);
        let tokens = place.unwrap_or_else(|| Tokens::new(Default::default(), proc_macro2::Span::call_site()));
        (Each::Keys(clauses, self.new_key(&key, number, tokens)), form)
    }

    fn binder_key(
        &mut self,
        pattern: &Tokens,
        named: Option<&syn::Type>,
        iterator: &Tokens,
    ) -> Option<Key<Tokens>> {
        let Some(key) = Key::of_pattern(pattern).without_gaps() else {
            self.report(pattern, "a key needs a name, as in `k in keys`");
            return None;
        };
        match (named, &mut self.key_types) {
            (Some(named), types) => {
                types.iter_mut().for_each(|types| types.note_binder(&key, iterator, named));
                return Some(Key::Typed(key.into(), named.clone().into()));
            }
            (None, Some(types)) if !types.knows(&key) => {
                let advice = format!("name it, as in `{pattern}: String in {iterator}`");
                self.report(
                    pattern,
                    format!("the item form declares types, so it needs this key's; {advice}"),
                );
            }
            (None, _) => {}
        }
        Some(key)
    }

    /// In the item form the key takes the type that the model's own types have for it.
    pub(super) fn new_key(&mut self, key: &Key<Tokens>, number: usize, tokens: Tokens) -> NewKey {
        let key = key.map(&mut |value| self.known_now(value, "a key"));
        let key = match &self.model.key_types[number] {
            Some(named) => Key::Typed(key.into(), named.clone().into()),
            None => key,
        };
        NewKey { key, number, tokens }
    }

    /// `x[k]`, `x[a, b]` or `x[.., b]` of a keyed variable or parameter.
    pub(super) fn keyed_member(
        &mut self,
        symbol: &Symbol,
        declared: &Key<()>,
        number: usize,
        indices: &[Tokens],
    ) -> (Node, Value) {
        let (local, tokens) =
            (self.use_as_expression(symbol), indices[0].through(&indices[indices.len() - 1]));
        let name = self.model.locals[local.0].name.to_string();
        let key = match regrouped(Key::of_indices(indices), declared) {
            Ok(key) => key,
            Err((expected, found)) => {
                self.report(&tokens, format!("`{name}` takes {expected} keys, not {found}"));
                return (Node::Number(0.0), Value::unknown());
            }
        };
        let is_slice = |leaf: &&Key<Tokens>| matches!(leaf, Key::Value(value) if is_range(value));
        if key.leaves().iter().any(is_slice) {
            self.report(
                &tokens,
                "a range is no key; write `..` for all keys, or loop over the range with `for`",
            );
            return (Node::Number(0.0), Value::unknown());
        }
        if let Some((types, named)) = self.key_types.as_mut().zip(self.model.key_types[number].as_ref()) {
            types.note_use(&key, named);
        }
        let value = if key.has_gaps() { all_members(&symbol.value) } else { symbol.value.clone() };
        (Node::Keyed(local, self.brackets(name, &key, tokens)), value)
    }

    pub(super) fn brackets(&mut self, name: String, key: &Key<Tokens>, tokens: Tokens) -> Brackets {
        Brackets { name, key: key.map(&mut |value| self.known_now(value, "an index")), tokens }
    }
}

/// As a whole, a list or a keyed declaration is the stack of its members.
pub(super) fn all_members(member: &Value) -> Value {
    Value::ranked(
        Operand::new(Shape::matrix(None, member.shape().cols), member.facts()),
        member.rank.map(stacked),
    )
}

/// Gives `x[a, b, t]` the tuples of `x[(a, b) in arcs, t in weeks]`. `Err` has the numbers of keys that disagree.
///
/// A binder that is one name may stand for a tuple, so with more keys than binders only rustc can tell.
fn regrouped(key: Key<Tokens>, declared: &Key<()>) -> Result<Key<Tokens>, (usize, usize)> {
    fn fill(declared: &Key<()>, given: &mut impl Iterator<Item = Key<Tokens>>) -> Key<Tokens> {
        match declared.untyped() {
            Key::Tuple(parts) => Key::Tuple(parts.iter().map(|part| fill(part, given)).collect()),
            _ => given.next().unwrap_or(Key::Any),
        }
    }
    match (key, declared.untyped()) {
        (Key::Tuple(given), Key::Tuple(_)) if given.len() == declared.leaves().len() => {
            Ok(fill(declared, &mut given.into_iter()))
        }
        (Key::Tuple(given), Key::Tuple(parts)) if given.len() < parts.len() => {
            Err((parts.len(), given.len()))
        }
        (key, _) => Ok(key),
    }
}
