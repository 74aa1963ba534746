//! Splits a graph so as to cut the most edges: a semidefinite bound, then rounding by random hyperplanes.

use dikin::prelude::*;

const NODES: usize = 16;

/// The lower triangular L with LLᵀ = X. Its rows are unit vectors, one for each node.
fn cholesky(x: &Matrix) -> Matrix {
    let mut l = Matrix::zeros(NODES, NODES);
    for i in 0..NODES {
        for j in 0..=i {
            let rest = x[(i, j)] - (0..j).map(|k| l[(i, k)] * l[(j, k)]).sum::<f64>();
            // X is singular at the optimum, so its diagonal gets a little more.
            l[(i, j)] = if i == j { (rest + 1e-6).sqrt() } else { rest / l[(j, j)] };
        }
    }
    l
}

pub(crate) fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut random = fastrand::Rng::with_seed(1);
    let pairs = (0..NODES).flat_map(|i| (0..i).map(move |j| (i, j)));
    let edges: Vec<_> = pairs.filter(|_| random.f64() < 0.35).collect();

    // X stands for ssᵀ, where s[i] = ±1 is the side of node i.
    let relaxation = model! {
        var X[NODES, NODES]: psd;
        maximize sum(1 - X[i, j] for &(i, j) in &edges) / 2;
        diag(X) == 1;
    }?;
    let s = relaxation.solve::<PrimalDual>()?;

    // A cut is a set of nodes, one bit for each.
    let size = |cut: u32| edges.iter().filter(|&&(i, j)| (cut >> i ^ cut >> j) & 1 == 1).count();
    let vectors = cholesky(&s.X);
    let mut gaussian =
        || (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos();
    let rounded = (0..100).map(|_| {
        let normal = [(); NODES].map(|()| gaussian());
        let is_above = |&i: &usize| (0..NODES).map(|k| vectors[(i, k)] * normal[k]).sum::<f64>() > 0.0;
        size((0..NODES).filter(is_above).map(|i| 1 << i).sum())
    });
    let rounded = rounded.max().unwrap_or(0);
    let best = (0..1 << (NODES - 1)).map(size).max().unwrap_or(0);

    println!("{NODES} nodes, {} edges", edges.len());
    println!("semidefinite bound     {:.2}", s.objective());
    println!("best of 100 roundings  {rounded}");
    println!("best of all cuts       {best}");
    // Goemans and Williamson: on average a rounding reaches 0.878 of the bound.
    assert!(best as f64 <= s.objective() + 1e-6 && rounded as f64 >= 0.878 * s.objective());
    Ok(())
}
