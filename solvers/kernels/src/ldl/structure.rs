//! Where every number of the factor lies, and which updates reach it.
//!
//! The numeric kernels index without checks, on the strength of what is built here: each row is a
//! column's number or the padding row, and each position lies within the `quads` of storage.

use std::ops::Range;

use super::layout::{Group, Layout, Part};
use super::lists::{Lists, NONE, inverse};
use super::tree::Tree;
use super::{Alarm, AnalysisError, TooLarge};
use crate::memory::{ensure, filled, reserve};

/// Consecutive columns stored as one dense block, column by column. Its rows are its own columns and
/// then those below, padded to whole quads. Only the entries below the diagonal mean anything.
#[derive(Debug, Clone, Copy)]
pub(super) struct Panel {
    pub(super) first: u32,
    pub(super) width: u32,
    /// The rows, without padding.
    pub(super) height: u32,
    /// Where its rows start, in quads.
    pub(super) rows_start: u32,
    /// Where its values start, in quads.
    pub(super) values_start: u32,
}

impl Panel {
    pub(super) fn columns(&self) -> Range<usize> {
        self.first as usize..(self.first + self.width) as usize
    }

    /// The quads in one column.
    pub(super) fn stride(&self) -> usize {
        self.height.div_ceil(4) as usize
    }

    pub(super) fn values(&self) -> Range<usize> {
        self.values_start as usize..self.values_start as usize + self.stride() * self.width as usize
    }
}

/// Rows `first..end` of the panel `source` are columns of the panel that this is listed under.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Update {
    pub(super) source: u32,
    pub(super) first: u32,
    pub(super) end: u32,
}

/// Thin columns of one length. Their rows and their values both lie end to end from `start`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Run {
    pub(super) first: u32,
    pub(super) columns: u32,
    pub(super) below: u32,
    pub(super) start: u32,
    /// Where its targets start.
    pub(super) targets: u32,
}

#[derive(Debug, Clone)]
pub(super) struct Structure {
    /// The node of each column.
    pub(super) order: Vec<u32>,
    pub(super) parts: Vec<Part>,
    pub(super) runs: Vec<Run>,
    pub(super) panels: Vec<Panel>,
    /// The rows of the thin columns, then those of the panels.
    pub(super) rows: Vec<u32>,
    /// For each thin column and each pair `a < b` of its rows, by `b` and then `a`, the position of (b, a).
    pub(super) targets: Vec<u32>,
    pub(super) updates: Lists<Update>,
    /// The position of each off-diagonal entry of the matrix.
    pub(super) positions: Vec<u32>,
    /// The length of the factor's storage.
    pub(super) quads: usize,
}

/// A thin column or a panel, while its rows are found.
#[derive(Clone, Copy)]
struct Block {
    parent: u32,
    last_row: u32,
    rows_start: u32,
    /// The offset of `last_row` among its rows; `NONE`, which wraps to 0, before the first.
    offset: u32,
    /// For a thin column, where its next targets go. For a panel, its latest update.
    cursor: u32,
    panel: u32,
}

/// The block that holds a column, and the position of the column's first row.
#[derive(Clone, Copy, Default)]
struct Home {
    block: u32,
    base: u32,
}

impl Structure {
    pub(super) fn new(tree: &Tree, layout: Layout, alarm: &Alarm) -> Result<Structure, AnalysisError> {
        let Layout { sequence, runs, panels, parts } = layout;
        let mut structure = Structure {
            order: sequence.iter().map(|&column| tree.order[column as usize]).collect(),
            parts,
            runs: Vec::with_capacity(runs.len()),
            panels: Vec::with_capacity(panels.len()),
            rows: Vec::new(),
            targets: Vec::new(),
            updates: Lists::new(),
            positions: filled(tree.rows.items.len(), 0)?,
            quads: 0,
        };
        let (mut blocks, homes) = structure.allot(&runs, &panels)?;
        let places = inverse(&sequence);
        for (&column, home) in sequence.iter().zip(&homes) {
            let parent = places.get(tree.parents[column as usize] as usize);
            blocks[home.block as usize].parent = parent.map_or(NONE, |&parent| homes[parent as usize].block);
        }
        structure.find_rows(tree, &sequence, &places, &mut blocks, &homes, alarm)?;
        Ok(structure)
    }

    /// The row that pads a panel. It is far enough past the last column never to look like its successor.
    pub(super) fn padding_row(&self) -> usize {
        self.order.len() + 3
    }

    pub(super) fn rows_of(&self, panel: &Panel) -> &[[u32; 4]] {
        &self.rows.as_chunks().0[panel.rows_start as usize..][..panel.stride()]
    }

