//! A semidefinite block, with the direction of Helmberg, Kojima and Monteiro:
//!
//! ```text
//! dY = target·T⁻¹ − Y − sym((Y dT + dY′dT′) T⁻¹),
//! ```
//!
//! where the primes mark the direction that is being corrected.

use dikin_core::{Point, StopReason};
use dikin_kernels::dense::{Square, add_scaled, dot, par_for};
use dikin_kernels::threads;
use faer::Accum;

use super::matrix_values::MatrixValues;
use super::measures::Tally;
use super::part::{Aim, Part, Watch};
use super::problem::{Equations, Side};
use super::system::{Structure, System};
use super::unknowns::Unknowns;
use super::wide_part::WidePart;
use crate::semidefinite::{Factor, Operand, Scratch, longest_dense_step};

/// Up to this order a Cholesky factor is the cheapest way to see that a block does not limit the step.
const SMALL: usize = 40;

/// A direction: the coordinates of dT, and dY with its samples.
struct Direction {
    inner: Vec<f64>,
    outer: Square,
    samples: Vec<f64>,
}

pub(super) struct MatrixPart {
    at: MatrixValues,
    inner_factor: Factor,
    inverse: Square,
    outer_factor: Square,
    /// The samples of T⁻¹ and of YRT⁻¹.
    inverse_samples: Vec<f64>,
    residual_samples: Vec<f64>,
    direction: Direction,
    /// The direction before the present one, and the room in which the next is built.
    spare: Direction,
    /// The present dT.
    operand: Operand,
    /// The steps that the factors are for, if they have been tried with success.
    factored_steps: [Option<f64>; 2],
    work: Vec<f64>,
}

impl MatrixPart {
    /// Has no factors until it has tried a step.
    pub(super) fn new(at: MatrixValues) -> Self {
        let block = &at.block;
        let square = || Square::zeros(block.order());
        let (coordinates, samples) =
            (|| vec![0.0; block.constant().len()], || vec![0.0; block.samples_in_use()]);
        let direction = || Direction { inner: coordinates(), outer: square(), samples: coordinates() };
        Self {
            inner_factor: Factor::new(block),
            inverse: square(),
            outer_factor: square(),

            inverse_samples: samples(),
            residual_samples: samples(),
            direction: direction(),
            spare: direction(),
            operand: Operand::default(),
            factored_steps: [None; 2],
            work: coordinates(),
            at,
        }
    }

    /// Sets `work` to the coordinates of T + step·dT.
    fn move_inner(&mut self, step: f64) {
        self.work.copy_from_slice(&self.at.inner);
        add_scaled(&mut self.work, step, &self.direction.inner);
    }

    /// Sets the spare matrix to Y·Σ changeᵢAᵢ, and `work` to the coordinates of that sum.
    fn multiply_change(&mut self, change: &[f64], scratch: &Scratch) {
        self.work.fill(0.0);
        self.at.block.subtract_combination(&mut self.work, change);
        self.work.iter_mut().for_each(|value| *value = -*value);
        self.operand.set(&self.at.block, &self.work);
        self.operand.multiply(
            &self.at.block,
            &mut self.spare.outer,
            Accum::Replace,
            &self.at.outer,
            scratch.par,
        );
    }
}

impl Part for MatrixPart {
    fn side(&self) -> Side {
        self.at.side()
    }

    fn degree(&self) -> usize {
        self.at.block.order()
    }

    fn declare(&self, structure: &mut Structure) {
        structure.add_clique(self.at.block.unknowns());
    }

    fn widen(self: Box<Self>) -> Box<dyn Part> {
        Box::new(WidePart::new(self.at))
    }

    fn measure(&mut self, u: &Unknowns, tally: &mut Tally) {
        self.at.measure(u, tally);
        self.at.block.add_inner_products(&mut tally.equations, self.at.side().sign(), &self.at.outer_samples);
        tally.complementarity += dot(&self.at.inner, &self.at.outer_samples);
    }

    fn linearise(&mut self, scratch: &mut Scratch) -> Result<(), StopReason> {
        self.inner_factor.invert(&mut self.inverse, scratch);
        self.at.block.sample(&mut self.inverse_samples, &self.inverse);
        if let Some(residual) = &self.at.residual {
            self.operand.set(&self.at.block, residual);
            self.operand.multiply(
                &self.at.block,
                &mut self.spare.outer,
                Accum::Replace,
                &self.at.outer,
                scratch.par,
            );
            self.at.block.sample_product(
                &mut self.residual_samples,
                &self.spare.outer,
                &self.inverse,
                scratch,
            );
        }
        Ok(())
    }

    fn assemble(&self, system: &mut System, scratch: &mut Scratch, watch: Watch) -> Result<(), StopReason> {
        system.add_block(self.side().sign(), &self.at.block, [&self.at.outer, &self.inverse], scratch, watch)
    }

