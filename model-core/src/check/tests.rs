use super::*;
use crate::SparseMatrix;

/// A form from dense rows that end with their right sides.
pub(super) fn form(c: &[f64], rows: &[&[f64]], cones: &[Cone]) -> ConicForm {
    let entries = rows.iter().enumerate().flat_map(|(i, row)| (0..c.len()).map(move |j| (i, j, row[j])));
    let entries: Vec<_> = entries.filter(|entry| entry.2 != 0.0).collect();
    let a = SparseMatrix::from_triplets(rows.len(), c.len(), &entries).unwrap();
    ConicForm::new(c.to_vec(), a, rows.iter().map(|row| row[c.len()]).collect(), cones.to_vec()).unwrap()
}

#[test]
fn an_optimum_passes_at_any_scale_and_a_point_beside_it_does_not() {
    for (r, s) in [(1.0, 1.0), (1e6, 1e-6), (1e-6, 1e6), (1e-6, 1e-6), (1e6, 1e6)] {
        let rows: [&[f64]; 2] = [&[r * s, r, 10.0 * r], &[0.0, -1.0, -3.0]];
        let form = form(&[-5.0 * s, -2.0], &rows, &[Cone::Nonnegative(2)]);
        assert!(Checker::new(1e-8).is_optimal(&form, &[7.0 / s, 3.0], &[5.0 / r, 3.0]));
        assert!(!Checker::new(1e-8).is_optimal(&form, &[7.0001 / s, 3.0], &[5.0 / r, 3.0]));
        assert!(!Checker::new(1e-8).is_optimal(&form, &[7.0 / s, 3.0], &[5.0001 / r, 3.0]));
    }
}

#[test]
fn a_huge_point_does_not_meet_conflicting_rows() {
    let form = form(&[0.0; 2], &[&[-1.0, 1.0, -1.0], &[1.0, -1.0, 0.0]], &[Cone::Nonnegative(2)]);
    for x in [1e7, 1e12, 1e20] {
        assert!(!Checker::new(1e-8).is_feasible(&form, &[x, x]));
        assert!(!Checker::new(1e-8).is_optimal(&form, &[x, x], &[0.0; 2]));
    }
}

#[test]
fn huge_multipliers_do_not_bound_a_ray() {
    let form = form(&[-1.0, 0.0], &[&[1.0, -1.0, 0.0], &[-1.0, 1.0, 0.0]], &[Cone::Nonnegative(2)]);
    for z in [1e9, 1e20] {
        assert!(!Checker::new(1e-8).is_optimal(&form, &[0.0; 2], &[z, z]));
    }
}

#[test]
fn tiny_data_hide_nothing() {
    let conflict = form(&[0.0], &[&[-1.0, -2e-9], &[1.0, 1e-9]], &[Cone::Nonnegative(2)]);
    assert!(!Checker::new(1e-8).is_optimal(&conflict, &[1.5e-9], &[0.0; 2]));
    let ray = form(&[-1e-9], &[&[-1.0, 0.0]], &[Cone::Nonnegative(1)]);
    assert!(!Checker::new(1e-8).is_optimal(&ray, &[0.0], &[0.0]));
}

#[test]
fn a_drift_that_cancels_excuses_no_gap() {
    // Minimise x − y + w with x = y and w ≥ 1. The last two rows say u = 1, and u has no cost.
    let rows: [&[f64]; 4] = [
        &[1.0, -1.0, 0.0, 0.0, 0.0],
        &[0.0, 0.0, -1.0, 0.0, -1.0],
        &[0.0, 0.0, 0.0, 1.0, 1.0],
        &[0.0, 0.0, 0.0, -1.0, -1.0],
    ];
    let form = form(&[1.0, -1.0, 1.0, 0.0], &rows, &[Cone::Zero(1), Cone::Nonnegative(3)]);
    let passes =
        |x: f64, w: f64, z: f64| Checker::new(1e-8).is_optimal(&form, &[x, x, w, 1.0], &[-1.0, 1.0, z, z]);
    assert!(passes(1e6, 1.0, 1e6));
    assert!(!passes(1e11, 1.0001, 0.0) && !passes(0.0, 1.0001, 1e11));
}

#[test]
fn large_data_excuse_their_rounding() {
    // Minimise d with d ≥ x − y, x ≥ t + 1 and y ≤ t.
    let t = 1e12 / 3.0;
    let rows: [&[f64]; 3] = [&[-1.0, 1.0, -1.0, 0.0], &[0.0, -1.0, 0.0, -t - 1.0], &[0.0, 0.0, 1.0, t]];
    let form = form(&[1.0, 0.0, 0.0], &rows, &[Cone::Nonnegative(3)]);
    let x = (t + 1.0).next_up();
    assert!(Checker::new(1e-8).is_optimal(&form, &[x - t, x, t], &[1.0; 3]));
}

#[test]
fn a_square_may_cancel_where_a_side_forces_its_variables_but_not_where_they_drift() {
    let p = SparseMatrix::from_triplets(2, 2, &[(0, 0, 1.0), (0, 1, -1.0), (1, 1, 1.0)]).unwrap();
    let passes = |side: f64, x: f64| {
        let form = form(&[0.0; 2], &[&[-1.0, 0.0, -side]], &[Cone::Nonnegative(1)]);
        Checker::new(1e-8).is_optimal(&form.with_quadratic(p.clone()).unwrap(), &[x, x.next_up()], &[0.0])
    };
    assert!(passes(1e7, 1e7) && !passes(1.0, 1e7));
}
