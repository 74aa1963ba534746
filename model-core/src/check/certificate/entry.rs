//! Moves a vector into a nonlinear cone. One that is nearly inside changes by a small share of each entry,
//! and an entry that the cone's face holds at zero becomes exactly zero. Each function says whether it moved.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::Cone;
use crate::check::membership::{least_eigenvalue, mean, norm};

pub(super) fn enter_cone(cone: Cone, s: &mut [f64]) -> bool {
    match cone {
        Cone::Zero(_) | Cone::Nonnegative(_) => false,
        Cone::SecondOrder(_) => shrink_tail(s, 1, |head| head[0]),
        Cone::RotatedSecondOrder(_) => shrink_tail(s, 2, |head| (2.0 * head[0]).sqrt() * head[1].sqrt()),
        Cone::Power(a) => shrink_tail(s, 2, |head| mean(&[a, 1.0 - a], |i| head[i])),
        Cone::PowerMean { weights, .. } => shrink_tail(s, weights.len(), |head| mean(weights, |i| head[i])),
        Cone::Exponential => replace(s, exponential([s[0], s[1], s[2]])),
        Cone::Semidefinite(order) => semidefinite(order, s),
    }
}

pub(super) fn enter_dual_cone(cone: Cone, z: &mut [f64]) -> bool {
    match cone {
        Cone::Power(a) => enter_dual_power(&[a, 1.0 - a], z),
        Cone::PowerMean { weights, .. } => enter_dual_power(weights, z),
        Cone::Exponential => {
            // (u, v, w) is in the dual cone when (u − v, −u, w) is in the cone.
            let [_, y, w] = exponential([z[0] - z[1], -z[0], z[2]]);
            replace(z, if y > 0.0 { [z[0], z[1], w] } else { [0.0, z[1].max(0.0), w] })
        }
        Cone::Zero(_)
        | Cone::Nonnegative(_)
        | Cone::SecondOrder(_)
        | Cone::RotatedSecondOrder(_)
        | Cone::Semidefinite(_) => enter_cone(cone, z),
    }
}

fn enter_dual_power(weights: &[f64], z: &mut [f64]) -> bool {
    shrink_tail(z, weights.len(), |head| mean(weights, |i| head[i] / weights[i]))
}

fn replace(old: &mut [f64], new: [f64; 3]) -> bool {
    let moved = *old != new;
    old.copy_from_slice(&new);
    moved
}

/// For a cone whose first `heads` entries are nonnegative and give the `radius` of the rest.
fn shrink_tail(s: &mut [f64], heads: usize, radius: impl Fn(&[f64]) -> f64) -> bool {
    let (head, tail) = s.split_at_mut(heads);
    let was_negative = head.iter().any(|&entry| entry < 0.0);
    head.iter_mut().for_each(|entry| *entry = entry.max(0.0));
    let (radius, length) = (radius(head), norm(tail));
    if length > radius {
        tail.iter_mut().for_each(|entry| *entry *= radius / length);
    }
    was_negative || length > radius
}

fn exponential([x, y, z]: [f64; 3]) -> [f64; 3] {
    if y > 0.0 && z > 0.0 {
        let least = y * (x / y).exp();
        if least <= 2.0 * z {
            return [x, y, z.max(least)];
        }
    }
    [x.min(0.0), 0.0, z.max(0.0)]
}

fn semidefinite(order: usize, packed: &mut [f64]) -> bool {
    let start = |j: usize| j * (j + 1) / 2;
    let roots: Vec<f64> = (0..order).map(|j| packed[start(j) + j].max(0.0).sqrt()).collect();
    // Scaled to a unit diagonal, the matrix shows the errors of small rows as plainly as those of large ones.
    let (mut scaled, mut moved) = (vec![0.0; packed.len()], false);
    for j in 0..order {
        for i in 0..=j {
            let (entry, limit) = (&mut packed[start(j) + i], roots[i] * roots[j]);
            if limit == 0.0 {
                moved |= std::mem::take(entry) != 0.0;
            } else if i < j && entry.abs() * FRAC_1_SQRT_2 > limit {
                (*entry, moved) = ((limit / FRAC_1_SQRT_2).copysign(*entry), true);
            }
            scaled[start(j) + i] = if limit > 0.0 { *entry / limit } else { f64::from(u8::from(i == j)) };
        }
    }
    let excess = -least_eigenvalue(order, &scaled, 4.0 * f64::EPSILON);
    if excess > 0.0 {
        (0..order).for_each(|j| packed[start(j)..][..j].iter_mut().for_each(|entry| *entry /= 1.0 + excess));
    }
    moved || excess > 0.0
}
