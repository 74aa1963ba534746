mod control;
mod known;
mod planted;

use dikin_core::Cone::{
    Exponential, Nonnegative, Power, RotatedSecondOrder, SecondOrder, Semidefinite, Zero,
};
use dikin_core::{ConicForm, Optimum, Session};

use crate::PrimalDual;
use crate::scaling::{Arrangement, Problem};
use crate::side::Side;
use planted::Planted;

#[track_caller]
fn assert_optimum(form: &ConicForm, expected: f64) -> Optimum {
    let optimum = form.solve::<PrimalDual>().unwrap_or_else(|error| panic!("{error}"));
    let error = (optimum.objective() - expected).abs() / (1.0 + expected.abs());
    assert!(error < 1e-6, "{} is not {expected}", optimum.objective());
    optimum
}

#[track_caller]
fn assert_family(build: impl Fn(u64) -> Planted) {
    for seed in 0..4 {
        let (form, expected) = build(seed).finish();
        assert_optimum(&form, expected);
    }
}

fn every_cone(planted: Planted) -> Planted {
    let cones = [
        Zero(2),
        Nonnegative(5),
        SecondOrder(3),
        SecondOrder(7),
        RotatedSecondOrder(4),
        RotatedSecondOrder(8),
    ];
    cones.into_iter().chain([Exponential, Power(0.3)]).fold(planted, |planted, cone| planted.rows(cone, 4))
}

#[test]
fn blocks_of_every_small_order() {
    assert_family(|seed| (0..6).fold(Planted::new(seed, 12), |p, order| p.rows(Semidefinite(order), 3)));
}

#[test]
fn dense_data_and_data_of_rank_one() {
    assert_family(|seed| Planted::new(seed, 20).rows(Semidefinite(30), 10));
    assert_family(|seed| Planted::new(seed, 20).rank_one_block(26).rows(Nonnegative(10), 2));
}

#[test]
fn inequalities_beside_every_cone() {
    assert_family(|seed| every_cone(Planted::new(seed, 20).rows(Semidefinite(6), 3)));
    assert_family(|seed| every_cone(Planted::new(seed, 20).rows(Semidefinite(6), 3)).curvature(2..9));
}

#[test]
fn matrix_variables_beside_every_cone() {
    let variable = |seed| Planted::new(seed, 4).variables(Semidefinite(10));
    assert_family(|seed| every_cone(variable(seed)).rows(Zero(12), 9));
    assert_family(|seed| every_cone(variable(seed)).rows_of(Semidefinite(3), 2, 0..4).curvature(0..3));
}

#[test]
fn a_matrix_variable_takes_the_side_with_fewer_unknowns() {
    let side = |rows| {
        let form = Planted::new(0, 0).variables(Semidefinite(6)).rows(Nonnegative(rows), 3).finish().0;
        Problem::new(&form, Arrangement::default()).unwrap().blocks()[0].side
    };
    assert_eq!((side(10), side(40)), (Side::Dual, Side::Primal));
}

#[test]
fn dependent_equalities_and_free_variables() {
    let free = |seed| Planted::new(seed, 14).rows_of(Semidefinite(5), 3, 0..8).rows(Zero(8), 6);
    assert_family(|seed| free(seed).repeated_equality());
    assert_family(|seed| {
        Planted::new(seed, 3).variables(Semidefinite(6)).rows(Zero(10), 9).repeated_equality()
    });
}

#[test]
fn many_small_blocks_with_a_sparse_system() {
    let chain =
        |seed| (0..150).fold(Planted::new(seed, 303), |p, k| p.rows_of(Semidefinite(3), 3, 2 * k..2 * k + 5));
    assert_family(|seed| chain(seed).rows(Zero(3), 5).rows(Nonnegative(2), 200).rows(SecondOrder(60), 2));
    let variables = |seed| (0..100).fold(Planted::new(seed, 0), |p, _| p.variables(Semidefinite(3)));
    assert_family(|seed| (0..99).fold(variables(seed), |p, k| p.rows_of(Zero(3), 8, 6 * k..6 * k + 12)));
}

#[test]
fn badly_scaled_data() {
    assert_family(|seed| every_cone(Planted::new(seed, 20).rows(Semidefinite(6), 3)).badly_scaled(5.0));
    assert_family(|seed| {
        Planted::new(seed, 2).variables(Semidefinite(7)).rows(Zero(14), 9).badly_scaled(4.0)
    });
}

#[test]
fn a_prepared_form_takes_new_numbers() {
    let (form, expected) = Planted::new(1, 12).rows(Semidefinite(6), 3).rows(Zero(2), 4).finish();
    let doubled = form.c().iter().map(|c| 2.0 * c).collect();
    let other = ConicForm::new(doubled, form.a().clone(), form.b().to_vec(), form.cones().to_vec()).unwrap();
    let mut session = Session::new(&form, PrimalDual::default()).unwrap();
    for (form, expected) in [(&form, expected), (&other, 2.0 * expected), (&form, expected)] {
        assert!((session.solve(form).unwrap().objective() - expected).abs() < 1e-6 * (1.0 + expected.abs()));
    }
}
