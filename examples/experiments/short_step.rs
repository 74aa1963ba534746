//! The short-step method stays in its neighbourhood, and its iterations grow as √n.

use dikin::ShortStep;

use crate::Outcome;
use crate::linear_programs::standard_form;

pub(crate) fn run() -> Outcome {
    println!("    n  iterations  over √n  largest ‖s∘z − t‖/t (the bound is {:.3})", bound());
    for variables in [16, 64, 256, 1024] {
        let (iterations, furthest) = follow_path(variables)?;
        let ratio = iterations / (variables as f64).sqrt();
        println!("{variables:5} {iterations:11} {ratio:8.1}  {furthest:.1e}");
    }
    Ok(())
}

fn bound() -> f64 {
    50_f64.sqrt().recip()
}

/// The number of steps, and the largest distance from the central path after any of them.
fn follow_path(variables: usize) -> Outcome<(f64, f64)> {
    let optimum = standard_form(variables, 1)?.solve::<ShortStep>()?;
    let history = &optimum.stats().history;
    let furthest = history.iter().map(|step| step.centrality.unwrap_or(f64::INFINITY)).fold(0.0, f64::max);
    Ok((history.len() as f64, furthest))
}

#[test]
fn nine_times_the_variables_take_three_times_the_steps_inside_the_neighbourhood() -> Outcome {
    let (small, large) = (follow_path(16)?, follow_path(144)?);
    assert!(small.1 <= bound() && large.1 <= bound());
    assert!((2.5..3.8).contains(&(large.0 / small.0)), "{small:?} and {large:?}");
    Ok(())
}
