//! The exponential cone: y·exp(x/y) ≤ z.

use dikin_simplex::Interval;

use super::raise;

/// Tangents are taken where x/y is within this of zero. Beyond it their coefficients differ by more than 1e13.
const EXTREME_EXPONENT: f64 = 30.0;

/// The tangent where x/y is `ratio`: z ≥ eʳ(x + (1 − r)y).
pub(super) fn tangent(ratio: f64) -> [f64; 3] {
    let ratio = if ratio.is_nan() { 0.0 } else { ratio.clamp(-EXTREME_EXPONENT, EXTREME_EXPONENT) };
    let slope = ratio.exp();
    [-slope, slope * (ratio - 1.0), 1.0]
}

/// The tangents where the cone is reached by raising z, by lowering x, and one that serves where y is zero.
pub(super) fn separate(x: f64, y: f64, z: f64) -> Option<[[f64; 3]; 3]> {
    let (y, z) = (y.max(0.0), z.max(0.0));
    let is_outside = if y > 0.0 { x > y * (z / y).ln() } else { x > 0.0 };
    is_outside.then(|| [x / y, (z / y).ln(), (z / x).ln().max(0.0) + 1.0].map(tangent))
}

pub(super) fn narrow(s: &mut [Interval]) {
    s[1..].iter_mut().for_each(|range| raise(range, 0.0));
    let (x, y, z) = (s[0].lower, s[1], s[2].upper.max(0.0));
    if z.is_finite() {
        // y·ln(z/y) is greatest at y = z/e.
        let y = y.nearest(z / std::f64::consts::E);
        let most = if y > 0.0 { y * (z / y).ln() } else { 0.0 };
        s[0].upper = s[0].upper.min(if most.is_finite() { most } else { f64::INFINITY });
    }
    // y·exp(x/y) is least at y = x.
    let y = y.nearest(x);
    raise(&mut s[2], y * (x / y).exp());
}
