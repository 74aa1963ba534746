use dikin_core::{Checker, Cone, SparseMatrix};

use super::*;

/// A linear program from dense rows that end with their right sides; the first `equations` are equalities.
fn linear(c: &[f64], equations: usize, rows: &[&[f64]]) -> ConicForm {
    let entries = rows.iter().enumerate().flat_map(|(i, row)| (0..c.len()).map(move |j| (i, j, row[j])));
    let entries: Vec<_> = entries.filter(|entry| entry.2 != 0.0).collect();
    let a = SparseMatrix::from_triplets(rows.len(), c.len(), &entries).unwrap();
    let cones = vec![Cone::Zero(equations), Cone::Nonnegative(rows.len() - equations)];
    ConicForm::new(c.to_vec(), a, rows.iter().map(|row| row[c.len()]).collect(), cones).unwrap()
}

fn assert_decided(form: &ConicForm, expected: Claim) -> Point {
    let (mut point, mut checker) = (Point::zeros(form), Checker::new(1e-12));
    assert_eq!(presolve(form, Scope::Linear, &mut point).1, Some(expected));
    assert!(
        match expected {
            Claim::Infeasible => checker.proves_infeasible(form, &point.z),
            Claim::Unbounded => checker.is_improving_ray(form, &point.x),
            _ => checker.is_optimal(form, &point.x, &point.z),
        },
        "{point:?}"
    );
    point
}

#[test]
fn a_doubleton_hands_its_multiplier_back_to_the_bound() {
    let form = linear(&[5.0, 2.0], 1, &[&[1.0, 1.0, 10.0], &[0.0, -1.0, -3.0], &[-1.0, 0.0, 0.0]]);
    let point = assert_decided(&form, Claim::Optimal);
    assert_eq!((point.x, point.z), (vec![0.0, 10.0], vec![-2.0, 0.0, 3.0]));
}

#[test]
fn a_forcing_row_takes_the_multiplier_that_its_bounds_cannot() {
    let form = linear(&[-1.0, -3.0], 0, &[&[1.0, 2.0, 0.0], &[-1.0, 0.0, 0.0], &[0.0, -1.0, 0.0]]);
    assert_eq!(assert_decided(&form, Claim::Optimal).z, [1.5, 0.5, 0.0]);
}

#[test]
fn conflicts_are_proved_on_the_original_rows() {
    assert_decided(&linear(&[-1.0], 0, &[&[-1.0, -2.0], &[1.0, 1.0]]), Claim::Infeasible);
    assert_decided(&linear(&[1.0], 1, &[&[0.0, 5.0]]), Claim::Infeasible);
    assert_decided(&linear(&[0.0; 2], 0, &[&[1.0, 2.0, 1.0], &[-3.0, -6.0, -4.0]]), Claim::Infeasible);
}

/// x + y ≥ 4 with y ≤ 1 makes x ≥ 3; then x − w ≤ 1 makes w ≥ 2; and 2w + y ≤ `limit`. Costs keep all in place.
fn chain(limit: f64) -> ConicForm {
    let rows: [&[f64]; 7] = [
        &[0.0, 1.0, 2.0, limit],
        &[1.0, 0.0, -1.0, 1.0],
        &[-1.0, -1.0, 0.0, -4.0],
        &[0.0, 1.0, 0.0, 1.0],
        &[0.0, -1.0, 0.0, 0.0],
        &[-1.0, 0.0, 0.0, 0.0],
        &[0.0, 0.0, -1.0, 0.0],
    ];
    linear(&[1.0, 1.0, 1.0], 0, &rows)
}

#[test]
fn a_conflict_along_a_chain_of_rows_is_traced_back_to_them() {
    let z = assert_decided(&chain(3.5), Claim::Infeasible).z;
    assert!(z[..4].iter().all(|&z| z > 0.0) && z[5..] == [0.0; 2], "{z:?}");
    // The bounds close in on the one feasible point, and rounding must not make them cross.
    let tight = chain(5.0);
    assert_ne!(presolve(&tight, Scope::Linear, &mut Point::zeros(&tight)).1, Some(Claim::Infeasible));
}

#[test]
fn parallel_columns_with_unequal_costs_give_a_ray() {
    let form = linear(&[1.0, -2.0], 1, &[&[1.0, -1.0, 4.0], &[-1.0, 0.0, 0.0], &[0.0, -1.0, 0.0]]);
    assert_eq!(assert_decided(&form, Claim::Unbounded).x, [1.0, 1.0]);
}
