//! What `Barrier`, `Dikin` and `PhaseOne` do beyond the conformance suite.

use dikin::prelude::*;
use dikin::{Infeasibility, StopReason};

fn proof<T>(result: Result<T, SolveError>) -> Infeasibility {
    match result {
        Err(SolveError::Infeasible(proof)) => proof,
        Err(other) => panic!("{other}"),
        Ok(_) => panic!("the model is not feasible"),
    }
}

fn both_forms() -> [PhaseOne; 2] {
    [PhaseOne::maximum_infeasibility(), PhaseOne::sum_of_infeasibilities()]
}

#[test]
fn phase_one_finds_a_point_strictly_inside_every_cone() {
    let m = model! {
        var x[3];
        var P[2, 2]: symmetric;
        maximize x[0];
        sum(x) == 6;
        norm2(x) <= 3.6;
        (x[0], 1, x[1] + 4) in Exponential;
        (x[1], x[2], 1.9) in Power(0.3);
        P >> eye(2);
        trace(P) <= x[2];
    }
    .unwrap();
    assert_eq!(m.find_feasible().unwrap().stats().strictly_feasible, Some(true));
    for method in both_forms() {
        let s = m.find_feasible_with(method).unwrap();
        assert_eq!(s.stats().strictly_feasible, Some(true));
        assert!(s.x.iter().map(|x| x * x).sum::<f64>().sqrt() < 3.6 && s.x[0].exp() < s.x[1] + 4.0);
        assert!(s.x[1].powf(0.3) * s.x[2].powf(0.7) > 1.9 && s.P[(0, 0)] + s.P[(1, 1)] < s.x[2]);
        assert!(s.P[(0, 0)] > 1.0 && (s.P[(0, 0)] - 1.0) * (s.P[(1, 1)] - 1.0) > s.P[(0, 1)].powi(2));
    }
    let Err(SolveError::Stopped(stop)) = m.solve::<PhaseOne>() else { panic!("phase I does not optimise") };
    assert_eq!(stop.reason(), StopReason::Feasible);
}

#[test]
fn phase_one_tells_a_set_without_interior() {
    let flat = model! { var x[2] >= 0; x[0] + x[1] <= 0; }.unwrap();
    let touching = model! { var x[2]; norm2(x) <= 1; x[0] >= 1; }.unwrap();
    let pinned = model! { var x[2] >= 0; x[0] + x[1] == 0; }.unwrap();
    for method in both_forms() {
        let stats = [
            flat.find_feasible_with(method.clone()).unwrap().stats().clone(),
            touching.find_feasible_with(method.clone()).unwrap().stats().clone(),
            pinned.find_feasible_with(method).unwrap().stats().clone(),
        ];
        assert_eq!(stats.map(|stats| stats.strictly_feasible), [Some(false); 3]);
    }
}

#[test]
fn phase_one_keeps_a_start_that_is_inside() {
    let m = model! { var x[2] in 0..=1; x[0] + x[1] == 1; }.unwrap();
    let s = m.find_feasible_with(PhaseOne::default().starting_point(&[0.25, 0.75])).unwrap();
    assert!(s.stats().iterations == 0 && (s.x[0] - 0.25).abs() < 1e-12);
}

#[test]
fn phase_one_reports_the_least_violations_by_label() {
    let m = model! {
        var x, y;
        low: x <= 0;
        lower: x <= 1;
        high: x >= 4;
        harmless: y >= x;
    }
    .unwrap();
    let violations = |method| {
        let found = proof(m.find_feasible_with(method)).violations();
        let label = |name: &str| name.split(':').next().unwrap().to_string();
        let mut found: Vec<_> =
            found.iter().map(|v| (label(&v.constraint), (v.amount * 1e5).round() / 1e5)).collect();
        found.sort_by(|a, b| a.0.cmp(&b.0));
        found
    };
    let least_maximum = violations(PhaseOne::maximum_infeasibility().stop_at_proof(false));
    assert_eq!(least_maximum, [("high".into(), 2.0), ("low".into(), 2.0), ("lower".into(), 1.0)]);
    // Any x from 0 to 1 has the least sum.
    let least_sum = violations(PhaseOne::sum_of_infeasibilities());
    assert!(least_sum.len() == 2 && (least_sum[0].1 + least_sum[1].1 - 4.0).abs() < 1e-4, "{least_sum:?}");

    let steps = |method| proof(m.find_feasible_with(method)).stats().iterations;
    assert!(steps(PhaseOne::default()) < steps(PhaseOne::default().stop_at_proof(false)));
}

