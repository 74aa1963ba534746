//! The nonnegative orthant.

use super::{Aim, Band, Barrier, Graph, OnBoundary, Pair, Scaling, Steps};
use crate::vector::{larger, reduce};

/// s ≥ 0, with the barrier −Σ log sᵢ.
pub(crate) struct Orthant {
    pub(crate) size: usize,
}

impl Barrier for Orthant {
    fn degree(&self) -> usize {
        self.size
    }

    fn interior_point(&self, s: &mut [f64]) {
        s.fill(1.0);
    }

    fn value(&mut self, s: &[f64]) -> Option<f64> {
        s.iter().all(|&s| s > 0.0).then(|| -s.iter().map(|s| s.ln()).sum::<f64>())
    }

    fn gradient(&mut self, s: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(s).for_each(|(out, s)| *out = -1.0 / s);
    }

    #[cfg(test)]
    fn hessian_product(&mut self, s: &[f64], v: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(s).zip(v).for_each(|((out, s), v)| *out = v / (s * s));
    }

    fn longest_step(&mut self, s: &[f64], ds: &[f64], limit: f64) -> f64 {
        limit.min(1.0 / reduce(ds, s, |ds, s| -ds / s, larger).abs())
    }
}

/// H = diag(s/z).
pub(crate) struct OrthantScaling {
    /// s/z
    pub(crate) ratio: Vec<f64>,
    /// z/s
    pub(crate) inverse_ratio: Vec<f64>,
    inverse_s: Vec<f64>,
    inverse_z: Vec<f64>,
}

impl OrthantScaling {
    pub(super) fn new(size: usize) -> Self {
        let ones = || vec![1.0; size];
        Self { ratio: ones(), inverse_ratio: ones(), inverse_s: ones(), inverse_z: ones() }
    }
}

impl Scaling for OrthantScaling {
    fn degree(&self) -> usize {
        self.ratio.len()
    }

    fn unit(&self, e: &mut [f64]) {
        e.fill(1.0);
    }

    fn update(&mut self, at: Pair) -> Result<(), OnBoundary> {
        let n = self.ratio.len();
        let (s, z, inverse_s, inverse_z) =
            (&at.s[..n], &at.z[..n], &mut self.inverse_s[..n], &mut self.inverse_z[..n]);
        let (ratio, inverse_ratio) = (&mut self.ratio[..n], &mut self.inverse_ratio[..n]);
        let mut inside = true;
        for i in 0..n {
            let inverse_product = 1.0 / (s[i] * z[i]);
            (inverse_s[i], inverse_z[i]) = (z[i] * inverse_product, s[i] * inverse_product);
            (ratio[i], inverse_ratio[i]) = (s[i] * inverse_z[i], z[i] * inverse_s[i]);
            inside &= (s[i] > 0.0) & (z[i] > 0.0);
        }
        if inside { Ok(()) } else { Err(OnBoundary) }
    }

    fn apply(&mut self, v: &[f64], out: &mut [f64]) {
        out.iter_mut().zip(v).zip(&self.ratio).for_each(|((out, v), ratio)| *out = ratio * v);
    }

    fn describe(&self, graph: &mut Graph) {
        self.ratio.iter().for_each(|_| graph.push_clique(1));
    }

    fn write(&self, diagonal: &mut [f64], _: &mut [f64]) -> usize {
        diagonal.iter_mut().zip(&self.ratio).for_each(|(diagonal, ratio)| *diagonal = -ratio);
        0
    }

    fn aim(&mut self, at: Pair, predictor: Pair, aim: Aim, q: &mut [f64]) {
        let n = q.len();
        let (s, ds, dz, inverse_z) = (&at.s[..n], &predictor.s[..n], &predictor.z[..n], &self.inverse_z[..n]);
        for i in 0..n {
            q[i] = s[i] + (aim.second_order * ds[i] * dz[i] - aim.mu) * inverse_z[i];
        }
    }

    fn recentre(&mut self, at: Pair, direction: Pair, trial: Steps, band: Band, q: &mut [f64]) {
        let n = q.len();
        let (s, z, ds, dz) = (&at.s[..n], &at.z[..n], &direction.s[..n], &direction.z[..n]);
        let inverse_z = &self.inverse_z[..n];
        for i in 0..n {
            q[i] = band.excess((s[i] + trial.primal * ds[i]) * (z[i] + trial.dual * dz[i])) * inverse_z[i];
        }
    }

    fn longest_steps(&self, _: Pair, direction: Pair, limit: Steps) -> Steps {
        let step = |change, inverse| {
            1.0 / reduce(change, inverse, |change, inverse| -change * inverse, larger).abs()
        };
        Steps {
            primal: limit.primal.min(step(direction.s, &self.inverse_s)),
            dual: limit.dual.min(step(direction.z, &self.inverse_z)),
        }
    }
}
