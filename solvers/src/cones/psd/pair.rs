//! A block's T and Y in a primal-dual method, with the direction of Helmberg, Kojima and Monteiro:
//!
//! ```text
//! dT = share·R − Σ duᵢAᵢ                       R = C − Σ uᵢAᵢ − T
//! dY = μT⁻¹ − Y − sym((Y dT + dY′dT′) T⁻¹)
//! ```
//!
//! The primes mark the direction that is being corrected. T and u belong to the block's side, with the sign σ,
//! and Y to the other. The block adds σ⟨Aᵢ, Y⟩ to the equation of each unknown. A term −w·log det of the
//! objective adds w to μ, so that the path ends at TY = wI.

use dikin_kernels::dense::{Square, par_for};
use dikin_kernels::ldl::Alarm;
use dikin_kernels::threads;
use faer::Accum;

use super::arithmetic::Reach;
use super::{Abandoned, Arithmetic, Block, Column, Scratch, Slack};
use crate::cones::Aim;
use crate::number::{convert, largest};
use crate::side::{BySide, Side, Steps};
use crate::vector::norm_inf;

/// Up to this order a Cholesky factor is the cheapest way to see that a block does not limit the step.
const SMALL: usize = 40;
/// Carrying R costs two products in each iteration. That is not done for the drift of this many roundings,
const DRIFT: f64 = 450.0;
/// unless it could move the objective by this share of the complementarity.
const TELLING_DRIFT: f64 = 0.01;

/// The coordinates of T with Y and its samples, or their changes.
struct Values<N: Arithmetic> {
    t: Vec<N>,
    y: N::Matrix,
    samples: Vec<N>,
}

/// What a block adds to the measures of an iterate.
pub(crate) struct BlockSums {
    /// ⟨C, Y⟩, ⟨R, Y⟩, and ⟨T, Y⟩ beyond where the path ends
    pub(crate) cost: f64,
    pub(crate) shift: f64,
    pub(crate) complementarity: f64,
    /// What a log det adds to the gap on each side: −w·log det, and for the dual side its conjugate's constant.
    pub(crate) log_dets: BySide,
    /// The most that ⟨T, Y⟩ and those together leave of the gap.
    pub(crate) doubt: f64,
    /// The largest entries of R and of Y.
    pub(crate) residual: f64,
    pub(crate) size: f64,
}

pub(crate) struct MatrixPair<N: Arithmetic> {
    side: Side,
    weight: f64,
    at: Values<N>,
    direction: Values<N>,
    /// The direction before the present one, and the room in which the next is built.
    spare: Values<N>,
    residual: Vec<N>,
    has_residual: bool,
    /// The factor of T. Its change is the present dT.
    slack: N::Slack,
    y_factor: N::Matrix,
    /// The steps that the two factors are for, if they have been tried with success.
    factored_steps: BySide<Option<f64>>,
    /// The samples of T⁻¹ and of YRT⁻¹.
    inverse_samples: Vec<N>,
    residual_samples: Vec<N>,
    searches: [N::Search; 2],
    trial_factor: N::Matrix,
    product: N::Matrix,
    work: Vec<N>,
    terms: Vec<f64>,
}

/// The point.
impl<N: Arithmetic> MatrixPair<N> {
    pub(crate) fn new(block: &Block, side: Side) -> Self {
        let (n, count) = (block.order, block.positions.len());
        let values = || Values { t: N::zeros(count), y: N::zero_matrix(n), samples: N::zeros(count) };
        Self {
            side,
            weight: 0.0,
            at: values(),
            direction: values(),
            spare: values(),
            residual: N::zeros(count),
            has_residual: false,
            slack: Slack::new(block),
            y_factor: N::zero_matrix(n),
            factored_steps: BySide::both(None),
            inverse_samples: N::zeros(count),
            residual_samples: N::zeros(block.samples_in_use()),
            searches: [N::search(n), N::search(n)],
            trial_factor: N::zero_matrix(if n <= SMALL { n } else { 0 }),
            product: N::zero_matrix(n),
            work: N::zeros(count),
            terms: vec![0.0; count],
        }
    }

    pub(crate) fn side(&self) -> Side {
        self.side
    }

    pub(crate) fn set_weight(&mut self, weight: f64) {
        self.weight = weight;
    }

    /// Sets T and Y to zero.
    pub(crate) fn clear(&mut self, block: &Block) {
        self.at.t.fill(N::default());
        self.set_y(block, |_, _| 0.0);
    }

