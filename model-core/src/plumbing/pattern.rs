//! What stands in the brackets of `x[a, b]` and `x[.., b]`, and what it selects.

use std::collections::{BTreeMap, HashMap};
use std::fmt::{self, Debug};
use std::hash::{BuildHasher, Hash, Hasher};

use crate::error::Fallible;
use crate::expr::Selection;
use crate::keyed::{Keys, hash_with, missing};
use crate::{AsKey, Data, Expr, Indices, Keyed};

/// A key, or one component of a key.
pub struct Given<'a, Q: ?Sized>(pub &'a Q);

/// `..`, which every value matches.
pub struct Any;

impl<Q: Debug + ?Sized> Debug for Given<'_, Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Debug for Any {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

/// Matches keys of type `K`.
#[diagnostic::on_unimplemented(
    message = "the number of keys is wrong: the keys here are `{K}`",
    label = "expected the components of `{K}`"
)]
pub trait Pattern<K>: Debug {
    /// Whether it has no `..`.
    const IS_WHOLE: bool;
    fn matches(&self, key: &K) -> bool;
    fn hash(&self, hasher: &mut impl Hasher);
    /// Hashes those components of a key that the pattern gives.
    fn hash_key(key: &K, hasher: &mut impl Hasher);
}

/// A pattern without `..`.
#[diagnostic::on_unimplemented(message = "this is no whole key of type `{K}`")]
pub trait Whole<K> {
    fn owned(&self) -> K;
}

impl<K: Hash, Q: AsKey<K> + ?Sized> Pattern<K> for Given<'_, Q> {
    const IS_WHOLE: bool = true;

    fn matches(&self, key: &K) -> bool {
        self.0.is(key)
    }

    fn hash(&self, hasher: &mut impl Hasher) {
        self.0.hash(hasher);
    }

    fn hash_key(key: &K, hasher: &mut impl Hasher) {
        key.hash(hasher);
    }
}

impl<K, Q: AsKey<K> + ?Sized> Whole<K> for Given<'_, Q> {
    fn owned(&self) -> K {
        self.0.to_key()
    }
}

impl<K> Pattern<K> for Any {
    const IS_WHOLE: bool = false;

    fn matches(&self, _: &K) -> bool {
        true
    }

    fn hash(&self, _: &mut impl Hasher) {}

    fn hash_key(_: &K, _: &mut impl Hasher) {}
}

/// `$shape` is the key's type, and then its pattern and its value with each type's name for its component.
macro_rules! tuples {
    ($($shape:tt: $($pattern:ident $key:ident $index:tt),+;)+) => {$(
        #[allow(non_snake_case)]
        impl<$($pattern: Pattern<$key>, $key),+> Pattern<$shape> for ($($pattern,)+) {
            const IS_WHOLE: bool = $($pattern::IS_WHOLE)&&+;

            fn matches(&self, $shape: &$shape) -> bool {
                $(self.$index.matches($key))&&+
            }

            fn hash(&self, hasher: &mut impl Hasher) {
                $(self.$index.hash(hasher);)+
            }

            fn hash_key($shape: &$shape, hasher: &mut impl Hasher) {
                $($pattern::hash_key($key, hasher);)+
            }
        }

        #[allow(non_snake_case)]
        impl<$($pattern: Whole<$key>, $key),+> Whole<$shape> for ($($pattern,)+) {
            fn owned(&self) -> $shape {
                $(let $key = self.$index.owned();)+
                $shape
            }
        }
    )+};
}

tuples! {
    (A, B): P A 0, Q B 1;
    (A, B, C): P A 0, Q B 1, R C 2;
    ((A, B), C): P A 0, Q B 1, R C 2;
    (A, B, C, D): P A 0, Q B 1, R C 2, S D 3;
    ((A, B), C, D): P A 0, Q B 1, R C 2, S D 3;
    (A, B, C, D, E): P A 0, Q B 1, R C 2, S D 3, T E 4;
    (A, B, C, D, E, F): P A 0, Q B 1, R C 2, S D 3, T E 4, U F 5;
}

/// The key of a binder or a label whose type is named.
pub fn key<K>(pattern: impl Whole<K>) -> K {
    pattern.owned()
}

/// What a key is made from.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a key",
    note = "a key is `Clone + Eq + Hash + Debug` and borrows nothing; use a name or a position as the key"
)]
pub trait Ownable: ToOwned {}

#[diagnostic::do_not_recommend]
impl<T: ToOwned + ?Sized> Ownable for T {}

/// One component of a key, as it is stored.
#[inline]
pub fn owned<T: Ownable + ?Sized>(value: &T) -> T::Owned {
    value.to_owned()
}

/// How the brackets were written.
#[derive(Clone, Copy)]
pub struct Spelling {
    /// What stands before them.
    pub name: &'static str,
    /// Where they have `..`, as in `(.., _)`.
    pub gaps: &'static str,
}

impl<K> Keys<K> {
    #[inline]
    pub(crate) fn locate<P: Pattern<K>>(&self, pattern: &P, name: &str) -> Fallible<usize> {
        let found = self.find(|| hash_with(|hasher| pattern.hash(hasher)), |key| pattern.matches(key));
        found.ok_or_else(|| missing(name, pattern))
    }

