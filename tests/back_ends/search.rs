//! The limits, the log and the warm start of `BranchAndBound`.

use std::ops::ControlFlow;
use std::time::Duration;

use dikin::prelude::*;
use dikin::{Cone, ConicForm, Sense, Session, SparseMatrix, StopReason};
use fastrand::Rng;

/// Maximises over 30 binaries in five knapsacks whose weights are close to the profits, which takes many nodes.
fn knapsacks() -> ConicForm {
    let (n, m, mut rng) = (30, 5, Rng::with_seed(3));
    let mut entries: Vec<_> = (0..m * n).map(|k| (k / n, k % n, f64::from(rng.i32(1..1000)))).collect();
    let profit = |j: usize| entries.iter().filter(|entry| entry.1 == j).map(|entry| entry.2).sum::<f64>();
    let costs = (0..n).map(|j| -profit(j) - 500.0 * rng.f64()).collect();
    entries.extend((0..n).flat_map(|j| [(m + 2 * j, j, -1.0), (m + 2 * j + 1, j, 1.0)]));
    let b: Vec<f64> = [5000.0; 5].into_iter().chain((0..n).flat_map(|_| [0.0, 1.0])).collect();
    let (a, cones) =
        (SparseMatrix::from_triplets(b.len(), n, &entries).unwrap(), vec![Cone::Nonnegative(b.len())]);
    ConicForm::new(costs, a, b, cones).unwrap().with_sense(Sense::Maximize).with_integers(0..n).unwrap()
}

#[test]
fn a_limit_leaves_a_whole_point_and_a_true_bound() {
    let (form, search) = (knapsacks(), BranchAndBound::default);
    let best = form.solve::<BranchAndBound>().unwrap();
    assert!(best.stats().nodes > 100);
    let at_first_point = |now: &dikin::Progress| {
        if now.objective.is_finite() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    for (solver, reason) in [
        (search().max_nodes(20), StopReason::NodeLimit),
        (search().max_memory(2000), StopReason::MemoryLimit),
        (search().callback(at_first_point), StopReason::Callback),
    ] {
        let Err(SolveError::Stopped(stop)) = form.solve_with(solver) else { panic!("no {reason:?}") };
        assert_eq!(stop.reason(), reason);
        assert!(stop.best().unwrap().x.iter().all(|&x| x == 0.0 || x == 1.0));
        assert!(stop.objective().unwrap() <= best.objective() && best.objective() <= stop.stats().bound);
        assert!(
            stop.stats().bound.is_finite() && (reason != StopReason::NodeLimit || stop.stats().nodes == 20)
        );
    }
    let Err(SolveError::Stopped(stop)) = form.solve_with(search().time_limit(Duration::ZERO)) else {
        panic!()
    };
    assert!(stop.reason() == StopReason::TimeLimit && stop.best().is_none());
}

#[test]
fn a_wider_gap_takes_fewer_nodes_and_keeps_its_word() {
    let form = knapsacks();
    let (exact, rough) = (
        form.solve::<BranchAndBound>().unwrap(),
        form.solve_with(BranchAndBound::default().gap(0.05)).unwrap(),
    );
    assert!(rough.stats().nodes < exact.stats().nodes);
    assert!((exact.objective()..=1.05 * rough.objective()).contains(&rough.stats().bound));
    let refusal = form.solve_with(BranchAndBound::default().gap(f64::NAN));
    assert!(matches!(refusal, Err(SolveError::InvalidSetting { name: "gap", .. })));
}

#[test]
fn runs_repeat_and_a_session_starts_from_its_last_point() {
    let form = knapsacks();
    let first = form.solve::<BranchAndBound>().unwrap();
    let mut session = Session::new(&form, BranchAndBound::default()).unwrap();
    let second = session.solve(&form).unwrap();
    assert_eq!(
        (first.x(), first.stats().nodes, first.stats().pivots),
        (second.x(), second.stats().nodes, second.stats().pivots)
    );
    let history = &first.stats().history;
    assert!(history.is_sorted_by(|a, b| a.objective <= b.objective && a.bound >= b.bound));
    assert!(history[0].objective < first.objective());
    assert_eq!(session.solve(&form).unwrap().stats().history[0].objective, first.objective());
}

#[test]
fn infeasibility_has_a_conflict_only_if_the_relaxation_has_one() {
    let between = |lower: f64, upper: f64| {
        let a = SparseMatrix::from_triplets(2, 1, &[(0, 0, -1.0), (1, 0, 1.0)]).unwrap();
        let form = ConicForm::new(vec![1.0], a, vec![-lower, upper], vec![Cone::Nonnegative(2)]).unwrap();
        match form.with_integers([0]).unwrap().solve::<BranchAndBound<Barrier>>() {
            Err(SolveError::Infeasible(proof)) => proof,
            other => panic!("{other:?}"),
        }
    };
    assert_eq!(between(0.8, 0.2).conflict().len(), 2);
    assert!(
        between(0.2, 0.8).conflict().is_empty() && between(0.2, 0.8).to_string().contains("no whole values")
    );
}

#[test]
fn a_row_that_is_switched_off_takes_no_price() {
    let near = |value: f64, expected: f64| (value - expected).abs() < 1e-6;
    let linear = model! {
        var on: binary;
        var x[2] >= 0;
        maximize x[0] + 2 * x[1] - on;
        limit: sum(x) <= 2;
        if on == 0 => x == 0;
    };
    let s = linear.unwrap().solve::<BranchAndBound>().unwrap();
    assert!(near(s.shadow_price().limit, 2.0) && near(s.reduced_cost().x[0], -1.0), "{s}");

    let conic = model! {
        var on: binary;
        var x[2] in 0..=3;
        maximize x[0] + 2 * x[1] - on;
        small: if on == 0 => norm2(x) <= 1;
    };
    let s = conic.unwrap().solve::<BranchAndBound>().unwrap();
    assert!(s.dual().small == 0.0 && near(s.reduced_cost().x[1], 2.0), "{s}");
}

#[test]
fn a_stopped_search_tells_its_bound() {
    let error = knapsacks().solve_with(BranchAndBound::default().max_nodes(3)).unwrap_err();
    let (text, bound) = (error.to_string(), error.stats().unwrap().bound);
    assert!(text.contains("after 3 nodes") && text.ends_with(&format!("bound is {bound:.8e}")), "{text}");
}
