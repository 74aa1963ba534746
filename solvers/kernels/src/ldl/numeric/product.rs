//! The one product in the factorisation: a panel less `S D Sᵀ`, for some columns `S` of the factor.

use std::ops::Range;

use super::pivot::Pivot;
#[cfg(target_arch = "x86_64")]
use crate::simd::avx512::{self, Avx512};
use crate::simd::{Quad, Simd, flat_mut, prefetch};

/// A shallower product spends its time adding tiles to the target, so wider registers gain nothing.
#[cfg(target_arch = "x86_64")]
const LEAST_AVX512_DEPTH: usize = 4;

/// A source with shorter columns is left to the processor's own prefetcher.
const LEAST_FETCHED_STRIDE: usize = 12;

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
            let mut product = Product {
                simd,
                target,
                shift,
                source,
                fetched_per_tile: depth.div_ceil(columns.len().div_ceil(2)),
                columns,
                places,
                packed,
            };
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
                // The short strips go at the top, where the diagonal leaves them the fewest columns.
                if !(source.stride - quad).is_multiple_of(2) {
                    product.strip::<1, 4>(quad);
                    quad += 1;
                }
                while !(source.stride - quad).is_multiple_of(6) {
                    product.strip::<2, 4>(quad);
                    quad += 2;
                }
                while quad < source.stride {
                    product.strip::<6, 2>(quad);
                    quad += 6;
                }
            }
        },
    );
}

struct Product<'a, 'b, S> {
    simd: S,
    target: &'a mut Target<'b>,
    shift: usize,
    fetched_per_tile: usize,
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

    /// Updates the rows of `M` quads, in tiles of `N` columns that stay in registers.
    ///
    /// A tile must leave one of AVX2's sixteen registers spare. With three quads by four columns there is
    /// none, and the compiler keeps a sum in memory, which halves the speed.
    ///
    /// # Safety
    /// As for `subtract`, and the quads must lie within the source's stride.
    #[inline(always)]
    unsafe fn strip<const M: usize, const N: usize>(&mut self, quad: usize) {
        let (simd, Source { values, stride, .. }) = (self.simd, self.source);
        let mut ahead = self.next_strip::<M>(quad);
        for tile in self.columns.start / N..self.columns.end.min(4 * (quad + M)).div_ceil(N) {
            let (block, first_lane) = (tile * N / 4, tile * N % 4);
            ahead.fetch();
            let mut sums = [[Quad::ZERO; M]; N];
            for (k, multipliers) in self.packed(block).iter().enumerate() {
                for m in 0..M {
                    // SAFETY: `subtract` checked that the source has this column.
                    let entries = unsafe { *values.get_unchecked(quad + m + k * stride) };
                    for n in 0..N {
                        let multiplier = Quad::splat(multipliers.0[first_lane + n]);
                        sums[n][m] = simd.mul_sub(entries, multiplier, sums[n][m]);
                    }
                }
            }
            // SAFETY: the caller vouches for the places.
            unsafe { self.add_tile(quad, tile * N, &sums) };
        }
    }

    #[inline(always)]
    fn next_strip<const M: usize>(&self, quad: usize) -> Lookahead<M> {
        let Source { values, stride, pivots } = self.source;
        let is_wanted = M > 2 && stride > LEAST_FETCHED_STRIDE && quad + M < stride;
        Lookahead {
            next: values.as_ptr().wrapping_add(quad + M),
            stride,
            columns: if is_wanted { pivots.len() } else { 0 },
            each_time: self.fetched_per_tile,
        }
    }

    /// # Safety
    /// As for `strip`.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    unsafe fn avx512_strip<const M: usize>(&mut self, wider: Avx512, quad: usize) {
        let Source { values, stride, .. } = self.source;
        for block in self.columns.start / 4..self.columns.end.div_ceil(4).min(quad + M) {
            // SAFETY: `subtract` checked the source's columns, and the caller vouches for the rest.
            unsafe {
                let tile = avx512::tile::<M>(wider, values.as_ptr().add(quad), stride, self.packed(block));
                self.add_tile(quad, 4 * block, &tile);
            }
        }
    }

    #[inline(always)]
    fn packed(&self, block: usize) -> &[Quad] {
        let depth = self.source.pivots.len();
        &self.packed[(block - self.columns.start / 4) * depth..][..depth]
    }

    /// Adds the product for the source's rows from `quad` and its `N` columns from `first` to the target.
    ///
    /// # Safety
    /// As for `subtract`.
    #[inline(always)]
    unsafe fn add_tile<const M: usize, const N: usize>(
        &mut self,
        quad: usize,
        first: usize,
        tile: &[[Quad; M]; N],
    ) {
        let (places, height) = (&self.places[quad..quad + M], 4 * self.target.stride);
        for lane in 0..N {
            if !self.columns.contains(&(first + lane)) {
                continue;
            }
            let column = self.places[first / 4].rows[(first + lane) % 4] as usize - self.shift;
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

/// Fetches the source's next `M` quads, a few columns with each tile. They lie too far apart for the processor
/// to foresee.
struct Lookahead<const M: usize> {
    next: *const Quad,
    stride: usize,
    columns: usize,
    each_time: usize,
}

impl<const M: usize> Lookahead<M> {
    #[inline(always)]
    fn fetch(&mut self) {
        for _ in 0..self.each_time.min(self.columns) {
            (0..M / 2).for_each(|line| prefetch(self.next.wrapping_add(2 * line + 1)));
            self.next = self.next.wrapping_add(self.stride);
            self.columns -= 1;
        }
    }
}