    /// Sets T to C − Σ uᵢAᵢ.
    pub(crate) fn set_t(&mut self, block: &Block, u: &[N]) {
        convert(&mut self.at.t, block.constant());
        block.add_combination(&mut self.at.t, -1.0, u);
    }

    pub(crate) fn set_y(&mut self, block: &Block, entry: impl Fn(usize, usize) -> f64) {
        (0..block.order).for_each(|j| (0..block.order).for_each(|i| self.at.y[(i, j)] = entry(i, j).into()));
    }

    /// Takes the point of the same block in another arithmetic.
    pub(crate) fn copy_from<M: Arithmetic>(&mut self, block: &Block, other: &MatrixPair<M>) {
        convert(&mut self.at.t, &other.at.t);
        self.set_y(block, |i, j| other.y(i, j));
    }

    /// Adds multiples of the identity to T and Y.
    pub(crate) fn shift(&mut self, block: &Block, amounts: BySide) {
        block.add_identity(&mut self.at.t, amounts[self.side]);
        (0..block.order).for_each(|i| self.at.y[(i, i)] += amounts[self.side.opposite()].into());
    }

    /// Raises the diagonals of T and Y by this share of themselves.
    pub(crate) fn inflate(&mut self, block: &Block, share: f64) {
        for (i, &k) in block.diagonal.iter().enumerate() {
            for entry in [&mut self.at.t[k], &mut self.at.y[(i, i)]] {
                *entry += (share * entry.rounded().abs()).into();
            }
        }
    }

    /// Factors the point as it stands, and says for each side whether its matrix is positive definite.
    pub(crate) fn factor_in_place(&mut self, block: &Block, scratch: &mut Scratch) -> BySide<bool> {
        self.factored_steps = BySide::both(None);
        // The last direction may have overflowed, so it is not multiplied even by zero.
        let of_t = self.slack.factor(block, &self.at.t, scratch);
        let of_y = N::factor_sum(&mut self.y_factor, &self.at.y, 0.0, &self.at.y, scratch.par);
        BySide::from_fn(|side| if side == self.side { of_t } else { of_y })
    }

    pub(crate) fn y(&self, i: usize, j: usize) -> f64 {
        self.at.y[(i, j)].rounded()
    }

    /// Writes out T.
    pub(crate) fn t<'a>(&self, block: &Block, scratch: &'a mut Scratch) -> &'a Square {
        block.expand(&mut scratch.square, |k| self.at.t[k].rounded(), &mut scratch.panels[0]);
        &scratch.square
    }

    /// Updates R, and adds σ⟨Aᵢ, Y⟩ to the `equations`.
    pub(crate) fn measure(
        &mut self,
        block: &Block,
        u: &[N],
        equations: &mut [N],
        scratch: &mut Scratch,
    ) -> BlockSums {
        let Values { t, y, samples } = &mut self.at;
        self.slack.sample(block, samples, y, scratch);
        block.add_inner_products(equations, self.side.sign(), samples);
        block.residual(&mut self.residual, t, u, &mut self.terms);
        convert(&mut self.work, block.constant());
        let (w, n, product) = (self.weight, block.order as f64, N::dot(t, samples).rounded());
        let mut log_dets = BySide::both(0.0);
        if w > 0.0 {
            log_dets[self.side] = -w * self.slack.log_det(block);
            log_dets[self.side.opposite()] = -w * N::log_det(&self.y_factor, block.order);
            log_dets.dual += w * n * (w.ln() - 1.0);
        }
        let sums = BlockSums {
            log_dets,
            doubt: product + log_dets.primal + log_dets.dual,
            cost: N::dot(&self.work, samples).rounded(),
            shift: N::dot(&self.residual, samples).rounded(),
            complementarity: (product - w * n).max(0.0),
            residual: largest(&self.residual),
            size: (0..block.order).map(|i| y[(i, i)].rounded()).fold(0.0, f64::max),
        };
        let effects = self.residual.iter().zip(&*samples).map(|(r, y)| (r.rounded() * y.rounded()).abs());
        self.has_residual = sums.residual > DRIFT * N::EPSILON * norm_inf(&self.terms)
            || effects.sum::<f64>() > TELLING_DRIFT * sums.doubt.abs();
        sums
    }
}

/// The direction.
impl<N: Arithmetic> MatrixPair<N> {
    pub(crate) fn linearise(&mut self, block: &Block, scratch: &mut Scratch) {
        self.slack.invert(block, &mut self.inverse_samples, scratch);
        if self.has_residual {
            self.slack.set_change(block, &self.residual);
            self.slack.multiply(block, &mut self.spare.y, Accum::Replace, &self.at.y, scratch);
            self.slack.sample_quotient(block, &mut self.residual_samples, &self.spare.y, scratch);
        }
    }

