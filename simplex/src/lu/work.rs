//! The vector that a triangular solve works on.

use std::ops::Range;

use super::NEGLIGIBLE;
use crate::sparse::Scattered;

const BLOCK: usize = 8;
const GROUP: usize = 8;

/// The number of slots in a group of blocks.
pub(super) const SPAN: usize = BLOCK * GROUP;

/// A dense vector with a flag for each block of entries that has been written to. A sweep skips the other blocks a
/// group at a time, so one loop serves dense and very sparse vectors alike. It is zero between solves.
#[derive(Clone, Debug, Default)]
pub(super) struct Work {
    pub(super) values: Vec<f64>,
    touched: Vec<u8>,
}

impl Work {
    pub(super) fn grow(&mut self, slots: usize) {
        let length = slots.next_multiple_of(SPAN);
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
        for group in slots.start / SPAN..slots.end.div_ceil(SPAN) {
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

    /// Takes out the entries in `slots`, which start at a multiple of [`SPAN`], from the last, and visits those that
    /// matter. A visit may write to earlier ones.
    #[inline]
    pub(super) fn drain(&mut self, slots: Range<usize>, mut visit: impl FnMut(&mut Self, usize, f64)) {
        for group in (slots.start / SPAN..slots.end.div_ceil(SPAN)).rev() {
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

    /// Moves the leading entries, each times its factor, to the same places of `vector`. Whether one is zero cannot
    /// be predicted, so the loop does not branch on it.
    pub(super) fn drain_plain(&mut self, factors: &[f64], vector: &mut Scattered) {
        for (group, factors) in factors.chunks_exact(SPAN).enumerate() {
            if self.is_untouched(group) {
                continue;
            }
            let (mut places, mut count, span) = ([0; SPAN], 0, group * SPAN..(group + 1) * SPAN);
            let entries = self.values[span.clone()].iter_mut().zip(&mut vector.values[span.clone()]);
            for ((slot, factor), (own, out)) in span.zip(factors).zip(entries) {
                let value = std::mem::take(own) * factor;
                let matters = value.abs() > NEGLIGIBLE;
                // A retired slot's position has its value already.
                *out += if matters { value } else { 0.0 };
                places[count % SPAN] = slot as u32;
                count += usize::from(matters);
            }
            vector.support.extend_from_slice(&places[..count]);
            self.touched[group * GROUP..][..GROUP].fill(0);
        }
    }

    /// Lists the entries that matter, again without a branch.
    pub(super) fn copy_into(&self, slots: usize, entries: &mut Vec<(usize, f64)>) {
        entries.clear();
        let mut found = [(0, 0.0); SPAN];
        for group in (0..slots.div_ceil(SPAN)).filter(|&group| !self.is_untouched(group)) {
            let mut count = 0;
            for block in (group * GROUP..(group + 1) * GROUP).filter(|&block| self.touched[block] != 0) {
                for (k, &value) in self.values[block * BLOCK..][..BLOCK].iter().enumerate() {
                    found[count % SPAN] = (block * BLOCK + k, value);
                    count += usize::from(value.abs() > NEGLIGIBLE);
                }
            }
            entries.extend_from_slice(&found[..count]);
        }
    }

    pub(super) fn dot(&mut self, a: &[(usize, f64)], b: &[(usize, f64)]) -> f64 {
        a.iter().for_each(|&(slot, value)| self.values[slot] = value);
        let product = b.iter().map(|&(slot, value)| value * self.values[slot]).sum();
        a.iter().for_each(|&(slot, _)| self.values[slot] = 0.0);
        product
    }
}
