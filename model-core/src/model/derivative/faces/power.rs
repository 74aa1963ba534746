//! The cones Π uᵢ^aᵢ ≥ ‖w‖. On the boundary ‖w‖ = r, and z = λ(r·aᵢ/uᵢ, −w/r) (Hien, 2015).

use dikin_kernels::dense::dot;

use super::{Face, KINK, normalise, root};

/// A tail of zero is taken as this long, which gives the limit of the curvature there.
const SHORTEST_TAIL: f64 = 1e-30;
/// The bound on |log(r/λ)|, beyond which the smaller is lost beside the larger.
const FARTHEST: f64 = 100.0;

pub(super) fn project(weights: &[f64], v: &[f64], face: &mut Face<'_>) -> bool {
    let (heads, tail) = v.split_at(weights.len());
    let length = dot(tail, tail).sqrt().max(SHORTEST_TAIL);
    // The logarithm of a negative head is NaN, which fails the comparison.
    let holds = |head: &dyn Fn(f64, f64) -> f64| {
        weights.iter().zip(heads).map(|(&a, &u)| a * head(a, u).ln()).sum::<f64>() >= length.ln()
    };
    let is_clear = |margin: f64| holds(&|_, u| u - margin) || holds(&|a, u| (-u - margin) / a);
    if is_clear(0.0) {
        face.flat(v, |_| heads[0] > 0.0);
        return !is_clear(KINK);
    }
    let split = |t: f64| (length / (1.0 + (-t).exp()), length / (1.0 + t.exp()));
    let (r, lambda) = split(root(-FARTHEST, FARTHEST, |t| {
        let (r, lambda) = split(t);
        weights.iter().zip(heads).fold((r.ln(), lambda / length), |(value, slope), (&a, &v)| {
            let (u, z) = complementary(v, a * r * lambda);
            (value - a * u.ln(), slope - a * z / (u + z) * (lambda - r) / length)
        })
    }));
    for (i, (&a, &v)) in weights.iter().zip(heads).enumerate() {
        let (u, z) = complementary(v, a * r * lambda);
        (face.s[i], face.normal[i], face.give[i]) = (u, z, u / (u + z));
    }
    for i in heads.len()..v.len() {
        let direction = if length > SHORTEST_TAIL { v[i] / length } else { f64::from(i == heads.len()) };
        (face.s[i], face.normal[i], face.give[i]) = (r * direction, -lambda * direction, r / length);
    }
    face.ray.copy_from_slice(face.s);
    let least = normalise(face.ray).min(normalise(face.normal));
    if let ([a, b], [_]) = (weights, tail) {
        // One direction is left to bend in. Its curvature stays finite where a single row's does not.
        let (s, n) = (&face.ray, &face.normal);
        let bend = (s[1] * n[2] - s[2] * n[1]) / face.s[0] - (s[2] * n[0] - s[0] * n[2]) / face.s[1];
        face.give.fill(1.0 / (1.0 + lambda * r * a * b * bend * bend));
    }
    least < KINK
}

/// The positive u and z with this difference and product.
fn complementary(difference: f64, product: f64) -> (f64, f64) {
    let larger = 0.5 * (difference.abs() + (difference * difference + 4.0 * product).sqrt());
    if difference > 0.0 { (larger, product / larger) } else { (product / larger, larger) }
}
