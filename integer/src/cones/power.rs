//! The power cone: xᵃy¹⁻ᵃ ≥ |z|.

use dikin_simplex::Interval;

use super::{EXTREME_RATIO, confine, least_size, raise};

/// The tangent where y/x is `ratio` and z has the sign of `side`.
pub(super) fn tangent(a: f64, ratio: f64, side: f64) -> [f64; 3] {
    let extreme = EXTREME_RATIO * EXTREME_RATIO;
    let ratio = if ratio.is_nan() { 1.0 } else { ratio.clamp(1.0 / extreme, extreme) };
    [a * ratio.powf(1.0 - a), (1.0 - a) * ratio.powf(-a), -side.signum()]
}

/// The tangents where the cone is reached by raising y, by raising x, and by raising both.
pub(super) fn separate(a: f64, x: f64, y: f64, z: f64) -> Option<[[f64; 3]; 3]> {
    let (x, y) = (x.max(0.0), y.max(0.0));
    let excess = z.abs() - x.powf(a) * y.powf(1.0 - a);
    (excess > 0.0).then(|| {
        let ratios =
            [(z.abs() / x).powf(1.0 / (1.0 - a)), (y / z.abs()).powf(1.0 / a), (y + excess) / (x + excess)];
        ratios.map(|ratio| tangent(a, ratio, z))
    })
}

pub(super) fn narrow(a: f64, s: &mut [Interval]) {
    let (x, y, z) = (s[0].upper.max(0.0).powf(a), s[1].upper.max(0.0).powf(1.0 - a), least_size(s[2]));
    for (range, (other, exponent)) in s.iter_mut().zip([(y, a), (x, 1.0 - a)]) {
        raise(range, 0.0);
        raise(range, (z / other).powf(1.0 / exponent));
    }
    confine(&mut s[2], if x.min(y) > 0.0 { x * y } else { 0.0 });
}
