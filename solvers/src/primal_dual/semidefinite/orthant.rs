//! The nonnegative orthant.

use dikin_core::StopReason;

use super::part::Aim;
use super::vector_part::{Geometry, Weights};

/// The orthant of this many entries.
pub(super) struct Orthant(pub(super) usize);

impl Geometry for Orthant {
    fn degree(&self) -> usize {
        self.0
    }

    fn start(&self, [inner, outer]: &mut [Vec<f64>; 2], sizes: [f64; 2], constant: &[f64]) {
        for i in 0..self.0 {
            inner[i] = sizes[0].max(constant[i]);
            outer[i] = sizes[1] * (sizes[0] / inner[i]);
        }
    }

    fn term_signs(&self, _: usize) -> Vec<f64> {
        Vec::new()
    }

    fn scale(&mut self, [inner, outer]: &[Vec<f64>; 2], weights: &mut Weights) -> Result<(), StopReason> {
        (0..self.0).for_each(|i| weights.diagonal[i] = outer[i] / inner[i]);
        Ok(())
    }

    fn aim(&mut self, out: &mut [f64], aim: Aim, [inner, outer]: &[Vec<f64>; 2], directions: &[Vec<f64>; 2]) {
        for i in 0..self.0 {
            let second_order = if aim.corrects { directions[0][i] * directions[1][i] } else { 0.0 };
            out[i] = (aim.target - second_order) / inner[i] - outer[i];
        }
    }

    fn longest_steps(
        &self,
        values: &[Vec<f64>; 2],
        directions: &[Vec<f64>; 2],
        limits: [f64; 2],
    ) -> [f64; 2] {
        [0, 1].map(|k| {
            let pairs = values[k].iter().zip(&directions[k]);
            pairs.fold(
                limits[k],
                |step, (value, change)| if value + step * change < 0.0 { -value / change } else { step },
            )
        })
    }

    fn accepts(&mut self, values: &[Vec<f64>; 2], _: f64) -> [bool; 2] {
        [0, 1].map(|k| values[k].iter().all(|&value| value > 0.0 && value.is_finite()))
    }
}
