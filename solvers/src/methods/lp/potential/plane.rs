//! A trust-region step in the plane of two directions, and the line search along it.

use super::function::Potential;
use crate::vector::{add_scaled, dot, larger, reduce};

/// A radius below 1 keeps the signed unknowns positive.
pub(super) const WIDEST_RADIUS: f64 = 0.99;
const NARROWEST_RADIUS: f64 = 1e-14;

/// The line search goes at most this share of the way to the boundary.
const STEP_FRACTION: f64 = 0.9;

const BISECTIONS: usize = 24;

/// A step in scaled coordinates, to be taken `length` times.
pub(super) struct Step {
    pub(super) direction: Vec<f64>,
    pub(super) length: f64,
    /// How far the potential falls.
    pub(super) gain: f64,
}

/// The step in the span of two scaled directions; `None` if the potential does not fall. Adjusts `radius`.
pub(super) fn search(potential: &Potential, directions: [&[f64]; 2], radius: &mut f64) -> Option<Step> {
    let basis = orthonormal(potential, directions);
    let images = [&basis[0], &basis[1]].map(|direction| potential.image(direction));
    let quadratic = Quadratic::new(potential, &basis, &images);
    while *radius > NARROWEST_RADIUS {
        let weights = quadratic.minimiser(*radius);
        let line = Line { potential, direction: combine(weights, &basis), image: combine(weights, &images) };
        let gain = line.gain(1.0);
        let trust = gain / -quadratic.value(weights);
        if trust > 0.75 {
            *radius = (2.0 * *radius).min(WIDEST_RADIUS);
        } else if trust < 0.25 || trust.is_nan() {
            *radius *= 0.25;
        }
        if gain > 0.0 {
            let length = line.best_length();
            let (length, gain) =
                Some((length, line.gain(length))).filter(|far| far.1 > gain).unwrap_or((1.0, gain));
            return Some(Step { direction: line.direction, length, gain });
        }
    }
    *radius = WIDEST_RADIUS;
    None
}

/// The first direction keeps its line, so it should be the one of less curvature. A dependent one becomes zero.
fn orthonormal(potential: &Potential, directions: [&[f64]; 2]) -> [Vec<f64>; 2] {
    let normalise = |v: &mut [f64], least: f64| {
        potential.project(v);
        let length = dot(v, v).sqrt();
        v.iter_mut().for_each(|v| *v = if length > least { *v / length } else { 0.0 });
    };
    let [mut first, mut second] = directions.map(<[f64]>::to_vec);
    normalise(&mut first, 0.0);
    normalise(&mut second, 0.0);
    let along = dot(&first, &second);
    add_scaled(&mut second, -along, &first);
    normalise(&mut second, 1e-12);
    [first, second]
}

fn combine(weights: [f64; 2], vectors: &[Vec<f64>; 2]) -> Vec<f64> {
    vectors[0].iter().zip(&vectors[1]).map(|(a, b)| weights[0] * a + weights[1] * b).collect()
}

/// The second-order model of the potential in the plane, on its principal axes.
struct Quadratic {
    axes: [[f64; 2]; 2],
    slopes: [f64; 2],
    curvatures: [f64; 2],
}

impl Quadratic {
    fn new(potential: &Potential, basis: &[Vec<f64>; 2], images: &[Vec<f64>; 2]) -> Self {
        let (theta, signed) = (potential.theta(), potential.model.signed);
        let along = [0, 1].map(|a| dot(&potential.residual, &images[a]));
        let gradient = [0, 1].map(|a| theta * along[a] - basis[a][..signed].iter().sum::<f64>());
        let hessian = |a: usize, b: usize| {
            theta * (dot(&images[a], &images[b]) - 2.0 * along[a] * along[b] / potential.square)
                + dot(&basis[a][..signed], &basis[b])
        };
        // Jacobi's rotation keeps a small curvature accurate beside a huge one.
        let (first, coupling, second) = (hessian(0, 0), hessian(0, 1), hessian(1, 1));
        let ratio = (second - first) / (2.0 * coupling);
        let tangent = if coupling == 0.0 { 0.0 } else { ratio.signum() / (ratio.abs() + ratio.hypot(1.0)) };
        let cosine = 1.0 / tangent.hypot(1.0);
        let axes = [[cosine, -tangent * cosine], [tangent * cosine, cosine]];
        let curvatures = [first - tangent * coupling, second + tangent * coupling];
        Self { axes, slopes: axes.map(|axis| dot(&axis, &gradient)), curvatures }
    }

    fn value(&self, weights: [f64; 2]) -> f64 {
        let term = |k: usize| {
            let along = dot(&self.axes[k], &weights);
            along * (self.slopes[k] + 0.5 * self.curvatures[k] * along)
        };
        term(0) + term(1)
    }

    /// The least point within `radius`: −g/(λ + shift) on each axis, for the least shift that fits.
    fn minimiser(&self, radius: f64) -> [f64; 2] {
        let floor = self.curvatures[0].min(self.curvatures[1]).min(0.0);
        let at = |shift: f64| [0, 1].map(|k| -self.slopes[k] / (self.curvatures[k] - floor + shift));
        let mut high = self.slopes[0].hypot(self.slopes[1]) / radius;
        let mut low = 1e-30 * high;
        for _ in 0..BISECTIONS {
            let middle = (low * high).sqrt();
            let [a, b] = at(middle);
            *(if a.hypot(b) > radius { &mut low } else { &mut high }) = middle;
        }
        let along = at(high);
        [0, 1].map(|k| along[0] * self.axes[0][k] + along[1] * self.axes[1][k])
    }
}

struct Line<'a> {
    potential: &'a Potential<'a>,
    direction: Vec<f64>,
    image: Vec<f64>,
}

impl Line<'_> {
    fn signed(&self) -> &[f64] {
        &self.direction[..self.potential.model.signed]
    }

    /// How far the potential falls in a step of this length.
    fn gain(&self, length: f64) -> f64 {
        let Potential { residual, square, rho, .. } = self.potential;
        let after = reduce(residual, &self.image, |r, change| (r + length * change).powi(2), |a, b| a + b);
        let barrier: f64 = self.signed().iter().map(|change| (length * change).ln_1p()).sum();
        barrier - rho * (after / square).max(f64::EPSILON).ln()
    }

    /// Bisects on the potential's slope, short of the boundary.
    fn best_length(&self) -> f64 {
        let Potential { residual, square, rho, .. } = self.potential;
        let (along, stretch, signed) =
            (dot(residual, &self.image), dot(&self.image, &self.image), self.signed());
        let slope = |length: f64| {
            let after = (square + length * (2.0 * along + length * stretch)).max(f64::EPSILON * square);
            let barrier = reduce(signed, signed, |change, _| change / (1.0 + length * change), |a, b| a + b);
            2.0 * rho * (along + length * stretch) / after - barrier
        };
        let boundary = 1.0 / reduce(signed, signed, |change, _| -change, larger).max(1e-9);
        let (mut low, mut high) = (0.1_f64, STEP_FRACTION * boundary);
        while high > 1.01 * low {
            let middle = (low * high).sqrt();
            *(if slope(middle) < 0.0 { &mut low } else { &mut high }) = middle;
        }
        low
    }
}
