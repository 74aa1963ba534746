//! Vectors that are lent out and come back, so that judging one more candidate allocates nothing.

use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// All its vectors have room for `length` items, so any of them serves any purpose.
#[derive(Debug, Default)]
pub(super) struct Pool<T> {
    pub(super) length: usize,
    spare: Mutex<Vec<Vec<T>>>,
}

impl<T> Pool<T> {
    pub(super) fn lend(&self, items: impl IntoIterator<Item = T>) -> Lent<'_, T> {
        let mut vector = lock(&self.spare).pop().unwrap_or_default();
        vector.clear();
        vector.reserve_exact(self.length);
        vector.extend(items);
        Lent { vector, pool: self }
    }
}

/// A vector that goes back to its pool when it is dropped.
#[derive(Debug)]
pub(super) struct Lent<'a, T> {
    vector: Vec<T>,
    pool: &'a Pool<T>,
}

impl<T> Drop for Lent<'_, T> {
    fn drop(&mut self) {
        lock(&self.pool.spare).push(std::mem::take(&mut self.vector));
    }
}

impl<T: Copy> Clone for Lent<'_, T> {
    fn clone(&self) -> Self {
        self.pool.lend(self.iter().copied())
    }
}

impl<T> Deref for Lent<'_, T> {
    type Target = Vec<T>;

    fn deref(&self) -> &Vec<T> {
        &self.vector
    }
}

impl<T> DerefMut for Lent<'_, T> {
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.vector
    }
}

/// Nothing contends for these locks. They stand where cells would, so that a session stays `Sync`.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
