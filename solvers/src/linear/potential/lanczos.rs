//! The Hessian's eigenvectors from products with the matrix alone.

use dikin_kernels::dense::{add_scaled, dot, symmetric_eigen};
use faer::{Mat, Par};

use super::function::{Directions, Potential};
use crate::tune;

/// The directions within the Krylov space of the gradient, by Lanczos iteration with full reorthogonalisation.
pub(super) fn directions(potential: &Potential) -> Option<Directions> {
    let mut next = potential.gradient();
    let mut length = dot(&next, &next).sqrt();
    let mut basis: Vec<Vec<f64>> = Vec::new();
    let (mut diagonal, mut couplings) = (Vec::new(), Vec::new());
    while basis.len() < next.len().min(tune!("steps", 60.0) as usize) && length > 0.0 {
        next.iter_mut().for_each(|entry| *entry /= length);
        let product = potential.curvature_times(&next);
        diagonal.push(dot(&product, &next));
        basis.push(std::mem::replace(&mut next, product));
        let before = dot(&next, &next).sqrt();
        // The last two vectors carry all but rounding, so they go first and again with the rest.
        for vector in basis.iter().rev().take(2).chain(&basis) {
            let along = dot(&next, vector);
            add_scaled(&mut next, -along, vector);
        }
        potential.project(&mut next);
        length = Some(dot(&next, &next).sqrt()).filter(|&after| after > 1e-13 * before).unwrap_or(0.0);
        couplings.push(length);
    }

    let order = Some(basis.len()).filter(|&order| order > 0)?;
    let (mut tridiagonal, mut vectors) = (Mat::zeros(order, order), Mat::zeros(order, order));
    (0..order).for_each(|k| tridiagonal[(k, k)] = diagonal[k]);
    (1..order).for_each(|k| tridiagonal[(k, k - 1)] = couplings[k - 1]);
    let values = symmetric_eigen(tridiagonal.as_ref(), Some(vectors.as_mut()), Par::Seq).ok()?;
    let curvature = |axis: usize| 1.0 + potential.theta() * values[axis];
    let combine = |weight: &dyn Fn(usize) -> f64| {
        let mut sum = vec![0.0; next.len()];
        basis.iter().enumerate().for_each(|(k, vector)| add_scaled(&mut sum, weight(k), vector));
        sum
    };
    let scaled: Vec<f64> =
        (0..order).map(|axis| vectors[(0, axis)] / curvature(axis).abs().max(1.0)).collect();
    Some(Directions {
        gradient: combine(&|k| (0..order).map(|axis| vectors[(k, axis)] * scaled[axis]).sum()),
        negative_curvature: (curvature(0) < 0.0).then(|| combine(&|k| vectors[(k, 0)])),
    })
}
