//! Matrix models whose structure the solver exploits. Every answer is checked on the form as it was stated.

use dikin::{Attempt, SparseMatrix};
use fastrand::Rng;

use super::*;

/// Solves a model at the first attempt, which is the one that uses its structure.
#[track_caller]
fn solved_directly(builder: Builder) -> Solution {
    let solution = solved(builder);
    assert_eq!(solution.stats().attempt, Some(Attempt::Direct));
    solution
}

/// The matrix ρ^|i−j|, whose determinant is (1 − ρ²)ⁿ⁻¹.
fn decaying(n: usize, rho: f64) -> Matrix {
    Matrix::from_fn(n, n, |i, j| rho.powi(i.abs_diff(j) as i32))
}

#[test]
fn a_log_det_in_the_objective_gives_the_inverse() {
    // At order 40 the Newton system is solved by conjugate gradients.
    for (n, weight) in [(1, 1.0), (4, 3.0), (40, 0.5)] {
        let mut b = Builder::new();
        let x = b.variable("X", Layout::Symmetric(n, n));
        b.minimize(dot(decaying(n, 0.5), &x) - weight * log_det(&x));
        b.constrain(&x, AtMost, 100);
        let size = n as f64;
        let expected = weight * (size * (1.0 - f64::ln(weight)) + (size - 1.0) * 0.75_f64.ln());
        assert_near(solved_directly(b).objective(), expected, 1e-7, "the objective");
    }
}

#[test]
fn a_log_det_in_the_objective_agrees_with_its_epigraph() {
    let mut random = Rng::with_seed(1);
    let points = Expr::new(Matrix::from_fn(30, 6, |_, _| random.f64() - 0.5));
    let optima = [false, true].map(|by_epigraph| {
        optimum(|b| {
            let w = b.bounded("w", Layout::Vector(30), 0, INFINITY);
            let volume = log_det(points.t() * diag(&w) * &points);
            b.constrain(sum(&w), Equal, 6);
            if by_epigraph {
                let t = scalar(b);
                b.constrain(volume, AtLeast, &t);
                b.constrain(&t, AtLeast, -100);
                b.maximize(&t);
            } else {
                b.maximize(volume);
            }
        })
    });
    assert_near(optima[0], optima[1], 1e-6, "the volume");
}

#[test]
fn the_nearest_matrix_with_few_other_rows() {
    // By symmetry the nearest correlation matrix to 2I − 11ᵀ has −1/(n − 1) off its diagonal.
    let n = 40;
    let target = Expr::new(Matrix::from_fn(n, n, |i, j| if i == j { 1.0 } else { -1.0 }));
    let expected = (n * (n - 1)) as f64 * (1.0 - 1.0 / (n - 1) as f64).powi(2);
    for has_other_cones in [false, true] {
        let mut b = Builder::new();
        let x = b.variable("X", Layout::Psd(n, n));
        b.minimize(sum_squares(&x - &target));
        b.constrain(diag(&x), Equal, 1);
        if has_other_cones {
            let t = scalar(&mut b);
            b.constrain(norm2(x.at2(0, 1..4)), AtMost, &t);
            b.constrain(&t * Expr::new([[1.0, 0.5], [0.5, 1.0]]), Precedes, eye(2));
            b.constrain(x.at2(2, 3), AtMost, 0.5);
        }
        assert_near(solved_directly(b).objective(), expected, 1e-7, "the distance");
    }
}

#[test]
fn a_banded_inequality_has_a_full_multiplier() {
    // On a path, the cheapest diagonal above W is that of its rows' absolute sums, and Z = ssᵀ for signs s.
    let (n, mut random) = (300, Rng::with_seed(2));
    let edges: Vec<f64> = (1..n).map(|_| 0.5 + random.f64()).collect();
    let entries: Vec<_> =
        edges.iter().enumerate().flat_map(|(i, &w)| [(i, i + 1, w), (i + 1, i, w)]).collect();
    let mut b = Builder::new();
    let y = vector(&mut b, n);
    b.minimize(sum(&y));
    let band = b.constrain(diag(&y), Succeeds, SparseMatrix::from_triplets(n, n, &entries).unwrap());
    let solution = solved_directly(b);
    assert_near(solution.objective(), 2.0 * edges.iter().sum::<f64>(), 1e-7, "the objective");
    assert_all_near(&solution.dual(band).unwrap(), &vec![1.0; n * n], 1e-3);
}

#[test]
fn the_primal_methods_keep_a_matrix_variable_whole() {
    let (n, mut b) = (70, Builder::new());
    let x = b.variable("X", Layout::Psd(n, n));
    let weights = decaying(n, 0.5);
    b.maximize(dot(&weights, &x));
    b.constrain(diag(&x), Equal, 1);
    let model = b.build().unwrap();
    let inside = model.find_feasible().unwrap();
    assert_all_near(&inside.value(&diag(&x)).unwrap(), &vec![1.0; n], 1e-7);
    let found = model.solve::<Barrier>().unwrap().objective();
    assert_near(found, weights.as_slice().iter().sum(), 1e-6, "the objective");
}
