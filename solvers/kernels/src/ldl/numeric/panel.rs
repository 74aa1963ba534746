//! Computes one panel: gathers the updates of the panels to its left, then factors it.

use std::ops::{ControlFlow, Range};

use super::pivot::Pivot;
use super::product::{self, Places, Source, Target};
use super::schedule::Numbers;
use crate::ldl::cost::{self, Shape};
use crate::ldl::layout::WIDEST;
use crate::ldl::structure::{Panel, Structure, Update};
use crate::ldl::{Alarm, TooLarge};
use crate::memory::filled;
use crate::simd::{Quad, Simd, flat, flat_mut, prefetch};

/// The most columns in a batch, by when a product runs at full speed.
const BATCH: usize = 48;
/// Only panels up to this width join a batch. A wider one is deep enough by itself.
const NARROW: usize = 4;
/// A panel is factored in slabs of this many columns, so that the active ones stay in cache.
const SLAB: usize = 24;
/// A source is fetched this many updates before it is used, since small ones wait mostly for memory.
const FETCH_AHEAD: usize = 2;
/// The alarm is consulted before an update that reads this many numbers, beside which the clock costs nothing.
const LARGE_UPDATE: u32 = 4096;

/// One thread's scratch memory.
#[derive(Debug, Clone)]
pub(super) struct Workspace {
    /// For each row of the target, its offset there.
    offsets: Vec<u32>,
    /// The panel that they were last set for.
    offsets_of: Option<usize>,
    places: Vec<Places>,
    identity: Vec<Places>,
    packed: Vec<Quad>,
    /// Narrow sources, spread to the target's rows, so that one deep product serves them all.
    batch: Vec<Quad>,
    batch_pivots: [Pivot; BATCH],
    batched: usize,
}

impl Workspace {
    pub(super) fn new(structure: &Structure) -> Result<Workspace, TooLarge> {
        let stride = structure.panels.iter().map(Panel::stride).max().unwrap_or(0);
        let width = structure.panels.iter().map(|panel| panel.width as usize).max().unwrap_or(0);
        let in_place =
            |quad: u32| Places { rows: [0, 1, 2, 3].map(|lane| 4 * quad + lane), consecutive: true };
        Ok(Workspace {
            offsets: filled(if width > 0 { structure.padding_row() + 1 } else { 0 }, 0)?,
            offsets_of: None,
            places: vec![Places::default(); stride],
            identity: (0..stride as u32).map(in_place).collect(),
            packed: vec![
                Quad::ZERO;
                (width.div_ceil(4) + usize::from(width > 0)) * width.clamp(BATCH, WIDEST)
            ],
            batch: filled(stride * BATCH, Quad::ZERO)?,
            batch_pivots: [Pivot::default(); BATCH],
            batched: 0,
        })
    }

