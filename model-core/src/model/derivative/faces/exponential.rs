//! The exponential cone. On its curved boundary s = a(ρ, 1, eᵖ) and z = b(−1, ρ − 1, e⁻ᵖ) (Friberg, 2023).

use super::{Face, KINK, normalise, root};

/// Beyond this, e^−|ρ| is lost beside any other number.
const FARTHEST: f64 = 300.0;
/// A first or second entry below this is as good as zero, and would make ρ overflow.
const NEGLIGIBLE: f64 = 1e-30;

fn is_inside([x, y, z]: [f64; 3]) -> bool {
    y > 0.0 && z > 0.0 && x <= y * (z / y).ln()
}

fn is_polar([x, y, z]: [f64; 3]) -> bool {
    is_inside([y - x, x, -z])
}

pub(super) fn project(v: [f64; 3], face: &mut Face<'_>) -> bool {
    let [x, y, z] = v;
    let inwards = |step: f64| [x - step, y + step, z + step];
    if is_inside(v) || is_polar(v) {
        face.flat(&v, |_| z > 0.0);
        return !(is_inside(inwards(-KINK)) || is_polar(inwards(KINK)));
    }
    if x.max(y) <= NEGLIGIBLE {
        face.flat(&v, |i| i == 0 || (i == 2 && z > 0.0));
        return v.iter().any(|v| v.abs() < KINK);
    }
    let rho = exponent(v);
    let (small, [a, b], q) = ((-rho.abs()).exp(), numerators(v, rho), rho * (rho - 1.0) + 1.0);
    // The ray and the normal are scaled so that nothing overflows, and the factor that cancels is not used.
    let (ray, normal, sizes) = if rho > 0.0 {
        ([rho * small, small, 1.0], [-1.0, rho - 1.0, small], [z + b / q * small, b / q])
    } else {
        ([rho, 1.0, small], [-small, (rho - 1.0) * small, 1.0], [a / q, a / q * small - z])
    };
    face.s.copy_from_slice(&ray.map(|entry| sizes[0] * entry));
    face.ray.copy_from_slice(&ray);
    face.normal.copy_from_slice(&normal);
    let lengths = [normalise(face.ray), normalise(face.normal)];
    let [slack, force] = [0, 1].map(|k| (sizes[k] * lengths[k]).max(NEGLIGIBLE));
    let curvature = force / slack * rho.clamp(-FARTHEST, FARTHEST).exp() * (lengths[0] / lengths[1]).powi(3);
    face.give.fill(1.0 / (1.0 + curvature));
    slack.min(force) < KINK
}

/// a and b, times ρ² − ρ + 1, as the first two entries of v = s − z fix them.
fn numerators([x, y, _]: [f64; 3], rho: f64) -> [f64; 2] {
    [(rho - 1.0) * x + y, x - rho * y]
}

/// The ρ at which a and b are positive and the third entry agrees too.
fn exponent(v: [f64; 3]) -> f64 {
    let [x, y, z] = v;
    let low = if x > 0.0 { 1.0 - y / x } else { f64::NEG_INFINITY };
    let high = if y > 0.0 { x / y } else { f64::INFINITY };
    root(low.max(high.min(0.0) - FARTHEST), high.min(low.max(0.0) + FARTHEST), |rho| {
        let (small, [a, b]) = ((-rho.abs()).exp(), numerators(v, rho));
        let (q, q_slope) = (rho * (rho - 1.0) + 1.0, 2.0 * rho - 1.0);
        if rho > 0.0 {
            (a - (q * z + b * small) * small, x + ((y + 2.0 * b) * small + (q - q_slope) * z) * small)
        } else {
            ((a * small - q * z) * small - b, y + ((x + 2.0 * a) * small - (q + q_slope) * z) * small)
        }
    })
}
