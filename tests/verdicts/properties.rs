//! Random problems with known answers: no claim is wrong, and nearly all get one.

use std::cell::RefCell;
use std::collections::BTreeMap;

use dikin::{Checker, PrimalDual, SolveError};
use fastrand::Rng;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::planted::{Planted, Truth};

/// What a problem is made from.
#[derive(Clone, Copy, Debug)]
struct Recipe {
    /// Optimal, infeasible or unbounded.
    verdict: u8,
    /// One bit for each family of nonlinear cones.
    mix: u8,
    decades: u8,
    seed: u64,
}

impl Recipe {
    fn any() -> impl Strategy<Value = Self> {
        // Single families are drawn more often than their share of the 32 mixes.
        let mix = prop_oneof![(0..6_u8).prop_map(|family| (1 << family) >> 1), 0..32_u8];
        (0..3_u8, mix, 0..=6_u8, any::<u64>().no_shrink()).prop_map(|(verdict, mix, decades, seed)| Self {
            verdict,
            mix,
            decades,
            seed,
        })
    }

    fn problem(self) -> Planted {
        let rng = &mut Rng::with_seed(self.seed);
        [Planted::optimal, Planted::infeasible, Planted::unbounded][usize::from(self.verdict)](rng, self.mix)
            .disguised(rng, self.decades)
    }
}

/// Whether the problem was solved. A wrong claim is an error.
fn solves(problem: &Planted) -> Result<bool, TestCaseError> {
    let (form, mut checker) = (problem.form(), Checker::new(1e-8));
    match (form.solve::<PrimalDual>(), problem.truth) {
        (Ok(optimum), Truth::Optimal(value)) => {
            prop_assert!(
                (optimum.objective() - value).abs() <= 1e-5 * (1.0 + value.abs()),
                "{} for {value}",
                optimum.objective()
            );
        }
        (Err(SolveError::Infeasible(proof)), Truth::Infeasible) => {
            prop_assert!(checker.proves_infeasible(&form, proof.certificate()));
        }
        (Err(SolveError::Unbounded(proof)), Truth::Unbounded) => {
            prop_assert!(
                checker.is_improving_ray(&form, proof.ray()) && checker.is_feasible(&form, proof.point())
            );
        }
        (Err(SolveError::Stopped(_)), _) => return Ok(false),
        (claim, truth) => prop_assert!(false, "{:?} for {truth:?}", claim.map(|optimum| optimum.objective())),
    }
    Ok(true)
}

fn run(cases: u32) {
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let unsolved = RefCell::new(BTreeMap::<_, Vec<Recipe>>::new());
    let outcome = runner.run(&Recipe::any(), |recipe| {
        if !solves(&recipe.problem())? {
            unsolved.borrow_mut().entry(recipe.verdict).or_default().push(recipe);
        }
        Ok(())
    });
    outcome.unwrap();
    let unsolved = unsolved.into_inner();
    let count: usize = unsolved.values().map(Vec::len).sum();
    println!("{count} of {cases} ended without a verdict");
    unsolved.values().for_each(|recipes| println!("{} like {:?}", recipes.len(), recipes[0]));
    assert!(100 * count <= cases as usize);
}

#[test]
fn planted_answers_are_found() {
    run(1_500);
}

#[test]
fn a_cleaned_ray_passes_without_the_slacks_that_it_was_cleaned_with() {
    assert!(solves(&Recipe { verdict: 2, mix: 4, decades: 3, seed: 1792865401370621847 }.problem()).unwrap());
}

#[test]
#[ignore = "the long run; use a release build"]
fn planted_answers_are_found_at_length() {
    run(100_000);
}

#[test]
fn matrix_inequalities_that_leave_no_interior_are_solved() {
    for (mix, seed) in [(16, 11), (16, 59), (16, 80), (17, 65), (18, 44), (20, 4), (20, 28), (24, 28)] {
        assert!(solves(&Recipe { verdict: 0, mix, decades: 0, seed }.problem()).unwrap(), "{mix}, {seed}");
    }
}
