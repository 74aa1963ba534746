//! The iterate of a problem with semidefinite blocks. Their matrices are eliminated, which leaves the
//! equations of the unknowns u = (x, z), with σ = 1 for a matrix inequality and −1 for a matrix variable:
//!
//! ```text
//! [ P  Aᵀ ] [x]   [  c    ]
//! [ A  0  ] [z] + [ s − b ] + Σ σ⟨Aᵢ, Y⟩ = 0
//! ```

mod bordered;
mod dense;
mod iterative;
mod refinement;
mod sparse;
mod start;
mod system;
mod triangle;

use std::mem::{swap, take};

use dikin_core::{Claim, ConicForm, Point};
use dikin_kernels::dense::Square;
use dikin_kernels::ldl::Alarm;
use faer::Par;

use super::measures::ray_error;
use super::{Breakdown, Iterate, Measures, Refinement, Regularisation, Sums, Variables, View};
use crate::cones::psd::{Block, MatrixPair, Scratch};
use crate::cones::{Aim, Scalings};
use crate::number::{Number, convert, largest};
use crate::scaling::{PlacedBlock, Problem};
use crate::setback::Setback;
use crate::side::{BySide, Side, Steps};
use crate::vector::{add_scaled, dot, larger, norm_inf};
use iterative::Gradients;
use refinement::Krylov;
pub(crate) use system::{Assembly, SchurSystem};
pub(crate) use triangle::Factorable;

const MOST_CORRECTIONS: usize = 2;
/// A predictor only chooses the aim, so its defect may be this many times larger.
const PREDICTOR_LENIENCY: f64 = 100.0;
/// A direction costs a block about so many multiplications for each of n² and of n³.
const PER_ENTRY: f64 = 500.0;
const PRODUCTS: f64 = 1.7;

/// The unknowns in full precision, and rounded beside the slacks.
struct Vectors<N> {
    u: Vec<N>,
    rounded: Variables,
}

impl<N: Number> Vectors<N> {
    fn zeros(problem: &Problem) -> Self {
        Self { u: N::zeros(problem.variables() + problem.rows()), rounded: Variables::zeros(problem) }
    }

    fn round(&mut self) {
        let (x, z) = self.u.split_at(self.rounded.x.len());
        convert(&mut self.rounded.x, x);
        convert(&mut self.rounded.z, z);
    }
}

pub(crate) struct Schur<N: Factorable> {
    point: Vectors<N>,
    pairs: Vec<MatrixPair<N>>,
    best: Point,
    /// The left sides of the equations.
    equations: Vec<N>,
    /// The sizes of the starting point, and the largest entries of the present one.
    start: BySide,
    sizes: BySide,
    scalings: Scalings,
    system: SchurSystem<N>,
    /// For the blocks that the system leaves out.
    gradients: Option<Gradients<N>>,
    direction: Vectors<N>,
    previous: Vectors<N>,
    /// The right side of Δs + HΔz = −q.
    q: Vec<f64>,
    /// That of the last corrected direction, where 1 is the most that does no harm.
    defect: f64,
    direction_cost: f64,
    krylov: Krylov<N>,
    scratch: Scratch,
}

/// Each pair with its block.
fn with_blocks<'a, P>(
    pairs: impl IntoIterator<Item = P> + 'a,
    problem: &'a Problem,
) -> impl Iterator<Item = (P, &'a Block)> {
    pairs.into_iter().zip(problem.blocks().iter().map(|placed| &placed.block))
}

/// Adds [P Aᵀ; A 0]·u and (0, s) to `out`.
fn add_linear_terms<N: Number>(problem: &Problem, u: &[N], s: &[f64], out: &mut [N]) {
    problem.for_each_coupling(|i, j, value| {
        out[i] += u[j].scaled(value);
        if i != j {
            out[j] += u[i].scaled(value);
        }
    });
    out[problem.variables()..].iter_mut().zip(s).for_each(|(out, &s)| *out += s.into());
}

