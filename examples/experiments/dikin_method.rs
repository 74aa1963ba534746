//! Dikin's method: a step that can be checked by hand, its variants, and a large sparse problem.

use dikin::prelude::*;

use crate::Outcome;
use crate::instances::{inequality_lp, sdp, socp, standard_lp};

/// The point after one step, 99% of the way to the boundary, in the notes' worked example.
fn first_step() -> Outcome<Vec<f64>> {
    let example = model! {
        var x[4] >= 0;
        minimize -2 * x[0] + x[1];
        x[0] - x[1] + x[2] == 15;
        x[1] + x[3] == 15;
    }?;
    let solver = Dikin::default().long_step(0.99).starting_point(&[10.0, 2.0, 7.0, 13.0]).max_iterations(1);
    match example.solve_with(solver) {
        Err(SolveError::Stopped(stop)) => Ok(example.best_point(&stop).ok_or("there is no point")?.x),
        _ => Err("one step should not reach the optimum".into()),
    }
}

fn variants() -> [(&'static str, Dikin); 5] {
    let default = Dikin::default;
    [
        ("long", default()),
        ("short", default().short_step()),
        ("two-phase", default().two_phase()),
        ("push", default().potential_push(true)),
        ("centring", default().centring(0.2)),
    ]
}

pub(crate) fn run() -> Outcome {
    println!("The worked example's first step: {:.5?}", first_step()?);
    println!("{:>32} [17.06822, 2.13822, 0.07000, 12.86178]", "the notes:");

    println!("\nSteps to 1e-8\n{:28}{}", "", variants().map(|(name, _)| format!("{name:>11}")).concat());
    let problems = [
        ("standard LP, 100 × 400", standard_lp(100, 400, 100, 1)?),
        ("inequality LP, 1500 × 500", inequality_lp(1500, 500, 1)?),
        ("SOCP, 50 cones", socp(50, 50, 1)?),
        ("SDP, order 100", sdp(100, 100, 1)?),
    ];
    for (name, form) in &problems {
        print!("{name:28}");
        for (_, solver) in variants() {
            print!("{:11}", form.solve_with(solver)?.stats().iterations);
        }
        println!();
    }
    Ok(())
}

pub(crate) fn run_large() -> Outcome {
    let large = standard_lp(4000, 16000, 32, 1)?;
    let optimum = large.solve::<Dikin>()?;
    let (entries, stats) = (large.a().nnz() - large.variables(), optimum.stats());
    println!("4000 × 16000 with {entries} entries: {} long steps, {:.1} s", stats.iterations, stats.seconds);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_step_is_the_worked_one() {
        let x = first_step().unwrap();
        let printed = [17.06822, 2.13822, 0.07, 12.86178];
        assert!(x.iter().zip(printed).all(|(x, printed)| (x - printed).abs() < 1e-5), "{x:?}");
    }

    #[test]
    fn every_variant_reaches_the_optimum_of_every_form() {
        let forms = [standard_lp(15, 40, 15, 1), inequality_lp(40, 20, 1), socp(10, 10, 1), sdp(12, 10, 1)];
        for form in forms.map(Result::unwrap) {
            let expected = form.solve::<PrimalDual>().unwrap().objective();
            for (name, solver) in variants() {
                let found =
                    form.solve_with(solver).unwrap_or_else(|error| panic!("{name}: {error}")).objective();
                assert!(
                    (found - expected).abs() <= 1e-6 * expected.abs(),
                    "{name}: {found} against {expected}"
                );
            }
        }
    }

    #[test]
    fn long_steps_solve_a_sparse_problem_sooner_than_short_ones() {
        let form = standard_lp(100, 400, 4, 1).unwrap();
        let steps = |solver| form.solve_with(solver).unwrap().stats().iterations;
        let (long, short) = (steps(Dikin::default()), steps(Dikin::default().short_step()));
        assert!(long < 50 && short > 2 * long, "{long} against {short}");
    }
}