    /// Gives these of its updates to the panel `index`, in `target`.
    ///
    /// # Safety
    /// Their sources must be finished.
    #[inline(always)]
    pub(super) unsafe fn update<S: Simd>(
        &mut self,
        simd: S,
        index: usize,
        updates: &[Update],
        target: &mut Target,
        numbers: &Numbers,
        alarm: &Alarm,
    ) -> ControlFlow<()> {
        let (structure, panel) = (numbers.structure, &numbers.structure.panels[index]);
        // SAFETY: the caller vouches for the sources.
        let finished = |index| unsafe { numbers.source(index) };
        self.batched = 0;
        assert!(target.stride == panel.stride());
        if !updates.is_empty() && self.offsets_of.replace(index) != Some(index) {
            let rows = &structure.rows_of(panel).as_flattened()[..panel.height as usize];
            for (offset, &row) in rows.iter().enumerate() {
                self.offsets[row as usize] = offset as u32;
            }
        }
        for (position, update) in updates.iter().enumerate() {
            if let Some(later) = updates.get(position + FETCH_AHEAD) {
                fetch(
                    finished(later.source as usize),
                    structure.rows_of(&structure.panels[later.source as usize]),
                    later,
                );
            }
            let from = &structure.panels[update.source as usize];
            if (from.height - update.first) * from.width >= LARGE_UPDATE && alarm.rings() {
                return ControlFlow::Break(());
            }
            let (source, rows) = (finished(update.source as usize), structure.rows_of(from));
            if updates.len() > 1 && batching_pays(from, update, panel) {
                if self.batched + source.pivots.len() > BATCH {
                    self.flush_batch(simd, target);
                }
                let used = update.first as usize..from.height as usize;
                self.add_to_batch(source, rows.as_flattened(), used, target.stride);
            } else {
                let columns = update.first as usize..update.end as usize;
                self.find_places(rows, columns.start);
                // SAFETY: a source's rows from `first` on are rows of the target, whose offsets were just
                // set, and all others have place 0.
                unsafe {
                    product::subtract(simd, target, 0, source, columns, &self.places, &mut self.packed)
                };
            }
        }
        self.flush_batch(simd, target);
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn find_places(&mut self, rows: &[[u32; 4]], first: usize) {
        let (rows, places) = (&rows[first / 4..], &mut self.places[first / 4..]);
        for (quad, place) in rows.iter().zip(&mut *places) {
            for lane in 0..4 {
                place.rows[lane] = self.offsets[quad[lane] as usize];
            }
            place.consecutive = place.rows[3] == place.rows[0] + 3;
        }
        if !first.is_multiple_of(4) {
            places[0].consecutive = false;
            for lane in 0..3 {
                places[0].rows[lane] *= u32::from(lane >= first % 4);
            }
        }
    }

    #[inline(always)]
    fn add_to_batch(&mut self, source: Source, rows: &[u32], used: Range<usize>, stride: usize) {
        for (k, &pivot) in source.pivots.iter().enumerate() {
            let column = flat_mut(&mut self.batch[self.batched * stride..][..stride]);
            column.fill(0.0);
            let entries = &flat(&source.values[k * source.stride..])[used.clone()];
            for (&row, &entry) in rows[used.clone()].iter().zip(entries) {
                column[self.offsets[row as usize] as usize] = entry;
            }
            self.batch_pivots[self.batched] = pivot;
            self.batched += 1;
        }
    }

    #[inline(always)]
    fn flush_batch<S: Simd>(&mut self, simd: S, target: &mut Target) {
        let pivots = &self.batch_pivots[..std::mem::take(&mut self.batched)];
        if !pivots.is_empty() {
            let source = Source { values: &self.batch, stride: target.stride, pivots };
            let columns = 0..target.pivots.len();
            // SAFETY: the source has the target's stride, and each row keeps its place.
            unsafe { product::subtract(simd, target, 0, source, columns, &self.identity, &mut self.packed) };
        }
    }

    /// Left-looking LDLᵀ of the panel, four columns at a time. Returns how many pivots were replaced.
    #[inline(always)]
    pub(super) fn factor<S: Simd>(
        &mut self,
        simd: S,
        target: Target,
        signs: &[f64],
        inverses: &mut [f64],
    ) -> usize {
        let Target { values, stride, pivots } = target;
        let (width, mut replaced) = (pivots.len(), 0);
        for first in (0..width).step_by(4) {
            let (left, values) = values.split_at_mut(first * stride);
            let (left_pivots, pivots) = pivots.split_at_mut(first);
            let mut target = Target { values, stride, pivots };
            if first > 0 {
                let (from, ahead) = if first % SLAB == 0 { (0, SLAB) } else { (first - first % SLAB, 4) };
                let source = Source { values: &left[from * stride..], stride, pivots: &left_pivots[from..] };
                let columns = first..width.min(first + ahead);
                // SAFETY: the source has the target's stride, and each row keeps its place.
                unsafe {
                    product::subtract(
                        simd,
                        &mut target,
                        first,
                        source,
                        columns,
                        &self.identity,
                        &mut self.packed,
                    )
                };
            }
            let (quad, signs) = (first / 4, &signs[first..]);
            match width - first {
                1 => factor_block::<S, 1>(simd, target, quad, signs, &mut replaced),
                2 => factor_block::<S, 2>(simd, target, quad, signs, &mut replaced),
                3 => factor_block::<S, 3>(simd, target, quad, signs, &mut replaced),
                _ => factor_block::<S, 4>(simd, target, quad, signs, &mut replaced),
            }
        }
        inverses.iter_mut().zip(pivots).for_each(|(inverse, pivot)| *inverse = 1.0 / pivot.value);
        replaced
    }
}

/// Asks for the first of the rows and numbers that an update will read.
#[inline(always)]
fn fetch(source: Source, rows: &[[u32; 4]], update: &Update) {
    let quad = update.first as usize / 4;
    prefetch(rows.as_ptr().wrapping_add(quad));
    prefetch(source.pivots.as_ptr());
    for column in 0..source.pivots.len().min(SLAB) {
        let entries = source.values.as_ptr().wrapping_add(column * source.stride + quad);
        prefetch(entries);
        prefetch(entries.wrapping_add(2));
    }
}

/// Whether spreading the source to the target's shape beats scattering its product.
#[inline(always)]
fn batching_pays(source: &Panel, update: &Update, target: &Panel) -> bool {
    let reached = Shape { height: source.height - update.first, width: update.end - update.first };
    source.width as usize <= NARROW
        && cost::batching_pays(source.width, reached, Shape { height: target.height, width: target.width })
}

/// Factors the target's first `B` columns, whose diagonal lies in `quad`. It leaves zeros on and above
/// the diagonal in that quad.
#[inline(always)]
fn factor_block<S: Simd, const B: usize>(
    simd: S,
    target: Target,
    quad: usize,
    signs: &[f64],
    replaced: &mut usize,
) {
    let Target { values, stride, pivots } = target;
    let (values, pivots) = (&mut values[..B * stride], &mut pivots[..B]);
    let (mut head, mut inverses) = ([Quad::ZERO; B], [0.0; B]);
    for j in 0..B {
        head[j] = values[j * stride + quad];
    }
    for j in 0..B {
        inverses[j] = 1.0 / pivots[j].settle(signs[j], replaced);
        let entries = head[j];
        for i in 0..4 {
            head[j].0[i] = if i > j { entries.0[i] * inverses[j] } else { 0.0 };
        }
        for i in j + 1..B {
            pivots[i].subtract(entries.0[i] * head[j].0[i]);
            head[i] = simd.mul_sub(entries, Quad::splat(head[j].0[i]), head[i]);
        }
        values[j * stride + quad] = head[j];
    }
    for below in quad + 1..stride {
        let mut entries = [Quad::ZERO; B];
        for j in 0..B {
            entries[j] = values[j * stride + below];
            for k in 0..j {
                entries[j] = simd.mul_sub(entries[k], Quad::splat(head[k].0[j]), entries[j]);
            }
            values[j * stride + below] = simd.mul(entries[j], Quad::splat(inverses[j]));
        }
    }
}