impl<N: Factorable> Schur<N> {
    pub(crate) fn new(
        problem: &Problem,
        form: &ConicForm,
        may_iterate: bool,
        par: Par,
        alarm: Alarm,
    ) -> Result<Self, Setback> {
        let (scalings, blocks) = (problem.scalings(), problem.blocks().iter());
        let orders = blocks.clone().map(|placed| placed.block.order() as f64);
        let gradients = may_iterate.then(|| Gradients::if_cheaper(problem)).flatten();
        let is_left_out = |placed: &PlacedBlock| {
            gradients.as_ref().is_some_and(|of| of.leaves_out(placed.side, &placed.block))
        };
        Ok(Self {
            system: SchurSystem::new(problem, &scalings, is_left_out, par, alarm)?,
            gradients,
            scalings,
            point: Vectors::zeros(problem),
            pairs: blocks.map(|placed| MatrixPair::new(&placed.block, placed.side)).collect(),
            best: Point::zeros(form),
            equations: N::zeros(problem.variables() + problem.rows()),
            start: BySide::both(1.0),
            sizes: BySide::both(1.0),
            direction: Vectors::zeros(problem),
            previous: Vectors::zeros(problem),
            q: vec![0.0; problem.rows()],
            defect: 0.0,
            direction_cost: orders.map(|n| n * n * (PER_ENTRY + PRODUCTS * n)).sum(),
            krylov: Krylov::new(problem),
            scratch: Scratch::new(par),
        })
    }

    /// Takes the problem's present numbers.
    pub(crate) fn load(&mut self, problem: &Problem, alarm: Alarm) {
        self.system.load(problem, alarm);
        self.gradients.iter_mut().for_each(|gradients| gradients.load(problem));
    }

    pub(crate) fn slacks(&self) -> &[f64] {
        &self.point.rounded.s
    }

    /// The multiplications of one iteration in double-double arithmetic.
    pub(crate) fn precise_cost(&self, problem: &Problem) -> f64 {
        let of_blocks: f64 = problem.blocks().iter().map(|placed| placed.block.precise_cost()).sum();
        (self.system.dense_order() as f64).powi(3) / 6.0 + of_blocks
    }

    fn degree(&self, problem: &Problem) -> usize {
        self.scalings.degree() + problem.blocks().iter().map(|placed| placed.block.order()).sum::<usize>()
    }

    /// Finds the direction for `aim` and the present q. The one before it is kept.
    fn find_direction(&mut self, problem: &Problem, aim: Aim) {
        swap(&mut self.direction, &mut self.previous);
        let Self { direction, pairs, q, scratch, .. } = self;
        direction.u.iter_mut().zip(&self.equations).for_each(|(du, r)| *du = r.scaled(-aim.share));
        direction.u[problem.variables()..].iter_mut().zip(&*q).for_each(|(g, &q)| *g += q.into());
        with_blocks(pairs, problem)
            .for_each(|(pair, block)| pair.begin_direction(block, aim, &mut direction.u, scratch));
        let (mut du, weights) = (take(&mut direction.u), take(&mut self.krylov.weights));
        self.solve(problem, &mut du, &weights);
        with_blocks(&mut self.pairs, problem)
            .for_each(|(pair, block)| pair.finish_direction(block, aim, &du, &mut self.scratch));
        (self.direction.u, self.krylov.weights) = (du, weights);
        self.complete_direction();
    }

    /// Sets Δs from Δz.
    fn complete_direction(&mut self) {
        self.direction.round();
        let Variables { s, z, .. } = &mut self.direction.rounded;
        self.scalings.apply(z, s);
        s.iter_mut().zip(&self.q).for_each(|(ds, q)| *ds = -*ds - q);
    }

    fn aim_vectors(&mut self, aim: Aim) {
        let (at, predictor) = (self.point.rounded.pair(), self.direction.rounded.pair());
        self.scalings.aim(at, if aim.second_order > 0.0 { predictor } else { at }, aim, &mut self.q);
    }

    fn write_present(&mut self, problem: &Problem, point: &mut Point) {
        let Vectors { u, rounded } = &self.point;
        problem.unscale(&rounded.x, &rounded.z, 1.0, point);
        let (par, unread) = (self.scratch.par, Square::default());
        for (pair, placed) in self.pairs.iter().zip(problem.blocks()) {
            let t = if placed.shows_t() { pair.t(&placed.block, &mut self.scratch) } else { &unread };
            problem.unscale_block(placed, t, |i, j| pair.y(i, j), |k| u[k].rounded(), par, point);
        }
    }
}

