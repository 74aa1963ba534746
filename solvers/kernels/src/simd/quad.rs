//! Arithmetic on four numbers at once.

/// Four consecutive entries of a column.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(32))]
pub(crate) struct Quad(pub(crate) [f64; 4]);

impl Quad {
    pub(crate) const ZERO: Quad = Quad([0.0; 4]);

    #[inline(always)]
    pub(crate) fn splat(value: f64) -> Quad {
        Quad([value; 4])
    }

    #[inline(always)]
    pub(crate) fn abs(self) -> Quad {
        let [a, b, c, d] = self.0;
        Quad([a.abs(), b.abs(), c.abs(), d.abs()])
    }

    #[inline(always)]
    pub(crate) fn sum(self) -> f64 {
        let [a, b, c, d] = self.0;
        (a + c) + (b + d)
    }
}

#[inline(always)]
pub(crate) fn flat(quads: &[Quad]) -> &[f64] {
    // SAFETY: a quad is four `f64` with no padding.
    unsafe { std::slice::from_raw_parts(quads.as_ptr().cast(), 4 * quads.len()) }
}

#[inline(always)]
pub(crate) fn flat_mut(quads: &mut [Quad]) -> &mut [f64] {
    // SAFETY: a quad is four `f64` with no padding.
    unsafe { std::slice::from_raw_parts_mut(quads.as_mut_ptr().cast(), 4 * quads.len()) }
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has the instruction, and it never faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Applies one of pulp's operations to each register of some quads.
macro_rules! operation {
    ($(#[$doc:meta])* $name:ident($($operand:ident),*) = $operation:ident) => {
        $(#[$doc])*
        #[inline(always)]
        fn $name(self, $($operand: Quad),*) -> Quad {
            const { assert!(4 % Self::F64_LANES == 0) };
            let mut result = Quad::ZERO;
            for k in 0..4 / Self::F64_LANES {
                Self::as_mut_simd_f64s(&mut result.0).0[k] =
                    self.$operation($(Self::as_simd_f64s(&$operand.0).0[k]),*);
            }
            result
        }
    };
}

/// An instruction set with registers of up to four numbers. A value proves that the processor has it.
pub(crate) trait Simd: pulp::Simd {
    operation!(add(a, b) = add_f64s);
    operation!(mul(a, b) = mul_f64s);
    operation! {
        /// `c + a * b`, fused where that is no slower.
        mul_add(a, b, c) = mul_add_e_f64s
    }
    operation! {
        /// `c - a * b`, fused where that is no slower.
        mul_sub(a, b, c) = negate_mul_add_e_f64s
    }

    /// Calls `work` in a function of its own, compiled for this instruction set.
    #[inline(never)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        self.vectorize(work)
    }
}

impl<S: pulp::Simd> Simd for S {}
