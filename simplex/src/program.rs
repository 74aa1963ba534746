//! A linear program with bounds, and its scaling.

use crate::Lines;

/// Passes of geometric scaling, which gain little after the first few.
const PASSES: usize = 3;

/// No column is scaled by more than this, so that a tolerance keeps some meaning in the user's units.
const LARGEST_SCALE: f64 = 4096.0;

/// The values from `lower` to `upper`, either of which may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The least value.
    pub lower: f64,
    /// The greatest value.
    pub upper: f64,
}

impl Interval {
    /// Every value.
    pub const FREE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    /// The values between these two.
    pub const fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    /// The values up to `upper`.
    pub const fn at_most(upper: f64) -> Self {
        Self::new(f64::NEG_INFINITY, upper)
    }

    /// The values from `lower` on.
    pub const fn at_least(lower: f64) -> Self {
        Self::new(lower, f64::INFINITY)
    }

    /// One value.
    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// Whether it holds no more than one value.
    #[inline]
    pub fn is_point(self) -> bool {
        self.lower >= self.upper
    }

    /// The distance between its ends.
    #[inline]
    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    /// Its value that is nearest to `value`.
    #[inline]
    pub fn nearest(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    /// The end at which `slope` times the value is least.
    #[inline]
    pub fn cheapest(self, slope: f64) -> f64 {
        if slope > 0.0 { self.lower } else { self.upper }
    }

    /// Its values times a factor that is not zero.
    #[inline]
    pub fn times(self, factor: f64) -> Self {
        Self::new(factor * self.cheapest(factor), factor * self.cheapest(-factor))
    }

    /// Its values plus `shift`.
    #[inline]
    pub fn plus(self, shift: f64) -> Self {
        Self::new(self.lower + shift, self.upper + shift)
    }

    /// The values that it shares with `other`.
    #[inline]
    pub fn meet(self, other: Self) -> Self {
        Self::new(self.lower.max(other.lower), self.upper.min(other.upper))
    }
}

/// Minimise cᵀx with each variable within its bounds and each row of Ax within its sides.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// c.
    pub costs: Vec<f64>,
    /// One for each variable.
    pub bounds: Vec<Interval>,
    /// The rows of A, without zeros and with no column twice.
    pub rows: Lines,
    /// One for each row.
    pub sides: Vec<Interval>,
}

impl Program {
    /// For each variable, the unit that brings the entries of A near 1.
    pub(crate) fn units(&self) -> Vec<f64> {
        let mut units = vec![1.0; self.costs.len()];
        for _ in 0..PASSES {
            let mut spreads = vec![Spread::EMPTY; units.len()];
            for row in (0..self.rows.count()).map(|i| self.rows.line(i)) {
                let middle =
                    row.clone().fold(Spread::EMPTY, |spread, (j, a)| spread.with(a * units[j])).middle();
                row.for_each(|(j, a)| spreads[j] = spreads[j].with(a / middle));
            }
            for (unit, spread) in units.iter_mut().zip(spreads) {
                *unit = (1.0 / spread.middle()).clamp(1.0 / LARGEST_SCALE, LARGEST_SCALE);
            }
        }
        // The tolerances are absolute, so a program whose limits are all small is magnified.
        let row_size = |i: usize| self.rows.line(i).fold(0.0, |size, (j, a)| (a * units[j]).abs().max(size));
        let sides = self.sides.iter().enumerate().map(|(i, sides)| (sides, row_size(i)));
        let limits = self.bounds.iter().zip(units.iter().copied()).chain(sides);
        let ends = limits.flat_map(|(limits, unit)| [limits.lower / unit, limits.upper / unit]);
        let largest = ends.filter(|end| end.is_finite()).fold(0.0, |largest, end| end.abs().max(largest));
        let shrink = if largest > 0.0 { largest.min(1.0) } else { 1.0 };
        units.iter().map(|unit| power_of_two(unit * shrink)).collect()
    }
}

/// The least and the greatest of some sizes.
#[derive(Clone, Copy)]
struct Spread(Interval);

impl Spread {
    const EMPTY: Self = Self(Interval::new(f64::INFINITY, 0.0));

    fn with(self, value: f64) -> Self {
        Self(Interval::new(self.0.lower.min(value.abs()), self.0.upper.max(value.abs())))
    }

    fn middle(self) -> f64 {
        if self.0.upper > 0.0 { self.0.lower.sqrt() * self.0.upper.sqrt() } else { 1.0 }
    }
}

/// The power of two nearest to a size, by which scaling is exact; 1 for a size that is zero or out of range.
pub(crate) fn power_of_two(size: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    let rounded = f64::from_bits((size * std::f64::consts::SQRT_2).to_bits() & EXPONENT);
    if rounded.is_normal() { rounded } else { 1.0 }
}