impl<N: Factorable> Iterate for Schur<N> {
    fn measure(&mut self, problem: &Problem) -> Sums {
        let Self { point: Vectors { u, rounded }, equations, scratch, .. } = self;
        let (n, Variables { x, s, z, .. }) = (problem.variables(), &*rounded);
        let constants = problem.c.iter().copied().chain(problem.b.iter().map(|b| -b));
        equations.iter_mut().zip(constants).for_each(|(out, constant)| *out = constant.into());
        add_linear_terms(problem, u, s, equations);

        // Each of these is for the side of T.
        let mut costs = BySide { primal: dot(&problem.b, z), dual: dot(&problem.c, x) };
        let (mut shifts, mut violations) = (BySide::both(0.0), BySide::both(0.0));
        let (mut sizes, mut complementarity) = (BySide { primal: norm_inf(x), dual: norm_inf(z) }, dot(s, z));
        let (mut log_dets, mut doubt) = (BySide::both(0.0), complementarity);
        for (pair, placed) in self.pairs.iter_mut().zip(problem.blocks()) {
            pair.set_weight(placed.weight);
            let (sums, side) = (pair.measure(&placed.block, u, equations, scratch), placed.side);
            (costs[side], shifts[side]) = (costs[side] + sums.cost, shifts[side] + sums.shift);
            violations[side] = larger(sums.residual, violations[side]);
            sizes[side.opposite()] = larger(sums.size, sizes[side.opposite()]);
            (complementarity, doubt) = (complementarity + sums.complementarity, doubt + sums.doubt);
            log_dets = BySide::from_fn(|side| log_dets[side] + sums.log_dets[side]);
        }
        let ((of_x, of_rows), (u_x, u_z)) = (equations.split_at(n), u.split_at(n));
        let in_rows = of_rows.iter().zip(&problem.b).map(|(r, b)| r.rounded().abs() / (1.0 + b.abs()));
        violations.primal = in_rows.fold(violations.primal, f64::max);
        violations.dual = larger(largest(of_x), violations.dual);
        shifts.primal -= N::dot(of_rows, u_z).rounded();
        shifts.dual += N::dot(of_x, u_x).rounded();

        let px = &mut self.previous.rounded.x;
        problem.multiply_quadratic(x, px);
        let (curvature, largest_px) = (dot(px, x), norm_inf(px));
        let (data, typical) = (problem.largest_data(), problem.typical_sizes());
        let ray_errors = BySide::from_fn(|side: Side| {
            ray_error(-costs[side.opposite()], || (violations[side] + data[side]) * typical[side.opposite()])
        });
        self.sizes = sizes;
        Sums {
            tau: 1.0,
            cost: costs.dual + log_dets.primal,
            support: costs.primal + log_dets.dual,
            curvature,
            complementarity,
            degree: self.degree(problem),
            doubt: doubt.max(shifts.map(f64::abs).greatest()),
            violations,
            sizes: sizes.map(|size| 1.0 + size),
            largest_px,
            ray_errors,
            growth: BySide::from_fn(|side| sizes[side] / self.start[side]).greatest(),
        }
    }

    fn factor(&mut self, problem: &Problem) -> Result<(), Breakdown> {
        if self.gradients.as_ref().is_some_and(Gradients::is_outgrown)
            && let Ok(whole) = SchurSystem::new(
                problem,
                &self.scalings,
                |_| false,
                self.scratch.par,
                self.system.alarm().clone(),
            )
        {
            (self.system, self.gradients) = (whole, None);
        }
        let Self { pairs, scalings, scratch, gradients, .. } = self;
        scalings.update(self.point.rounded.pair()).map_err(|_| Breakdown)?;
        with_blocks(&mut *pairs, problem).for_each(|(pair, block)| pair.linearise(block, scratch));
        gradients.iter_mut().for_each(Gradients::begin);
        if let Some(bordered) = gradients.as_mut().and_then(|gradients| gradients.bordered.as_mut()) {
            return bordered.factor(problem, scalings, pairs, scratch, self.system.alarm());
        }
        let none = Regularisation { primal: 0.0, dual: 0.0 };
        self.system.factor(problem, scalings, none, 0.0, |assembly, alarm| {
            gradients.iter_mut().for_each(|gradients| gradients.diagonal.fill(N::default()));
            for (pair, block) in with_blocks(&mut *pairs, problem) {
                match gradients.as_mut().filter(|gradients| gradients.leaves_out(pair.side(), block)) {
                    Some(gradients) => pair.add_diagonal(block, &mut gradients.diagonal),
                    None => pair
                        .assemble(block, scratch, alarm, |sign, column| assembly.add_column(sign, column))?,
                }
            }
            let diagonal = gradients.iter().flat_map(|gradients| gradients.diagonal.iter().enumerate());
            diagonal.filter(|entry| *entry.1 != N::default()).for_each(|(i, &m)| assembly.add(i, i, m));
            Ok(())
        })
    }

