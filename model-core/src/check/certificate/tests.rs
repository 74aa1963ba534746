use super::*;
use crate::Cone;
use crate::check::tests::form;

fn assert_refused(form: &ConicForm, z: &[f64]) {
    assert!(!Checker::new(1e-3).proves_infeasible(form, z));
    for mut cleaner in [Cleaner::default(), Cleaner::lasting()] {
        assert!(!cleaner.clean_infeasibility(form, &mut z.to_vec()));
    }
}

#[test]
fn a_huge_square_is_not_infeasible() {
    for d in [4e3, 4e5, 4e6] {
        // x ≥ d, and x² ≤ t in the two usual ways.
        let cones = [Cone::Nonnegative(1), Cone::RotatedSecondOrder(3)];
        let rows: [&[f64]; 4] = [&[-1.0, 0.0, -d], &[0.0, -1.0, 0.0], &[0.0, 0.0, 0.5], &[-1.0, 0.0, 0.0]];
        assert_refused(&form(&[0.0; 2], &rows, &cones), &[1.0 / d, 0.5 / (d * d), 1.0, -1.0 / d]);
        let cones = [Cone::Nonnegative(1), Cone::SecondOrder(3)];
        let rows: [&[f64]; 4] = [&[-1.0, 0.0, -d], &[0.0, -1.0, 1.0], &[0.0, -1.0, -1.0], &[-2.0, 0.0, 0.0]];
        assert_refused(&form(&[0.0; 2], &rows, &cones), &[4.0 / d, 1.0, 2.0 / (d * d) - 1.0, -2.0 / d]);
    }
}

#[test]
fn a_huge_exponential_is_not_infeasible() {
    let rows: [&[f64]; 4] = [&[-1.0, 0.0, -50.0], &[-1.0, 0.0, 0.0], &[0.0, 0.0, 1.0], &[0.0, -1.0, 0.0]];
    let form = form(&[0.0; 2], &rows, &[Cone::Nonnegative(1), Cone::Exponential]);
    assert_refused(&form, &[1.0, -1.0, 48.0, (-49.0_f64).exp()]);
    assert_refused(&form, &[1.0, -1.0, 48.0, 0.0]);
}

#[test]
fn large_multipliers_that_cancel_hide_nothing() {
    // w ≥ 1, x ≥ w and x = y, the last as two rows.
    let rows: [&[f64]; 4] =
        [&[-1.0, 0.0, 0.0, -1.0], &[1.0, -1.0, 0.0, 0.0], &[0.0, 1.0, -1.0, 0.0], &[0.0, -1.0, 1.0, 0.0]];
    for large in [1e9, 1e13, 1e17] {
        assert_refused(&form(&[0.0; 3], &rows, &[Cone::Nonnegative(4)]), &[1.0, 1.0, large, large]);
    }
}

#[test]
fn nearly_parallel_rows_meet_far_away() {
    let rows: [&[f64]; 2] = [&[-1.0, 1.0, -1.0], &[1.0, -1.0 - 1e-9, 0.0]];
    assert_refused(&form(&[0.0; 2], &rows, &[Cone::Nonnegative(2)]), &[1.0, 1.0]);
}

#[test]
fn a_huge_optimum_is_not_a_ray() {
    // Minimise 1e-10·t − x with x² ≤ t, as a matrix inequality.
    let rows: [&[f64]; 3] = [&[0.0, -1.0, 0.0], &[-std::f64::consts::SQRT_2, 0.0, 0.0], &[0.0, 0.0, 1.0]];
    let form = form(&[-1.0, 1e-10], &rows, &[Cone::Semidefinite(2)]);
    assert!(!Checker::new(1e-8).is_improving_ray(&form, &[1e-9, 1.0]));
    assert!(!Cleaner::default().clean_ray(&form, &mut [1e-9, 1.0]));
}

#[test]
fn a_noisy_proof_is_cleaned_and_thinned_at_any_scale() {
    for (r, s) in [(1.0, 1.0), (1e6, 1e-6), (1e-6, 1e6), (1e-6, 1e-6)] {
        // x + y ≥ 3 conflicts with x + y ≤ 2, and with x ≤ 1 and y ≤ 1; w ≤ x has no part.
        let rows: [&[f64]; 5] = [
            &[-r * s, -r, 0.0, -3.0 * r],
            &[s, 1.0, 0.0, 2.0],
            &[s, 0.0, 0.0, 1.0],
            &[0.0, r, 0.0, r],
            &[-s, 0.0, 1.0, 0.0],
        ];
        let form = form(&[0.0; 3], &rows, &[Cone::Nonnegative(5)]);
        let mut z = [2.00001 / r, 1.0, 1.0, 1.0 / r, 1e-7];
        assert!(!Checker::new(1e-8).proves_infeasible(&form, &z));
        assert!(Cleaner::default().clean_infeasibility(&form, &mut z));
        let thin = thin_infeasibility(&form, &z);
        assert!(Checker::new(1e-8).proves_infeasible(&form, &thin));
        let used: Vec<_> = (0..5).filter(|&i| thin[i] != 0.0).collect();
        assert!(used == [0, 1] || used == [0, 2, 3], "{thin:?}");
    }
}
