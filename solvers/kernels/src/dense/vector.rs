//! Loops over vectors, compiled for the widest instructions that the processor has.

/// Runs `work`, which must be marked `#[inline(always)]` along with what it calls, with wide vectors.
#[inline(always)]
pub(super) fn widest<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f,fma")]
        fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        #[target_feature(enable = "avx2,fma")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        if is_x86_feature_detected!("avx512f") {
            // SAFETY: the processor has AVX-512, which implies FMA.
            return unsafe { with_avx512(work) };
        }
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            // SAFETY: the processor has both features.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}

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
