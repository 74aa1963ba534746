//! The Hessian's eigenvectors from products with the matrix alone.
//!
//! In the diagonal metric, Lanczos iteration from the gradient reduces I + θBᵀB to a small tridiagonal matrix T.
//! The Hessian in that Krylov space is T less a term of rank one.

use dikin_kernels::dense::{add_scaled, dot, symmetric_eigen};
use faer::{Mat, Par};

use super::function::{Directions, Metric, Potential};

/// A deep basis now and then gains far more than a shallow one often.
const MOST_STEPS: usize = 400;

/// Bounds the memory of the basis on large problems.
const MOST_ENTRIES: usize = 1 << 24;

pub(super) fn directions(potential: &Potential) -> Option<Directions> {
    let metric = potential.diagonal_metric();
    let krylov = Krylov::new(potential, &metric)?;
    let combine = |weights: &[f64]| {
        let mut sum = vec![0.0; potential.u.len()];
        krylov.basis.iter().zip(weights).for_each(|(vector, &weight)| add_scaled(&mut sum, weight, vector));
        metric.step(&sum)
    };
    let order = krylov.basis.len();
    let mut first = vec![0.0; order];
    first[0] = 1.0;

    let (slope, weight) =
        (metric.gradient(potential.pull_back(&potential.residual)), 2.0 * potential.theta());
    let bend: Vec<f64> =
        krylov.basis.iter().map(|vector| dot(vector, &slope) * (weight / potential.square).sqrt()).collect();
    let is_indefinite = dot(&bend, &krylov.solve(bend.clone())) > 1.0;
    let least = is_indefinite.then(|| krylov.least_eigenvector(&bend)).flatten();
    Some(Directions {
        gradient: combine(&krylov.solve(first)),
        negative_curvature: least.map(|least| combine(&least)),
    })
}

struct Krylov {
    basis: Vec<Vec<f64>>,
    /// The diagonal of T, and the entries below it.
    diagonal: Vec<f64>,
    couplings: Vec<f64>,
}

impl Krylov {
    /// Lanczos iteration with full reorthogonalisation; `None` if the gradient is zero.
    fn new(potential: &Potential, metric: &Metric) -> Option<Self> {
        let (mut basis, mut diagonal, mut couplings) = (Vec::<Vec<f64>>::new(), Vec::new(), Vec::new());
        let mut next = metric.gradient(potential.gradient());
        let mut length = dot(&next, &next).sqrt();
        let most_steps = (MOST_ENTRIES / next.len()).clamp(2, MOST_STEPS).min(next.len() - 1);
        while basis.len() < most_steps && length > 0.0 {
            next.iter_mut().for_each(|entry| *entry /= length);
            let mut product = metric.step(&next);
            let stiff_part = potential.pull_back(&potential.image(&product));
            add_scaled(&mut product, potential.theta(), &stiff_part);
            let product = metric.gradient(product);
            diagonal.push(dot(&product, &next));
            basis.push(std::mem::replace(&mut next, product));

            let before = dot(&next, &next).sqrt();
            // The last two vectors carry all but rounding, so they go first and again with the rest.
            for vector in basis.iter().rev().take(2).chain(&basis) {
                let along = dot(&next, vector);
                add_scaled(&mut next, -along, vector);
            }
            metric.project(&mut next);
            length = Some(dot(&next, &next).sqrt()).filter(|&after| after > 1e-13 * before).unwrap_or(0.0);
            couplings.push(length);
        }
        (!basis.is_empty()).then_some(Self { basis, diagonal, couplings })
    }

    /// T⁻¹·side, by the recurrence of conjugate gradients.
    fn solve(&self, mut side: Vec<f64>) -> Vec<f64> {
        let mut pivots = self.diagonal.clone();
        for k in 1..side.len() {
            let ratio = self.couplings[k - 1] / pivots[k - 1];
            pivots[k] = (pivots[k] - ratio * self.couplings[k - 1]).max(f64::EPSILON * pivots[k]);
            side[k] -= ratio * side[k - 1];
        }
        let mut below = 0.0;
        for k in (0..side.len()).rev() {
            side[k] = (side[k] - self.couplings[k] * below) / pivots[k];
            below = side[k];
        }
        side
    }

    /// The eigenvector of the least eigenvalue of T − bend·bendᵀ.
    fn least_eigenvector(&self, bend: &[f64]) -> Option<Vec<f64>> {
        let order = bend.len();
        let mut hessian = Mat::from_fn(order, order, |i, j| -bend[i] * bend[j]);
        (0..order).for_each(|k| hessian[(k, k)] += self.diagonal[k]);
        (1..order).for_each(|k| hessian[(k, k - 1)] += self.couplings[k - 1]);
        let mut vectors = Mat::zeros(order, order);
        symmetric_eigen(hessian.as_ref(), Some(vectors.as_mut()), Par::Seq).ok()?;
        Some(vectors.col_as_slice(0).to_vec())
    }
}
