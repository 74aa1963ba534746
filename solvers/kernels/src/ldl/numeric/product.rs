//! The one product in the factorisation: a panel less `S D Sᵀ`, for some columns `S` of the factor.

use std::ops::Range;

use super::pivot::Pivot;
#[cfg(target_arch = "x86_64")]
use crate::simd::avx512::{self, Avx512};
use crate::simd::{Quad, Simd, flat_mut};

/// A shallower product spends its time adding tiles to the target, so wider registers gain nothing.
#[cfg(target_arch = "x86_64")]
const LEAST_AVX512_DEPTH: usize = 4;

/// The panel being updated. Its diagonal is kept in `pivots`.
pub(super) struct Target<'a> {
    pub(super) values: &'a mut [Quad],
    pub(super) stride: usize,
    pub(super) pivots: &'a mut [Pivot],
}

/// Finished columns, one for each pivot, of `stride` quads each.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) values: &'a [Quad],
    pub(super) stride: usize,
    pub(super) pivots: &'a [Pivot],
}

/// The target's rows for one quad of the source. A row that the target lacks goes to row 0, which lies
/// on or above the diagonal and so is never read.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Places {
    pub(super) rows: [u32; 4],
    pub(super) consecutive: bool,
}

/// Subtracts the columns of `S D Sᵀ` that belong to the source's rows `columns`, from there down.
/// The source's row `columns.start` becomes row and column `places[..] - shift` of the target's values.
///
/// # Safety
/// From the quad of `columns.start` on, `places` must hold rows of the target.
#[inline(always)]
pub(super) unsafe fn subtract<S: Simd>(
    simd: S,
    target: &mut Target,
    shift: usize,
    source: Source,
    columns: Range<usize>,
    places: &[Places],
    packed: &mut [Quad],
) {
    let depth = source.pivots.len();
    assert!(source.values.len() >= depth * source.stride && columns.end <= 4 * source.stride);
    let places = &places[..source.stride];
    simd.run(
        #[inline(always)]
        || {
            let mut product = Product { simd, target, shift, source, columns, places, packed };
            product.scale_columns();
            let mut quad = product.columns.start / 4;
            // SAFETY: the caller vouches for `places`, and each strip lies within the source's stride.
            unsafe {
                #[cfg(target_arch = "x86_64")]
                if S::F64_LANES == 4
                    && depth >= LEAST_AVX512_DEPTH
                    && let Some(wider) = Avx512::detect()
                {
                    while source.stride - quad >= 8 {
                        product.avx512_strip::<8>(wider, quad);
                        quad += 8;
                    }
                    if source.stride - quad >= 4 {
                        product.avx512_strip::<4>(wider, quad);
                        quad += 4;
                    }
                }
                while source.stride - quad > 4 || source.stride - quad == 3 {
                    product.strip::<3>(quad);
                    quad += 3;
                }
                while source.stride - quad >= 2 {
                    product.strip::<2>(quad);
                    quad += 2;
                }
                if quad < source.stride {
                    product.strip::<1>(quad);
                }
            }
        },
    );
}

struct Product<'a, 'b, S> {
    simd: S,
    target: &'a mut Target<'b>,
    shift: usize,
    source: Source<'a>,
    columns: Range<usize>,
    places: &'a [Places],
    /// `D Sᵀ`, four columns at a time.
    packed: &'a mut [Quad],
}

impl<S: Simd> Product<'_, '_, S> {
    /// The lanes of this quad of the source that are columns of the target.
    #[inline(always)]
    fn lanes(&self, quad: usize) -> Range<usize> {
        self.columns.start.saturating_sub(4 * quad)..(self.columns.end - 4 * quad).min(4)
    }

