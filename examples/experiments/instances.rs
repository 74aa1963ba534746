//! Random problems of the kinds and sizes that the lecture notes on these methods use.
//!
//! Each is built around a strictly feasible point of the problem and one of its dual, so it has an optimum.

use dikin::prelude::*;
use dikin::{Cone, ConicForm, SparseMatrix};

use crate::Outcome;
use crate::random::Random;

/// Minimise cᵀx subject to b − Ax ∈ K for a dense A, with the slack `s` at x = 0 and the multipliers `z`.
fn inequality_form(
    random: &mut Random,
    n: usize,
    s: Vec<f64>,
    z: &[f64],
    cones: Vec<Cone>,
) -> Outcome<ConicForm> {
    let (mut c, mut entries) = (vec![0.0; n], Vec::new());
    for (i, row) in random.matrix(s.len(), n).into_iter().enumerate() {
        for (j, a) in row.into_iter().enumerate() {
            c[j] -= a * z[i];
            entries.push((i, j, a));
        }
    }
    Ok(ConicForm::new(c, SparseMatrix::from_triplets(s.len(), n, &entries)?, s, cones)?)
}

/// `m` inequalities in `n` variables.
pub(crate) fn inequality_lp(m: usize, n: usize, seed: u64) -> Outcome<ConicForm> {
    let mut random = Random::new(seed);
    let (s, z) = (random.uniform(m), random.uniform(m));
    inequality_form(&mut random, n, s, &z, vec![Cone::Nonnegative(m)])
}

/// `count` second-order cones of six entries, in `n` variables.
pub(crate) fn socp(count: usize, n: usize, seed: u64) -> Outcome<ConicForm> {
    let mut random = Random::new(seed);
    let mut inside = || {
        let member =
            |tail: Vec<f64>| [vec![1.0 + tail.iter().map(|v| v * v).sum::<f64>().sqrt()], tail].concat();
        random.matrix(count, 5).into_iter().flat_map(member).collect::<Vec<f64>>()
    };
    let (s, z) = (inside(), inside());
    inequality_form(&mut random, n, s, &z, vec![Cone::SecondOrder(6); count])
}

/// One dense matrix inequality of this order, in `n` variables.
pub(crate) fn sdp(order: usize, n: usize, seed: u64) -> Outcome<ConicForm> {
    let mut random = Random::new(seed);
    let mut diagonal = || {
        let column = |(j, value): (usize, f64)| [vec![0.0; j], vec![0.1 + value]].concat();
        random.uniform(order).into_iter().enumerate().flat_map(column).collect::<Vec<f64>>()
    };
    let (s, z) = (diagonal(), diagonal());
    inequality_form(&mut random, n, s, &z, vec![Cone::Semidefinite(order)])
}

/// A geometric program in convex form: `m` constraints of five terms each, in `n` variables.
pub(crate) fn geometric_program(m: usize, n: usize, seed: u64) -> Outcome<ConicForm> {
    let mut random = Random::new(seed);
    let a: Vec<_> = (0..=m).map(|_| random.matrix(5, n)).collect();
    let b: Vec<Vec<f64>> = (0..=m).map(|_| random.uniform(5).iter().map(|b| -2.0 - b).collect()).collect();
    let program = model! {
        var x[n];
        minimize log_sum_exp(a[m] * x + b[m]);
        for i in 0..m {
            log_sum_exp(a[i] * x + b[i]) <= 0;
        }
    }?;
    Ok(program.conic_form().clone())
}

/// Minimise cᵀx subject to Ax = b and x ≥ 0. A is m × n, and dense unless `per_column` is less than m.
pub(crate) fn standard_lp(m: usize, n: usize, per_column: usize, seed: u64) -> Outcome<ConicForm> {
    let mut random = Random::new(seed);
    let (x, y, mut c) = (random.uniform(n), random.normal(m), random.uniform(n));
    let (mut b, mut entries) = (vec![0.0; m + n], Vec::new());
    for j in 0..n {
        for (k, a) in random.normal(per_column.min(m)).into_iter().enumerate() {
            let i = if per_column < m { random.index(m) } else { k };
            b[i] += a * x[j];
            c[j] += a * y[i];
            entries.push((i, j, a));
        }
        entries.push((m + j, j, -1.0));
    }
    let a = SparseMatrix::from_triplets(m + n, n, &entries)?;
    Ok(ConicForm::new(c, a, b, vec![Cone::Zero(m), Cone::Nonnegative(n)])?)
}

/// Minimise 1ᵀx subject to A + diag(x) ⪰ 0, for a random symmetric A whose norm is about 1.
pub(crate) fn diagonal_sdp(n: usize, seed: u64) -> Outcome<ConicForm> {
    let g = Random::new(seed).matrix(n, n);
    let scale = 1.0 / (8.0 * n as f64).sqrt();
    let a: Vec<Vec<f64>> = (0..n).map(|i| (0..n).map(|j| scale * (g[i][j] + g[j][i])).collect()).collect();
    let program = model! {
        var x[n];
        minimize sum(x);
        a + diag(x) >> 0;
    }?;
    Ok(program.conic_form().clone())
}
