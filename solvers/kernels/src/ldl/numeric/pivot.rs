//! A diagonal entry on its way to being a pivot.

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

    /// The final value, replaced and counted unless it has the sign of `floor` and is above that share of
    /// its terms.
    #[inline(always)]
    pub(super) fn settle(&mut self, floor: f64, replaced: &mut usize) -> f64 {
        let is_sound = self.value * 1.0_f64.copysign(floor) > floor.abs() * self.gross + SMALLEST;
        if !is_sound {
            self.replace(floor);
            *replaced += 1;
        }
        self.value
    }

    #[cold]
    fn replace(&mut self, floor: f64) {
        let size = (floor.abs() * self.gross).max(self.value.abs());
        // With no terms at all there is no scale to go by, and a huge pivot drops the node.
        self.value = if size > SMALLEST { size } else { 1.0 / SMALLEST }.copysign(floor);
    }
}
