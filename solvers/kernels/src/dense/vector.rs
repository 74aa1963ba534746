//! Loops over vectors, compiled for the widest instructions that the processor has.

use crate::simd::widest;

/// The inner product of two vectors of one length.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    widest(
        #[inline(always)]
        || inline_dot(a, b),
    )
}

/// `out += scale * a`.
pub fn add_scaled(out: &mut [f64], scale: f64, a: &[f64]) {
    widest(
        #[inline(always)]
        || inline_add_scaled(out, scale, a),
    );
}

#[inline(always)]
pub(super) fn inline_dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<16>(), b[..a.len()].as_chunks::<16>());
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    if a_chunks.is_empty() {
        return rest;
    }
    let mut sums = [0.0; 16];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for k in 0..16 {
            sums[k] += a[k] * b[k];
        }
    }
    rest + total(&sums)
}

/// Kept out of line, since the compiler otherwise narrows the loop before it to suit these additions.
#[inline(never)]
fn total(sums: &[f64; 16]) -> f64 {
    let quarter = |k: usize| (sums[k] + sums[k + 8]) + (sums[k + 4] + sums[k + 12]);
    (quarter(0) + quarter(2)) + (quarter(1) + quarter(3))
}

#[inline(always)]
pub(super) fn inline_add_scaled(out: &mut [f64], scale: f64, a: &[f64]) {
    for (out, a) in out.iter_mut().zip(a) {
        *out += scale * a;
    }
}