    /// Calls `add` with the sign and each column of the block's part of the Newton matrix.
    pub(crate) fn assemble(
        &mut self,
        block: &Block,
        scratch: &mut Scratch,
        alarm: &Alarm,
        mut add: impl FnMut(f64, Column<N>),
    ) -> Result<(), Abandoned> {
        let sign = self.side.sign();
        self.slack.schur_complement(block, &self.at.y, scratch, alarm, |column| add(sign, column))
    }

    /// Adds to `out` an estimate of that part's diagonal, as if a matrix's coordinates did not interact.
    pub(crate) fn add_diagonal(&self, block: &Block, out: &mut [N]) {
        let product = |k: usize, l: usize| self.at.samples[k].rounded() * self.inverse_samples[l].rounded();
        let of_coordinate = |k: usize| match block.positions[k].map(|i| block.diagonal.get(i as usize)) {
            [Some(&a), Some(&b)] if a != b => product(a, b) + product(b, a) + 0.5 * product(k, k),
            _ => product(k, k),
        };
        for (k, &unknown) in block.unknowns.iter().enumerate() {
            let sum: f64 =
                block.matrices.vector(k).map(|(place, value)| value * value * of_coordinate(place)).sum();
            out[unknown] += (self.side.sign() * sum).into();
        }
    }

    /// Begins a direction, and subtracts from `right_side` the σ⟨Aᵢ, dY⟩ that it has for du = 0.
    pub(crate) fn begin_direction(
        &mut self,
        block: &Block,
        aim: Aim,
        right_side: &mut [N],
        scratch: &mut Scratch,
    ) {
        if aim.second_order > 0.0 && aim.second_order < 1.0 {
            self.work.fill(N::default());
            N::add_scaled(&mut self.work, aim.second_order, &self.direction.t);
            self.slack.set_change(block, &self.work);
        }
        let samples = &mut self.work[..block.samples_in_use()];
        if aim.second_order > 0.0 {
            self.slack.multiply(block, &mut self.spare.y, Accum::Replace, &self.direction.y, scratch);
            self.slack.sample_quotient(block, samples, &self.spare.y, scratch);
        } else {
            samples.fill(N::default());
        }
        if self.has_residual {
            N::add_scaled(samples, aim.share, &self.residual_samples);
        }
        N::add_scaled(samples, 1.0, &self.at.samples[..samples.len()]);
        N::add_scaled(samples, -(aim.mu + self.weight), &self.inverse_samples[..samples.len()]);
        block.add_inner_products(right_side, self.side.sign(), samples);
    }

    /// Completes the direction. The one before it is kept.
    pub(crate) fn finish_direction(&mut self, block: &Block, aim: Aim, du: &[N], scratch: &mut Scratch) {
        std::mem::swap(&mut self.direction, &mut self.spare);
        let Values { t, y, samples } = &mut self.direction;
        t.fill(N::default());
        if self.has_residual {
            N::add_scaled(t, aim.share, &self.residual);
        }
        block.add_combination(t, -1.0, du);
        self.slack.set_change(block, t);
        let accumulate = if aim.second_order > 0.0 { Accum::Add } else { Accum::Replace };
        self.slack.multiply(block, y, accumulate, &self.at.y, scratch);
        self.slack.divide(y, -1.0, &self.at.y, aim.mu + self.weight, scratch);
        self.slack.sample(block, samples, y, scratch);
    }

    /// Returns to the direction before this one, whose longest steps must be known already.
    pub(crate) fn revert_direction(&mut self) {
        std::mem::swap(&mut self.direction, &mut self.spare);
    }

    /// Adds σ⟨Aᵢ, dY⟩ to `out`.
    pub(crate) fn add_direction_terms(&self, block: &Block, out: &mut [N]) {
        block.add_inner_products(out, self.side.sign(), &self.direction.samples);
    }

    /// Adds to `out` what a `change` of du would add to σ⟨Aᵢ, dY⟩. The direction must be
    /// [adjusted](Self::adjust_direction) or finished before it is used.
    pub(crate) fn add_response(&mut self, block: &Block, change: &[N], out: &mut [N], scratch: &mut Scratch) {
        self.multiply_change(block, change, scratch);
        let samples = &mut self.work[..block.samples_in_use()];
        self.slack.sample_quotient(block, samples, &self.product, scratch);
        block.add_inner_products(out, self.side.sign(), samples);
    }