#[test]
fn phase_one_measures_a_matrix_by_its_least_eigenvalue() {
    let m =
        model! { var t; t == 1; definite: [[t, 3], [3, t]] >> 0; ball: (t, [3, 4]) in SecondOrder; }.unwrap();
    let found = proof(m.find_feasible_with(PhaseOne::sum_of_infeasibilities())).violations();
    assert!(found[0].constraint.starts_with("ball") && (found[0].amount - 4.0).abs() < 1e-6, "{found:?}");
    assert!(found[1].constraint.starts_with("definite") && (found[1].amount - 2.0).abs() < 1e-6, "{found:?}");
}

#[test]
fn phase_one_proves_that_equalities_contradict_each_other() {
    let m = model! { var x, y >= 0; x + y == 1; x + y == 2; }.unwrap();
    for method in both_forms() {
        let proof = proof(m.find_feasible_with(method));
        let equalities = proof.conflict().iter().filter(|name| name.starts_with("x + y ==")).count();
        assert!(equalities == 2 && proof.nearest_point().is_none(), "{proof}");
    }
}

/// A start turns presolve off, so that the methods themselves meet each difficulty.
fn objectives(form: &dikin::ConicForm) -> [Result<f64, SolveError>; 4] {
    let (barrier, dikin) = (Barrier::default, Dikin::default);
    [
        form.solve_with(barrier()),
        form.solve_with(barrier().starting_point(&[0.0])),
        form.solve_with(dikin()),
        form.solve_with(dikin().starting_point(&[0.0])),
    ]
    .map(|result| result.map(|optimum| optimum.objective()))
}

#[test]
fn awkward_problems_are_solved() {
    let no_interior =
        model! { var x[3] >= 0; minimize x[0] - x[2]; x[0] + x[1] <= 0; x[2] <= 2 + x[1]; }.unwrap();
    let open_level_set =
        model! { var x[3] >= 0; var free; minimize x[0]; x[0] + x[1] - x[2] == 1; x[0] >= 3; free >= x[1]; }
            .unwrap();
    let far = model! { var x[2] >= 0; maximize x[0]; x[0] <= 1 + x[1]; x[1] <= 0.999999 * x[0]; }.unwrap();
    let quadratic = model! { var x[2]; minimize square(x[0] - 3) + square(x[1]) + 1; x[0] <= 1; }.unwrap();
    let equalities = model! { var x[2]; minimize sum_squares(x); sum(x) == 2; }.unwrap();
    let mixed = model! {
        var X[2, 2]: psd;
        var v[2];
        minimize trace(X) + sum_squares(v);
        X[0, 1] == 1;
        norm2(v - [3, 4]) <= 4;
    }
    .unwrap();
    let cases = [
        (no_interior.conic_form(), -2.0),
        (open_level_set.conic_form(), 3.0),
        (far.conic_form(), 1e6),
        (quadratic.conic_form(), 5.0),
        (equalities.conic_form(), 2.0),
        (mixed.conic_form(), 3.0),
    ];
    for (form, expected) in cases {
        let found = objectives(form);
        let is_right =
            |found: &Result<f64, _>| found.as_ref().is_ok_and(|f| (f / expected - 1.0).abs() < 1e-6);
        assert!(found.iter().all(is_right), "{found:?} against {expected}");
    }
}

#[test]
fn curved_problems_without_an_optimum_get_certificates() {
    let apart = model! { var x[2]; minimize x[1]; norm2(x) <= 1; [[x[0], 2], [2, x[0]]] >> 0; }.unwrap();
    let open =
        model! { var x[2]; var t; minimize x[0] - 2 * t; norm2(x) <= t; [[t, 1], [1, t]] >> 0; }.unwrap();
    let (infeasible, unbounded) = (objectives(apart.conic_form()), objectives(open.conic_form()));
    assert!(infeasible.iter().all(|end| matches!(end, Err(SolveError::Infeasible(_)))), "{infeasible:?}");
    assert!(unbounded.iter().all(|end| matches!(end, Err(SolveError::Unbounded(_)))), "{unbounded:?}");
}

#[test]
fn options_out_of_range_are_errors() {
    let m = model! { var x >= 0; minimize x; }.unwrap();
    let (barrier, dikin) = (Barrier::default, Dikin::default);
    for solver in [
        barrier().mu(1.0),
        barrier().mu(f64::NAN),
        barrier().initial_t(0.0),
        barrier().centring_tolerance(0.5),
    ] {
        assert!(matches!(m.solve_with(solver), Err(SolveError::InvalidSetting { .. })));
    }
    for solver in [dikin().long_step(1.0), dikin().long_step(f64::NAN), dikin().centring(-0.1)] {
        assert!(matches!(m.solve_with(solver), Err(SolveError::InvalidSetting { .. })));
    }
}
