//! Phase I on inequalities that cannot all hold: the sum form leaves few of them violated.

use dikin::prelude::*;

use crate::Outcome;
use crate::random::Random;

/// How many of `m` random inequalities in `n` variables hold at the least maximum violation, and at the least sum.
fn satisfied(m: usize, n: usize, seed: u64) -> Outcome<[usize; 2]> {
    let mut random = Random::new(seed);
    let a = random.matrix(m, n);
    // Each row is ruled out by a positive combination of the others, since the weights y have Aᵀy = 0 and bᵀy < 0.
    let y = random.uniform(m);
    let total: f64 = y.iter().sum();
    let mean = |column: &dyn Fn(usize) -> f64| (0..m).map(|i| y[i] * column(i)).sum::<f64>() / total;
    let means: Vec<f64> = (0..n).map(|j| mean(&|i| a[i][j])).collect();
    let a: Vec<Vec<f64>> =
        a.iter().map(|row| row.iter().zip(&means).map(|(a, mean)| a - mean).collect()).collect();
    let b = random.normal(m);
    let shift = mean(&|i| b[i]) + 0.1;
    let system = model! {
        var x[n];
        a * x <= b - shift;
    }?;
    let count = |method: PhaseOne| match system.find_feasible_with(method.stop_at_proof(false)) {
        Err(SolveError::Infeasible(proof)) => Ok(m - proof.violations().len()),
        _ => Err("phase I did not prove the inequalities infeasible"),
    };
    Ok([count(PhaseOne::maximum_infeasibility())?, count(PhaseOne::sum_of_infeasibilities())?])
}

pub(crate) fn run() -> Outcome {
    println!("Inequalities that hold, of 100 in 50 variables (the notes: 39 and 79)");
    println!("{:>6}{:>10}{:>10}", "seed", "maximum", "sum");
    for seed in 1..=5 {
        let [maximum, sum] = satisfied(100, 50, seed)?;
        println!("{seed:6}{maximum:10}{sum:10}");
    }
    Ok(())
}

#[test]
fn the_sum_form_satisfies_far_more() {
    let [maximum, sum] = satisfied(100, 50, 1).unwrap();
    assert!(maximum < 50 && sum > 75, "{maximum} and {sum}");
}
