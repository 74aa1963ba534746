//! How many iterations Mehrotra's method takes to reach 1e-6.

use dikin::{ConicForm, Mehrotra};

use crate::Outcome;
use crate::linear_programs::{netlib, standard_form};

pub(crate) fn run() -> Outcome {
    println!("variables  iterations");
    for variables in [20, 200, 2000] {
        println!("{variables:9} {:11}", iterations(&standard_form(variables, 1)?)?);
    }
    let problems = netlib(|_| true)?;
    let mut counts = Vec::new();
    for (name, form) in &problems {
        match iterations(form) {
            Ok(count) => counts.push((count, name)),
            Err(error) => println!("{name}: {error}"),
        }
    }
    counts.sort_unstable();
    if let Some((most, name)) = counts.last() {
        let within = |limit: usize| counts.partition_point(|count| count.0 <= limit);
        println!(
            "Netlib: {} of {} solved, {} within 70 iterations",
            counts.len(),
            problems.len(),
            within(70)
        );
        println!(
            "{} within 40; the median is {}, and {name} takes {most}",
            within(40),
            counts[counts.len() / 2].0
        );
    }
    Ok(())
}

fn iterations(form: &ConicForm) -> Outcome<usize> {
    Ok(form.solve_with(Mehrotra::default().tolerance(1e-6))?.stats().iterations)
}

#[test]
fn the_count_stays_small_as_the_problem_grows() -> Outcome {
    for variables in [20, 100, 500] {
        assert!(iterations(&standard_form(variables, 1)?)? <= 20);
    }
    Ok(())
}
