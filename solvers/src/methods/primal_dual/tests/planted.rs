//! Random problems built around a known optimum.

use std::f64::consts::SQRT_2;

use dikin_core::{Cone, ConicForm, SparseMatrix};
use fastrand::Rng;

/// Constraints with a complementary slack and multiplier, which with `x` are made optimal.
pub(super) struct Planted {
    rng: Rng,
    x: Vec<f64>,
    cones: Vec<Cone>,
    entries: Vec<(usize, usize, f64)>,
    quadratic: Vec<(usize, usize, f64)>,
    s: Vec<f64>,
    z: Vec<f64>,
}

impl Planted {
    pub(super) fn new(seed: u64, variables: usize) -> Self {
        let mut rng = Rng::with_seed(seed);
        let x = (0..variables).map(|_| rng.f64() - 0.5).collect();
        Self { rng, x, cones: vec![], entries: vec![], quadratic: vec![], s: vec![], z: vec![] }
    }

    fn number(&mut self) -> f64 {
        2.0 * self.rng.f64() - 1.0
    }

    /// Adds a cone, each of whose rows holds this many random variables.
    pub(super) fn rows(self, cone: Cone, per_row: usize) -> Self {
        let all = 0..self.x.len();
        self.rows_of(cone, per_row, all)
    }

    pub(super) fn rows_of(mut self, cone: Cone, per_row: usize, variables: std::ops::Range<usize>) -> Self {
        for row in self.push_cone(cone) {
            for _ in 0..per_row {
                let entry = (row, self.rng.usize(variables.clone()), self.number());
                self.entries.push(entry);
            }
        }
        self
    }

    /// Adds a cone of new variables, one for each row.
    pub(super) fn variables(mut self, cone: Cone) -> Self {
        for row in self.push_cone(cone) {
            let (coefficient, value) = (-1.0 - self.rng.f64(), self.number());
            self.entries.push((row, self.x.len(), coefficient));
            self.x.push(value);
        }
        self
    }

    /// Adds a block in which each variable has a dense matrix of rank one.
    pub(super) fn rank_one_block(mut self, order: usize) -> Self {
        let rows = self.push_cone(Cone::Semidefinite(order));
        for j in 0..self.x.len() {
            let v: Vec<_> = (0..order).map(|_| self.number()).collect();
            self.entries.extend(rows.clone().zip(packed_square(&v)).map(|(row, value)| (row, j, value)));
        }
        self
    }

    /// Repeats the last row, which must be an equality.
    pub(super) fn repeated_equality(mut self) -> Self {
        let last = self.s.len() - 1;
        let copies: Vec<_> =
            self.entries.iter().filter(|e| e.0 == last).map(|e| (last + 1, e.1, 3.0 * e.2)).collect();
        self.entries.extend(copies);
        self.push_cone(Cone::Zero(1));
        self
    }

    pub(super) fn curvature(mut self, variables: std::ops::Range<usize>) -> Self {
        self.quadratic.extend(variables.clone().map(|j| (j, j, 2.0)));
        self.quadratic.push((variables.start, variables.start + 1, 1.0));
        self
    }

    /// Multiplies each variable and each cone by a random power of ten, up to this one.
    pub(super) fn badly_scaled(mut self, decades: f64) -> Self {
        let columns: Vec<_> = (0..self.x.len()).map(|_| 10_f64.powf(decades * self.number())).collect();
        let mut rows = Vec::new();
        for cone in self.cones.clone() {
            rows.resize(rows.len() + cone.rows(), 10_f64.powf(decades * self.number()));
        }
        self.entries.iter_mut().for_each(|(i, j, value)| *value *= rows[*i] * columns[*j]);
        self.quadratic.iter_mut().for_each(|(i, j, value)| *value *= columns[*i] * columns[*j]);
        self.x.iter_mut().zip(columns).for_each(|(x, scale)| *x /= scale);
        (0..rows.len()).for_each(|i| (self.s[i], self.z[i]) = (self.s[i] * rows[i], self.z[i] / rows[i]));
        self
    }

    fn push_cone(&mut self, cone: Cone) -> std::ops::Range<usize> {
        let (first, t) = (self.s.len(), self.number());
        let (s, z): (Vec<_>, Vec<_>) = match cone {
            Cone::Zero(n) => (0..n).map(|_| (0.0, self.number())).unzip(),
            Cone::Nonnegative(n) => {
                (0..n).map(|_| self.number()).map(|v| (v.max(0.0), (-v).max(0.0))).unzip()
            }
            Cone::SecondOrder(n) | Cone::RotatedSecondOrder(n) => {
                let head = if cone == Cone::SecondOrder(n) { 1 } else { 2 };
                let tail: Vec<_> = (head..n).map(|_| self.number()).collect();
                let square: f64 = tail.iter().map(|v| v * v).sum();
                let heads = if head == 1 {
                    vec![(square.sqrt(), square.sqrt())]
                } else {
                    vec![(0.5, square), (square, 0.5)]
                };
                heads.into_iter().chain(tail.iter().map(|&v| (v, -v))).unzip()
            }
            Cone::Exponential => (vec![t, 1.0, t.exp()], vec![-t.exp(), (t - 1.0) * t.exp(), 1.0]),
            Cone::Power(a) => (vec![1.0, 1.0, 1.0], vec![a, 1.0 - a, -1.0]),
            Cone::Semidefinite(n) => self.complementary_matrices(n),
            _ => unreachable!("no other cone is planted"),
        };
        self.s.extend(s);
        self.z.extend(z);
        self.cones.push(cone);
        first..self.s.len()
    }

    /// Shares the columns of a random reflection between the two matrices.
    fn complementary_matrices(&mut self, order: usize) -> (Vec<f64>, Vec<f64>) {
        let normal: Vec<_> = (0..order).map(|_| self.number()).collect();
        let factor = 2.0 / normal.iter().map(|v| v * v).sum::<f64>();
        let mut pair = [(); 2].map(|()| vec![0.0; order * (order + 1) / 2]);
        for j in 0..order {
            let column: Vec<_> =
                (0..order).map(|i| f64::from(u8::from(i == j)) - factor * normal[i] * normal[j]).collect();
            let weight = 0.5 + self.rng.f64();
            pair[j % 2]
                .iter_mut()
                .zip(packed_square(&column))
                .for_each(|(sum, value)| *sum += weight * value);
        }
        pair.into()
    }

    /// The form and its optimal value.
    pub(super) fn finish(self) -> (ConicForm, f64) {
        let (n, mut b) = (self.x.len(), self.s);
        let mut c = vec![0.0; n];
        for &(i, j, value) in &self.entries {
            b[i] += value * self.x[j];
            c[j] -= value * self.z[i];
        }
        for &(i, j, value) in &self.quadratic {
            c[i] -= value * self.x[j];
            c[j] -= if i == j { 0.0 } else { value * self.x[i] };
        }
        let a = SparseMatrix::from_triplets(b.len(), n, &self.entries).unwrap();
        let p = SparseMatrix::from_triplets(n, n, &self.quadratic).unwrap();
        let form = ConicForm::new(c, a, b, self.cones).unwrap().with_quadratic(p).unwrap();
        let optimum = form.objective_at(&self.x);
        (form, optimum)
    }
}

fn packed_square(v: &[f64]) -> impl Iterator<Item = f64> + '_ {
    (0..v.len()).flat_map(move |j| (0..=j).map(move |i| v[i] * v[j] * if i == j { 1.0 } else { SQRT_2 }))
}
