//! 512-bit registers. pulp has them only behind a feature that would also compile faer's kernels once more.

use std::arch::x86_64::{
    _mm512_fnmadd_pd, _mm512_loadu_pd, _mm512_set1_pd, _mm512_setzero_pd, _mm512_storeu_pd,
};

use super::quad::Quad;

/// Proves that the processor has AVX-512.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Avx512(());

impl Avx512 {
    #[inline(always)]
    pub(crate) fn detect() -> Option<Avx512> {
        is_x86_feature_detected!("avx512f").then_some(Avx512(()))
    }

    #[inline(always)]
    pub(super) fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,fma")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` proves AVX-512, which implies FMA.
        unsafe { enabled(work) }
    }
}

/// `−S·packedᵀ`, where column `k` of `S` is the `M` quads from `source + k * stride`. It rounds
/// exactly as the loop in 256-bit registers does.
///
/// # Safety
/// Those quads must be readable for each `k` in `packed`.
#[target_feature(enable = "avx512f")]
pub(crate) unsafe fn tile<const M: usize>(
    _: Avx512,
    source: *const Quad,
    stride: usize,
    packed: &[Quad],
) -> [[Quad; M]; 4] {
    const { assert!(M.is_multiple_of(2) && M <= 8) };
    let mut sums = [[_mm512_setzero_pd(); 4]; 4];
    for (k, multipliers) in packed.iter().enumerate() {
        for pair in 0..M / 2 {
            // SAFETY: the caller vouches for these quads.
            let entries = unsafe { _mm512_loadu_pd(source.add(k * stride + 2 * pair).cast()) };
            for lane in 0..4 {
                sums[lane][pair] =
                    _mm512_fnmadd_pd(entries, _mm512_set1_pd(multipliers.0[lane]), sums[lane][pair]);
            }
        }
    }
    let mut tile = [[Quad::ZERO; M]; 4];
    for lane in 0..4 {
        for pair in 0..M / 2 {
            // SAFETY: the column has `M` quads.
            unsafe { _mm512_storeu_pd(tile[lane].as_mut_ptr().add(2 * pair).cast(), sums[lane][pair]) };
        }
    }
    tile
}
