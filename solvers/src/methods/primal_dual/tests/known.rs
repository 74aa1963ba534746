//! Problems whose answers are known in closed form.

use std::f64::consts::{PI, SQRT_2};
use std::ops::ControlFlow;

use dikin_core::Cone::{Nonnegative, Semidefinite, Zero};
use dikin_core::{ConicForm, SolveError, SparseMatrix, StopReason};

use super::assert_optimum;
use crate::PrimalDual;
use crate::cones::psd::packed_index;
use crate::scaling::{Arrangement, Equilibration, Problem};

/// Minimises cᵀx over C + Σ xₖAₖ ⪰ 0, from entries (i, j, value) of C and (k, i, j, value) of the Aₖ, i ≤ j.
pub(super) fn inequality(
    order: usize,
    c: &[f64],
    constant: &[(usize, usize, f64)],
    data: &[(usize, usize, usize, f64)],
) -> ConicForm {
    let weight = |i, j| if i == j { 1.0 } else { SQRT_2 };
    let mut b = vec![0.0; packed_index(0, order)];
    constant.iter().for_each(|&(i, j, value)| b[packed_index(i, j)] += weight(i, j) * value);
    let entries: Vec<_> =
        data.iter().map(|&(k, i, j, value)| (packed_index(i, j), k, -weight(i, j) * value)).collect();
    let a = SparseMatrix::from_triplets(b.len(), c.len(), &entries).unwrap();
    ConicForm::new(c.to_vec(), a, b, vec![Semidefinite(order)]).unwrap()
}

/// The bound on the largest cut of cycles with these lengths, with or without the condition of equal halves.
fn cycles(lengths: &[usize], halves: bool) -> ConicForm {
    let (n, mut constant, mut first) = (lengths.iter().sum(), Vec::new(), 0);
    for &length in lengths {
        for k in 0..length {
            let (i, j) = (first + k, first + (k + 1) % length);
            let sign = if halves { -1.0 } else { 1.0 };
            constant.extend([(i, i, -0.5 * sign), (i.min(j), i.max(j), 0.25 * sign)]);
        }
        first += length;
    }
    let (mut c, mut data) = (vec![1.0; n], (0..n).map(|i| (i, i, i, 1.0)).collect::<Vec<_>>());
    if halves {
        c.push(0.0);
        data.extend((0..n).flat_map(|j| (0..=j).map(move |i| (n, i, j, 1.0))));
    }
    inequality(n, &c, &constant, &data)
}

fn cut_of_odd_cycle(length: usize) -> f64 {
    0.5 * length as f64 * (1.0 + (PI / length as f64).cos())
}

#[test]
fn a_sparse_block_that_splits() {
    assert_optimum(&cycles(&[101, 5, 7], false), [101, 5, 7].map(cut_of_odd_cycle).iter().sum());
}

#[test]
fn two_threads_give_the_same_optimum() {
    let optimum = cycles(&[301], false).solve_with(PrimalDual::default().threads(2)).unwrap();
    assert!((optimum.objective() - cut_of_odd_cycle(301)).abs() < 1e-5);
}

#[test]
fn a_bisection_has_no_dual_interior() {
    assert_optimum(&cycles(&[60], true), -30.0 * (1.0 - (PI / 30.0).cos()));
}

#[test]
fn a_bisection_with_a_matrix_variable() {
    let n = 30;
    let places = || (0..n).flat_map(|j| (0..=j).map(move |i| (packed_index(i, j), i, j)));
    let (count, mut entries) = (packed_index(0, n), Vec::new());
    for (k, i, j) in places() {
        entries.extend(if i == j {
            [(k, k, -1.0), (count, k, 1.0)]
        } else {
            [(k, k, -SQRT_2), (count, k, 2.0)]
        });
        entries.extend((i == j).then_some((count + 1 + i, k, 1.0)));
    }
    let cost = |(_, i, j): (usize, usize, usize)| {
        if i == j {
            0.5
        } else if j - i == 1 || j - i == n - 1 {
            -0.5
        } else {
            0.0
        }
    };
    let b = [vec![0.0; count + 1], vec![1.0; n]].concat();
    let a = SparseMatrix::from_triplets(b.len(), count, &entries).unwrap();
    let form =
        ConicForm::new(places().map(cost).collect(), a, b, vec![Semidefinite(n), Zero(n + 1)]).unwrap();
    assert_optimum(&form, 15.0 * (1.0 - (PI / 15.0).cos()));

    let arrangement = Arrangement { may_reduce_faces: true, ..Arrangement::default() };
    let mut problem = Problem::new(&form, arrangement).unwrap();
    problem.load(&form, Equilibration::Quick);
    assert_eq!(problem.blocks()[0].block.order(), n - 1);
}

#[test]
fn a_tight_tolerance_is_reached() {
    let optimum = cycles(&[21], false).solve_with(PrimalDual::default().tolerance(1e-13)).unwrap();
    assert!((optimum.objective() - cut_of_odd_cycle(21)).abs() < 1e-11);
}

#[test]
fn an_infimum_that_is_not_attained() {
    assert_optimum(&inequality(2, &[1.0, 0.0], &[(0, 1, 1.0)], &[(0, 0, 0, 1.0), (1, 1, 1, 1.0)]), 0.0);
}

