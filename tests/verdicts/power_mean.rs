//! The generalised power cone, from the macro to a file.

use dikin::formats::{Format, Problem, Reader};
use dikin::prelude::*;
use dikin::{Cone, ModelErrorKind};

#[test]
fn a_budget_is_spent_in_proportion_to_the_weights() {
    let (weights, prices) = ([1.0, 2.0, 5.0], [2.0, 1.0, 4.0]);
    let model = model! {
        var x[3], z[2];
        maximize 3 * z[0] + 4 * z[1];
        (x, z) in PowerMean(weights);
        budget: dot(prices, x) <= 8;
    }
    .unwrap();
    let expected = 5.0 * (0..3).map(|i| f64::powf(weights[i] / prices[i], weights[i] / 8.0)).product::<f64>();
    let form = model.conic_form();
    assert!(form.cones().contains(&Cone::PowerMean { weights: &[0.125, 0.25, 0.625], tail: 2 }));

    let solution = model.solve::<PrimalDual>().unwrap();
    assert!((solution.shadow_price().budget - expected / 8.0).abs() < 1e-5);
    let mut text = Vec::new();
    Problem::from(form.clone()).write_to(Format::Cbf, &mut text).unwrap();
    let read = Reader::default().format(Format::Cbf).read_from(&text[..]).unwrap();
    let found = [
        solution.objective(),
        model.solve::<Barrier>().unwrap().objective(),
        read.form().solve::<PrimalDual>().unwrap().objective(),
    ];
    assert!(found.iter().all(|found| (found - expected).abs() < 1e-6), "{found:?} for {expected}");
}

#[test]
fn infeasible_and_unbounded_means_are_proved_so() {
    let short = model! { var x[3]; (x, 2) in PowerMean([1, 1, 1]); sum(x) <= 5; };
    assert!(matches!(short.unwrap().solve::<PrimalDual>(), Err(SolveError::Infeasible(_))));
    let free = model! { var x[3], z; maximize 4 * z - sum(x); (x, z) in PowerMean([1, 1, 1]); };
    assert!(matches!(free.unwrap().solve::<PrimalDual>(), Err(SolveError::Unbounded(_))));
}

#[test]
fn weights_must_be_positive_and_match_the_heads() {
    let refusal = |weights: Vec<f64>| {
        model! { var x[3], z; (x, z) in PowerMean(weights); }.err().map(|error| error.kind())
    };
    assert_eq!(refusal(vec![0.5, 0.0, 0.5]), Some(ModelErrorKind::Domain));
    assert_eq!(refusal(vec![-1.0, -1.0, -1.0]), Some(ModelErrorKind::Domain));
    assert_eq!(refusal(vec![0.5, 0.5]), Some(ModelErrorKind::Shape));
}

#[test]
fn the_rounding_of_a_long_sum_does_not_refuse_its_weights() {
    let weights = vec![1.0; 100_000];
    let model = model! { var x[weights.len()], z; (x, z) in PowerMean(weights); }.unwrap();
    assert_eq!(model.conic_form().theta(), 100_001);
}
