//! Scales a form with semidefinite cones, whose rows the shared equilibration does not see.

use dikin_core::{Cone, ConicForm};

use crate::problem::Problem;
use crate::vector::norm_inf;

const PASSES: usize = 6;

/// Loads the form under Ruiz's scaling of all its rows, and returns each row's scale.
pub(super) fn load_with_matrices(problem: &mut Problem, form: &ConicForm) -> Vec<f64> {
    let (mut rows, columns) = (vec![1.0; form.rows()], &mut problem.scales.columns);
    let correct = |scales: &mut [f64], sizes: &[f64]| {
        scales
            .iter_mut()
            .zip(sizes)
            .filter(|pair| *pair.1 > 0.0)
            .for_each(|(scale, size)| *scale /= size.sqrt());
    };
    for _ in 0..PASSES {
        let (mut in_rows, mut in_columns) = (vec![0.0_f64; rows.len()], vec![0.0_f64; columns.len()]);
        for (i, j, value) in form.a().entries() {
            let size = (value * rows[i] * columns[j]).abs();
            (in_rows[i], in_columns[j]) = (in_rows[i].max(size), in_columns[j].max(size));
        }
        for (_, span) in form.blocks().filter(|(cone, _)| !cone.is_linear()) {
            // Only a common factor maps every cone onto itself.
            let shared = norm_inf(&in_rows[span.clone()]);
            in_rows[span].fill(shared);
        }
        correct(&mut rows, &in_rows);
        correct(columns, &in_columns);
    }

    // A bound that the origin meets may be very far, and says little about the size of x.
    let telling = form.blocks().flat_map(|(cone, span)| {
        span.filter(move |&i| form.b()[i] < 0.0 || !matches!(cone, Cone::Nonnegative(_)))
    });
    problem.scales.primal = size(telling.map(|i| form.b()[i] * rows[i]));
    let costs = form.c().iter().zip(&*columns).map(|(c, column)| c * column);
    let curvatures = form.p().entries().map(|(i, j, p)| p * columns[i] * columns[j] * problem.scales.primal);
    problem.scales.dual = size(costs.chain(curvatures));
    problem.scales.rows = problem.layout.origin.iter().map(|&row| rows[row as usize]).collect();
    problem.reload(form);
    rows
}

fn size(values: impl Iterator<Item = f64>) -> f64 {
    let largest = values.fold(0.0, |largest: f64, value| largest.max(value.abs()));
    if largest > 0.0 { largest } else { 1.0 }
}
