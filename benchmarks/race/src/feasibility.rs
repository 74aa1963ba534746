//! Whether a point meets a problem's constraints, worked out apart from dikin's own checker.

use std::f64::consts::FRAC_1_SQRT_2;

use dikin::{Cone, ConicForm};
use dikin_kernels::dense::Square;
use dikin_kernels::threads;

/// Whether each integer is whole to `tolerance`, and each row and cone holds to that share of its own terms.
pub fn is_feasible(form: &ConicForm, x: &[f64], tolerance: f64) -> bool {
    let mut slack = form.b().to_vec();
    let mut terms: Vec<f64> = slack.iter().map(|b| 1.0 + b.abs()).collect();
    for (i, j, a) in form.a().entries() {
        slack[i] -= a * x[j];
        terms[i] += (a * x[j]).abs();
    }
    let holds = |(cone, rows): (Cone, std::ops::Range<usize>)| match cone {
        Cone::Zero(_) => rows.into_iter().all(|i| slack[i].abs() <= tolerance * terms[i]),
        Cone::Nonnegative(_) => rows.into_iter().all(|i| slack[i] >= -tolerance * terms[i]),
        _ => {
            is_within(cone, &slack[rows.clone()], tolerance * terms[rows].iter().copied().fold(0.0, f64::max))
        }
    };
    slack.iter().all(|s| s.is_finite())
        && form.integers().iter().all(|&j| (x[j] - x[j].round()).abs() <= tolerance)
        && form.blocks().all(holds)
}

/// Whether `s` lies in a curved cone once it is moved by `shift` along the cone's axis.
fn is_within(cone: Cone, s: &[f64], shift: f64) -> bool {
    let norm = |entries: &[f64]| entries.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
    match (cone, s) {
        (Cone::SecondOrder(_), [t, rest @ ..]) => norm(rest) <= t + shift,
        (Cone::RotatedSecondOrder(_), [u, v, rest @ ..]) => {
            norm(rest).hypot((u - v) * FRAC_1_SQRT_2) <= (u + v) * FRAC_1_SQRT_2 + shift
        }
        (Cone::Exponential, [x, y, z]) => {
            let (x, y, z) = (x - shift, y + shift, z + shift);
            y > 0.0 && z > 0.0 && x <= y * (z / y).ln()
        }
        (Cone::Power(a), [x, y, z]) => {
            x.min(*y) >= -shift && z.abs() <= (x + shift).powf(a) * (y + shift).powf(1.0 - a)
        }
        (Cone::Semidefinite(order), _) => {
            let mut matrix = Square::zeros(order);
            for ((i, j), entry) in (0..order).flat_map(|i| (0..=i).map(move |j| (i, j))).zip(s) {
                matrix[(i, j)] = if i == j { entry + shift } else { entry * FRAC_1_SQRT_2 };
            }
            matrix.cholesky(threads::par(1)).is_ok()
        }
        // No peer takes any other cone, and the objective alone is judged.
        _ => true,
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{E, SQRT_2};

    use dikin::SparseMatrix;

    use super::*;

    #[test]
    fn a_point_on_each_boundary_passes_and_one_just_outside_does_not() {
        let boundaries = [
            (Cone::Zero(3), [0.0, 0.0, 0.0], 1.0),
            (Cone::Nonnegative(3), [1.0, 0.0, 2.0], -1.0),
            (Cone::SecondOrder(3), [5.0, 3.0, 4.0], 1.0),
            (Cone::RotatedSecondOrder(3), [1.0, 2.0, 2.0], -1.0),
            (Cone::Exponential, [2.0, 1.0, E * E], -1.0),
            (Cone::Power(0.25), [16.0, 1.0, -2.0], -1.0),
            (Cone::Semidefinite(2), [1.0, 2.0 * SQRT_2, 4.0], 1.0),
        ];
        for (cone, b, outward) in boundaries {
            let a = SparseMatrix::from_triplets(3, 1, &[(1, 0, -outward)]).unwrap();
            let form = ConicForm::new(vec![0.0], a, b.to_vec(), vec![cone]).unwrap();
            assert!(is_feasible(&form, &[0.0], 1e-9) && is_feasible(&form, &[1e-4], 1e-3), "{cone:?}");
            assert!(!is_feasible(&form, &[1e-4], 1e-6), "{cone:?}");
        }
    }
}