    fn begin_direction(&mut self, aim: Aim, right_side: &mut Unknowns, scratch: &mut Scratch) {
        let sign = self.side().sign();
        let samples = &mut self.work[..self.at.block.samples_in_use()];
        if aim.corrects {
            let product = &mut self.spare.outer;
            self.operand.multiply(
                &self.at.block,
                product,
                Accum::Replace,
                &self.direction.outer,
                scratch.par,
            );
            self.at.block.sample_product(samples, product, &self.inverse, scratch);
        } else {
            samples.fill(0.0);
        }
        if self.at.residual.is_some() {
            add_scaled(samples, aim.reduction, &self.residual_samples);
        }
        add_scaled(samples, 1.0, &self.at.outer_samples);
        add_scaled(samples, -aim.target, &self.inverse_samples);
        self.at.block.add_inner_products(right_side, sign, samples);
    }

    fn finish_direction(&mut self, aim: Aim, du: &Unknowns, scratch: &mut Scratch) {
        std::mem::swap(&mut self.direction, &mut self.spare);
        let Direction { inner, outer, samples } = &mut self.direction;
        inner.fill(0.0);
        if let Some(residual) = &self.at.residual {
            add_scaled(inner, aim.reduction, residual);
        }
        self.at.block.subtract_combination(inner, du);
        self.operand.set(&self.at.block, inner);
        let accumulate = if aim.corrects { Accum::Add } else { Accum::Replace };
        self.operand.multiply(&self.at.block, outer, accumulate, &self.at.outer, scratch.par);
        let terms = [(-1.0, &self.at.outer), (aim.target, &self.inverse)];
        self.inner_factor.divide_symmetrically(outer, &self.inverse, -1.0, terms, scratch);
        self.at.block.sample(samples, outer);
    }

    fn revert_direction(&mut self) {
        std::mem::swap(&mut self.direction, &mut self.spare);
    }

    fn add_direction_terms(&self, out: &mut Unknowns, scale: f64) {
        self.at.block.add_inner_products(out, scale * self.side().sign(), &self.direction.samples);
    }

    fn add_response(&mut self, change: &Unknowns, out: &mut Unknowns, scratch: &mut Scratch) {
        self.multiply_change(change, scratch);
        let samples = &mut self.work[..self.at.block.samples_in_use()];
        self.at.block.sample_product(samples, &self.spare.outer, &self.inverse, scratch);
        self.at.block.add_inner_products(out, self.at.side().sign(), samples);
    }

    fn refine_direction(&mut self, change: &Unknowns, scratch: &mut Scratch) {
        self.multiply_change(change, scratch);
        let Direction { inner, outer, samples } = &mut self.direction;
        let terms = [(1.0, &*outer), (0.0, &self.inverse)];
        self.inner_factor.divide_symmetrically(&mut self.spare.outer, &self.inverse, 1.0, terms, scratch);
        std::mem::swap(outer, &mut self.spare.outer);
        add_scaled(inner, -1.0, &self.work);
        self.at.block.sample(samples, outer);
        self.operand.set(&self.at.block, inner);
    }

    fn longest_steps(&mut self, limits: [f64; 2], accuracy: f64, scratch: &mut Scratch) -> [f64; 2] {
        let (order, mut settled) = (self.at.block.order(), [false; 2]);
        if order <= SMALL {
            self.move_inner(limits[0]);
            self.at.block.expand(&mut scratch.square, &self.work);
            settled[0] = scratch.square.cholesky(scratch.par).is_ok();
            scratch.square.set_lower_sum(&self.at.outer, limits[1], &self.direction.outer, scratch.par);
            settled[1] = scratch.square.cholesky(scratch.par).is_ok();
        }
        let Self { at, inner_factor, operand, outer_factor, direction, .. } = &*self;
        let ([first, second], block) = (&mut scratch.lanczos, &at.block);
        let (inner, outer) = threads::join(
            par_for(64 * order * order, scratch.par),
            || (!settled[0]).then(|| inner_factor.longest_step(block, operand, limits[0], accuracy, first)),
            || {
                (!settled[1])
                    .then(|| longest_dense_step(outer_factor, &direction.outer, limits[1], accuracy, second))
            },
        );
        [inner.unwrap_or(limits[0]), outer.unwrap_or(limits[1])]
    }

    fn complementarity(&self, [inner, outer]: [f64; 2]) -> f64 {
        let with = |samples| dot(&self.at.inner, samples) + inner * dot(&self.direction.inner, samples);
        with(&self.at.outer_samples) + outer * with(&self.direction.samples)
    }

    fn try_steps(&mut self, [inner, outer]: [f64; 2], _: f64, scratch: &mut Scratch) -> [bool; 2] {
        if self.factored_steps[0] != Some(inner) {
            self.move_inner(inner);
            self.factored_steps[0] =
                self.inner_factor.update(&self.at.block, &self.work, scratch).ok().map(|()| inner);
        }
        if self.factored_steps[1] != Some(outer) {
            self.outer_factor.set_lower_sum(&self.at.outer, outer, &self.direction.outer, scratch.par);
            self.factored_steps[1] = self.outer_factor.cholesky(scratch.par).ok().map(|()| outer);
        }
        self.factored_steps.map(|step| step.is_some())
    }

    fn take_steps(&mut self, [inner, outer]: [f64; 2], scratch: &Scratch) {
        add_scaled(&mut self.at.inner, inner, &self.direction.inner);
        self.at.outer.add_scaled(outer, &self.direction.outer, scratch.par);
        self.factored_steps = [None; 2];
    }

    fn export(&self, equations: &Equations, point: &mut Point, scratch: &mut Scratch) {
        self.at.export(equations, point, scratch);
    }
}
