//! The innermost loop of a large product, in 512-bit registers. It rounds exactly as the 256-bit loop does.

use std::arch::x86_64::{
    _mm512_fnmadd_pd, _mm512_loadu_pd, _mm512_set1_pd, _mm512_setzero_pd, _mm512_storeu_pd,
};

use super::quad::Quad;

/// A shallower product spends its time adding tiles to the target.
pub(super) const LEAST_DEPTH: usize = 4;

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx512f")
}

/// `−S·packedᵀ`, where column `k` of `S` is the `M` quads from `source + k * stride`.
///
/// # Safety
/// `is_available()` must hold, and those quads must be readable for each `k` in `packed`.
#[target_feature(enable = "avx512f")]
pub(super) unsafe fn tile<const M: usize>(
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