    /// The positions of the keys that match, in time that grows only with their number.
    pub(crate) fn matching<P: Pattern<K>>(&self, pattern: &P, gaps: &'static str) -> Vec<u32> {
        let groups = self.grouped(gaps, |key| hash_with(|hasher| P::hash_key(key, hasher)));
        let group = groups.of(hash_with(|hasher| pattern.hash(hasher)));
        group.iter().copied().filter(|&position| pattern.matches(&self.list[position as usize])).collect()
    }
}

/// What has keys.
pub trait HasKeys {
    type Key;
    /// The keys that match, in the order of declaration.
    fn matching(&self, pattern: impl Pattern<Self::Key>, gaps: &'static str) -> Vec<&Self::Key>;
}

impl<K, V> HasKeys for Keyed<K, V> {
    type Key = K;

    fn matching(&self, pattern: impl Pattern<K>, gaps: &'static str) -> Vec<&K> {
        self.keys
            .matching(&pattern, gaps)
            .into_iter()
            .map(|position| &self.keys.list[position as usize])
            .collect()
    }
}

impl<T: HasKeys> HasKeys for &T {
    type Key = T::Key;

    fn matching(&self, pattern: impl Pattern<T::Key>, gaps: &'static str) -> Vec<&T::Key> {
        T::matching(self, pattern, gaps)
    }
}

/// `x[.., b].keys()`.
pub fn keys_matching<T: HasKeys>(
    keyed: &T,
    spelling: Spelling,
    pattern: impl Pattern<T::Key>,
) -> Vec<&T::Key> {
    keyed.matching(pattern, spelling.gaps)
}

/// The part of a key, or a failed expression.
pub fn part_at<'a, K, V>(
    parts: &'a Keyed<K, V>,
    key: impl Pattern<K> + Whole<K>,
    name: &str,
) -> Result<&'a V, Expr> {
    parts.keys.locate(&key, name).map(|position| &parts.values[position]).map_err(|error| Err(error).into())
}

/// What takes brackets whose meaning only its type tells: indices, or keys.
#[diagnostic::on_unimplemented(message = "`{Self}` does not take these indices or keys")]
pub trait Select<P> {
    fn select(&self, pattern: P, spelling: Spelling) -> Expr;
}

/// `whole[pattern]`.
pub fn select<T: Select<P> + ?Sized, P>(whole: &T, spelling: Spelling, pattern: P) -> Expr {
    whole.select(pattern, spelling)
}

impl<T: Select<P>, P> Select<P> for &T {
    fn select(&self, pattern: P, spelling: Spelling) -> Expr {
        T::select(self, pattern, spelling)
    }
}

/// A pattern as an index.
#[diagnostic::on_unimplemented(message = "expected one index or two, as in `x[i]` or `X[i, j]`")]
pub trait Position {
    fn selection(self) -> Selection;
}

impl<'a, Q: ?Sized> Position for Given<'a, Q>
where
    &'a Q: Indices,
{
    #[inline]
    fn selection(self) -> Selection {
        self.0.selection()
    }
}

impl Position for Any {
    fn selection(self) -> Selection {
        (..).selection()
    }
}

impl<P: Position> Select<P> for Expr {
    fn select(&self, index: P, _: Spelling) -> Expr {
        self.at(index.selection())
    }
}

impl<P: Position, Q: Position> Select<(P, Q)> for Expr {
    fn select(&self, (rows, cols): (P, Q), _: Spelling) -> Expr {
        self.at2(rows.selection(), cols.selection())
    }
}

impl<P: Position> Select<P> for Vec<Expr> {
    fn select(&self, index: P, _: Spelling) -> Expr {
        super::member(self, index.selection())
    }
}

impl<P: Position, Q: Position> Select<(P, Q)> for Vec<Expr> {
    fn select(&self, (member, index): (P, Q), _: Spelling) -> Expr {
        super::member(self, member.selection()).at(index.selection())
    }
}

/// Data that are indexed by position.
pub struct Positional<'a, T: ?Sized>(pub &'a T);

impl<T: Data + ?Sized, P: Position, Q: Position> Select<(P, Q)> for Positional<'_, T> {
    #[inline]
    fn select(&self, (rows, cols): (P, Q), _: Spelling) -> Expr {
        match (rows.selection(), cols.selection()) {
            (Selection::Run(rows), Selection::Run(cols)) => super::data_at2(self.0, rows, cols),
            (rows, cols) => self.0.to_expr().at2(rows, cols),
        }
    }
}

impl<K, V: Data, P: Pattern<K>> Select<P> for Keyed<K, V> {
    fn select(&self, pattern: P, spelling: Spelling) -> Expr {
        let member = |position: usize| self.values[position].to_expr();
        if P::IS_WHOLE {
            return self.keys.locate(&pattern, spelling.name).map(member).into();
        }
        let positions = self.keys.matching(&pattern, spelling.gaps);
        Expr::stack(&positions.into_iter().map(|position| member(position as usize)).collect::<Vec<_>>())
    }
}

macro_rules! maps {
    ($([$($generics:tt)*] $type:ty),+) => {$(
        impl<$($generics)*, V: Data, P: Whole<K> + Debug> Select<P> for $type {
            fn select(&self, key: P, spelling: Spelling) -> Expr {
                self.get(&key.owned()).map(V::to_expr).ok_or_else(|| missing(spelling.name, &key)).into()
            }
        }
    )+};
}
maps!([K: Eq + Hash, S: BuildHasher] HashMap<K, V, S>, [K: Ord] BTreeMap<K, V>);
