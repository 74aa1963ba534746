//! A slice whose entries several threads divide among them.

use std::marker::PhantomData;
use std::ops::Range;

use crate::simd::Quad;

/// Each access needs the index in bounds, and no other access to that entry for as long as it lasts,
/// unless both only read.
pub(super) struct Disjoint<'a, T> {
    start: *mut T,
    len: usize,
    borrow: PhantomData<&'a mut [T]>,
}

impl<T> Clone for Disjoint<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Disjoint<'_, T> {}

// SAFETY: every access is unsafe, and its caller rules out races.
unsafe impl<T: Send + Sync> Sync for Disjoint<'_, T> {}

impl<'a, T> Disjoint<'a, T> {
    pub(super) fn new(slice: &'a mut [T]) -> Self {
        Disjoint { start: slice.as_mut_ptr(), len: slice.len(), borrow: PhantomData }
    }

    pub(super) fn len(self) -> usize {
        self.len
    }

    /// # Safety
    /// See the type.
    #[inline(always)]
    pub(super) unsafe fn at(self, index: usize) -> &'a mut T {
        // SAFETY: the caller vouches for the entry.
        unsafe { &mut *self.start.add(index) }
    }

    /// # Safety
    /// See the type.
    #[inline(always)]
    pub(super) unsafe fn write(self, range: Range<usize>) -> &'a mut [T] {
        // SAFETY: the caller vouches for the entries.
        unsafe { std::slice::from_raw_parts_mut(self.start.add(range.start), range.len()) }
    }

    /// # Safety
    /// See the type.
    #[inline(always)]
    pub(super) unsafe fn read(self, range: Range<usize>) -> &'a [T] {
        // SAFETY: the caller vouches for the entries.
        unsafe { std::slice::from_raw_parts(self.start.add(range.start), range.len()) }
    }
}

impl<'a> Disjoint<'a, Quad> {
    pub(super) fn flat(self) -> Disjoint<'a, f64> {
        Disjoint { start: self.start.cast(), len: 4 * self.len, borrow: PhantomData }
    }
}
