//! The second-order cones, which hold the vectors within 45° of an axis.

use super::{Face, KINK, normalise};

/// `axis` has the first entries of the axis; the others are zero.
pub(super) fn project(axis: &[f64], v: &[f64], face: &mut Face<'_>) -> bool {
    let along: f64 = axis.iter().zip(v).map(|(e, v)| e * v).sum();
    let axis = |i: usize| axis.get(i).copied().unwrap_or(0.0);
    (0..v.len()).for_each(|i| face.ray[i] = v[i] - along * axis(i));
    let across = normalise(face.ray);
    if across <= along.abs() {
        face.flat(v, |_| along > 0.0);
    } else {
        let height = 0.5 * (along + across);
        for i in 0..v.len() {
            (face.ray[i], face.normal[i]) = (axis(i) + face.ray[i], axis(i) - face.ray[i]);
            (face.s[i], face.give[i]) = (height * face.ray[i], height / across);
        }
    }
    (across - along.abs()).abs() < KINK
}