    /// Makes that change.
    pub(crate) fn adjust_direction(&mut self, block: &Block, change: &[N], scratch: &mut Scratch) {
        self.multiply_change(block, change, scratch);
        let Values { t, y, samples } = &mut self.direction;
        self.slack.divide(&mut self.product, 1.0, y, 0.0, scratch);
        std::mem::swap(y, &mut self.product);
        N::add_scaled(t, -1.0, &self.work);
        self.slack.sample(block, samples, y, scratch);
        self.slack.set_change(block, t);
    }

    /// Sets `product` to Y·Σ changeᵢAᵢ, and `work` to the coordinates of that sum.
    fn multiply_change(&mut self, block: &Block, change: &[N], scratch: &mut Scratch) {
        self.work.fill(N::default());
        block.add_combination(&mut self.work, 1.0, change);
        self.slack.set_change(block, &self.work);
        self.slack.multiply(block, &mut self.product, Accum::Replace, &self.at.y, scratch);
    }
}

/// The step.
impl<N: Arithmetic> MatrixPair<N> {
    /// The step of T and that of Y.
    fn orient(&self, steps: Steps) -> (f64, f64) {
        (steps[self.side], steps[self.side.opposite()])
    }

    /// Sets `work` to the coordinates of T + step·dT.
    fn move_t(&mut self, step: f64) {
        self.work.copy_from_slice(&self.at.t);
        N::add_scaled(&mut self.work, step, &self.direction.t);
    }

    /// Estimates the steps to the boundary, to the relative `accuracy` and at most `limits`.
    pub(crate) fn longest_steps(
        &mut self,
        block: &Block,
        limits: Steps,
        accuracy: f64,
        scratch: &mut Scratch,
    ) -> Steps {
        let ((t_limit, y_limit), order) = (self.orient(limits), block.order);
        let (mut t_is_free, mut y_is_free) = (false, false);
        if order <= SMALL {
            self.move_t(t_limit);
            t_is_free = N::factor_coordinates(&mut self.trial_factor, block, &self.work, scratch);
            y_is_free =
                N::factor_sum(&mut self.trial_factor, &self.at.y, y_limit, &self.direction.y, scratch.par);
        }
        let Self { slack, y_factor, direction, searches: [first, second], .. } = self;
        let reach = |limit| Reach { limit, accuracy };
        let (of_t, of_y) = threads::join(
            par_for(64 * order * order, scratch.par),
            || if t_is_free { t_limit } else { slack.longest_step(block, reach(t_limit), first) },
            || {
                if y_is_free {
                    y_limit
                } else {
                    N::longest_step(y_factor, &direction.y, reach(y_limit), second)
                }
            },
        );
        Steps::from_fn(|side| if side == self.side { of_t } else { of_y })
    }

    /// ⟨T, Y⟩ after these steps, beyond where the path ends.
    pub(crate) fn complementarity_after(&self, block: &Block, steps: Steps) -> f64 {
        let (t_step, y_step) = self.orient(steps);
        let with = |samples| N::dot(&self.at.t, samples) + N::dot(&self.direction.t, samples).scaled(t_step);
        let product = (with(&self.at.samples) + with(&self.direction.samples).scaled(y_step)).rounded();
        (product - self.weight * block.order as f64).max(0.0)
    }

    /// Factors T and Y after these steps, and says for each side whether its matrix is positive definite.
    pub(crate) fn try_steps(&mut self, block: &Block, steps: Steps, scratch: &mut Scratch) -> BySide<bool> {
        let ((t_step, y_step), own, other) = (self.orient(steps), self.side, self.side.opposite());
        if self.factored_steps[own] != Some(t_step) {
            self.move_t(t_step);
            self.factored_steps[own] = self.slack.factor(block, &self.work, scratch).then_some(t_step);
        }
        if self.factored_steps[other] != Some(y_step) {
            let is_inside =
                N::factor_sum(&mut self.y_factor, &self.at.y, y_step, &self.direction.y, scratch.par);
            self.factored_steps[other] = is_inside.then_some(y_step);
        }
        BySide::from_fn(|side| self.factored_steps[side].is_some())
    }

    /// Takes the steps that were last tried.
    pub(crate) fn advance(&mut self, steps: Steps, scratch: &Scratch) {
        let (t_step, y_step) = self.orient(steps);
        N::add_scaled(&mut self.at.t, t_step, &self.direction.t);
        N::add_matrix(&mut self.at.y, y_step, &self.direction.y, scratch.par);
        self.factored_steps = BySide::both(None);
    }
}
