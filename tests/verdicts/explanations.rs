//! Conflicts are irreducible on request, and a narrow miss is still proved.

use dikin::{Checker, Cone, PrimalDual, SolveError};
use fastrand::Rng;

use crate::planted::{Block, Planted, Truth};

#[test]
fn an_irreducible_conflict_needs_each_of_its_rows() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let mut problem = Planted::infeasible(rng, 0).disguised(rng, 2);
        let form = problem.form();
        let Err(SolveError::Infeasible(proof)) = form.solve::<PrimalDual>() else { panic!("seed {seed}") };
        let least = proof.irreducible(PrimalDual::default()).unwrap();
        assert!(Checker::new(1e-8).proves_infeasible(&form, least.certificate()));
        assert!(least.conflict().iter().all(|name| proof.conflict().contains(name)));

        // Each block of a linear problem is one row.
        let mut multipliers = least.certificate().iter();
        problem.blocks.retain(|_| multipliers.next() != Some(&0.0));
        problem.c.fill(0.0);
        assert_eq!(problem.blocks.len(), least.conflict().len());
        for spared in 0..problem.blocks.len() {
            let mut rest = problem.clone();
            rest.blocks.remove(spared);
            assert!(rest.form().solve::<PrimalDual>().is_ok(), "seed {seed} can spare row {spared}");
        }
    }
}

#[test]
fn asking_for_a_little_more_than_the_optimum_is_infeasible() {
    let mut stops = Vec::new();
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let mut problem = Planted::optimal(rng, 0);
        let (Truth::Optimal(value), []) = (problem.truth, &problem.factor[..]) else { continue };
        let (a, b) = (vec![problem.c.clone()], vec![value - 1e-3 * (1.0 + value.abs())]);
        problem.blocks.push(Block { cone: Cone::Nonnegative(1), a, b });
        match problem.disguised(rng, 1).form().solve::<PrimalDual>() {
            Err(SolveError::Infeasible(_)) => {}
            Err(SolveError::Stopped(_)) => stops.push(seed),
            claim => panic!("seed {seed}: {:?}", claim.map(|optimum| optimum.objective())),
        }
    }
    // Two thirds of the seeds make linear programs, and 99% of those must get their verdict.
    assert!(stops.len() <= 4, "{stops:?}");
}
