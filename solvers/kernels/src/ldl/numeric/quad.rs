//! Arithmetic on four numbers at once, with the widest instructions that the processor offers for it.

/// Four consecutive entries of a column.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(32))]
pub(super) struct Quad(pub(super) [f64; 4]);

impl Quad {
    pub(super) const ZERO: Quad = Quad([0.0; 4]);

    #[inline(always)]
    pub(super) fn splat(value: f64) -> Quad {
        Quad([value; 4])
    }

    #[inline(always)]
    pub(super) fn abs(self) -> Quad {
        let [a, b, c, d] = self.0;
        Quad([a.abs(), b.abs(), c.abs(), d.abs()])
    }

    #[inline(always)]
    pub(super) fn sum(self) -> f64 {
        let [a, b, c, d] = self.0;
        (a + c) + (b + d)
    }
}

#[inline(always)]
pub(super) fn flat(quads: &[Quad]) -> &[f64] {
    // SAFETY: a quad is four `f64` with no padding.
    unsafe { std::slice::from_raw_parts(quads.as_ptr().cast(), 4 * quads.len()) }
}

#[inline(always)]
pub(super) fn flat_mut(quads: &mut [Quad]) -> &mut [f64] {
    // SAFETY: a quad is four `f64` with no padding.
    unsafe { std::slice::from_raw_parts_mut(quads.as_mut_ptr().cast(), 4 * quads.len()) }
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub(super) fn prefetch(address: *const Quad) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has the instruction, and it never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// An instruction set. A value of the type proves that the processor has it.
pub(super) trait Simd: Copy {
    fn add(self, a: Quad, b: Quad) -> Quad;
    fn mul(self, a: Quad, b: Quad) -> Quad;
    /// `c + a * b`
    fn mul_add(self, a: Quad, b: Quad, c: Quad) -> Quad;
    /// `c - a * b`
    fn mul_sub(self, a: Quad, b: Quad, c: Quad) -> Quad;
    /// Calls `work` in a function of its own, compiled for this instruction set. Mark the closure, and all
    /// that it calls, `#[inline(always)]`.
    fn run<T>(self, work: impl FnOnce() -> T) -> T;
}

/// Whatever the compiler makes of plain arithmetic.
#[derive(Debug, Clone, Copy)]
pub(super) struct Portable;

impl Simd for Portable {
    #[inline(always)]
    fn add(self, Quad(a): Quad, Quad(b): Quad) -> Quad {
        Quad([a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]])
    }

    #[inline(always)]
    fn mul(self, Quad(a): Quad, Quad(b): Quad) -> Quad {
        Quad([a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]])
    }

    #[inline(always)]
    fn mul_add(self, a: Quad, b: Quad, c: Quad) -> Quad {
        if cfg!(target_arch = "aarch64") {
            return Quad(std::array::from_fn(|lane| a.0[lane].mul_add(b.0[lane], c.0[lane])));
        }
        self.add(c, self.mul(a, b))
    }

    #[inline(always)]
    fn mul_sub(self, Quad(a): Quad, b: Quad, c: Quad) -> Quad {
        self.mul_add(Quad([-a[0], -a[1], -a[2], -a[3]]), b, c)
    }

    #[inline(never)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) use x86::Avx2;

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{__m256d, _mm256_add_pd, _mm256_fmadd_pd, _mm256_fnmadd_pd, _mm256_mul_pd};
    use std::mem::transmute;

    use super::{Quad, Simd};

    /// AVX2 with fused multiply-add.
    #[derive(Debug, Clone, Copy)]
    pub(in crate::ldl::numeric) struct Avx2(());

    impl Avx2 {
        pub(in crate::ldl::numeric) fn detect() -> Option<Avx2> {
            (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then_some(Avx2(()))
        }
    }

    macro_rules! operation {
        ($name:ident($($operand:ident),*) = $intrinsic:ident) => {
            #[inline(always)]
            fn $name(self, $($operand: Quad),*) -> Quad {
                // SAFETY: `self` proves the instruction set, and both types are four `f64`.
                unsafe { transmute::<__m256d, Quad>($intrinsic($(transmute::<Quad, __m256d>($operand)),*)) }
            }
        };
    }

    impl Simd for Avx2 {
        operation!(add(a, b) = _mm256_add_pd);
        operation!(mul(a, b) = _mm256_mul_pd);
        operation!(mul_add(a, b, c) = _mm256_fmadd_pd);
        operation!(mul_sub(a, b, c) = _mm256_fnmadd_pd);

        #[inline(always)]
        fn run<T>(self, work: impl FnOnce() -> T) -> T {
            #[target_feature(enable = "avx2,fma")]
            #[inline(never)]
            fn enabled<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: `self` proves the instruction set.
            unsafe { enabled(work) }
        }
    }
}

/// Evaluates `$body` with `$simd` bound to the best instruction set.
#[cfg(target_arch = "x86_64")]
macro_rules! with_simd {
    ($simd:ident => $body:expr) => {
        if let Some($simd) = $crate::ldl::numeric::quad::Avx2::detect() {
            $body
        } else {
            let $simd = $crate::ldl::numeric::quad::Portable;
            $body
        }
    };
}
#[cfg(not(target_arch = "x86_64"))]
macro_rules! with_simd {
    ($simd:ident => $body:expr) => {{
        let $simd = $crate::ldl::numeric::quad::Portable;
        $body
    }};
}
pub(super) use with_simd;
