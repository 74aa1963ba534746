//! Changes how a problem is written, but not its answer.

use dikin::Cone;
use fastrand::Rng;

use crate::planted::{Block, Planted};

impl Planted {
    /// Repeats, splits, permutes, and scales rows and columns by up to 10 to the power of ±`decades`.
    pub(crate) fn disguised(mut self, rng: &mut Rng, decades: u8) -> Self {
        for _ in 0..rng.usize(0..3) {
            self.blocks.push(self.blocks[rng.usize(0..self.blocks.len())].clone());
        }
        if rng.u8(0..4) == 0 {
            self.split_variable(rng.usize(0..self.c.len()));
        }
        rng.shuffle(&mut self.blocks);
        let mut order: Vec<usize> = (0..self.c.len()).collect();
        rng.shuffle(&mut order);
        let mut factor = || 10_f64.powf(f64::from(decades) * (2.0 * rng.f64() - 1.0));
        let scales: Vec<f64> = order.iter().map(|_| factor()).collect();
        self.rows_mut().for_each(|row| *row = order.iter().map(|&j| row[j] * scales[j]).collect());
        for block in &mut self.blocks {
            let scale = factor();
            block.a.iter_mut().flatten().chain(&mut block.b).for_each(|entry| *entry *= scale);
        }
        self
    }

    /// Writes a variable as the difference of two nonnegative ones.
    fn split_variable(&mut self, j: usize) {
        self.rows_mut().for_each(|row| row.push(-row[j]));
        let n = self.c.len();
        for part in [j, n - 1] {
            let row = (0..n).map(|k| if k == part { -1.0 } else { 0.0 }).collect();
            self.blocks.push(Block { cone: Cone::Nonnegative(1), a: vec![row], b: vec![0.0] });
        }
    }

    /// All that has one entry for each variable.
    fn rows_mut(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        self.blocks.iter_mut().flat_map(|block| &mut block.a).chain(&mut self.factor).chain([&mut self.c])
    }
}
