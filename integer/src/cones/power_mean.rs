//! The generalised power cone: g(x) = Π xᵢ^aᵢ ≥ ‖z‖.

use dikin_simplex::Interval;

use super::{EXTREME_RATIO, confine, raise};

fn mean(weights: &[f64], x: impl Iterator<Item = f64>) -> f64 {
    weights.iter().zip(x).map(|(&a, x)| x.max(0.0).powf(a)).product()
}

fn norm(z: &[f64]) -> f64 {
    z.iter().fold(0.0, |norm, &z| z.hypot(norm))
}

/// The tangent where x is a multiple of `p` and z one of `toward`: g(p)·Σaᵢxᵢ/pᵢ ≥ uᵀz, for that unit vector u.
fn tangent(weights: &[f64], p: &[f64], toward: &[f64]) -> Vec<f64> {
    let largest = p.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let p = || p.iter().map(|p| (p / largest).max(1.0 / (EXTREME_RATIO * EXTREME_RATIO)));
    let (height, length) = (mean(weights, p()), norm(toward).max(f64::MIN_POSITIVE));
    weights.iter().zip(p()).map(|(a, p)| a * height / p).chain(toward.iter().map(|z| -z / length)).collect()
}

pub(super) fn outline(weights: &[f64], tail: usize) -> Vec<Vec<f64>> {
    let along = |sign: f64| tangent(weights, &vec![1.0; weights.len()], &vec![sign; tail]);
    vec![along(1.0), along(-1.0)]
}

/// The tangent where the cone is reached by raising every entry of x alike.
pub(super) fn separate(weights: &[f64], s: &[f64]) -> Vec<Vec<f64>> {
    /// Halvings of the rise, which need not be exact.
    const HALVINGS: usize = 40;
    let (x, z) = s.split_at(weights.len());
    let (radius, raised) = (norm(z), |rise: f64| x.iter().map(move |x| x.max(0.0) + rise));
    if mean(weights, raised(0.0)) >= radius {
        return Vec::new();
    }
    // A rise that still leaves the point outside gives a tangent that cuts it off.
    let mut rises = std::iter::successors(Some(radius), |rise| Some(0.5 * rise)).take(HALVINGS);
    let rise = rises.find(|&rise| mean(weights, raised(rise)) < radius).unwrap_or(0.0);
    vec![tangent(weights, &raised(rise).collect::<Vec<_>>(), z)]
}

pub(super) fn sharpen(weights: &[f64], z: &[f64]) -> Vec<f64> {
    let (heads, tail) = z.split_at(weights.len());
    let p: Vec<f64> = weights.iter().zip(heads).map(|(a, z)| a / z.max(f64::MIN_POSITIVE)).collect();
    tangent(weights, &p, &tail.iter().map(|z| -z).collect::<Vec<_>>())
}

pub(super) fn narrow(weights: &[f64], s: &mut [Interval]) {
    let (x, z) = s.split_at_mut(weights.len());
    let radius = mean(weights, x.iter().map(|range| range.upper));
    x.iter_mut().for_each(|range| raise(range, 0.0));
    z.iter_mut().for_each(|range| confine(range, radius));
}
