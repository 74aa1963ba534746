//! Speed without a clock: the steps that generated problems of each cone take have ceilings.

use dikin::{Attempt, Cone, ConicForm, PrimalDual, SparseMatrix};
use fastrand::Rng;

use crate::cones::{dot, interior_pair, signed};

/// A sparse problem with `count` of these cones, and an interior on both sides.
fn generated(cone: Cone, count: usize, is_quadratic: bool, seed: u64) -> ConicForm {
    let rng = &mut Rng::with_seed(seed);
    let (m, n) = (count * cone.rows(), count * cone.rows() / 3);
    let x: Vec<f64> = (0..n).map(|_| signed(rng)).collect();
    let (mut entries, mut b, mut c) = (Vec::new(), Vec::new(), vec![0.0; n]);
    for _ in 0..count {
        let [s, z] = interior_pair(rng, cone);
        for (s, z) in s.into_iter().zip(z) {
            let (i, columns) = (b.len(), [b.len() % n, rng.usize(0..n), rng.usize(0..n)]);
            let values = columns.map(|_| signed(rng));
            b.push(s + dot(&values, &columns.map(|j| x[j])));
            for (j, a) in columns.into_iter().zip(values) {
                entries.push((i, j, a));
                c[j] -= a * z;
            }
        }
    }
    let diagonal: Vec<_> = (0..n).filter(|_| is_quadratic).map(|j| (j, j, rng.f64())).collect();
    let form = ConicForm::new(c, SparseMatrix::from_triplets(m, n, &entries).unwrap(), b, vec![cone; count])
        .unwrap();
    form.with_quadratic(SparseMatrix::from_triplets(n, n, &diagonal).unwrap()).unwrap()
}

#[test]
fn each_cone_keeps_under_its_ceiling() {
    // The steps of four problems together, about a tenth above what they take.
    let ceilings = [
        (Cone::Nonnegative(1), 600, false, 52),
        (Cone::Nonnegative(1), 600, true, 54),
        (Cone::SecondOrder(4), 100, false, 46),
        (Cone::RotatedSecondOrder(12), 30, false, 40),
        (Cone::Exponential, 100, false, 50),
        (Cone::Power(0.3), 100, false, 50),
        (Cone::power_mean(&[1.0, 2.0, 3.0, 4.0], 2), 50, false, 52),
        (Cone::Semidefinite(3), 60, false, 68),
        (Cone::Semidefinite(20), 1, false, 68),
        (Cone::Semidefinite(12), 2, true, 72),
    ];
    let mut faults = Vec::new();
    for (cone, count, is_quadratic, ceiling) in ceilings {
        let steps = |seed| {
            let optimum = generated(cone, count, is_quadratic, seed).solve::<PrimalDual>().unwrap();
            assert_eq!(optimum.stats().attempt, Some(Attempt::Direct), "{cone:?}");
            optimum.stats().iterations
        };
        let steps: usize = (0..4).map(steps).sum();
        faults.extend((steps > ceiling).then(|| format!("{cone:?} took {steps} steps, not {ceiling}")));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
