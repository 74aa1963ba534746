//! Random problems built around a known optimum, certificate or ray.

use dikin::{Cone, ConicForm, SparseMatrix};
use fastrand::Rng;

use crate::cones::{complementary_pair, dot, interior_pair, positive, random_cones, signed};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Truth {
    Optimal(f64),
    Infeasible,
    Unbounded,
}

/// A cone with its dense rows of A and its entries of b.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub(crate) cone: Cone,
    pub(crate) a: Vec<Vec<f64>>,
    pub(crate) b: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Planted {
    pub(crate) blocks: Vec<Block>,
    pub(crate) c: Vec<f64>,
    /// The rows of F, where P = FᵀF.
    pub(crate) factor: Vec<Vec<f64>>,
    pub(crate) truth: Truth,
}

impl Planted {
    /// Rows of every length, so that bounds, doubletons and singleton columns are all common.
    fn random_matrices(rng: &mut Rng, mix: u8, n: usize) -> Self {
        let row = |rng: &mut Rng| {
            let mut row = vec![0.0; n];
            (0..[1, 1, 2, 3, n, 2 * n][rng.usize(0..6)]).for_each(|_| row[rng.usize(0..n)] = signed(rng));
            row
        };
        let cones = random_cones(rng, mix);
        let block = |cone: Cone| Block {
            cone,
            a: (0..cone.rows()).map(|_| row(rng)).collect(),
            b: vec![0.0; cone.rows()],
        };
        let blocks = cones.into_iter().map(block).collect();
        let rank = if rng.u8(0..3) == 0 { rng.usize(1..=n) } else { 0 };
        Self {
            blocks,
            c: vec![0.0; n],
            factor: (0..rank).map(|_| row(rng)).collect(),
            truth: Truth::Infeasible,
        }
    }

    pub(crate) fn optimal(rng: &mut Rng, mix: u8) -> Self {
        let n = rng.usize(1..10);
        let mut problem = Self::random_matrices(rng, mix, n);
        let x: Vec<f64> = (0..n).map(|_| signed(rng)).collect();
        for block in &mut problem.blocks {
            let [s, z] = complementary_pair(rng, block.cone);
            for (i, row) in block.a.iter().enumerate() {
                block.b[i] = dot(row, &x) + s[i];
                add(&mut problem.c, -z[i], row);
            }
        }
        problem.factor.iter().for_each(|row| add(&mut problem.c, -dot(row, &x), row));
        let curvature: f64 = problem.factor.iter().map(|row| dot(row, &x).powi(2)).sum();
        Self { truth: Truth::Optimal(0.5 * curvature + dot(&problem.c, &x)), ..problem }
    }

    /// Feasible constraints, and one more row that a combination of some of them contradicts.
    pub(crate) fn infeasible(rng: &mut Rng, mix: u8) -> Self {
        let n = rng.usize(1..10);
        let mut problem = Self::random_matrices(rng, mix, n);
        problem.make_feasible(rng);
        let (mut last, mut side) = (vec![0.0; n], -positive(rng));
        for block in &problem.blocks {
            let ([_, z], [_, dual]) = (interior_pair(rng, block.cone), interior_pair(rng, block.cone));
            let is_used = rng.u8(0..4) > 0;
            for (i, row) in block.a.iter().enumerate() {
                add(&mut problem.c, -dual[i], row);
                if is_used {
                    add(&mut last, -z[i], row);
                    side -= z[i] * block.b[i];
                }
            }
        }
        if rng.u8(0..4) == 0 {
            problem.c.iter_mut().for_each(|c| *c = if rng.bool() { signed(rng) } else { 0.0 });
        }
        problem.blocks.push(Block { cone: Cone::Nonnegative(1), a: vec![last], b: vec![side] });
        problem
    }

    /// One column is made so that a ray keeps every row in its cone.
    pub(crate) fn unbounded(rng: &mut Rng, mix: u8) -> Self {
        let n = rng.usize(1..10);
        let mut problem = Self::random_matrices(rng, mix, n);
        let mut ray: Vec<f64> = (0..n).map(|_| if rng.bool() { signed(rng) } else { 0.0 }).collect();
        ray[0] = 0.0;
        for block in &mut problem.blocks {
            let ([s, _], moves) = (interior_pair(rng, block.cone), rng.u8(0..4) > 0);
            for (row, s) in block.a.iter_mut().zip(s) {
                row[0] = -dot(row, &ray) - if moves { s } else { 0.0 };
            }
        }
        problem.factor.iter_mut().for_each(|row| row[0] = -dot(row, &ray));
        problem.c.iter_mut().for_each(|c| *c = signed(rng));
        problem.c[0] = -dot(&problem.c, &ray) - positive(rng);
        problem.make_feasible(rng);
        Self { truth: Truth::Unbounded, ..problem }
    }

    fn make_feasible(&mut self, rng: &mut Rng) {
        let x: Vec<f64> = self.c.iter().map(|_| signed(rng)).collect();
        for block in &mut self.blocks {
            let [s, _] = interior_pair(rng, block.cone);
            block.b = block.a.iter().zip(s).map(|(row, s)| dot(row, &x) + s).collect();
        }
    }

    pub(crate) fn form(&self) -> ConicForm {
        let n = self.c.len();
        let matrix = |rows: usize, entry: &dyn Fn(usize, usize) -> f64| {
            let all = (0..rows).flat_map(|i| (0..n).map(move |j| (i, j, entry(i, j))));
            SparseMatrix::from_triplets(rows, n, &all.filter(|entry| entry.2 != 0.0).collect::<Vec<_>>())
                .unwrap()
        };
        let rows: Vec<&Vec<f64>> = self.blocks.iter().flat_map(|block| &block.a).collect();
        let b = self.blocks.iter().flat_map(|block| block.b.clone()).collect();
        let cones = self.blocks.iter().map(|block| block.cone).collect();
        let p =
            matrix(n, &|i, j| if i <= j { self.factor.iter().map(|row| row[i] * row[j]).sum() } else { 0.0 });
        ConicForm::new(self.c.clone(), matrix(rows.len(), &|i, j| rows[i][j]), b, cones)
            .unwrap()
            .with_quadratic(p)
            .unwrap()
    }
}

fn add(sum: &mut [f64], factor: f64, row: &[f64]) {
    sum.iter_mut().zip(row).for_each(|(sum, entry)| *sum += factor * entry);
}
