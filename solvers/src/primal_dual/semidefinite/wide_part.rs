//! A semidefinite block in double-double arithmetic, with the direction of [`matrix_part`](super::matrix_part).
//!
//! The cones of vectors stay in `f64`: each of their entries has its own exponent, and so keeps its digits.

use dikin_core::{Point, StopReason};
use dikin_kernels::dense::{Wide, WideSquare};

use super::matrix_values::MatrixValues;
use super::measures::Tally;
use super::part::{Aim, Part, Watch};
use super::problem::{Equations, Side};
use super::system::{Structure, System};
use super::unknowns::Unknowns;
use crate::semidefinite::{Scratch, longest_wide_step, widen};

/// dT and dY, and the coordinates of dT.
struct Direction {
    matrices: [WideSquare; 2],
    coordinates: Vec<Wide>,
}

/// Pairs are in the order inner, outer.
pub(super) struct WidePart {
    /// The nearest point in `f64`, which is what is measured and exported.
    rounded: MatrixValues,
    coordinates: Vec<Wide>,
    residual: Vec<Wide>,
    values: [WideSquare; 2],
    factors: [WideSquare; 2],
    inverse: WideSquare,
    direction: Direction,
    /// The direction before the present one, and the one that is being built.
    previous: Direction,
    spare: Direction,
    work: [WideSquare; 2],
}

impl WidePart {
    pub(super) fn new(rounded: MatrixValues) -> Self {
        let order = rounded.block.order();
        let pair = || [(); 2].map(|()| WideSquare::zeros(order));
        let coordinates = widen(&rounded.inner);
        let direction =
            || Direction { matrices: pair(), coordinates: vec![Wide::default(); coordinates.len()] };
        let mut values = [WideSquare::zeros(order), WideSquare::from(&rounded.outer)];
        rounded.block.add_wide(&mut values[0], &coordinates);
        let mut factors = values.clone();
        for (value, factor) in values.iter_mut().zip(&mut factors) {
            // A matrix that had a factor in f64 may be indefinite by its rounding.
            let mut raise = f64::EPSILON;
            while factor.cholesky().is_err() && raise < 1.0 {
                (0..order).for_each(|i| value[(i, i)] = value[(i, i)] * (1.0 + raise).into());
                factor.clone_from(value);
                raise *= 4.0;
            }
        }
        let [direction, previous, spare] = [(); 3].map(|()| direction());
        let inverse = WideSquare::zeros(order);
        Self {
            rounded,
            coordinates,
            residual: Vec::new(),
            values,
            factors,
            inverse,
            direction,
            previous,
            spare,
            work: pair(),
        }
    }

    /// Adds `scale` times σ⟨Aᵢ, Y⟩ to `out`.
    fn add_terms(&self, out: &mut Unknowns, scale: f64, y: &WideSquare) {
        let scale = Wide::from(scale * self.side().sign());
        self.rounded.block.wide_inner_products(y).for_each(|(i, product)| out.add(i, scale * product));
    }

    /// Sets the spare direction to what a change of du adds.
    fn respond(&mut self, change: &Unknowns) {
        self.spare.coordinates = self.rounded.block.wide_combination(|i| -change.wide(i));
        self.complete_spare(false);
    }

    /// From the spare coordinates, sets the spare dT, and dY = −sym((Y dT + dY′dT′) T⁻¹).
    fn complete_spare(&mut self, corrects: bool) {
        let ([inner, outer], [left, product]) = (&mut self.spare.matrices, &mut self.work);
        [&mut *inner, outer, left, product].into_iter().for_each(WideSquare::clear);
        self.rounded.block.add_wide(inner, &self.spare.coordinates);
        if corrects {
            left.add_product(&self.direction.matrices[1], &self.direction.matrices[0]);
        } else if self.spare.coordinates.iter().all(|&value| value == Wide::default()) {
            return;
        }
        left.add_product(&self.values[1], inner);
        product.add_product(left, &self.inverse);
        outer.subtract_symmetric_part(product);
    }
}

impl Direction {
    fn add(&mut self, other: &Self) {
        (0..2).for_each(|k| self.matrices[k].add_scaled(1.0, &other.matrices[k]));
        Wide::add_scaled(&mut self.coordinates, 1.0.into(), &other.coordinates);
    }
}

impl Part for WidePart {
    fn side(&self) -> Side {
        self.rounded.side()
    }

    fn degree(&self) -> usize {
        self.rounded.block.order()
    }

