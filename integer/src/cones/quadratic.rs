//! Second-order cones of three entries.

use dikin_simplex::Interval;

use super::{EXTREME_RATIO, confine, least_size, raise};

/// The circle's normal with this direction.
pub(super) fn circle_normal(x: f64, y: f64) -> Option<Vec<f64>> {
    let length = x.hypot(y);
    (length > 0.0).then(|| vec![1.0, x / length, y / length])
}

/// The tangent of w² ≤ 2uv where w/u is `ratio`: v ≥ r·w − r²u/2.
pub(crate) fn tangent(ratio: f64) -> [f64; 3] {
    let ratio = if ratio.is_nan() { 0.0 } else { ratio.clamp(-EXTREME_RATIO, EXTREME_RATIO) };
    [0.5 * ratio * ratio, 1.0, -ratio]
}

/// The tangents where the cone is reached by raising v, by raising u, and along its axis.
pub(super) fn separate(u: f64, v: f64, w: f64) -> Option<[[f64; 3]; 3]> {
    let (u, v) = (u.max(0.0), v.max(0.0));
    (w * w > 2.0 * u * v).then(|| {
        let along_axis = 0.5 * (u - v + ((u - v).powi(2) + 2.0 * w * w).sqrt());
        [w / u, 2.0 * v / w, w / along_axis].map(tangent)
    })
}

pub(super) fn narrow_circle(s: &mut [Interval]) {
    let least = least_size(s[1]).hypot(least_size(s[2]));
    raise(&mut s[0], least);
    let radius = s[0].upper.max(0.0);
    s[1..].iter_mut().for_each(|range| confine(range, radius));
}

pub(super) fn narrow_rotated(s: &mut [Interval]) {
    let (u, v, half_square) = (s[0].upper.max(0.0), s[1].upper.max(0.0), 0.5 * least_size(s[2]).powi(2));
    for (range, other) in s.iter_mut().zip([v, u]) {
        raise(range, 0.0);
        raise(range, half_square / other);
    }
    confine(&mut s[2], if u.min(v) > 0.0 { (2.0 * u * v).sqrt() } else { 0.0 });
}
