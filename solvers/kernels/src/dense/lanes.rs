//! Sparse sums done for many dense operands at once, one in each lane of a vector register.

use super::Compressed;
use crate::simd::widest;

/// The number of operands that are worked on together.
pub const WIDTH: usize = 16;

/// One number for each operand.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Lanes(pub [f64; WIDTH]);

impl Lanes {
    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self) {
        for k in 0..WIDTH {
            self.0[k] += a.0[k] * b.0[k];
        }
    }
}

/// For B = U Vᵀ, with `rank` entries in each row of U and V, writes B[a, b] + B[b, a] for each position
/// off the diagonal and B[a, a] for each on it.
pub fn sample_products(out: &mut [Lanes], positions: &[[u32; 2]], u: &[Lanes], v: &[Lanes], rank: usize) {
    widest(
        #[inline(always)]
        || {
            for (out, &[a, b]) in out.iter_mut().zip(positions) {
                let (a, b) = (a as usize * rank, b as usize * rank);
                let (ua, ub, va, vb) = (&u[a..][..rank], &u[b..][..rank], &v[a..][..rank], &v[b..][..rank]);
                let (mut upper, mut lower) = (Lanes::default(), Lanes::default());
                for t in 0..rank {
                    upper.add_product(&ua[t], &vb[t]);
                    lower.add_product(&ub[t], &va[t]);
                    keep_lanes_together();
                }
                upper.add_product(&lower, &Lanes([if a == b { 0.0 } else { 1.0 }; WIDTH]));
                *out = upper;
            }
        },
    );
}

/// Writes the inner products of `samples` with the vectors from `first` on.
pub fn inner_products(out: &mut [Lanes], vectors: &Compressed, first: usize, samples: &[Lanes]) {
    widest(
        #[inline(always)]
        || {
            for (k, out) in out.iter_mut().enumerate() {
                let mut sum = Lanes::default();
                for (i, value) in vectors.vector(first + k) {
                    sum.add_product(&samples[i], &Lanes([value; WIDTH]));
                }
                *out = sum;
            }
        },
    );
}

/// Stops the compiler from vectorising across the passes of a loop, which would need gathers.
#[inline(always)]
pub(super) fn keep_lanes_together() {
    std::hint::black_box(());
}
