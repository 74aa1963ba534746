//! A diagonal entry on its way to being a pivot.

/// A pivot below this share of the terms that made it is rounding error.
const LOST: f64 = 2.0 * f64::EPSILON;
/// The share of those terms that takes its place. More would act as a regularisation that refinement cannot undo.
const REPLACEMENT: f64 = 1e-15;
/// The least pivot, which keeps products of reciprocals finite.
const SMALLEST: f64 = 1e-100;

#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(16))]
pub(super) struct Pivot {
    pub(super) value: f64,
    /// The sum of the magnitudes of the terms of `value`.
    pub(super) gross: f64,
}

impl Pivot {
    #[inline(always)]
    pub(super) fn subtract(&mut self, term: f64) {
        self.value -= term;
        self.gross += term.abs();
    }

    /// The final value, replaced and counted if it does not clearly have this sign.
    #[inline(always)]
    pub(super) fn settle(&mut self, sign: f64, replaced: &mut usize) -> f64 {
        let is_sound = self.value * sign > LOST * self.gross + SMALLEST;
        if !is_sound {
            self.replace(sign);
            *replaced += 1;
        }
        self.value
    }

    #[cold]
    fn replace(&mut self, sign: f64) {
        let size = (REPLACEMENT * self.gross).max(self.value.abs());
        // With no terms at all there is no scale to go by, and a huge pivot drops the node.
        self.value = sign * if size > SMALLEST { size } else { 1.0 / SMALLEST };
    }
}
