//! Values by key, in the order of their declaration.

mod borrowed;
mod keys;

use std::fmt::{self, Debug};
use std::hash::Hash;
use std::iter::Zip;
use std::ops::{Index, IndexMut};
use std::slice;
use std::sync::Arc;

pub use borrowed::AsKey;
pub(crate) use keys::{KeyList, Keys, hash_with, missing, plain_text, repeated};

use crate::algebra::{complex_scale, format_complex};
use crate::data::{Ranked, Value, Visitor, Window};
use crate::error::Fallible;
use crate::matrix::format_number;
use crate::{Complex64, ComplexMatrix, Data, Expr};

/// What can name a member of a keyed variable, parameter, label or part: a number, a string, an enum, a tuple.
///
/// A model keeps its keys and may go to another thread, so a key borrows nothing.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a key",
    note = "a key is `Clone + Eq + Hash + Debug` and borrows nothing; use a name or a position as the key"
)]
pub trait Key: Clone + Eq + Hash + Debug + Send + Sync + 'static {}

#[diagnostic::do_not_recommend]
impl<K: Clone + Eq + Hash + Debug + Send + Sync + 'static> Key for K {}

/// A value for each key, in the order of declaration. It is indexed by an owned or a borrowed key, and prints as
/// a table. As data in a model it is the vector of its values.
pub struct Keyed<K, V> {
    pub(crate) keys: Arc<Keys<K>>,
    pub(crate) values: Vec<V>,
}

impl<K, V> Keyed<K, V> {
    /// The number of keys.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether it has no keys.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The value of a key, if it has that key.
    pub fn get(&self, key: impl AsKey<K>) -> Option<&V> {
        self.keys.position(&key).map(|position| &self.values[position])
    }

    /// Whether it has this key.
    pub fn contains_key(&self, key: impl AsKey<K>) -> bool {
        self.get(key).is_some()
    }

    /// The keys.
    pub fn keys(&self) -> slice::Iter<'_, K> {
        self.keys.list.iter()
    }

    /// The values.
    pub fn values(&self) -> slice::Iter<'_, V> {
        self.values.iter()
    }

    /// Each key with its value.
    pub fn iter(&self) -> Zip<slice::Iter<'_, K>, slice::Iter<'_, V>> {
        self.keys().zip(self.values())
    }

    /// The same keys with other values.
    pub fn map<W>(&self, change: impl FnMut(&V) -> W) -> Keyed<K, W> {
        Keyed { keys: self.keys.clone(), values: self.values().map(change).collect() }
    }

    #[track_caller]
    fn expect(&self, key: &impl AsKey<K>) -> usize {
        let Some(position) = self.keys.position(key) else { panic!("there is no key {key:?}") };
        position
    }
}

/// Panics for a key that it lacks, as a map does.
impl<K, V, Q: AsKey<K>> Index<Q> for Keyed<K, V> {
    type Output = V;

    #[track_caller]
    fn index(&self, key: Q) -> &V {
        &self.values[self.expect(&key)]
    }
}

impl<K, V, Q: AsKey<K>> IndexMut<Q> for Keyed<K, V> {
    #[track_caller]
    fn index_mut(&mut self, key: Q) -> &mut V {
        let position = self.expect(&key);
        &mut self.values[position]
    }
}

impl<K, V> Default for Keyed<K, V> {
    fn default() -> Self {
        Self { keys: Arc::default(), values: Vec::new() }
    }
}

impl<K, V: Clone> Clone for Keyed<K, V> {
    fn clone(&self) -> Self {
        self.map(V::clone)
    }
}

/// The same keys with the same values, in the same order.
impl<K: PartialEq, V: PartialEq> PartialEq for Keyed<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other)
    }
}

/// A key that comes again keeps its place and takes the later value.
impl<K: Key, V> FromIterator<(K, V)> for Keyed<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let (mut keys, mut values) = (Keys::default(), Vec::new());
        for (key, value) in pairs {
            match keys.insert(key) {
                Ok(()) => values.push(value),
                Err(position) => values[position] = value,
            }
        }
        Self { keys: Arc::new(keys), values }
    }
}

impl<K: Clone, V> IntoIterator for Keyed<K, V> {
    type Item = (K, V);
    type IntoIter = Zip<std::vec::IntoIter<K>, std::vec::IntoIter<V>>;

    fn into_iter(self) -> Self::IntoIter {
        self.keys.list.clone().into_iter().zip(self.values)
    }
}

macro_rules! by_reference {
    ($($type:ty),+) => {$(
        impl<'a, K, V> IntoIterator for $type {
            type Item = (&'a K, &'a V);
            type IntoIter = Zip<slice::Iter<'a, K>, slice::Iter<'a, V>>;

            fn into_iter(self) -> Self::IntoIter {
                self.iter()
            }
        }
    )+};
}
// A model lends its parts to the Rust in it, where `&store` is then the second.
by_reference!(&'a Keyed<K, V>, &&'a Keyed<K, V>);

#[diagnostic::do_not_recommend]
impl<K, V> Data for Keyed<K, V>
where
    [V]: Data,
{
    fn size(&self) -> (usize, usize) {
        self.values[..].size()
    }

    fn visit(&self, window: &Window, visitor: Visitor<'_>) -> Fallible<()> {
        self.values[..].visit(window, visitor)
    }

    fn to_expr(&self) -> Expr {
        self.values[..].to_expr()
    }
}

impl<K, V> Ranked for Keyed<K, V>
where
    [V]: Ranked,
{
    type Rank = <[V] as Ranked>::Rank;
}

impl<K: Debug, V: Debug> Debug for Keyed<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}

/// A line for each key, or for each row of its matrix, with the format's precision if it has one.
impl<K: Key, V: Data> fmt::Display for Keyed<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut lines, mut is_complex) = (Vec::new(), false);
        for (key, value) in self {
            let mut name = plain_text(key);
            lines.extend(
                rows_of(value, &mut is_complex).into_iter().map(|row| (std::mem::take(&mut name), row)),
            );
        }
        let (scale, precision) = (complex_scale(lines.iter().flat_map(|(_, row)| row)), f.precision());
        let cell = |z: &Complex64| {
            if is_complex {
                format_complex(z, precision, scale)
            } else {
                format_number(z.re, precision, scale)
            }
        };
        let names = lines.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        let cells = lines.iter().flat_map(|(_, row)| row).map(|value| cell(value).len()).max().unwrap_or(0);
        for (index, (name, row)) in lines.iter().enumerate() {
            write!(f, "{}{name:names$}", if index == 0 { "" } else { "\n" })?;
            row.iter().try_for_each(|value| write!(f, "  {:>cells$}", cell(value)))?;
        }
        Ok(())
    }
}

/// A vector lies along one row. What is no plain number, such as a variable, shows as NaN.
fn rows_of(value: &dyn Data, is_complex: &mut bool) -> Vec<Vec<Complex64>> {
    let (rows, cols) = value.size();
    let mut matrix = ComplexMatrix::zeros(rows, cols);
    let visited = value.visit(&(0..rows, 0..cols), &mut |i, j, entry| {
        let [re, im] = entry.parts();
        matrix[(i, j)] += Complex64::new(re, im);
        *is_complex |= matches!(entry, Value::Complex(..));
    });
    if visited.is_err() {
        matrix = ComplexMatrix::from_fn(rows, cols, |_, _| f64::NAN.into());
    }
    if cols == 1 { vec![matrix.as_slice().to_vec()] } else { matrix.to_rows() }
}
