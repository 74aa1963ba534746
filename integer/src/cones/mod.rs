//! All that the search knows about each cone: how it is split, where it is cut, and what bounds it implies.
//!
//! A *normal* is a vector z of the dual cone, so that zᵀs ≥ 0 is a valid cut. Each is computed from a point of tangency
//! and never merely copied, so it is valid whatever the accuracy of the point or the multipliers that suggested it.

mod exponential;
mod power;
mod power_mean;
mod quadratic;
mod semidefinite;

use dikin_core::Cone;
use dikin_simplex::Interval;

/// A cone as the search holds it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    /// (t, x, y) with √(x² + y²) ≤ t.
    Circle,
    /// (u, v, w) with w² ≤ 2uv.
    Rotated,
    Exponential,
    Power(f64),
    /// The weights, and the length of the tail.
    PowerMean(&'static [f64], usize),
    Semidefinite(usize),
    /// Known only through the multipliers that the back end finds for it.
    Opaque,
}

/// How a cone of the form enters the search.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Treatment {
    Equations,
    Inequalities,
    Whole(Shape),
    /// ‖x‖ ≤ t becomes xᵢ² ≤ 2t·vᵢ and 2Σvᵢ ≤ t, which few cuts describe well (Vielma and others).
    SplitNorm,
    /// ‖x‖² ≤ 2uv becomes xᵢ² ≤ 2u·vᵢ and Σvᵢ ≤ v.
    SplitSquares,
}

impl Treatment {
    pub(crate) fn of(cone: Cone) -> Self {
        match cone {
            Cone::Zero(_) => Self::Equations,
            Cone::Nonnegative(_)
            | Cone::SecondOrder(1)
            | Cone::RotatedSecondOrder(2)
            | Cone::Semidefinite(0 | 1) => Self::Inequalities,
            Cone::SecondOrder(3) => Self::Whole(Shape::Circle),
            Cone::SecondOrder(_) => Self::SplitNorm,
            Cone::RotatedSecondOrder(3) => Self::Whole(Shape::Rotated),
            Cone::RotatedSecondOrder(_) => Self::SplitSquares,
            Cone::Semidefinite(order) => Self::Whole(Shape::Semidefinite(order)),
            Cone::Exponential => Self::Whole(Shape::Exponential),
            Cone::Power(exponent) => Self::Whole(Shape::Power(exponent)),
            Cone::PowerMean { weights, tail } => Self::Whole(Shape::PowerMean(weights, tail)),
            // Outside its own crate a match on `Cone` needs this arm. It is right for any cone, though slow.
            _ => Self::Whole(Shape::Opaque),
        }
    }
}

/// The ratios at which tangents are taken stay within this factor of 1, which keeps a cut's coefficients in range.
const EXTREME_RATIO: f64 = 1e6;

pub(crate) use quadratic::tangent as square_tangent;

impl Shape {
    /// Normals that give the first relaxation a rough outline of the cone.
    pub(crate) fn outline(self) -> Vec<Vec<f64>> {
        match self {
            Self::Circle => {
                [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)].map(|(x, y)| vec![1.0, x, y]).into()
            }
            Self::Rotated => [-1.0, 1.0].map(|ratio| quadratic::tangent(ratio).to_vec()).into(),
            Self::Exponential => [-2.0, 0.0, 2.0].map(|ratio| exponential::tangent(ratio).to_vec()).into(),
            Self::Power(a) => [-1.0, 1.0].map(|sign| power::tangent(a, 1.0, sign).to_vec()).into(),
            Self::PowerMean(weights, tail) => power_mean::outline(weights, tail),
            Self::Semidefinite(order) => semidefinite::outline(order),
            Self::Opaque => Vec::new(),
        }
    }

    /// Normals that cut off `s`, if it is outside. `depth` tells how good one is.
    pub(crate) fn separate(self, s: &[f64], depth: impl Fn(&[f64]) -> f64) -> Vec<Vec<f64>> {
        let deepest = |normals: Option<[[f64; 3]; 3]>| {
            let best = normals.into_iter().flatten().max_by(|a, b| depth(a).total_cmp(&depth(b)));
            best.map(|normal| normal.to_vec()).into_iter().collect()
        };
        match self {
            Self::Circle => {
                Vec::from_iter(quadratic::circle_normal(-s[1], -s[2]).filter(|_| s[1].hypot(s[2]) > s[0]))
            }
            Self::Rotated => deepest(quadratic::separate(s[0], s[1], s[2])),
            Self::Exponential => deepest(exponential::separate(s[0], s[1], s[2])),
            Self::Power(a) => deepest(power::separate(a, s[0], s[1], s[2])),
            Self::PowerMean(weights, _) => power_mean::separate(weights, s),
            Self::Semidefinite(order) => semidefinite::separate(order, s),
            Self::Opaque => Vec::new(),
        }
    }

    /// Extreme normals that together are at least as strong as the multipliers `z`.
    pub(crate) fn sharpen(self, z: &[f64]) -> Vec<Vec<f64>> {
        match self {
            Self::Circle => Vec::from_iter(quadratic::circle_normal(z[1], z[2])),
            Self::Rotated => vec![quadratic::tangent(-z[2] / z[1]).to_vec()],
            Self::Exponential => vec![exponential::tangent(1.0 - z[1] / z[0]).to_vec()],
            Self::Power(a) => vec![power::tangent(a, z[0] * (1.0 - a) / (z[1] * a), -z[2]).to_vec()],
            Self::PowerMean(weights, _) => vec![power_mean::sharpen(weights, z)],
            Self::Semidefinite(order) => semidefinite::sharpen(order, z),
            Self::Opaque => vec![z.to_vec()],
        }
    }

    /// Narrows the ranges of the entries to what the cone allows.
    pub(crate) fn narrow(self, s: &mut [Interval]) {
        match self {
            Self::Circle => quadratic::narrow_circle(s),
            Self::Rotated => quadratic::narrow_rotated(s),
            Self::Exponential => exponential::narrow(s),
            Self::Power(a) => power::narrow(a, s),
            Self::PowerMean(weights, _) => power_mean::narrow(weights, s),
            Self::Semidefinite(order) => semidefinite::narrow(order, s),
            Self::Opaque => {}
        }
    }
}

/// The least size of a value in `range`.
fn least_size(range: Interval) -> f64 {
    range.nearest(0.0).abs()
}

/// Keeps `range` within ±`radius`. Like [`raise`], it ignores NaN, which comes of 0 × ∞.
fn confine(range: &mut Interval, radius: f64) {
    *range = range.meet(Interval::new(-radius, radius));
}

fn raise(range: &mut Interval, lower: f64) {
    if lower.is_finite() {
        range.lower = range.lower.max(lower);
    }
}
