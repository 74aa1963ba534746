//! Keys: in declarations, in labels and in brackets.

use proc_macro2::Delimiter;
use quote::ToTokens;
use syn::{Result, Type};

use super::{Members, Tokens, expression, rust};

/// A key as it is written, with `T` for each value in it.
#[derive(Clone)]
pub(crate) enum Key<T> {
    Value(T),
    /// `..` in brackets, or `_` in a pattern.
    Any,
    Tuple(Vec<Key<T>>),
    Typed(Box<Key<T>>, Box<Type>),
}

pub(crate) enum Binder {
    For { pattern: Tokens, named: Option<Box<Type>>, iterator: Tokens },
    If(Tokens),
}

impl<T> Key<T> {
    /// The tuple of several, or the only one.
    pub(crate) fn joined(mut keys: Vec<Self>) -> Self {
        if keys.len() == 1 { keys.remove(0) } else { Self::Tuple(keys) }
    }

    pub(crate) fn map<U>(&self, change: &mut impl FnMut(&T) -> U) -> Key<U> {
        match self {
            Self::Value(value) => Key::Value(change(value)),
            Self::Any => Key::Any,
            Self::Tuple(keys) => Key::Tuple(keys.iter().map(|key| key.map(change)).collect()),
            Self::Typed(key, named) => Key::Typed(key.map(change).into(), named.clone()),
        }
    }

    pub(crate) fn untyped(&self) -> &Self {
        if let Self::Typed(key, _) = self { key.untyped() } else { self }
    }

    /// What is no tuple, from left to right.
    pub(crate) fn leaves(&self) -> Vec<&Self> {
        match self.untyped() {
            Self::Tuple(keys) => keys.iter().flat_map(Self::leaves).collect(),
            leaf => vec![leaf],
        }
    }

    pub(crate) fn has_gaps(&self) -> bool {
        self.leaves().iter().any(|leaf| matches!(leaf, Self::Any))
    }

    /// What is left without the `_`s, if anything is.
    pub(crate) fn without_gaps(self) -> Option<Self> {
        match self {
            Self::Any => None,
            Self::Tuple(keys) => {
                let left: Vec<_> = keys.into_iter().filter_map(Self::without_gaps).collect();
                (!left.is_empty()).then(|| Self::joined(left))
            }
            key => Some(key),
        }
    }
}

/// The components, if the tokens are a tuple or a reference to one.
fn components(tokens: &Tokens) -> Option<Vec<Tokens>> {
    let mut rest = tokens.clone();
    while rest.eat("&") {}
    let parts = rest.eat_group(Delimiter::Parenthesis).filter(|_| rest.is_empty())?.split_at_commas();
    (parts.len() > 1).then_some(parts)
}

impl Key<Tokens> {
    /// Of `x[a, b]`. A tuple is taken apart, so that its components are borrowed and not moved.
    pub(crate) fn of_indices(indices: &[Tokens]) -> Self {
        let key = |index: &Tokens| match components(index) {
            Some(parts) => Self::of_indices(&parts),
            None if index.trees().len() == 2 && index.at("..") => Self::Any,
            None => Self::Value(index.clone()),
        };
        Self::joined(indices.iter().map(key).collect())
    }

    /// The names that a pattern binds, in its own tuples.
    pub(crate) fn of_pattern(pattern: &Tokens) -> Self {
        if let Some(parts) = components(pattern) {
            return Self::Tuple(parts.iter().map(Self::of_pattern).collect());
        }
        let value = |name: proc_macro2::Ident| Self::Value(Tokens::new(name.to_token_stream(), name.span()));
        let names: Vec<_> = rust::bound_names(pattern).into_iter().map(value).collect();
        if names.is_empty() { Self::Any } else { Self::joined(names) }
    }
}

fn named_type(tokens: Tokens) -> Result<Box<Type>> {
    syn::parse2(tokens.to_token_stream())
        .map_err(|_| tokens.error("expected the key's type, as in `k: String`"))
}

/// The inside of a label's brackets: `a, b` or `a: String, t: usize`.
pub(super) fn of_label(inside: Tokens) -> Result<Key<Tokens>> {
    let component = |mut rest: Tokens| {
        let value = rust::expression(rest.take_until(Tokens::at_type_colon), "a key")?;
        let key = Key::of_indices(&[value]);
        Ok(if rest.eat(":") { Key::Typed(key.into(), named_type(rest)?) } else { key })
    };
    let key =
        Key::joined(inside.clone().split_at_commas().into_iter().map(component).collect::<Result<_>>()?);
    if key.leaves().is_empty() || key.has_gaps() {
        return Err(inside.error("a label takes a whole key, as in `served[city]:`"));
    }
    Ok(key)
}

/// Consumes `[i in a, j in b if test]`, if that comes next.
pub(super) fn binders(input: &mut Tokens) -> Result<Option<Members>> {
    let has_in =
        |inside: &Tokens| (0..inside.trees().len()).any(|i| inside.ident(i).is_some_and(|word| word == "in"));
    let Some(mut rest) = input.clone().eat_group(Delimiter::Bracket).filter(has_in) else { return Ok(None) };
    input.take(1);
    let mut binders = Vec::new();
    while !rest.is_empty() {
        if binders.len() >= rust::NESTING_LIMIT {
            return Err(rust::too_deep(rest.span()));
        }
        binders.push(if rest.eat_word("if") {
            Binder::If(expression::clause_operand(&mut rest, "the test")?)
        } else {
            binder(&mut rest)?
        });
        _ = rest.eat(",") || rest.eat_word("for");
    }
    Ok(Some(Members::Keys(binders)))
}

fn binder(rest: &mut Tokens) -> Result<Binder> {
    let pattern = rest.take_until(|rest| rest.at_word("in") || rest.at_type_colon() || rest.at(","));
    let named = rest.eat(":").then(|| named_type(rest.take_until(|rest| rest.at_word("in")))).transpose()?;
    if !rest.eat_word("in") {
        return Err(pattern.error(
            "expected `key in iterator`; sizes go in brackets of their own, as in `x[k in keys][n]`",
        ));
    }
    Ok(Binder::For {
        pattern: rust::pattern(pattern)?,
        named,
        iterator: expression::clause_operand(rest, "the iterator")?,
    })
}

/// What stands before the brackets of `flow[.., city].keys()`, and what is in them.
pub(crate) fn slice_of_keys(iterator: &Tokens) -> Option<(Tokens, Key<Tokens>)> {
    let mut rest = iterator.clone();
    let whole = rest.take(iterator.trees().len().checked_sub(4).filter(|&length| length > 0)?);
    let key = Key::of_indices(&rest.eat_group(Delimiter::Bracket)?.split_at_commas());
    (rest.eat(".") && rest.eat_word("keys") && key.has_gaps() && key.leaves().len() > 1)
        .then_some((whole, key))
}
