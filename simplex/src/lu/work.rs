//! The vector that a triangular solve works on.

use std::ops::Range;

use super::NEGLIGIBLE;

const BLOCK: usize = 8;
const GROUP: usize = 8;

/// A dense vector with a flag for each block of entries that has been written to. A sweep skips the other blocks a
/// group at a time, so one loop serves dense and very sparse vectors alike. It is zero between solves.
#[derive(Clone, Debug, Default)]
pub(super) struct Work {
    pub(super) values: Vec<f64>,
    touched: Vec<u8>,
}

impl Work {
    pub(super) fn grow(&mut self, slots: usize) {
        let length = slots.next_multiple_of(BLOCK * GROUP);
        if length > self.values.len() {
            self.values.resize(length, 0.0);
            self.touched.resize(length / BLOCK, 0);
        }
    }

    #[inline]
    pub(super) fn add(&mut self, slot: usize, value: f64) {
        self.values[slot] += value;
        self.touched[slot / BLOCK] = 1;
    }

    #[inline]
    pub(super) fn add_multiple(&mut self, factor: f64, line: impl Iterator<Item = (usize, f64)>) {
        let (values, touched) = (&mut self.values[..], &mut self.touched[..]);
        for (slot, value) in line {
            values[slot] += factor * value;
            touched[slot / BLOCK] = 1;
        }
    }

    #[inline]
    fn is_untouched(&self, group: usize) -> bool {
        self.touched[group * GROUP..][..GROUP] == [0; GROUP]
    }

    /// Visits the entries in `slots` that matter, from the first. A visit may write to later ones.
    #[inline]
    pub(super) fn ascend(&mut self, slots: Range<usize>, mut visit: impl FnMut(&mut Self, usize, f64)) {
        for group in slots.start / (BLOCK * GROUP)..slots.end.div_ceil(BLOCK * GROUP) {
            if self.is_untouched(group) {
                continue;
            }
            for block in group * GROUP..(group + 1) * GROUP {
                if self.touched[block] != 0 {
                    for slot in (block * BLOCK).max(slots.start)..((block + 1) * BLOCK).min(slots.end) {
                        let value = self.values[slot];
                        if value.abs() > NEGLIGIBLE {
                            visit(self, slot, value);
                        }
                    }
                }
            }
        }
    }

    /// Takes out every entry, from the last, and visits those that matter. A visit may write to earlier ones.
    #[inline]
    pub(super) fn drain(&mut self, slots: usize, mut visit: impl FnMut(&mut Self, usize, f64)) {
        for group in (0..slots.div_ceil(BLOCK * GROUP)).rev() {
            if self.is_untouched(group) {
                continue;
            }
            for block in (group * GROUP..(group + 1) * GROUP).rev() {
                if self.touched[block] != 0 {
                    for slot in (block * BLOCK..(block + 1) * BLOCK).rev() {
                        let value = std::mem::take(&mut self.values[slot]);
                        if value.abs() > NEGLIGIBLE {
                            visit(self, slot, value);
                        }
                    }
                    self.touched[block] = 0;
                }
            }
        }
    }

    pub(super) fn copy_into(&mut self, slots: usize, entries: &mut Vec<(usize, f64)>) {
        entries.clear();
        self.ascend(0..slots, |_, slot, value| entries.push((slot, value)));
    }

    pub(super) fn dot(&mut self, a: &[(usize, f64)], b: &[(usize, f64)]) -> f64 {
        a.iter().for_each(|&(slot, value)| self.values[slot] = value);
        let product = b.iter().map(|&(slot, value)| value * self.values[slot]).sum();
        a.iter().for_each(|&(slot, _)| self.values[slot] = 0.0);
        product
    }
}
