//! How much large terms may excuse.
//!
//! Large data bring large rounding, which is no fault. But a method can also drift to huge values that cancel,
//! and those must not make every error look small.

/// Terms that cancel count in full up to this multiple of the data that they must add up to.
const CANCELLATION: f64 = 1e3;

/// Beyond that, they count at this share, which still leaves room for their rounding.
const CANCELLED_SHARE: f64 = 1e-4;

/// The size against which a sum of `terms` that must match `data` is judged, in a problem whose data explain
/// terms up to `explained`. Without these limits, a huge point would meet any constraints.
pub(super) fn own_size(data: f64, terms: f64, explained: f64) -> f64 {
    let credited = terms.min((CANCELLATION * data).max(CANCELLED_SHARE * terms));
    data + credited.min(CANCELLATION * explained.max(data))
}

/// The error that rounding could hide in a sum of `terms` that came out as `sum`, where zero is the limit.
pub(super) fn hidden_error(sum: f64, terms: f64, explained: f64) -> f64 {
    (f64::EPSILON * terms - sum.abs()).max(0.0) / (CANCELLATION * explained)
}

/// A right side that the point comes nowhere near explains nothing.
pub(super) fn is_reached(side: f64, slack: f64) -> bool {
    slack.abs() < 0.5 * side.abs()
}

/// The sizes of the terms of the primal and the dual objective.
#[derive(Default)]
pub(super) struct ObjectiveTerms {
    /// |x|ᵀ(|P||x| + |c|)
    primal: f64,
    /// |b|ᵀ|z|
    pub(super) sides: f64,
    /// |x|ᵀ(|P||x| + |c| + |A|ᵀ|z|)
    pub(super) columns: f64,
    /// The same with only the data that each column's terms must add up to.
    column_data: f64,
}

impl ObjectiveTerms {
    /// Adds a variable of this size, with its column's terms from the objective, all of them, and its data.
    pub(super) fn add_column(&mut self, size: f64, objective: f64, terms: f64, data: f64) {
        self.primal += size * objective;
        self.columns += size * terms;
        self.column_data += size * data;
    }

    /// How far the objective may be out, if the residuals show a `shift` and its parts have the size `net`.
    /// `forced` gives the primal terms that right sides explain even with zero multipliers.
    pub(super) fn doubt(&self, shift: f64, net: f64, forced: impl FnOnce() -> f64) -> f64 {
        // Large data make both of these large. A drift of x swells only the first, and one of z only the second.
        let mut explained = CANCELLATION * self.column_data.min(self.sides + net);
        if explained < self.primal {
            explained += forced().min(self.primal);
        }
        let excused = 4.0 * f64::EPSILON * (self.columns + self.primal + self.sides).min(explained);
        (shift - excused).max(0.0) + f64::EPSILON * (self.primal - explained).max(0.0)
    }
}
