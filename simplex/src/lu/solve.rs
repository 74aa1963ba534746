//! Solves with a basis and with its transpose.

use super::work::SPAN;
use super::{Factor, NEGLIGIBLE, Update};
use crate::sparse::Scattered;

/// Whether a solve keeps its half-way result, which an update needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    Nothing,
    Half,
}

impl Factor {
    /// Replaces b, by rows, with B⁻¹b, by positions.
    pub(crate) fn solve(&mut self, vector: &mut Scattered, keep: Keep) {
        let (base, slots) = (self.base(), self.inverse_pivots.len());
        let work = &mut self.work;
        vector.drain(|row, value| work.add(self.slot_of_row[row] as usize, value));
        work.ascend(self.builder.triangular..base, |work, slot, value| {
            work.add_multiple(-value, self.l_columns.line(slot));
        });
        for (k, update) in self.updates.iter().enumerate() {
            let sum = self.eliminations.dot(k, &work.values);
            if let Update::Exchange { retired, .. } = *update {
                work.values[retired] = 0.0;
            }
            if sum.abs() > NEGLIGIBLE {
                work.add(base + k, sum);
            }
        }
        if keep == Keep::Half {
            work.copy_into(slots, &mut self.spike);
        }
        let plain = self.plain - self.plain % SPAN;
        work.drain(plain..slots, |work, slot, value| {
            let value = value * self.inverse_pivots[slot];
            if value != 0.0 {
                vector.insert(self.position_of_slot[slot] as usize, value);
                work.add_multiple(-value, self.u_columns.line(slot));
            }
        });
        work.drain_plain(&self.inverse_pivots[..plain], vector);
    }

    /// Replaces c, by positions, with B⁻ᵀc, by rows.
    pub(crate) fn solve_transposed(&mut self, vector: &mut Scattered, keep: Keep) {
        let (base, slots) = (self.base(), self.inverse_pivots.len());
        let work = &mut self.work;
        vector.drain(|position, value| work.add(self.slot_of_position[position] as usize, value));
        work.ascend(0..base, |work, slot, value| {
            let value = value * self.inverse_pivots[slot];
            work.values[slot] = value;
            if value != 0.0 {
                work.add_multiple(-value, self.u_rows.line(slot));
            }
        });
        for slot in (base..slots).filter(|&slot| self.inverse_pivots[slot] != 0.0) {
            let rest = std::mem::take(&mut work.values[slot]) - self.u_columns.dot(slot, &work.values);
            if rest.abs() > NEGLIGIBLE {
                work.add(slot, rest * self.inverse_pivots[slot]);
            }
        }
        if keep == Keep::Half {
            work.copy_into(slots, &mut self.combination);
        }
        for (k, update) in self.updates.iter().enumerate().rev() {
            let value = match update {
                Update::Exchange { .. } => std::mem::take(&mut work.values[base + k]),
                Update::NewRow => work.values[base + k],
            };
            if value.abs() > NEGLIGIBLE {
                work.add_multiple(value, self.eliminations.line(k));
            }
        }
        work.drain(0..slots, |work, slot, value| {
            vector.insert(self.row_of_slot[slot] as usize, value);
            if slot < base {
                work.add_multiple(-value, self.l_rows.line(slot));
            }
        });
    }
}
