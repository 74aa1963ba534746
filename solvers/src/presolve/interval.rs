//! The range of a variable or of a row's activity.

/// Sides that cross by this share of their size are taken to meet, which the checker's tolerance allows.
pub(super) const FEASIBILITY: f64 = 1e-9;

/// Numbers that agree to this share of their size differ only by rounding.
pub(super) const ROUNDING: f64 = 1e-13;

/// `a + b`, or zero where all that is left of them is rounding.
pub(super) fn sum_or_zero(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if sum.abs() < ROUNDING * b.abs() { 0.0 } else { sum }
}

/// A closed interval, whose ends may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Interval {
    pub(super) lower: f64,
    pub(super) upper: f64,
}

/// Which ends of an interval a narrowing has replaced.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ends {
    pub(super) lower: bool,
    pub(super) upper: bool,
}

impl Ends {
    /// Whether a multiplier presses on one of these ends. A positive one presses on the upper.
    pub(super) fn bear(self, multiplier: f64) -> bool {
        if multiplier > 0.0 { self.upper } else { self.lower }
    }

    pub(super) fn any(self) -> bool {
        self.lower || self.upper
    }
}

impl Interval {
    pub(super) const ALL: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    pub(super) fn point(value: f64) -> Self {
        Self { lower: value, upper: value }
    }

    pub(super) fn is_point(self) -> bool {
        self.lower == self.upper
    }

    /// The end that lies in `direction`.
    pub(super) fn end(self, direction: f64) -> f64 {
        if direction > 0.0 { self.upper } else { self.lower }
    }

    /// The same without the end that lies in `direction`.
    pub(super) fn opened(self, direction: f64) -> Self {
        if direction > 0.0 {
            Self { upper: f64::INFINITY, ..self }
        } else {
            Self { lower: f64::NEG_INFINITY, ..self }
        }
    }

    pub(super) fn finite_ends(self) -> usize {
        usize::from(self.lower.is_finite()) + usize::from(self.upper.is_finite())
    }

    pub(super) fn times(self, factor: f64) -> Self {
        let (a, b) = (self.lower * factor, self.upper * factor);
        if factor > 0.0 { Self { lower: a, upper: b } } else { Self { lower: b, upper: a } }
    }

    pub(super) fn over(self, divisor: f64) -> Self {
        let (a, b) = (self.lower / divisor, self.upper / divisor);
        if divisor > 0.0 { Self { lower: a, upper: b } } else { Self { lower: b, upper: a } }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self { lower: sum_or_zero(self.lower, other.lower), upper: sum_or_zero(self.upper, other.upper) }
    }

    pub(super) fn shifted(self, shift: f64) -> Self {
        self.plus(Self::point(shift))
    }

    /// The member nearest to `value`.
    pub(super) fn nearest(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    /// The directions in which the interval goes on for ever.
    pub(super) fn recession(self) -> Self {
        let end = |end: f64| if end.is_finite() { 0.0 } else { end };
        Self { lower: end(self.lower), upper: end(self.upper) }
    }

    /// Intersects with `other`, whose ends were computed from numbers as large as `size`.
    /// If they do not meet, the error is the direction from `other` to `self`.
    pub(super) fn narrow(&mut self, other: Self, size: f64) -> Result<Ends, f64> {
        let exceeds = |a: f64, b: f64| a - b > FEASIBILITY * (size + b.abs());
        if exceeds(self.lower, other.upper) {
            return Err(1.0);
        }
        if exceeds(other.lower, self.upper) {
            return Err(-1.0);
        }
        let narrowed = Self { lower: self.nearest(other.lower), upper: self.nearest(other.upper) };
        let ends = Ends { lower: narrowed.lower > self.lower, upper: narrowed.upper < self.upper };
        *self = narrowed;
        if self.upper - self.lower < ROUNDING * self.upper.abs() {
            *self = Self::point(if ends.upper { self.lower } else { self.upper });
        }
        Ok(ends)
    }
}