    /// Gives each run and panel its storage.
    fn allot(&mut self, runs: &[Group], panels: &[Group]) -> Result<(Vec<Block>, Vec<Home>), TooLarge> {
        let mut homes = vec![Home::default(); self.order.len()];
        let mut blocks = Vec::with_capacity(homes.len());
        let blank =
            Block { parent: NONE, last_row: NONE, rows_start: 0, offset: NONE, cursor: NONE, panel: NONE };
        let (mut entries, mut targets) = (0, 0);
        for Group { columns, below } in runs.iter().cloned() {
            let (first, start) = (columns.start as u32, entries as u32);
            self.runs.push(Run {
                first,
                columns: columns.len() as u32,
                below: below as u32,
                start,
                targets: targets as u32,
            });
            for column in columns {
                homes[column] = Home { block: blocks.len() as u32, base: entries as u32 };
                blocks.push(Block { rows_start: entries as u32, cursor: targets as u32, ..blank });
                entries += below;
                targets += below * below.saturating_sub(1) / 2;
            }
        }
        let mut row_quads = entries.div_ceil(4);
        self.quads = row_quads;
        for Group { columns, below } in panels.iter().cloned() {
            let panel = Panel {
                first: columns.start as u32,
                width: columns.len() as u32,
                height: (columns.len() + below) as u32,
                rows_start: row_quads as u32,
                values_start: self.quads as u32,
            };
            for column in columns {
                homes[column] = Home { block: blocks.len() as u32, base: (4 * self.quads) as u32 };
                self.quads = self.quads.saturating_add(panel.stride());
            }
            blocks.push(Block {
                rows_start: (4 * row_quads) as u32,
                panel: self.panels.len() as u32,
                ..blank
            });
            row_quads += panel.stride();
            self.panels.push(panel);
        }
        let indices = 4 * row_quads as u64 + targets as u64;
        let whole =
            TooLarge { bytes: TooLarge::of::<[f64; 4]>(self.quads).bytes.saturating_add(4 * indices) };
        if targets.max(self.quads.saturating_mul(4)) >= NONE as usize {
            return Err(whole);
        }
        ensure(whole.bytes)?;
        self.rows = filled(4 * row_quads, self.padding_row() as u32)?;
        self.targets = filled(targets, 0)?;
        Ok((blocks, homes))
    }

    /// Appends each row in turn to the blocks on the tree's paths from the matrix's entries in that row.
    /// Every position in the row is then known.
    fn find_rows(
        &mut self,
        tree: &Tree,
        sequence: &[u32],
        places: &[u32],
        blocks: &mut [Block],
        homes: &[Home],
        alarm: &Alarm,
    ) -> Result<(), AnalysisError> {
        let (mut thin, mut thick) = (vec![0; blocks.len() + 1], vec![0; self.panels.len() + 1]);
        for (row, &label) in sequence.iter().enumerate() {
            alarm.check_in_pass(row)?;
            let own = &mut blocks[homes[row].block as usize];
            own.last_row = row as u32;
            if own.panel != NONE {
                self.append(own, row);
            }
            let (target, ends_panel) =
                (own.panel, homes.get(row + 1).is_none_or(|next| next.block != homes[row].block));
            let (mut thin_count, mut thick_count) = (0, 0);
            for entry in tree.rows.of(label as usize) {
                let home = homes[places[entry.column as usize] as usize];
                let mut index = home.block;
                while blocks[index as usize].last_row != row as u32 {
                    let block = &mut blocks[index as usize];
                    self.append(block, row);
                    (thin[thin_count], thick[thick_count]) = (index, index);
                    thin_count += usize::from(block.panel == NONE && block.offset > 0);
                    thick_count += usize::from(block.panel != NONE);
                    index = block.parent;
                }
                self.positions[entry.source as usize] = home.base + blocks[home.block as usize].offset;
            }
            for &index in &thin[..thin_count] {
                let Block { rows_start, offset, cursor, .. } = blocks[index as usize];
                let earlier = &self.rows[rows_start as usize..][..offset as usize];
                for (target, &column) in self.targets[cursor as usize..].iter_mut().zip(earlier) {
                    let home = homes[column as usize];
                    *target = home.base + blocks[home.block as usize].offset;
                }
                blocks[index as usize].cursor += offset;
            }
            if target != NONE {
                self.list_updates(blocks, &thick[..thick_count], ends_panel)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn append(&mut self, block: &mut Block, row: usize) {
        block.last_row = row as u32;
        block.offset = block.offset.wrapping_add(1);
        self.rows[(block.rows_start + block.offset) as usize] = row as u32;
    }

    /// Notes that the latest row of each of `sources` is a column of the panel in hand.
    fn list_updates(
        &mut self,
        blocks: &mut [Block],
        sources: &[u32],
        ends_panel: bool,
    ) -> Result<(), TooLarge> {
        let start = self.updates.starts[self.updates.len()];
        let updates = &mut self.updates.items;
        reserve(updates, sources.len())?;
        for &index in sources {
            let block = &mut blocks[index as usize];
            if block.cursor == NONE || (block.cursor as usize) < start {
                block.cursor = updates.len() as u32;
                updates.push(Update { source: block.panel, first: block.offset, end: 0 });
            }
            updates[block.cursor as usize].end = block.offset + 1;
        }
        if ends_panel {
            updates[start..].sort_unstable_by_key(|update| update.source);
            self.updates.close();
        }
        Ok(())
    }
}