    fn predict(&mut self, problem: &Problem, measures: &Measures) {
        let aim = Aim { mu: 0.0, share: 1.0, second_order: 0.0 };
        self.q.copy_from_slice(&self.point.rounded.s);
        self.weigh_equations(problem, measures, PREDICTOR_LENIENCY);
        self.find_direction(problem, aim);
        self.cancel_defect(problem, aim);
    }

    fn correct(&mut self, problem: &Problem, aim: Aim, measures: &Measures) {
        self.aim_vectors(aim);
        self.weigh_equations(problem, measures, 1.0);
        self.find_direction(problem, aim);
        self.defect = self.cancel_defect(problem, aim);
    }

    fn affordable_corrections(&self) -> usize {
        let affordable = (self.system.factor_cost() / self.direction_cost) as usize;
        if self.defect <= 1.0 { affordable.min(MOST_CORRECTIONS) } else { 0 }
    }

    /// The products of a matrix are not at hand, so this repeats the corrector with its own second-order term.
    fn recentre(&mut self, problem: &Problem, aim: Aim, _: Steps, _: &Measures) -> bool {
        self.aim_vectors(aim);
        self.find_direction(problem, aim);
        self.measure_defect(problem, aim) <= 1.0
    }

    fn revert(&mut self) {
        swap(&mut self.direction, &mut self.previous);
        self.pairs.iter_mut().for_each(MatrixPair::revert_direction);
    }

    /// Each direction was refined as it was found, since its longest steps are costly.
    fn refine(&mut self, _: &Problem, _: Aim, _: &Measures) -> Refinement {
        let wants_retry = self.defect > 1.0 && self.gradients.as_ref().is_some_and(Gradients::is_spent);
        Refinement { defect: self.defect, wants_retry, has_changed: false }
    }

    fn longest_steps(&mut self, problem: &Problem, limit: f64, accuracy: f64) -> Steps {
        let (at, direction) = (self.point.rounded.pair(), self.direction.rounded.pair());
        let limits = self.scalings.longest_steps(at, direction, Steps::both(limit));
        let all = with_blocks(&mut self.pairs, problem);
        all.fold(limits, |limits, (pair, block)| {
            pair.longest_steps(block, limits, accuracy, &mut self.scratch)
        })
    }

    fn complementarity_after(&self, problem: &Problem, steps: Steps) -> f64 {
        let of_blocks: f64 = with_blocks(&self.pairs, problem)
            .map(|(pair, block)| pair.complementarity_after(block, steps))
            .sum();
        self.point.rounded.complementarity_after(steps, &self.direction.rounded) + of_blocks
    }

    fn admits(&mut self, problem: &Problem, steps: Steps, centrality: f64) -> BySide<bool> {
        let floor = || centrality * self.complementarity_after(problem, steps) / self.degree(problem) as f64;
        if !self.scalings.stays_central(
            self.point.rounded.pair(),
            self.direction.rounded.pair(),
            steps,
            floor,
        ) {
            return BySide::both(false);
        }
        let all = with_blocks(&mut self.pairs, problem);
        let mut verdicts = all.map(|(pair, block)| pair.try_steps(block, steps, &mut self.scratch));
        verdicts.find(|&verdict| verdict != BySide::both(true)).unwrap_or(BySide::both(true))
    }

    fn advance(&mut self, steps: Steps) {
        let Self { point, direction, .. } = self;
        let n = point.rounded.x.len();
        N::add_scaled(&mut point.u[..n], steps.primal, &direction.u[..n]);
        N::add_scaled(&mut point.u[n..], steps.dual, &direction.u[n..]);
        add_scaled(&mut point.rounded.s, steps.primal, &direction.rounded.s);
        point.round();
        self.pairs.iter_mut().for_each(|pair| pair.advance(steps, &self.scratch));
    }

    fn keep_as_best(&mut self, problem: &Problem) {
        let mut best = take(&mut self.best);
        self.write_present(problem, &mut best);
        self.best = best;
    }

    fn write(&mut self, problem: &Problem, view: View, _: Claim, point: &mut Point) {
        if view == View::Best {
            point.x.copy_from_slice(&self.best.x);
            return point.z.copy_from_slice(&self.best.z);
        }
        self.write_present(problem, point);
        if view == View::Drift {
            add_scaled(&mut point.x, -1.0, &self.best.x);
            add_scaled(&mut point.z, -1.0, &self.best.z);
        }
    }
}
