//! How far a vector is outside a cone.

use dikin_kernels::dense::{self, Square};
use faer::Par;

use crate::{Cone, ConicForm};

/// The multiple of `scale` by which the entries of `s` must move to enter the cone; 0 inside it.
pub(super) fn violation(cone: Cone, s: &[f64], scale: &[f64], room: &mut Square) -> f64 {
    let rowwise = |excess: fn(f64) -> f64| {
        let violated = s.iter().zip(scale).filter(|(s, _)| excess(**s) > 0.0);
        violated.fold(0.0, |worst: f64, (&s, scale)| worst.max(excess(s) / scale))
    };
    match cone {
        Cone::Zero(_) => rowwise(f64::abs),
        Cone::Nonnegative(_) => rowwise(|s| -s),
        Cone::SecondOrder(_) => ratio(norm(&s[1..]) - s[0], largest(scale)),
        Cone::Semidefinite(order) => semidefinite(order, s, largest(scale), room),
        Cone::RotatedSecondOrder(_) => rotated(s, [scale[0], scale[1], largest(&scale[2..])]),
        Cone::Exponential => exponential([s[0], s[1], s[2]], [scale[0], scale[1], scale[2]]),
        Cone::Power(exponent) => power(&[exponent, 1.0 - exponent], |i| s[i], norm(&s[2..]), |i| scale[i]),
        Cone::PowerMean { weights, .. } => {
            let (heads, of_tail) = (weights.len(), largest(&scale[weights.len()..]));
            power(weights, |i| s[i], norm(&s[heads..]), |i| if i < heads { scale[i] } else { of_tail })
        }
    }
}

/// The largest violation of a dual cone by `z`, relative to the entries of `z` in that cone.
pub(super) fn dual_violation(form: &ConicForm, z: &[f64], room: &mut Square) -> f64 {
    let mut of_cone = |cone, z: &[f64]| match cone {
        Cone::Zero(_) => 0.0,
        Cone::Nonnegative(_) => f64::from(u8::from(z.iter().any(|&z| z < 0.0))),
        Cone::SecondOrder(_) => ratio(norm(&z[1..]) - z[0], largest(z)),
        Cone::Semidefinite(order) => semidefinite(order, z, largest(z), room),
        Cone::RotatedSecondOrder(_) => rotated(z, [largest(z); 3]),
        // Linear maps take these dual cones onto the cones themselves.
        Cone::Exponential => exponential([z[0] - z[1], -z[0], z[2]], [largest(z); 3]),
        Cone::Power(a) => dual_power(&[a, 1.0 - a], z),
        Cone::PowerMean { weights, .. } => dual_power(weights, z),
    };
    form.blocks().fold(0.0, |worst, (cone, rows)| of_cone(cone, &z[rows]).max(worst))
}

fn rotated(s: &[f64], scale: [f64; 3]) -> f64 {
    let tail = norm(&s[2..]);
    least_shift(|shift| {
        let (u, v) = (s[0] + shift * scale[0], s[1] + shift * scale[1]);
        u >= 0.0 && v >= 0.0 && (2.0 * u).sqrt() * v.sqrt() >= tail - 0.5 * shift * scale[2]
    })
}

fn exponential(s: [f64; 3], scale: [f64; 3]) -> f64 {
    least_shift(|shift| {
        // With no more on y than on z, the shift is itself in the cone, so longer ones stay inside.
        let (x, y, z) =
            (s[0] - shift * scale[0], s[1] + shift * scale[1].min(scale[2]), s[2] + shift * scale[2]);
        if y > 0.0 {
            z > 0.0 && x <= y * (z / y).ln()
        } else {
            y >= -shift * scale[1] && x <= 0.0 && z >= 0.0
        }
    })
}

/// Π xᵢ^aᵢ
pub(super) fn mean(weights: &[f64], x: impl Fn(usize) -> f64) -> f64 {
    weights.iter().enumerate().map(|(i, &a)| x(i).powf(a)).product()
}

/// The scale of the `tail` follows those of the heads `x`.
fn power(weights: &[f64], x: impl Fn(usize) -> f64, tail: f64, scale: impl Fn(usize) -> f64) -> f64 {
    least_shift(|shift| {
        let shifted = |i| x(i) + shift * scale(i);
        (0..weights.len()).all(|i| shifted(i) >= 0.0)
            && mean(weights, shifted) >= tail - 0.5 * shift * scale(weights.len())
    })
}

fn dual_power(weights: &[f64], z: &[f64]) -> f64 {
    let scale = largest(z);
    power(weights, |i| z[i] / weights[i], norm(&z[weights.len()..]), |_| scale)
}

/// The least shift at which `inside` holds, rounded up by at most a factor of 1.3.
fn least_shift(mut inside: impl FnMut(f64) -> bool) -> f64 {
    let (mut low, mut high) = (f64::EPSILON, 1e6);
    if inside(low) {
        return 0.0;
    }
    if !inside(high) {
        return f64::INFINITY;
    }
    while high > 1.3 * low {
        let middle = (low * high).sqrt();
        *(if inside(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

fn semidefinite(order: usize, packed: &[f64], scale: f64, room: &mut Square) -> f64 {
    /// What a Cholesky factor cannot tell from zero, as a share of the scale.
    const NEGLIGIBLE: f64 = 1e-14;
    if packed.iter().all(|&entry| entry == 0.0) {
        return 0.0;
    }
    least_shift(|shift| unpack(order, packed, shift.max(NEGLIGIBLE) * scale, room).cholesky(Par::Seq).is_ok())
}

/// The least eigenvalue of a packed matrix, or 0 if it is above −`negligible`.
pub(super) fn least_eigenvalue(order: usize, packed: &[f64], negligible: f64) -> f64 {
    // A Cholesky factor settles the usual case at a small part of the eigenvalues' cost.
    let room = &mut Square::default();
    if unpack(order, packed, negligible, room).cholesky(Par::Seq).is_ok() {
        return 0.0;
    }
    let values = dense::symmetric_eigen(unpack(order, packed, 0.0, room).view(), None, Par::Seq);
    values.map_or(f64::NEG_INFINITY, |values| values[0])
}

/// Writes the lower triangle of a packed matrix plus a multiple of the identity.
fn unpack<'a>(order: usize, packed: &[f64], shift: f64, matrix: &'a mut Square) -> &'a mut Square {
    /// The rows that are written together, so that both triangles are walked along cache lines.
    const BAND: usize = 16;
    matrix.reshape(order);
    for top in (0..order).step_by(BAND) {
        let end = order.min(top + BAND);
        for i in 0..end {
            for j in i.max(top)..end {
                let entry = packed[j * (j + 1) / 2 + i];
                matrix[(j, i)] = if i == j { entry + shift } else { entry * std::f64::consts::FRAC_1_SQRT_2 };
            }
        }
    }
    matrix
}

fn ratio(excess: f64, scale: f64) -> f64 {
    if excess > 0.0 { excess / scale } else { 0.0 }
}

pub(super) fn norm(vector: &[f64]) -> f64 {
    let scale = largest(vector);
    if scale == 0.0 { 0.0 } else { scale * vector.iter().map(|v| (v / scale).powi(2)).sum::<f64>().sqrt() }
}

pub(super) fn largest(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |largest, value| value.abs().max(largest))
}
