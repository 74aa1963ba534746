//! Forward and back substitution through panels, four columns at a time, for `R` right sides.

use crate::ldl::structure::{Panel, Structure};
use crate::simd::{Instructions, Quad, Simd, prefetch};

/// How many quads beyond the next block to fetch.
const LEAD: usize = 64;

/// The unknowns in a panel's rows.
trait Unknowns<const R: usize> {
    /// # Safety
    /// `quad` must be below the panel's stride.
    unsafe fn get(&self, quad: usize) -> [Quad; R];
    /// # Safety
    /// `quad` must be below the panel's stride.
    unsafe fn set(&mut self, quad: usize, values: [Quad; R]);
}

/// In place among all the unknowns. Each of `rows` is below `x.len()`.
struct Scattered<'a, const R: usize> {
    rows: &'a [[u32; 4]],
    x: &'a mut [[f64; R]],
}

impl<const R: usize> Unknowns<R> for Scattered<'_, R> {
    #[inline(always)]
    unsafe fn get(&self, quad: usize) -> [Quad; R] {
        // SAFETY: `rows` has the panel's stride, and they index `x`.
        let entries = unsafe {
            let (rows, x) = (self.rows.get_unchecked(quad), self.x.as_ptr());
            let at = |lane: usize| x.add(rows[lane] as usize);
            if rows[3] == rows[0] + 3 { *at(0).cast() } else { [*at(0), *at(1), *at(2), *at(3)] }
        };
        let mut values = [Quad::ZERO; R];
        for side in 0..R {
            values[side] = Quad([entries[0][side], entries[1][side], entries[2][side], entries[3][side]]);
        }
        values
    }

    #[inline(always)]
    unsafe fn set(&mut self, quad: usize, values: [Quad; R]) {
        let mut entries = [[0.0; R]; 4];
        for lane in 0..4 {
            for side in 0..R {
                entries[lane][side] = values[side].0[lane];
            }
        }
        // SAFETY: `rows` has the panel's stride, and they index `x`.
        unsafe {
            let (rows, x) = (*self.rows.get_unchecked(quad), self.x.as_mut_ptr());
            if rows[3] == rows[0] + 3 {
                *x.add(rows[0] as usize).cast() = entries;
            } else {
                for lane in 0..4 {
                    *x.add(rows[lane] as usize) = entries[lane];
                }
            }
        }
    }
}

/// Copied out, for a panel that passes over them several times.
impl<const R: usize> Unknowns<R> for [[Quad; R]] {
    #[inline(always)]
    unsafe fn get(&self, quad: usize) -> [Quad; R] {
        // SAFETY: the slice has the panel's stride.
        unsafe { *self.get_unchecked(quad) }
    }

    #[inline(always)]
    unsafe fn set(&mut self, quad: usize, values: [Quad; R]) {
        // SAFETY: the slice has the panel's stride.
        unsafe { *self.get_unchecked_mut(quad) = values }
    }
}

/// The panels' numbers.
#[derive(Clone, Copy)]
pub(super) struct Panels<'a> {
    pub(super) structure: &'a Structure,
    pub(super) values: &'a [Quad],
    pub(super) inverses: &'a [f64],
    pub(super) instructions: Instructions,
}

impl Panels<'_> {
    /// `x ← L⁻¹x` over these panels if `FORWARD`, and `x ← L⁻ᵀD⁻¹x` if not.
    pub(super) fn substitute<S: Simd, const R: usize, const FORWARD: bool>(
        self,
        simd: S,
        panels: &[Panel],
        x: &mut [[f64; R]],
        copy: &mut [[Quad; R]],
    ) {
        assert!(x.len() > self.structure.padding_row());
        simd.run(
            #[inline(always)]
            || {
                for step in 0..panels.len() {
                    let panel = &panels[if FORWARD { step } else { panels.len() - 1 - step }];
                    let mut scattered = Scattered { rows: self.structure.rows_of(panel), x };
                    let (stride, blocks) = (panel.stride(), panel.width.div_ceil(4) as usize);
                    // SAFETY: both kinds of unknowns have the panel's stride, and it has `blocks` blocks.
                    unsafe {
                        if blocks == 1 {
                            self.block::<S, R, FORWARD>(simd, panel, 0, &mut scattered);
                            continue;
                        }
                        let copy = &mut copy[..stride];
                        for quad in 0..stride {
                            copy[quad] = scattered.get(quad);
                        }
                        for step in 0..blocks {
                            self.block::<S, R, FORWARD>(
                                simd,
                                panel,
                                if FORWARD { step } else { blocks - 1 - step },
                                copy,
                            );
                        }
                        for quad in 0..if FORWARD { stride } else { blocks } {
                            scattered.set(quad, copy[quad]);
                        }
                    }
                }
            },
        );
    }

    /// # Safety
    /// `x` must have the panel's stride, and the panel a column `4 * quad`.
    #[inline(always)]
    unsafe fn block<S: Simd, const R: usize, const FORWARD: bool>(
        self,
        simd: S,
        panel: &Panel,
        quad: usize,
        x: &mut (impl Unknowns<R> + ?Sized),
    ) {
        let stride = panel.stride();
        let values = &self.values[panel.values()][4 * quad * stride..];
        let inverses = &self.inverses[panel.columns()][4 * quad..];
        let block = Block { simd, values, stride, quad, inverses };
        // SAFETY: `values` holds one column for each of `inverses`.
        unsafe {
            match (FORWARD, inverses.len()) {
                (true, 1) => block.forward::<1, R>(x),
                (true, 2) => block.forward::<2, R>(x),
                (true, 3) => block.forward::<3, R>(x),
                (true, _) => block.forward::<4, R>(x),
                (false, 1) => block.backward::<1, R>(x),
                (false, 2) => block.backward::<2, R>(x),
                (false, 3) => block.backward::<3, R>(x),
                (false, _) => block.backward::<4, R>(x),
            }
        }
    }
}