    fn declare(&self, structure: &mut Structure) {
        structure.add_clique(self.rounded.block.unknowns());
    }

    fn widen(self: Box<Self>) -> Box<dyn Part> {
        self
    }

    fn measure(&mut self, u: &Unknowns, tally: &mut Tally) {
        self.residual = self.rounded.block.wide_residual(&self.coordinates, |i| u.wide(i));
        let residual: Vec<_> = self.residual.iter().map(|entry| entry.rounded()).collect();
        self.rounded.report(u, &residual, tally);
        self.add_terms(&mut tally.equations, 1.0, &self.values[1]);
        tally.complementarity += Wide::dot(self.values[0].entries(), self.values[1].entries()).rounded();
    }

    fn linearise(&mut self, _: &mut Scratch) -> Result<(), StopReason> {
        self.inverse.set_inverse(&self.factors[0], &mut self.work[0]);
        Ok(())
    }

    fn assemble(&self, system: &mut System, scratch: &mut Scratch, watch: Watch) -> Result<(), StopReason> {
        system.add_wide_block(
            self.side().sign(),
            &self.rounded.block,
            [&self.values[1], &self.inverse],
            scratch.par,
        );
        watch()
    }

    fn begin_direction(&mut self, aim: Aim, right_side: &mut Unknowns, _: &mut Scratch) {
        self.spare.coordinates.fill(Wide::default());
        Wide::add_scaled(&mut self.spare.coordinates, aim.reduction.into(), &self.residual);
        self.complete_spare(aim.corrects);
        let outer = &mut self.spare.matrices[1];
        outer.add_scaled(-1.0, &self.values[1]);
        outer.add_scaled(aim.target, &self.inverse);
        self.add_terms(right_side, -1.0, &self.spare.matrices[1]);
    }

    fn finish_direction(&mut self, _: Aim, du: &Unknowns, scratch: &mut Scratch) {
        std::mem::swap(&mut self.direction, &mut self.previous);
        std::mem::swap(&mut self.direction, &mut self.spare);
        self.refine_direction(du, scratch);
    }

    fn revert_direction(&mut self) {
        std::mem::swap(&mut self.direction, &mut self.previous);
    }

    fn add_direction_terms(&self, out: &mut Unknowns, scale: f64) {
        self.add_terms(out, scale, &self.direction.matrices[1]);
    }

    fn add_response(&mut self, change: &Unknowns, out: &mut Unknowns, _: &mut Scratch) {
        self.respond(change);
        self.add_terms(out, 1.0, &self.spare.matrices[1]);
    }

    fn refine_direction(&mut self, change: &Unknowns, _: &mut Scratch) {
        self.respond(change);
        self.direction.add(&self.spare);
    }

    fn longest_steps(&mut self, limits: [f64; 2], accuracy: f64, scratch: &mut Scratch) -> [f64; 2] {
        [0, 1].map(|k| {
            longest_wide_step(&self.factors[k], &self.direction.matrices[k], limits[k], accuracy, scratch)
        })
    }

    fn complementarity(&self, steps: [f64; 2]) -> f64 {
        let mut moved = self.values.clone();
        (0..2).for_each(|k| moved[k].add_scaled(steps[k], &self.direction.matrices[k]));
        Wide::dot(moved[0].entries(), moved[1].entries()).rounded()
    }

    fn try_steps(&mut self, steps: [f64; 2], _: f64, _: &mut Scratch) -> [bool; 2] {
        [0, 1].map(|k| {
            self.factors[k].clone_from(&self.values[k]);
            self.factors[k].add_scaled(steps[k], &self.direction.matrices[k]);
            self.factors[k].cholesky().is_ok()
        })
    }

    fn take_steps(&mut self, steps: [f64; 2], _: &Scratch) {
        (0..2).for_each(|k| self.values[k].add_scaled(steps[k], &self.direction.matrices[k]));
        Wide::add_scaled(&mut self.coordinates, steps[0].into(), &self.direction.coordinates);
        let round = |out: &mut [f64], wide: &[Wide]| {
            out.iter_mut().zip(wide).for_each(|(out, wide)| *out = wide.rounded())
        };
        round(&mut self.rounded.inner, &self.coordinates);
        round(self.rounded.outer.entries_mut(), self.values[1].entries());
    }

    fn export(&self, equations: &Equations, point: &mut Point, scratch: &mut Scratch) {
        self.rounded.export(equations, point, scratch);
    }
}
