//! The Hessian's eigenvectors from a full decomposition.
//!
//! With BBᵀ = UΣ²Uᵀ, the Hessian is I + θΣ² less a term of rank one, on the axes BᵀUΣ⁻¹, and I elsewhere.
//! Its condition number passes 10²⁰ near an optimum, so it is never formed.

use dikin_kernels::dense::{add_lower_product, add_scaled, dot, par_for, product, symmetric_eigen};
use faer::{Accum, Mat, MatRef, Par};

use super::function::{Directions, Potential};

/// An eigenvalue below this share of the largest has lost half its digits, and is found afresh.
const BLURRED: f64 = 1e-8;

const REFINEMENTS: usize = 2;

pub(super) fn directions(potential: &Potential, par: Par) -> Option<Directions> {
    let spectrum = Spectrum::new(potential, par)?;
    let negative_curvature = spectrum.negative_curvature(potential);
    Some(Directions { gradient: spectrum.scaled_gradient(potential), negative_curvature })
}

struct Spectrum {
    /// U
    vectors: Mat<f64>,
    /// BᵀU, whose columns are orthogonal and have the lengths σ.
    axes: Mat<f64>,
    /// σ², nearly ascending
    squares: Vec<f64>,
}

impl Spectrum {
    fn new(potential: &Potential, par: Par) -> Option<Self> {
        let matrix = &potential.model.matrix;
        let par = par_for(matrix.nrows().pow(3), par);
        let mut transpose = Mat::zeros(matrix.ncols(), matrix.nrows());
        matrix.entries().for_each(|(i, j, value)| transpose[(j, i)] = value);
        for i in 0..matrix.nrows() {
            potential.weigh(transpose.col_as_slice_mut(i));
            potential.project(transpose.col_as_slice_mut(i));
        }
        let (mut vectors, values) = gram_eigen(transpose.as_ref(), par)?;
        let mut axes = times(transpose.as_ref(), vectors.as_ref(), par);

        let blurred = values.partition_point(|&value| value < BLURRED * values[values.len() - 1]);
        if blurred > 1 {
            let (rotation, _) = gram_eigen(axes.subcols(0, blurred), par)?;
            for matrix in [&mut vectors, &mut axes] {
                let rotated = times(matrix.subcols(0, blurred), rotation.as_ref(), par);
                (0..blurred)
                    .for_each(|k| matrix.col_as_slice_mut(k).copy_from_slice(rotated.col_as_slice(k)));
            }
        }
        let squares = (0..values.len()).map(|k| dot(axes.col_as_slice(k), axes.col_as_slice(k))).collect();
        Some(Self { vectors, axes, squares })
    }

    /// The eigenvector of the least eigenvalue 1 − θν. With a = Uᵀr, ν solves 2Σ aᵢ²σᵢ²/(σᵢ² + ν) = ‖r‖².
    fn negative_curvature(&self, potential: &Potential) -> Option<Vec<f64>> {
        let a = coordinates(&self.vectors, &potential.residual);
        let (mut low, mut high) = (0.5 / potential.theta(), self.squares[self.squares.len() - 1]);
        while high > 1.001 * low {
            let shift = (low * high).sqrt();
            let sum: f64 =
                a.iter().zip(&self.squares).map(|(a, square)| a * a * square / (square + shift)).sum();
            *(if 2.0 * sum > potential.square { &mut low } else { &mut high }) = shift;
        }
        let is_negative = low * potential.theta() > 1.0;
        is_negative.then(|| self.damped_solution(potential, vec![0.0; self.axes.nrows()], low))
    }

    /// The gradient in the metric of the Hessian's convex part: (I + θBᵀB)⁻¹(θBᵀr − e).
    fn scaled_gradient(&self, potential: &Potential) -> Vec<f64> {
        let start = potential.barrier_force().iter().map(|force| -force).collect();
        self.damped_solution(potential, start, 1.0 / potential.theta())
    }

    /// The v = start + Bᵀw with Bv + shift·w = r. Small σ magnify the rounding in the axes, so it is refined.
    fn damped_solution(&self, potential: &Potential, mut v: Vec<f64>, shift: f64) -> Vec<f64> {
        let mut weights = vec![0.0; self.squares.len()];
        for _ in 0..=REFINEMENTS {
            let mut lack = potential.residual.clone();
            add_scaled(&mut lack, -1.0, &potential.image(&v));
            for (k, lack) in coordinates(&self.vectors, &lack).into_iter().enumerate() {
                let change = (lack - shift * weights[k]) / (self.squares[k] + shift);
                weights[k] += change;
                add_scaled(&mut v, change, self.axes.col_as_slice(k));
            }
        }
        v
    }
}

fn coordinates(columns: &Mat<f64>, vector: &[f64]) -> Vec<f64> {
    (0..columns.ncols()).map(|k| dot(columns.col_as_slice(k), vector)).collect()
}

fn times(a: MatRef<f64>, b: MatRef<f64>, par: Par) -> Mat<f64> {
    let mut out = Mat::zeros(a.nrows(), b.ncols());
    product(out.as_mut(), Accum::Replace, a, b, 1.0, par);
    out
}

/// The eigenvectors and ascending eigenvalues of CᵀC.
fn gram_eigen(columns: MatRef<f64>, par: Par) -> Option<(Mat<f64>, Vec<f64>)> {
    let order = columns.ncols();
    let (mut gram, mut vectors) = (Mat::zeros(order, order), Mat::zeros(order, order));
    // The eigenvalue routine's thresholds expect entries near 1.
    let largest = (0..order)
        .map(|k| columns.col(k).iter().fold(0.0, |sum, entry| sum + entry * entry))
        .fold(1e-300, f64::max);
    add_lower_product(gram.as_mut(), columns.transpose(), columns, 1.0 / largest, par);
    let values = symmetric_eigen(gram.as_ref(), Some(vectors.as_mut()), par).ok()?;
    Some((vectors, values))
}