/// Up to four columns whose diagonal lies in `quad`, with zeros on and above it.
struct Block<'a, S> {
    simd: S,
    values: &'a [Quad],
    stride: usize,
    quad: usize,
    inverses: &'a [f64],
}

impl<S: Simd> Block<'_, S> {
    /// Fetches the part of the factor that lies `ahead` of this block, in step with the block's rows. The
    /// processor's own prefetcher loses track of short columns, above all going backwards.
    #[inline(always)]
    fn fetch<const B: usize>(&self, row_quad: usize, ahead: isize) {
        let address = self.values.as_ptr().wrapping_add(B * row_quad).wrapping_offset(ahead);
        prefetch(address);
        if B > 2 {
            prefetch(address.wrapping_add(2));
        }
    }

    /// # Safety
    /// The block must have `B` columns, and `x` its stride.
    #[inline(always)]
    unsafe fn forward<const B: usize, const R: usize>(self, x: &mut (impl Unknowns<R> + ?Sized)) {
        let Block { simd, values, stride, quad, .. } = self;
        // SAFETY: each quad is below the stride, and each column below `B`.
        unsafe {
            let (mut head, mut known) = (x.get(quad), [[Quad::ZERO; R]; B]);
            for j in 0..B {
                for side in 0..R {
                    known[j][side] = Quad::splat(head[side].0[j]);
                    head[side] =
                        simd.mul_sub(*values.get_unchecked(j * stride + quad), known[j][side], head[side]);
                }
            }
            x.set(quad, head);
            for below in quad + 1..stride {
                self.fetch::<B>(below, (B * stride + LEAD) as isize);
                let mut unknown = x.get(below);
                for j in 0..B {
                    let entries = *values.get_unchecked(j * stride + below);
                    for side in 0..R {
                        unknown[side] = simd.mul_sub(entries, known[j][side], unknown[side]);
                    }
                }
                x.set(below, unknown);
            }
        }
    }

    /// # Safety
    /// The block must have `B` columns, and `x` its stride.
    #[inline(always)]
    unsafe fn backward<const B: usize, const R: usize>(self, x: &mut (impl Unknowns<R> + ?Sized)) {
        let Block { simd, values, stride, quad, inverses } = self;
        // SAFETY: each quad is below the stride, and each column below `B`.
        unsafe {
            // The nearest rows were found last, so they are used last.
            let mut sums = [[Quad::ZERO; R]; B];
            for below in (quad + 1..stride).rev() {
                self.fetch::<B>(below, -((4 * stride + LEAD) as isize));
                let known = x.get(below);
                for j in 0..B {
                    let entries = *values.get_unchecked(j * stride + below);
                    for side in 0..R {
                        sums[j][side] = simd.mul_add(entries, known[side], sums[j][side]);
                    }
                }
            }
            let mut head = x.get(quad);
            for j in (0..B).rev() {
                let entries = values.get_unchecked(j * stride + quad).0;
                for side in 0..R {
                    let mut value = head[side].0[j] * inverses.get_unchecked(j) - sums[j][side].sum();
                    for i in (j + 1..4).rev() {
                        value -= entries[i] * head[side].0[i];
                    }
                    head[side].0[j] = value;
                }
            }
            x.set(quad, head);
        }
    }
}