    /// Fills `packed`, and updates the target's diagonal on the way.
    #[inline(always)]
    fn scale_columns(&mut self) {
        let (simd, Source { values, stride, pivots }) = (self.simd, self.source);
        let first = self.columns.start / 4;
        for quad in first..self.columns.end.div_ceil(4) {
            let packed = &mut self.packed[(quad - first) * pivots.len()..][..pivots.len()];
            let (mut net, mut gross) = (Quad::ZERO, Quad::ZERO);
            for k in 0..pivots.len() {
                let entries = values[quad + k * stride];
                packed[k] = simd.mul(entries, Quad::splat(pivots[k].value));
                let terms = simd.mul(entries, packed[k]);
                (net, gross) = (simd.add(net, terms), simd.add(gross, terms.abs()));
            }
            for lane in self.lanes(quad) {
                let pivot = &mut self.target.pivots[self.places[quad].rows[lane] as usize - self.shift];
                pivot.value -= net.0[lane];
                pivot.gross += gross.0[lane];
            }
        }
    }

    /// Updates the rows of `M` quads, in tiles of four columns that stay in registers.
    ///
    /// # Safety
    /// As for `subtract`, and the quads must lie within the source's stride.
    #[inline(always)]
    unsafe fn strip<const M: usize>(&mut self, quad: usize) {
        let (simd, Source { values, stride, .. }) = (self.simd, self.source);
        for block in self.blocks(quad + M) {
            let mut tile = [[Quad::ZERO; M]; 4];
            for (k, multipliers) in self.packed(block).iter().enumerate() {
                // SAFETY: `subtract` checked that the source has this column.
                let entries = unsafe { values.as_ptr().add(quad + k * stride).cast::<[Quad; M]>().read() };
                for lane in 0..4 {
                    let multiplier = Quad::splat(multipliers.0[lane]);
                    for m in 0..M {
                        tile[lane][m] = simd.mul_sub(entries[m], multiplier, tile[lane][m]);
                    }
                }
            }
            // SAFETY: the caller vouches for the places.
            unsafe { self.add_tile(quad, block, &tile) };
        }
    }

    /// # Safety
    /// As for `strip`.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    unsafe fn avx512_strip<const M: usize>(&mut self, wider: Avx512, quad: usize) {
        let Source { values, stride, .. } = self.source;
        for block in self.blocks(quad + M) {
            // SAFETY: `subtract` checked the source's columns, and the caller vouches for the rest.
            unsafe {
                let tile = avx512::tile::<M>(wider, values.as_ptr().add(quad), stride, self.packed(block));
                self.add_tile(quad, block, &tile);
            }
        }
    }

    /// The quads before `end` that hold columns of the target.
    #[inline(always)]
    fn blocks(&self, end: usize) -> Range<usize> {
        self.columns.start / 4..self.columns.end.div_ceil(4).min(end)
    }

    #[inline(always)]
    fn packed(&self, block: usize) -> &[Quad] {
        let depth = self.source.pivots.len();
        &self.packed[(block - self.columns.start / 4) * depth..][..depth]
    }

    /// Adds the product for the source's rows from `quad` and its columns in `block` to the target.
    ///
    /// # Safety
    /// As for `subtract`.
    #[inline(always)]
    unsafe fn add_tile<const M: usize>(&mut self, quad: usize, block: usize, tile: &[[Quad; M]; 4]) {
        let (lanes, height) = (self.lanes(block), 4 * self.target.stride);
        let places = &self.places[quad..quad + M];
        for lane in 0..4 {
            if !lanes.contains(&lane) {
                continue;
            }
            let column = self.places[block].rows[lane] as usize - self.shift;
            let column = flat_mut(self.target.values)[column * height..][..height].as_mut_ptr();
            for m in 0..M {
                let (Places { rows, consecutive }, change) = (places[m], tile[lane][m]);
                // SAFETY: the caller vouches that these rows lie within a column of the target.
                unsafe {
                    if consecutive {
                        let entries = column.add(rows[0] as usize).cast::<[f64; 4]>();
                        *entries = self.simd.add(Quad(*entries), change).0;
                    } else {
                        for i in 0..4 {
                            *column.add(rows[i] as usize) += change.0[i];
                        }
                    }
                }
            }
        }
    }
}
