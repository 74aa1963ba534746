//! The one place where an instruction set is chosen. Kernels are written once, over [`pulp::Simd`].
//!
//! A closure that is handed to this module, and all that it calls, must be marked `#[inline(always)]`:
//! only then is it compiled for the chosen instructions.

#[cfg(target_arch = "x86_64")]
pub(crate) mod avx512;
mod quad;

#[cfg(not(any(target_arch = "aarch64", target_arch = "wasm32", target_arch = "x86_64")))]
use pulp::Scalar as Native;
#[cfg(target_arch = "aarch64")]
use pulp::aarch64::Neon as Native;
#[cfg(target_arch = "wasm32")]
use pulp::wasm::Simd128 as Native;
#[cfg(target_arch = "x86_64")]
use pulp::x86::V3 as Native;
pub(crate) use quad::{Quad, Simd, flat, flat_mut, prefetch};

/// An instruction set that the processor has.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Instructions {
    /// Whatever the compiler makes of plain arithmetic.
    Portable,
    /// AVX2 with fused multiply-add, NEON, or WebAssembly's 128-bit vectors.
    Native(Native),
}

impl Instructions {
    #[inline(always)]
    pub(crate) fn best() -> Instructions {
        #[cfg(test)]
        if PORTABLE_ONLY.get() {
            return Instructions::Portable;
        }
        #[cfg(any(target_arch = "aarch64", target_arch = "wasm32", target_arch = "x86_64"))]
        if let Some(simd) = Native::try_new() {
            return Instructions::Native(simd);
        }
        Instructions::Portable
    }
}

/// Evaluates `$body` with `$simd` bound to the [`Simd`] of these [`Instructions`].
macro_rules! with_simd {
    ($instructions:expr, $simd:ident => $body:expr) => {
        match $instructions {
            $crate::simd::Instructions::Native($simd) => $body,
            $crate::simd::Instructions::Portable => {
                let $simd = pulp::Scalar::new();
                $body
            }
        }
    };
}
pub(crate) use with_simd;

/// Runs plain loops, which the compiler spreads over the widest registers that the processor has.
#[inline(always)]
pub(crate) fn widest<R>(work: impl FnOnce() -> R) -> R {
    match Instructions::best() {
        Instructions::Portable => work(),
        Instructions::Native(simd) => {
            #[cfg(target_arch = "x86_64")]
            if let Some(wider) = avx512::Avx512::detect() {
                return wider.vectorize(work);
            }
            pulp::Simd::vectorize(simd, work)
        }
    }
}

#[cfg(test)]
thread_local!(static PORTABLE_ONLY: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });

/// Runs `test` on the portable kernels, and then on the processor's best.
#[cfg(test)]
pub(crate) fn on_each_instruction_set(mut test: impl FnMut()) {
    for portable in [true, false] {
        PORTABLE_ONLY.set(portable);
        test();
    }
}
