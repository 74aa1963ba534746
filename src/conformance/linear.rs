//! The linear programs of the suite.

use super::case::{Answer, Case, Draft, WELL_FORMED, optimal};
use crate::Sense;

pub(super) fn cases() -> Vec<Case> {
    [ordinary(), degenerate(), without_optimum()].into_iter().flatten().collect()
}

fn ordinary() -> Vec<Case> {
    let plan =
        || Draft::minimise(&[-3.0, -2.0]).at_most(&[1.0, 1.0], 4.0).at_most(&[2.0, 1.0], 7.0).nonnegative();
    let mut maximum = plan().case("a maximum with a constant", optimal(16.0, &[3.0, 1.0], &[1.0, 1.0]));
    maximum.form = maximum.form.with_offset(-5.0).expect(WELL_FORMED).with_sense(Sense::Maximize);
    vec![
        plan().case("inequalities", optimal(-11.0, &[3.0, 1.0], &[1.0, 1.0, 0.0, 0.0])),
        maximum,
        plan()
            .at_most(&[1.0, 0.0], 1e12)
            .at_most(&[1.0, 3.0], f64::INFINITY)
            .case("far and infinite bounds", optimal(-11.0, &[3.0, 1.0], &[1.0, 1.0, 0.0, 0.0, 0.0, 0.0])),
        Draft::minimise(&[-3e3, -2e-3])
            .at_most(&[1e7, 1e1], 4e4)
            .at_most(&[2e-1, 1e-7], 7e-4)
            .nonnegative()
            .case("badly scaled", optimal(-11.0, &[3e-3, 1e3], &[1e-4, 1e4])),
        Draft::minimise(&[-2.0, 1.0, 0.0, 0.0])
            .equal(&[1.0, -1.0, 1.0, 0.0], 15.0)
            .equal(&[0.0, 1.0, 0.0, 1.0], 15.0)
            .nonnegative()
            .case("standard form", optimal(-45.0, &[30.0, 15.0, 0.0, 0.0], &[2.0, 1.0, 0.0, 0.0, 2.0, 1.0])),
        // The line nearest to (0, 0), (1, −3) and (2, −2) in the largest error.
        [(0.0, 0.0), (1.0, -3.0), (2.0, -2.0)]
            .into_iter()
            .fold(Draft::minimise(&[0.0, 0.0, 1.0]), |fit, (t, y)| {
                fit.at_most(&[1.0, t, -1.0], y).at_least(&[1.0, t, 1.0], y)
            })
            .case("free variables", optimal(1.0, &[-1.0, -1.0, 1.0], &[0.0, 0.25, 0.5, 0.0, 0.0, 0.25])),
        Draft::minimise(&[-1.0, -2.0])
            .at_most(&[1.0, 1.0], 3.0)
            .at_least(&[1.0, 1.0], 1.0)
            .at_most(&[0.0, 1.0], 5.0)
            .at_least(&[0.0, 1.0], -1.0)
            .at_least(&[1.0, 0.0], -4.0)
            .case("ranges and boxes", optimal(-8.0, &[-2.0, 5.0], &[1.0, 0.0, 1.0, 0.0, 0.0])),
        Draft::minimise(&[1.0, 3.0])
            .equal(&[1.0, 1.0], 3.0)
            .equal(&[1.0, -1.0], 1.0)
            .case("equalities alone", optimal(5.0, &[2.0, 1.0], &[-2.0, 1.0])),
        klee_minty(8),
        planted(1.0),
    ]
}

fn degenerate() -> Vec<Case> {
    vec![
        // Two sources and two sinks: either three of the equations give the fourth.
        Draft::minimise(&[1.0, 4.0, 3.0, 2.0])
            .equal(&[1.0, 1.0, 0.0, 0.0], 3.0)
            .equal(&[0.0, 0.0, 1.0, 1.0], 5.0)
            .equal(&[1.0, 0.0, 1.0, 0.0], 4.0)
            .equal(&[0.0, 1.0, 0.0, 1.0], 4.0)
            .nonnegative()
            .case("dependent equalities", optimal(14.0, &[3.0, 0.0, 1.0, 4.0], &[])),
        Draft::minimise(&[1.0, 1.0, 2.0])
            .at_least(&[1.0, 1.0, 1.0], 2.0)
            .at_least(&[1.0, 1.0, 3.0], 0.0)
            .at_least(&[0.0, 0.0, 1.0], 0.0)
            .case("dependent free variables", optimal(2.0, &[], &[1.0, 0.0, 1.0])),
        // The three rows add up to 0 ≤ 0, so all are tight.
        Draft::minimise(&[1.0, 1.0, 1.0])
            .at_most(&[1.0, -1.0, 0.0], 1.0)
            .at_most(&[0.0, 1.0, -1.0], 1.0)
            .at_most(&[-1.0, 0.0, 1.0], -2.0)
            .nonnegative()
            .case("no strict interior", optimal(3.0, &[2.0, 1.0, 0.0], &[])),
        Draft::minimise(&[1.0, -1.0, 1.0])
            .equal(&[1.0, -1.0, 2.0], 4.0)
            .at_most(&[0.0, 0.0, 1.0], 3.0)
            .nonnegative()
            .case("an unbounded set of optima", optimal(1.0, &[], &[-1.0, 1.0])),
        Draft::minimise(&[-1.0, -1.0])
            .at_most(&[1.0, 2.0], 3.0)
            .at_most(&[2.0, 1.0], 3.0)
            .at_most(&[1.0, 1.0], 2.0)
            .at_most(&[1.0, -1.0], 0.0)
            .case("a degenerate vertex", optimal(-2.0, &[1.0, 1.0], &[])),
        Draft::minimise(&[0.0, 0.0, 0.0])
            .equal(&[1.0, 2.0, 3.0], 6.0)
            .at_least(&[1.0, -1.0, 1.0], 2.0)
            .nonnegative()
            .case("no objective", optimal(0.0, &[], &[])),
        Draft::minimise(&[1.0, 1.0])
            .at_least(&[2.0, -1.0], 0.0)
            .at_least(&[-1.0, 2.0], 0.0)
            .case("no right side", optimal(0.0, &[0.0, 0.0], &[1.0, 1.0])),
        Draft::minimise(&[0.0]).case("no constraints", optimal(0.0, &[], &[])),
    ]
}