#[test]
fn feasibility_with_and_without_interior() {
    assert_optimum(&inequality(2, &[0.0], &[(0, 1, 3.0), (1, 1, 1.0)], &[(0, 0, 0, 1.0)]), 0.0);
    let single = inequality(2, &[0.0], &[(0, 0, -1.0), (1, 1, 1.0)], &[(0, 0, 0, 1.0), (0, 1, 1, -1.0)]);
    assert!((assert_optimum(&single, 0.0).x()[0] - 1.0).abs() < 1e-6);
}

#[test]
fn infeasible_and_unbounded_inequalities() {
    for cost in [0.0, 1.0] {
        let form = inequality(2, &[cost], &[(0, 1, 1.0)], &[(0, 0, 0, 1.0), (0, 1, 1, -1.0)]);
        assert!(matches!(form.solve::<PrimalDual>(), Err(SolveError::Infeasible(_))));
    }
    let along_the_cone = inequality(2, &[-1.0], &[(0, 1, 1.0)], &[(0, 0, 0, 1.0), (0, 1, 1, 2.0)]);
    let in_no_constraint = inequality(2, &[1.0, 1.0], &[(0, 1, 1.0)], &[(0, 0, 0, 1.0), (0, 1, 1, 2.0)]);
    let in_one_corner = inequality(2, &[-1.0], &[(0, 1, 1.0), (1, 1, 1.0)], &[(0, 0, 0, 1.0)]);
    for form in [along_the_cone, in_no_constraint, in_one_corner] {
        let outcome = form.solve::<PrimalDual>();
        assert!(matches!(outcome, Err(SolveError::Unbounded(_))), "{outcome:?}");
    }
}

/// A matrix variable of order 2 with an infinite bound, and equalities `(variable, value)`.
fn matrix_variable(c: [f64; 3], equalities: &[(usize, f64)]) -> ConicForm {
    let mut entries = vec![(0, 0, -1.0), (1, 1, -SQRT_2), (2, 2, -1.0), (3, 0, 1.0)];
    entries.extend(equalities.iter().enumerate().map(|(k, equality)| (4 + k, equality.0, 1.0)));
    let b: Vec<_> =
        [0.0, 0.0, 0.0, f64::INFINITY].into_iter().chain(equalities.iter().map(|e| e.1)).collect();
    let a = SparseMatrix::from_triplets(b.len(), 3, &entries).unwrap();
    ConicForm::new(c.to_vec(), a, b, vec![Semidefinite(2), Nonnegative(1), Zero(equalities.len())]).unwrap()
}

#[test]
fn every_verdict_on_a_matrix_variable() {
    assert_optimum(&matrix_variable([0.0, 1.0, 0.0], &[(0, 1.0), (2, 4.0)]), -2.0);
    assert_optimum(&matrix_variable([1.0, 1.0, 1.0], &[]), 0.0);
    for equalities in [&[(0, 1.0), (1, 3.0), (2, 4.0)][..], &[(0, 1.0), (0, 2.0)], &[(2, -1.0)]] {
        let outcome = matrix_variable([1.0, 0.0, 1.0], equalities).solve::<PrimalDual>();
        assert!(matches!(outcome, Err(SolveError::Infeasible(_))), "{outcome:?}");
    }
    for equalities in [&[][..], &[(1, 1.0)]] {
        let outcome = matrix_variable([1.0, 0.0, -1.0], equalities).solve::<PrimalDual>();
        assert!(matches!(outcome, Err(SolveError::Unbounded(_))), "{outcome:?}");
    }
}

#[test]
fn a_block_without_variables() {
    assert_optimum(&inequality(2, &[], &[(0, 0, 2.0), (0, 1, 1.0), (1, 1, 1.0)], &[]), 0.0);
    let indefinite = inequality(2, &[], &[(0, 1, 1.0)], &[]);
    assert!(matches!(indefinite.solve::<PrimalDual>(), Err(SolveError::Infeasible(_))));
}

#[test]
fn an_indefinite_objective_is_refused() {
    let curved = SparseMatrix::from_triplets(5, 5, &[(0, 0, -1e-3)]).unwrap();
    let form = cycles(&[5], false).with_quadratic(curved).unwrap();
    assert!(matches!(form.solve::<PrimalDual>(), Err(SolveError::NotConvex)));
}

#[test]
fn a_stop_keeps_the_best_point() {
    let stopping = PrimalDual::default().callback(|progress| {
        assert!((progress.x().iter().sum::<f64>() - progress.objective).abs() < 1e-9);
        if progress.index == 6 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let limited = PrimalDual::default().max_iterations(6);
    for (solver, reason) in [(stopping, StopReason::Callback), (limited, StopReason::IterationLimit)] {
        let Err(SolveError::Stopped(stop)) = cycles(&[9], false).solve_with(solver) else {
            panic!("no stop")
        };
        assert_eq!((stop.reason(), stop.stats().iterations), (reason, 6));
        assert!((stop.objective().unwrap() - cut_of_odd_cycle(9)).abs() < 0.1);
    }
}
