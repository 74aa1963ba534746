//! Random cones, and random vectors in them.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use dikin::Cone;
use fastrand::Rng;

/// A number between 0.5 and 2.
pub(crate) fn positive(rng: &mut Rng) -> f64 {
    0.5 + 1.5 * rng.f64()
}

pub(crate) fn signed(rng: &mut Rng) -> f64 {
    if rng.bool() { positive(rng) } else { -positive(rng) }
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// One to three cones of each family whose bit is set in `mix`. Each linear row is a cone of its own.
pub(crate) fn random_cones(rng: &mut Rng, mix: u8) -> Vec<Cone> {
    let mut cones = vec![Cone::Nonnegative(1); rng.usize(1..8)];
    cones.extend(vec![Cone::Zero(1); rng.usize(0..4)]);
    for family in (0..5).filter(|family| mix & (1 << family) != 0) {
        for _ in 0..rng.usize(1..3) {
            cones.push(match family {
                0 => Cone::SecondOrder(rng.usize(2..7)),
                1 => Cone::RotatedSecondOrder(rng.usize(3..6)),
                2 => Cone::Exponential,
                3 => Cone::Power(0.1 + 0.8 * rng.f64()),
                _ => Cone::Semidefinite(rng.usize(2..5)),
            });
        }
    }
    cones
}

/// A vector inside the cone, and one inside its dual.
pub(crate) fn interior_pair(rng: &mut Rng, cone: Cone) -> [Vec<f64>; 2] {
    let [mut s, mut z] = boundary_pair(rng, cone);
    let centre = match cone {
        Cone::Zero(_) => return [s, z],
        Cone::Nonnegative(_) => return [vec![positive(rng)], vec![positive(rng)]],
        Cone::SecondOrder(_) => vec![1.0],
        Cone::RotatedSecondOrder(_) | Cone::Power(_) => vec![1.0, 1.0],
        Cone::PowerMean { weights, .. } => vec![1.0; weights.len()],
        Cone::Exponential => vec![-1.0, 0.6, 1.3],
        Cone::Semidefinite(order) => pack(order, |i, j| f64::from(u8::from(i == j))),
        _ => unreachable!("no other cone is drawn"),
    };
    for vector in [&mut s, &mut z] {
        let depth = positive(rng);
        vector.iter_mut().zip(&centre).for_each(|(entry, centre)| *entry += depth * centre);
    }
    [s, z]
}

/// A vector in the cone and one in its dual, orthogonal, and each as far inside as the other allows.
pub(crate) fn complementary_pair(rng: &mut Rng, cone: Cone) -> [Vec<f64>; 2] {
    let ([s, z], zero) = (interior_pair(rng, cone), vec![0.0; cone.rows()]);
    match rng.u8(0..if cone.is_linear() { 2 } else { 4 }) {
        0 if !matches!(cone, Cone::Zero(_)) => [s, zero],
        0 | 1 => [zero, z],
        _ => boundary_pair(rng, cone),
    }
}

fn boundary_pair(rng: &mut Rng, cone: Cone) -> [Vec<f64>; 2] {
    let weight = positive(rng);
    let [s, z] = match cone {
        Cone::SecondOrder(size) | Cone::RotatedSecondOrder(size) => {
            let tail: Vec<f64> = (1..size).map(|_| signed(rng)).collect();
            [1.0, -1.0].map(|sign| {
                let mut s = vec![dot(&tail, &tail).sqrt()];
                s.extend(tail.iter().map(|entry| sign * entry));
                if matches!(cone, Cone::RotatedSecondOrder(_)) {
                    (s[0], s[1]) = ((s[0] + s[1]) * FRAC_1_SQRT_2, (s[0] - s[1]) * FRAC_1_SQRT_2);
                }
                s
            })
        }
        Cone::Exponential => {
            let (y, r) = (positive(rng), 2.0 * rng.f64() - 1.0);
            [vec![r * y, y, y * r.exp()], vec![-1.0, r - 1.0, (-r).exp()]]
        }
        Cone::Power(a) => {
            let (x, y, sign) = (positive(rng), positive(rng), signed(rng).signum());
            let mean = x.powf(a) * y.powf(1.0 - a);
            [vec![x, y, sign * mean], vec![a * mean / x, (1.0 - a) * mean / y, -sign]]
        }
        Cone::PowerMean { weights, tail } => {
            let x: Vec<f64> = weights.iter().map(|_| positive(rng)).collect();
            let way: Vec<f64> = (0..tail).map(|_| signed(rng)).collect();
            let mean: f64 = x.iter().zip(weights).map(|(x, a)| x.powf(*a)).product();
            let unit = way.iter().map(|entry| entry / dot(&way, &way).sqrt());
            let slopes = x.iter().zip(weights).map(|(x, a)| a * mean / x);
            [
                x.iter().copied().chain(unit.clone().map(|entry| mean * entry)).collect(),
                slopes.chain(unit.map(|entry| -entry)).collect(),
            ]
        }
        Cone::Semidefinite(order) => {
            // The columns of a reflection are orthonormal; each matrix takes some of them.
            let normal: Vec<f64> = (0..order).map(|_| signed(rng)).collect();
            let q = |i: usize, k: usize| {
                f64::from(u8::from(i == k)) - 2.0 * normal[i] * normal[k] / dot(&normal, &normal)
            };
            let (rank, values) = (rng.usize(1..order), (0..order).map(|_| positive(rng)).collect::<Vec<_>>());
            [0..rank, rank..order].map(|columns| {
                pack(order, |i, j| columns.clone().map(|k| values[k] * q(i, k) * q(j, k)).sum())
            })
        }
        _ => [vec![0.0], vec![signed(rng)]],
    };
    [s, z.iter().map(|z| weight * z).collect()]
}

fn pack(order: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let places = (0..order).flat_map(|j| (0..=j).map(move |i| (i, j)));
    places.map(|(i, j)| entry(i, j) * if i == j { 1.0 } else { SQRT_2 }).collect()
}
