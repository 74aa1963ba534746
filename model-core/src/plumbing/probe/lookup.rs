//! Looks at an index into Rust data before Rust does, so that a miss is a `ModelError` and not a panic.

use std::borrow::{Borrow, Cow};
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::rc::Rc;
use std::sync::Arc;

use crate::error::Fallible;
use crate::{AsKey, Data, Expr, Keyed, ModelError, ModelErrorKind, Pick};

/// `whole[key]`. Its method `settled` gives the outcome, or `None` if Rust is to do the indexing.
pub struct Lookup<'a, T: ?Sized, K>(pub &'a T, pub &'a K);

pub trait Collection<K> {
    fn has(&self, key: &K) -> Fallible<()>;
}

macro_rules! lists {
    ($([$($generics:tt)*] $type:ty),+) => {$(
        impl<T, K: Into<Pick> + Clone, $($generics)*> Collection<K> for $type {
            fn has(&self, key: &K) -> Fallible<()> {
                key.clone().into().within(self.len()).map(drop)
            }
        }
    )+};
}
lists!([] [T], [const N: usize] [T; N], [] Vec<T>, [] VecDeque<T>);

macro_rules! pointers {
    ($($type:ty $(: $bound:ident)?),+) => {$(
        impl<K, T: Collection<K> + ?Sized $(+ $bound)?> Collection<K> for $type {
            fn has(&self, key: &K) -> Fallible<()> {
                T::has(self, key)
            }
        }
    )+};
}
pointers!(&T, &mut T, Box<T>, Rc<T>, Arc<T>, Cow<'_, T>: ToOwned);

fn present(found: bool) -> Fallible<()> {
    if found {
        Ok(())
    } else {
        Err(ModelError::new(ModelErrorKind::Index, "the map has no entry for this key"))
    }
}

impl<K: Borrow<Q> + Eq + Hash, V, S: BuildHasher, Q: Eq + Hash + ?Sized> Collection<&Q> for HashMap<K, V, S> {
    fn has(&self, key: &&Q) -> Fallible<()> {
        present(self.contains_key(*key))
    }
}

impl<K: Borrow<Q> + Ord, V, Q: Ord + ?Sized> Collection<&Q> for BTreeMap<K, V> {
    fn has(&self, key: &&Q) -> Fallible<()> {
        present(self.contains_key(*key))
    }
}

impl<K, V, Q: AsKey<K>> Collection<Q> for Keyed<K, V> {
    fn has(&self, key: &Q) -> Fallible<()> {
        present(self.keys.position(key).is_some())
    }
}

pub trait InCollection {
    fn settled(&self) -> Option<Expr>;
}

impl<T: Collection<K> + ?Sized, K> InCollection for &&Lookup<'_, T, K> {
    fn settled(&self) -> Option<Expr> {
        self.0.has(self.1).err().map(|error| Err(error).into())
    }
}

/// How the matrix libraries name an entry.
pub trait Entry {
    fn place(&self, size: (usize, usize)) -> (usize, usize);
}

impl Entry for (usize, usize) {
    fn place(&self, _: (usize, usize)) -> (usize, usize) {
        *self
    }
}

impl Entry for [usize; 2] {
    fn place(&self, _: (usize, usize)) -> (usize, usize) {
        (*self).into()
    }
}

/// One index counts by columns.
impl Entry for usize {
    fn place(&self, (rows, cols): (usize, usize)) -> (usize, usize) {
        if cols == 1 || rows == 0 { (*self, 0) } else { (self % rows, self / rows) }
    }
}

pub trait InMatrix {
    fn settled(&self) -> Option<Expr>;
}

/// Reading the entry here also gives 0 where a sparse matrix stores nothing and its own indexing panics.
impl<T: Data + ?Sized, K: Entry> InMatrix for &Lookup<'_, T, K> {
    fn settled(&self) -> Option<Expr> {
        let (i, j) = self.1.place(self.0.size());
        Some(self.0.part(i.into(), Some(j.into())))
    }
}

pub trait InUnknown {
    fn settled(&self) -> Option<Expr> {
        None
    }
}

impl<T: ?Sized, K> InUnknown for Lookup<'_, T, K> {}
