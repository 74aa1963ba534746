//! The barrier method: the gap at its centres, the effect of μ, and the growth of its work with size.

use dikin::ConicForm;
use dikin::prelude::*;

use crate::Outcome;
use crate::instances::{diagonal_sdp, geometric_program, inequality_lp, sdp, socp, standard_lp};

const MUS: [f64; 6] = [2.0, 10.0, 20.0, 50.0, 100.0, 200.0];

/// Σθᵢ/t at the centre where a solve to `tolerance` ends, and the gap cᵀx + bᵀz of its answer.
fn gap_at_a_centre(form: &ConicForm, tolerance: f64) -> Outcome<(f64, f64)> {
    let optimum = form.solve_with(Barrier::default().tolerance(tolerance).centring_tolerance(1e-9))?;
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let last = optimum.stats().history.last().ok_or("the solve took no step")?;
    Ok((last.gap, dot(form.c(), optimum.x()) + dot(form.b(), optimum.z())))
}

fn steps(form: &ConicForm, solver: Barrier) -> Outcome<usize> {
    Ok(form.solve_with(solver)?.stats().iterations)
}

/// The mean number of Newton steps on `count` problems, to the tolerances 1e-4 and 1e-8.
fn mean_steps(count: u64, problem: impl Fn(u64) -> Outcome<ConicForm>) -> Outcome<[f64; 2]> {
    let mut means = [0.0; 2];
    for seed in 0..count {
        let form = problem(seed)?;
        for (mean, tolerance) in means.iter_mut().zip([1e-4, 1e-8]) {
            *mean += steps(&form, Barrier::default().tolerance(tolerance))? as f64 / count as f64;
        }
    }
    Ok(means)
}

pub(crate) fn run() -> Outcome {
    let examples = [
        ("LP", inequality_lp(100, 50, 1)?),
        ("GP", geometric_program(100, 50, 1)?),
        ("SOCP", socp(50, 50, 1)?),
        ("SDP", sdp(100, 100, 1)?),
    ];
    println!("The gap at a centre\n{:6}{:>6}{:>16}{:>16}", "", "Σθ", "Σθ/t", "cᵀx + bᵀz");
    for (name, form) in &examples {
        let (predicted, gap) = gap_at_a_centre(form, 1e-4)?;
        println!("{name:6}{:6}{predicted:16.7e}{gap:16.7e}", form.theta());
    }

    println!(
        "\nNewton steps to 1e-6, from no starting point\n{:6}{}",
        "μ",
        MUS.map(|mu| format!("{mu:6}")).concat()
    );
    for (name, form) in &examples {
        print!("{name:6}");
        for mu in MUS {
            print!("{:6}", steps(form, Barrier::default().mu(mu).tolerance(1e-6))?);
        }
        println!();
    }
    Ok(())
}

pub(crate) fn run_growth() -> Outcome {
    println!("Mean Newton steps as the families grow");
    println!(
        "{:>6}{:>10}{:>10}{:>10}{:>10}{:>10}",
        "size", "problems", "LP 1e-4", "LP 1e-8", "SDP 1e-4", "SDP 1e-8"
    );
    for (size, count) in [(10, 20), (30, 20), (100, 5), (300, 2), (1000, 1)] {
        let linear = mean_steps(count, |seed| standard_lp(size, 2 * size, size, seed))?;
        let semidefinite = mean_steps(count, |seed| diagonal_sdp(size, seed))?;
        let columns = [linear, semidefinite].map(|[loose, tight]| format!("{loose:10.1}{tight:10.1}"));
        println!("{size:6}{count:10}{}", columns.concat());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn small_examples() -> [ConicForm; 4] {
        [inequality_lp(40, 20, 1), geometric_program(10, 5, 1), socp(10, 10, 1), sdp(12, 10, 1)]
            .map(Result::unwrap)
    }

    #[test]
    fn the_gap_at_a_centre_is_theta_over_t() {
        for form in small_examples() {
            let (predicted, gap) = gap_at_a_centre(&form, 1e-4).unwrap();
            assert!((gap / predicted - 1.0).abs() < 1e-5, "{gap} against {predicted}");
        }
    }

    #[test]
    fn t_starts_where_it_is_told_and_grows_by_mu() {
        let form = inequality_lp(40, 20, 1).unwrap();
        let optimum = form.solve_with(Barrier::default().initial_t(2.0).mu(10.0).starting_point(&[0.0; 20]));
        let mut gaps: Vec<f64> = optimum.unwrap().stats().history.iter().map(|step| step.gap).collect();
        gaps.dedup();
        for (gap, expected) in gaps[..4].iter().zip([20.0, 2.0, 0.2, 0.02]) {
            assert!((gap / expected - 1.0).abs() < 1e-12, "{gaps:?}");
        }
    }

    #[test]
    fn the_work_is_flat_for_mu_of_ten_to_a_hundred() {
        for form in small_examples() {
            let counts = [2.0, 10.0, 30.0, 100.0].map(|mu| steps(&form, Barrier::default().mu(mu)).unwrap());
            let (least, most) = (counts[1..].iter().min().unwrap(), counts[1..].iter().max().unwrap());
            assert!(*most < 80 && *most < 2 * least && counts[0] > *least, "{counts:?}");
        }
    }

    #[test]
    fn the_work_hardly_grows_with_size() {
        for size in [10, 60] {
            let [_, linear] = mean_steps(2, |seed| standard_lp(size, 2 * size, size, seed)).unwrap();
            let [_, semidefinite] = mean_steps(2, |seed| diagonal_sdp(size, seed)).unwrap();
            assert!(linear <= 40.0 && semidefinite <= 40.0, "{linear} and {semidefinite} at {size}");
        }
    }
}
