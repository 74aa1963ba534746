//! What the conformance suite does not ask of `Highs`: integers.

use std::ops::ControlFlow;

use dikin::StopReason;
use dikin::prelude::*;

type Outcome = Result<(), Box<dyn std::error::Error>>;

model! {
    /// Equations in binaries, whose least shortfall takes a search of many nodes.
    fn split(rows: usize, items: usize) -> Split {
        let weight = |i: usize, j: usize| ((i * 31 + j) * (i * 31 + j + 7) * 37 % 97) as f64;
        var take[items]: binary;
        var short[rows] >= 0;
        minimize sum(short) + 100;
        for i in 0..rows {
            sum(weight(i, j) * take[j] for j in 0..items) + short[i] == 23 * items;
        }
    }
}

#[test]
fn the_answer_is_whole_and_has_the_duals_of_fixed_integers() -> Outcome {
    let m = model! {
        param hours = 7.5;
        var crews: integer >= 0;
        var open: binary;
        var overtime in 0..=9;
        maximize 5 * crews + overtime - open + 10;
        time: 2 * crews + overtime <= hours;
        if open == 0 => overtime <= 0;
    }?;
    let mut live = m.prepare(Highs::default())?;
    let s = live.solve()?;
    assert_eq!((s.crews, s.open), (3.0, 1.0));
    for (found, expected) in [(s.objective(), 25.5), (s.stats().bound, 25.5), (s.shadow_price().time, 1.0)] {
        assert!((found - expected).abs() < 1e-6, "{found} is not {expected}");
    }
    live.set_hours(4.5)?;
    assert_eq!(live.solve().map(|s| (s.crews, s.open))?, (2.0, 0.0));
    Ok(())
}

#[test]
fn it_agrees_with_our_own_search() -> Outcome {
    let m = split(2, 12)?;
    let (theirs, ours) = (m.solve_with(Highs::default().threads(2))?, m.solve::<BranchAndBound>()?);
    assert!((theirs.objective() - ours.objective()).abs() < 1e-6);
    assert!((m.solve::<Highs>()?.objective() - ours.objective()).abs() < 1e-6);
    Ok(())
}

#[test]
fn models_without_an_optimum_are_told_apart() -> Outcome {
    let odd = model! { var n[2]: integer in 0..=9; 2 * sum(n) == 7; }?;
    assert!(matches!(odd.solve::<Highs>(), Err(SolveError::Infeasible(_))));
    let crossed = model! { var n: integer >= 0; var x >= 0; room: n + x <= -1; }?;
    let error = crossed.solve::<Highs>().unwrap_err();
    assert!(matches!(error, SolveError::Infeasible(_)) && error.to_string().contains("room"), "{error}");
    let open = model! { var n[2]: integer >= 0; maximize n[0]; 2 * n[0] <= 3 * n[1] + 1; }?;
    assert!(matches!(open.solve::<Highs>(), Err(SolveError::Unbounded(_))));
    Ok(())
}

#[test]
fn a_limit_gives_the_best_point_and_its_bound() -> Outcome {
    let m = split(4, 30)?;
    let limits = [
        (Highs::default().max_nodes(1), StopReason::NodeLimit),
        (Highs::default().callback(|_| ControlFlow::Break(())), StopReason::Callback),
    ];
    for (solver, reason) in limits {
        let Err(SolveError::Stopped(stop)) = m.solve_with(solver) else { panic!("no stop") };
        let best = m.best_point(&stop).unwrap();
        assert!(stop.reason() == reason && stop.stats().bound <= best.objective(), "{stop}");
        assert!(best.take.iter().all(|&take| take == 0.0 || take == 1.0));
    }
    Ok(())
}

#[test]
#[should_panic(expected = "the user's own")]
fn a_panic_in_the_callback_reaches_the_caller() {
    _ = split(4, 30).unwrap().solve_with(Highs::default().callback(|_| panic!("the user's own")));
}
