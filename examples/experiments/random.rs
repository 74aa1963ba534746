//! Random data that a seed repeats.

pub(crate) struct Random(fastrand::Rng);

impl Random {
    pub(crate) fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// Standard normal numbers, by the transform of Box and Muller.
    pub(crate) fn normal(&mut self, count: usize) -> Vec<f64> {
        let mut one =
            || (-2.0 * (1.0 - self.0.f64()).ln()).sqrt() * (std::f64::consts::TAU * self.0.f64()).cos();
        (0..count).map(|_| one()).collect()
    }

    /// Numbers between 0 and 1.
    pub(crate) fn uniform(&mut self, count: usize) -> Vec<f64> {
        (0..count).map(|_| self.0.f64()).collect()
    }

    pub(crate) fn index(&mut self, end: usize) -> usize {
        self.0.usize(..end)
    }

    /// Rows of standard normal numbers.
    pub(crate) fn matrix(&mut self, rows: usize, columns: usize) -> Vec<Vec<f64>> {
        (0..rows).map(|_| self.normal(columns)).collect()
    }
}
