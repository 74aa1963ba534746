//! Potential reduction after 1000 iterations with Lanczos, beside the notes, and with the full decomposition.

use dikin::{Cone, ConicForm, PotentialReduction, SolveError};

use crate::Outcome;
use crate::linear_programs::{small_netlib, standard_form};

/// The geometric means of the three columns of the notes' table.
const NOTES: [f64; 3] = [1.308e-5, 8.85e-6, 5.52e-5];

pub(crate) fn run() -> Outcome {
    let mut problems = small_netlib()?;
    let has_netlib = !problems.is_empty();
    if !has_netlib {
        problems.push(("random".to_owned(), standard_form(200, 1)?));
    }
    println!("{:10}{:>27}{:>27}   full decomposition", "", "scaled as in the notes", "unscaled");
    println!("{:10}{}   iterations to 1e-8", "", "   primal     dual      gap".repeat(2));
    let mut logarithms = [0.0; 6];
    for (name, form) in &problems {
        let errors = lanczos_errors(form)?;
        // An error below rounding counts as rounding.
        logarithms.iter_mut().zip(errors).for_each(|(sum, error)| *sum += error.max(f64::EPSILON).ln());
        println!("{name:10}{}   {}", columns(&errors), full_decomposition(form));
    }
    if has_netlib {
        println!("{:10}{}", "geo. mean", columns(&logarithms.map(|sum| (sum / problems.len() as f64).exp())));
        println!("{:10}{}", "the notes", columns(&NOTES));
    }
    Ok(())
}

/// The iterations that it takes. The larger problems are left out, as each would take a minute.
fn full_decomposition(form: &ConicForm) -> String {
    if form.variables() + form.rows() > 800 {
        return String::new();
    }
    let result = form.solve_with(PotentialReduction::default().full_decomposition());
    result.map_or_else(|error| error.to_string(), |optimum| optimum.stats().iterations.to_string())
}

fn columns(errors: &[f64]) -> String {
    errors.iter().map(|error| format!("{error:9.1e}")).collect()
}

/// The errors after 1000 iterations: with b over 1 + ‖b‖₁ and c over 1 + ‖c‖₁, and then on the data as given.
fn lanczos_errors(form: &ConicForm) -> Outcome<[f64; 6]> {
    let (x, z) = match form.solve_with(PotentialReduction::default().lanczos().max_iterations(1000)) {
        Ok(optimum) => (optimum.x().to_vec(), optimum.z().to_vec()),
        Err(SolveError::Stopped(stop)) => {
            stop.best().map(|best| (best.x.clone(), best.z.clone())).ok_or("no point")?
        }
        Err(error) => return Err(error.into()),
    };
    let (mut slacks, mut reduced_costs) = (form.b().to_vec(), form.c().to_vec());
    for (i, j, a) in form.a().entries() {
        slacks[i] -= a * x[j];
        reduced_costs[j] += a * z[i];
    }
    for (_, rows) in form.blocks().filter(|(cone, _)| matches!(cone, Cone::Nonnegative(_))) {
        slacks[rows].iter_mut().for_each(|slack| *slack = slack.min(0.0));
    }
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let [primal, dual] = [slacks, reduced_costs].map(|residual| dot(&residual, &residual).sqrt());
    let [size_b, size_c] = [form.b(), form.c()].map(|data| data.iter().map(|entry| entry.abs()).sum::<f64>());
    let (cost, bound) = (dot(form.c(), &x), -dot(form.b(), &z));
    let errors = |over_b: f64, over_c: f64| {
        let gap = (cost - bound).abs() / (over_b * over_c + cost.abs() + bound.abs());
        [primal / (over_b + size_b), dual / (over_c + size_c), gap]
    };
    let both = [errors(1.0 + size_b, 1.0 + size_c), errors(1.0, 1.0)];
    Ok(std::array::from_fn(|k| both[k / 3][k % 3]))
}

#[test]
fn lanczos_reaches_the_notes_accuracy_and_the_full_decomposition_the_default_tolerance() -> Outcome {
    let form = standard_form(60, 1)?;
    let errors = lanczos_errors(&form)?;
    assert!(errors.iter().zip(NOTES).all(|(&error, notes)| error <= notes), "{errors:?}");
    assert!(form.solve::<PotentialReduction>()?.stats().iterations < 200);
    Ok(())
}
