//! A sparse LU factorisation of a basis, with Forrest and Tomlin's updates.
//!
//! The factors are indexed by *slots*, the pivots in their order, so that both are triangular as they stand. An
//! update retires the slot of the column that leaves and opens a new one at the end:
//!
//! ```text
//! Rₖ ⋯ R₁ L⁻¹ B = U,   where Rᵢ differs from the identity in the row of its new slot
//! ```
//!
//! Nothing is ever deleted. A retired slot has 0 for its inverse pivot, which silences all that points at it. So an
//! update only appends, and can be undone by cutting the lists short.

mod build;
mod dense;
mod markowitz;
mod solve;
#[cfg(test)]
mod tests;
mod work;

use crate::sparse::Lines;
use build::Builder;
pub(crate) use solve::Keep;
use work::Work;

/// Stands for no slot, row or position.
pub(crate) const NONE: usize = u32::MAX as usize;

/// An entry this small is rounding noise.
const NEGLIGIBLE: f64 = 1e-14;

/// Factorising costs about this many times as much for each entry as solving does.
const BUILD_COST: usize = 10;

/// The columns that a basis is chosen from, as `(row, value)` entries.
pub(crate) type Columns = [Vec<(u32, f64)>];

/// The factors of a basis. Its columns are known by their *positions*, which an update keeps.
#[derive(Clone, Debug, Default)]
pub(crate) struct Factor {
    l_columns: Lines,
    l_rows: Lines,
    /// Those of the updates follow those of the factorisation.
    u_columns: Lines,
    /// Without the updates' columns.
    u_rows: Lines,
    inverse_pivots: Vec<f64>,
    /// The number of leading slots with nothing in their columns of U. Most are logical variables.
    plain: usize,
    /// The row of each Rᵢ.
    eliminations: Lines,
    updates: Vec<Update>,
    slot_of_row: Vec<u32>,
    row_of_slot: Vec<u32>,
    slot_of_position: Vec<u32>,
    position_of_slot: Vec<u32>,
    /// R L⁻¹ a for the column that will enter.
    spike: Vec<(usize, f64)>,
    /// U⁻ᵀ e for the position that will leave, or U⁻ᵀ a for a new row.
    combination: Vec<(usize, f64)>,
    /// The work that the updates have added to the solves so far.
    wear: usize,
    build_work: usize,
    builds: usize,
    work: Work,
    builder: Builder,
}

#[derive(Clone, Copy, Debug)]
enum Update {
    Exchange { retired: usize, inverse_pivot: f64 },
    NewRow,
}

/// A state that [`Factor::rewind`] can return to.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mark {
    builds: usize,
    updates: usize,
    wear: usize,
}

impl Factor {
    /// The number of slots that the factorisation made.
    fn base(&self) -> usize {
        self.l_columns.count()
    }

    /// Whether there has been no update since the factorisation.
    pub(crate) fn is_fresh(&self) -> bool {
        self.updates.is_empty()
    }

    /// Whether the updates have cost as much as a new factorisation, or have had time to gather errors.
    pub(crate) fn is_worn(&self) -> bool {
        self.wear > self.build_work || self.updates.len() >= 100 + self.base() / 10
    }

    /// Replaces the column at `position`. The last solves that kept their halves must be those of the new column
    /// and of this position's unit vector. Gives the pivot as the factors see it, to be compared with the caller's.
    pub(crate) fn exchange(&mut self, position: usize) -> f64 {
        let retired = self.slot_of_position[position] as usize;
        let inverse_pivot = std::mem::take(&mut self.inverse_pivots[retired]);
        let pivot = self.work.dot(&self.spike, &self.combination);
        self.eliminations.push(self.combination.iter().map(|&(slot, w)| (slot, w / inverse_pivot)));
        self.u_columns.push(self.spike.iter().copied().filter(|&(slot, _)| slot != retired));
        self.slot_of_position[position] = self.inverse_pivots.len() as u32;
        self.open_slot(Update::Exchange { retired, inverse_pivot }, inverse_pivot / pivot, NONE, position);
        pivot
    }

    /// Borders the basis with a new row and its logical column. The last transposed solve that kept its half must
    /// be that of the row's entries in the basic columns.
    pub(crate) fn add_row(&mut self) {
        let (slot, row) = (self.inverse_pivots.len() as u32, self.slot_of_row.len());
        self.eliminations.push(self.combination.iter().map(|&(slot, w)| (slot, -w)));
        self.u_columns.end_line();
        self.slot_of_row.push(slot);
        self.slot_of_position.push(slot);
        self.open_slot(Update::NewRow, -1.0, row, row);
    }

    fn open_slot(&mut self, update: Update, inverse_pivot: f64, row: usize, position: usize) {
        self.updates.push(update);
        self.inverse_pivots.push(inverse_pivot);
        self.row_of_slot.push(row as u32);
        self.position_of_slot.push(position as u32);
        self.work.grow(self.inverse_pivots.len());
        self.wear += self.eliminations.entries() + self.u_columns.entries() - self.u_rows.entries();
        self.wear += 2 * self.updates.len();
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark { builds: self.builds, updates: self.updates.len(), wear: self.wear }
    }

    /// Undoes the updates since `mark`. Says `false` if a new factorisation has made that impossible.
    pub(crate) fn rewind(&mut self, mark: Mark) -> bool {
        if mark.builds != self.builds {
            return false;
        }
        for update in self.updates.drain(mark.updates..).rev() {
            match update {
                Update::Exchange { retired, inverse_pivot } => {
                    self.inverse_pivots[retired] = inverse_pivot;
                    self.slot_of_position[self.position_of_slot[retired] as usize] = retired as u32;
                }
                Update::NewRow => _ = (self.slot_of_row.pop(), self.slot_of_position.pop()),
            }
        }
        let slots = self.base() + mark.updates;
        self.eliminations.truncate(mark.updates);
        self.u_columns.truncate(slots);
        self.inverse_pivots.truncate(slots);
        self.row_of_slot.truncate(slots);
        self.position_of_slot.truncate(slots);
        self.wear = mark.wear;
        true
    }
}