fn without_optimum() -> Vec<Case> {
    vec![
        Draft::minimise(&[1.0, 1.0, 1.0])
            .at_most(&[1.0, -1.0, 0.0], 1.0)
            .at_most(&[0.0, 1.0, -1.0], 1.0)
            .at_most(&[-1.0, 0.0, 1.0], -3.0)
            .nonnegative()
            .case("infeasible inequalities", Answer::Infeasible),
        Draft::minimise(&[1.0, 2.0, 3.0])
            .equal(&[1.0, 1.0, 1.0], 3.0)
            .equal(&[1.0, 2.0, 3.0], 6.0)
            .equal(&[2.0, 3.0, 4.0], 10.0)
            .nonnegative()
            .case("inconsistent equalities", Answer::Infeasible),
        Draft::minimise(&[-1.0, -1.0])
            .at_least(&[1.0, -1.0], 1.0)
            .at_least(&[-1.0, 1.0], 1.0)
            .nonnegative()
            .case("infeasible, with an improving ray", Answer::Infeasible),
        Draft::minimise(&[-1.0, -1.0])
            .at_most(&[1.0, -2.0], 1.0)
            .at_most(&[-2.0, 1.0], 1.0)
            .nonnegative()
            .case("unbounded", Answer::Unbounded),
        Draft::minimise(&[1.0, 0.0, 0.0])
            .equal(&[1.0, 1.0, 1.0], 1.0)
            .equal(&[1.0, 2.0, -1.0], 2.0)
            .case("unbounded along a line", Answer::Unbounded),
    ]
}

/// The squashed cube whose 2ⁿ vertices the simplex method can be made to visit.
fn klee_minty(n: usize) -> Case {
    let weights = |last: usize, scale: f64| (0..last).map(move |j| scale * 2f64.powi((last - 1 - j) as i32));
    let cost: Vec<f64> = weights(n, -1.0).collect();
    let draft = (0..n).fold(Draft::minimise(&cost), |draft, i| {
        draft.at_most(&weights(i, 4.0).chain([1.0]).collect::<Vec<_>>(), 5f64.powi(i as i32 + 1))
    });
    let top = 5f64.powi(n as i32);
    draft
        .nonnegative()
        .case("the Klee-Minty cube", optimal(-top, &[vec![0.0; n - 1], vec![top]].concat(), &[]))
}

/// A dense problem made around its answer, which no presolve can find. `size` scales its x and right side.
pub(super) fn planted(size: f64) -> Case {
    const VARIABLES: usize = 12;
    const EQUALITIES: usize = 4;
    const ROWS: usize = 30;
    let noise = |k: usize| ((k * k * k + 7 * k * k) % 1009) as f64 / 504.0 - 1.0;
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let a: Vec<Vec<f64>> =
        (1..=ROWS).map(|i| (0..VARIABLES).map(|j| noise(i * VARIABLES + j)).collect()).collect();
    let x: Vec<f64> = (0..VARIABLES).map(|j| 2.0 * size * noise(500 + j)).collect();
    let z: Vec<f64> = (0..ROWS).map(|i| if i < VARIABLES { 1.5 + noise(600 + i) } else { 0.0 }).collect();
    let cost: Vec<f64> = (0..VARIABLES).map(|j| -(0..ROWS).map(|i| a[i][j] * z[i]).sum::<f64>()).collect();
    let draft = a.iter().enumerate().fold(Draft::minimise(&cost), |draft, (i, row)| match i {
        ..EQUALITIES => draft.equal(row, dot(row, &x)),
        EQUALITIES..VARIABLES => draft.at_most(row, dot(row, &x)),
        _ => draft.at_most(row, dot(row, &x) + size * (1.5 + noise(700 + i))),
    });
    draft.case("a dense problem", optimal(dot(&cost, &x), &x, &z))
}
