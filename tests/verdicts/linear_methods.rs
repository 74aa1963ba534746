//! The methods for linear programs on random ones with known answers, many of them degenerate.

use dikin::{DualAffine, Mehrotra, PotentialReduction, ShortStep, SolveError, Solver};
use fastrand::Rng;

use crate::planted::{Planted, Truth};

/// No claim is wrong, and at most one problem in a hundred gets none.
fn solves_planted_problems<S: Solver + Default>(cases: u64) {
    let mut unsolved = Vec::new();
    for seed in 0..cases {
        let rng = &mut Rng::with_seed(seed);
        let make =
            [Planted::optimal, Planted::optimal, Planted::infeasible, Planted::unbounded][seed as usize % 4];
        let problem =
            std::iter::repeat_with(|| make(rng, 0)).find(|problem| problem.factor.is_empty()).unwrap();
        let problem = problem.disguised(rng, (seed / 4 % 4) as u8);
        match (problem.form().solve::<S>().map(|optimum| optimum.objective()), problem.truth) {
            (Ok(found), Truth::Optimal(value)) if (found - value).abs() <= 1e-5 * (1.0 + value.abs()) => {}
            (Err(SolveError::Infeasible(_)), Truth::Infeasible)
            | (Err(SolveError::Unbounded(_)), Truth::Unbounded) => {}
            (Err(SolveError::Stopped(_)), _) => unsolved.push(seed),
            (claim, truth) => panic!("seed {seed}: {claim:?} for {truth:?}"),
        }
    }
    println!("{} left these seeds of {cases} without a verdict: {unsolved:?}", S::NAME);
    assert!(100 * unsolved.len() as u64 <= cases);
}

#[test]
fn mehrotra() {
    solves_planted_problems::<Mehrotra>(2000);
}

#[test]
fn dual_affine() {
    solves_planted_problems::<DualAffine>(2000);
}

#[test]
fn short_step() {
    solves_planted_problems::<ShortStep>(600);
}

#[test]
fn potential_reduction() {
    solves_planted_problems::<PotentialReduction>(600);
}
