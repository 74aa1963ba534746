//! The keys of one declaration, which its model and all its solutions share.

use std::any::Any;
use std::fmt::{self, Debug};
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};

use foldhash::fast::{FixedState, FoldHasher};
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::{AsKey, Key};
use crate::{ModelError, ModelErrorKind};

/// The hash of what `write` writes.
#[inline]
pub(crate) fn hash_with(write: impl FnOnce(&mut FoldHasher<'static>)) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    write(&mut hasher);
    hasher.finish()
}

fn hash_of(key: &(impl Hash + ?Sized)) -> u64 {
    hash_with(|hasher| key.hash(hasher))
}

pub(crate) struct Keys<K> {
    pub(crate) list: Vec<K>,
    positions: HashTable<u32>,
    /// The position after the last one found. Loops mostly ask in order, and then need no hash.
    next: AtomicUsize,
    /// The groups made so far, each by the name of its kind.
    groups: Mutex<Vec<(&'static str, Arc<Groups>)>>,
}

impl<K> Default for Keys<K> {
    fn default() -> Self {
        Self {
            list: Vec::new(),
            positions: HashTable::new(),
            next: AtomicUsize::new(0),
            groups: Mutex::default(),
        }
    }
}

impl<K> Keys<K> {
    pub(crate) fn position<Q: AsKey<K> + ?Sized>(&self, key: &Q) -> Option<usize> {
        self.find(|| hash_of(key), |own| key.is(own))
    }

    #[inline]
    pub(crate) fn find(&self, hash: impl FnOnce() -> u64, is_it: impl Fn(&K) -> bool) -> Option<usize> {
        let mut position = self.next.load(Relaxed);
        if !self.list.get(position).is_some_and(&is_it) {
            position =
                *self.positions.find(hash(), |&position| is_it(&self.list[position as usize]))? as usize;
        }
        self.next.store(position + 1, Relaxed);
        Some(position)
    }

    /// The keys grouped by a hash of some of their components. `kind` tells one choice of those from another.
    pub(crate) fn grouped(&self, kind: &'static str, hash: impl Fn(&K) -> u64) -> Arc<Groups> {
        let mut made = self.groups.lock().unwrap_or_else(PoisonError::into_inner);
        let position = made.iter().position(|(other, _)| *other == kind).unwrap_or_else(|| {
            made.push((kind, Arc::new(Groups::new(self.list.iter().map(hash)))));
            made.len() - 1
        });
        made[position].1.clone()
    }
}

impl<K: Key> Keys<K> {
    /// Also gives the position of the first key that repeats an earlier one.
    pub(crate) fn new(list: Vec<K>) -> (Self, Option<usize>) {
        let (mut positions, mut repeated) = (HashTable::with_capacity(list.len()), None);
        for (position, key) in list.iter().enumerate() {
            if enter(&mut positions, &list, key, position).is_err() {
                repeated.get_or_insert(position);
            }
        }
        (Self { list, positions, ..Self::default() }, repeated)
    }

    /// `Err` has the position at which the key stands already.
    pub(crate) fn insert(&mut self, key: K) -> Result<(), usize> {
        enter(&mut self.positions, &self.list, &key, self.list.len()).map(|()| self.list.push(key))
    }
}

fn enter<K: Key>(positions: &mut HashTable<u32>, list: &[K], key: &K, position: usize) -> Result<(), usize> {
    let at = |position: &u32| &list[*position as usize];
    match positions.entry(hash_of(key), |other| at(other) == key, |other| hash_of(at(other))) {
        Entry::Occupied(earlier) => Err(*earlier.get() as usize),
        Entry::Vacant(place) => {
            place.insert(position as u32);
            Ok(())
        }
    }
}

/// Positions by hash, each group in ascending order.
pub(crate) struct Groups {
    /// Each hash with its group's number.
    numbers: HashTable<(u64, u32)>,
    starts: Vec<u32>,
    positions: Vec<u32>,
}

impl Groups {
    fn new(hashes: impl Iterator<Item = u64>) -> Self {
        // Shifted by one place, the counts become cursors that end as the starts.
        let (mut numbers, mut starts) = (HashTable::new(), vec![0_u32; 2]);
        let number_of = |hash| {
            let entry = numbers.entry(hash, |entry: &(u64, u32)| entry.0 == hash, |entry| entry.0);
            let number = entry.or_insert((hash, starts.len() as u32 - 2)).get().1;
            starts.resize(starts.len().max(number as usize + 3), 0);
            starts[number as usize + 2] += 1;
            number
        };
        let groups: Vec<_> = hashes.map(number_of).collect();
        (1..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut positions = vec![0; groups.len()];
        for (group, position) in groups.into_iter().zip(0..) {
            let cursor = &mut starts[group as usize + 1];
            positions[*cursor as usize] = position;
            *cursor += 1;
        }
        Self { numbers, starts, positions }
    }

    pub(crate) fn of(&self, hash: u64) -> &[u32] {
        self.numbers.find(hash, |entry| entry.0 == hash).map_or(&[], |&(_, number)| {
            &self.positions[self.starts[number as usize] as usize..self.starts[number as usize + 1] as usize]
        })
    }
}

/// Keys of any type, as the ledger holds them.
pub(crate) trait KeyList: Any + Debug + Send + Sync {
    fn key(&self, position: usize) -> &dyn Debug;
    fn duplicate(&self) -> Arc<dyn KeyList>;
}

impl dyn KeyList {
    pub(crate) fn typed<K: Key>(self: &Arc<Self>) -> Option<Arc<Keys<K>>> {
        (self.clone() as Arc<dyn Any + Send + Sync>).downcast().ok()
    }

    /// Copies them first if they are shared.
    pub(crate) fn typed_mut<K: Key>(self: &mut Arc<Self>) -> Option<&mut Keys<K>> {
        if Arc::strong_count(self) > 1 {
            *self = self.duplicate();
        }
        (Arc::get_mut(self)? as &mut dyn Any).downcast_mut()
    }
}

impl<K: Key> KeyList for Keys<K> {
    fn key(&self, position: usize) -> &dyn Debug {
        &self.list[position]
    }

    fn duplicate(&self) -> Arc<dyn KeyList> {
        Arc::new(Self { list: self.list.clone(), positions: self.positions.clone(), ..Self::default() })
    }
}

impl<K> Debug for Keys<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} keys", self.list.len())
    }
}

/// A string as it is, and any other key as `Debug` has it.
pub(crate) fn plain_text<K: Key>(key: &K) -> String {
    let any: &dyn Any = key;
    let text = any.downcast_ref::<String>().map(String::as_str).or(any.downcast_ref::<&str>().copied());
    text.map_or_else(|| format!("{key:?}"), str::to_string)
}

#[cold]
pub(crate) fn missing(name: &str, key: &dyn Debug) -> ModelError {
    ModelError::new(ModelErrorKind::Index, format!("`{name}` has no key {key:?}"))
}

#[cold]
pub(crate) fn repeated(name: &str, key: &dyn Debug) -> ModelError {
    ModelError::new(ModelErrorKind::Index, format!("the key {key:?} of `{name}` is declared twice"))
}
