//! The suite's problems with curved cones or a quadratic objective.

use std::f64::consts::{E, SQRT_2};

use super::case::{Answer, Case, Draft, WELL_FORMED, optimal};
use crate::{Cone, SparseMatrix};

const NONE: &[f64] = &[];
const X: &[f64] = &[1.0];
const Y: &[f64] = &[0.0, 1.0];

pub(super) fn cases() -> Vec<Case> {
    [second_order(), semidefinite(), exponential(), power()].into_iter().flatten().collect()
}

fn second_order() -> Vec<Case> {
    let disc =
        || Draft::minimise(&[-3.0, -4.0]).within(Cone::SecondOrder(3), &[(NONE, 5.0), (X, 0.0), (Y, 0.0)]);
    // ½‖x‖² − 2x − 3y on x + y ≤ 1.
    let mut nearest = Draft::minimise(&[-2.0, -3.0])
        .at_most(&[1.0, 1.0], 1.0)
        .case("a quadratic objective", optimal(-2.5, &[0.0, 1.0], &[2.0]));
    let identity = SparseMatrix::from_triplets(2, 2, &[(0, 0, 1.0), (1, 1, 1.0)]).expect(WELL_FORMED);
    nearest.form = nearest.form.with_quadratic(identity).expect(WELL_FORMED);
    vec![
        disc().case("a disc", optimal(-25.0, &[3.0, 4.0], &[5.0, -3.0, -4.0])),
        Draft::minimise(&[1.0, 2.0])
            .within(Cone::RotatedSecondOrder(3), &[(X, 0.0), (Y, 0.0), (NONE, 2.0)])
            .case("a hyperbola", optimal(4.0, &[2.0, 1.0], &[1.0, 2.0, -2.0])),
        nearest,
        disc().at_least(&[1.0, 1.0], 8.0).case("a disc and a line that miss", Answer::Infeasible),
        Draft::minimise(&[-1.0, 0.5])
            .within(Cone::SecondOrder(3), &[(X, 0.0), (Y, 0.0), (NONE, 1.0)])
            .case("unbounded in a second-order cone", Answer::Unbounded),
    ]
}

fn semidefinite() -> Vec<Case> {
    // [x 2; 2 y] ⪰ 0
    let matrix = |cost: &[f64]| {
        Draft::minimise(cost).within(Cone::Semidefinite(2), &[(X, 0.0), (NONE, 2.0 * SQRT_2), (Y, 0.0)])
    };
    // xI less the matrix with 2 on its diagonal and 1 beside it.
    let beside = (NONE, -SQRT_2);
    let shifted = [(X, -2.0), beside, (X, -2.0), (NONE, 0.0), beside, (X, -2.0)];
    vec![
        matrix(&[1.0, 4.0])
            .case("a matrix inequality", optimal(8.0, &[4.0, 1.0], &[1.0, -2.0 * SQRT_2, 4.0])),
        matrix(&[1.0, 0.0])
            .equal(&[1.0, 1.0], 5.0)
            .case("a matrix of given trace", optimal(1.0, &[1.0, 4.0], &[])),
        Draft::minimise(X).within(Cone::Semidefinite(3), &shifted).case(
            "a largest eigenvalue",
            optimal(2.0 + SQRT_2, &[], &[0.25, 0.5, 0.5, 0.25 * SQRT_2, 0.5, 0.25]),
        ),
        matrix(&[1.0, 1.0])
            .at_most(&[1.0, 1.0], 3.0)
            .case("an infeasible matrix inequality", Answer::Infeasible),
        matrix(&[-2.0, 1.0]).case("unbounded in a semidefinite cone", Answer::Unbounded),
    ]
}

fn exponential() -> Vec<Case> {
    // exp(x) ≤ y
    let curve =
        |cost: &[f64]| Draft::minimise(cost).within(Cone::Exponential, &[(X, 0.0), (NONE, 1.0), (Y, 0.0)]);
    vec![
        curve(&[-E, 1.0]).case("an exponential", optimal(0.0, &[1.0, E], &[-E, 0.0, 1.0])),
        curve(&[0.0, 1.0])
            .at_least(&[1.0, -1.0], 0.0)
            .case("an exponential below its tangent", Answer::Infeasible),
    ]
}

fn power() -> Vec<Case> {
    // x^¼·y^¾ ≥ 2
    let mean = || Draft::minimise(&[1.0, 3.0]).within(Cone::Power(0.25), &[(X, 0.0), (Y, 0.0), (NONE, 2.0)]);
    vec![
        mean().case("a weighted mean", optimal(8.0, &[2.0, 2.0], &[1.0, 3.0, -4.0])),
        mean().at_most(&[1.0, 1.0], 2.0).case("a weighted mean out of reach", Answer::Infeasible),
    ]
}
