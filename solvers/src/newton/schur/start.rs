//! Starting points.
//!
//! An infeasible-start method is fast only from a point that is larger than the answer. The data give a first
//! guess of that size. An iterate that outgrows it and crawls gives a better one.

use super::{Factorable, Schur, with_blocks};
use crate::newton::{Breakdown, Iterate, Variables};
use crate::number::convert;
use crate::scaling::Problem;
use crate::side::{BySide, Side};
use crate::vector::add_scaled;

/// A suggested point is left as it is if it lies this far inside, beside the data.
const INSIDE: f64 = 1e-2;
/// How far a warm start moves from the last optimum towards the centre, beside the data.
const PULL: f64 = 1e-2;

impl<N: Factorable> Schur<N> {
    /// Starts at multiples of the cones' centres: `headroom` times the sizes that the data suggest, and at
    /// least `growth` times those that the last attempt reached.
    pub(crate) fn start_at_centre(
        &mut self,
        problem: &Problem,
        headroom: BySide,
        growth: f64,
    ) -> Result<(), Breakdown> {
        let (typical, last) =
            (problem.typical_sizes(), BySide::from_fn(|side| self.start[side].max(self.sizes[side])));
        let sizes = BySide::from_fn(|side| (headroom[side] * typical[side]).max(growth * last[side]));
        self.clear(problem, sizes);
        self.shift(problem, sizes);
        for i in problem.layout.linear_rows().filter(|&i| problem.b[i] > sizes.primal) {
            self.point.rounded.s[i] = problem.b[i];
            self.point.u[problem.variables() + i] = (sizes.dual * (sizes.primal / problem.b[i])).into();
        }
        self.settle(problem)
    }

    /// The same on the dual side. The primal point has these values of the form's first variables, and its
    /// slacks are moved inside.
    pub(crate) fn start_from(
        &mut self,
        problem: &Problem,
        headroom: BySide,
        values: &[f64],
    ) -> Result<(), Breakdown> {
        let typical = problem.typical_sizes();
        self.clear(problem, BySide::from_fn(|side| headroom[side] * typical[side]));
        problem.scale_variables(values, &mut self.point.rounded.x);
        convert(&mut self.point.u, &self.point.rounded.x);
        for (pair, placed) in self.pairs.iter_mut().zip(problem.blocks()) {
            match placed.side {
                Side::Primal => pair.set_t(&placed.block, &self.point.u),
                Side::Dual => pair.set_y(&placed.block, |i, j| problem.scaled_entry(placed, values, i, j)),
            }
        }
        self.measure(problem);
        let of_rows = &self.equations[problem.variables()..];
        (problem.layout.equalities..problem.rows())
            .for_each(|i| self.point.rounded.s[i] = -of_rows[i].rounded());

        let mut margin = INSIDE * typical.primal;
        self.shift(problem, BySide { primal: -margin, dual: self.start.dual });
        while !self.is_inside(problem) && margin.is_finite() {
            margin *= 2.0;
            self.shift(problem, BySide { primal: margin, dual: 0.0 });
        }
        self.shift(problem, BySide { primal: margin, dual: 0.0 });
        self.settle(problem)
    }

    /// Starts at the present point, which was the last optimum, moved a little towards the centre.
    pub(crate) fn start_near_last(&mut self, problem: &Problem) -> Result<(), Breakdown> {
        self.shift(problem, problem.typical_sizes().map(|size| PULL * size));
        self.settle(problem)
    }

    /// Takes the point of an iterate in another arithmetic.
    pub(crate) fn copy_from<M: Factorable>(&mut self, problem: &Problem, other: &Schur<M>) {
        convert(&mut self.point.u, &other.point.u);
        self.point.rounded.set_scaled(1.0, &other.point.rounded);
        (self.start, self.sizes) = (other.start, other.sizes);
        with_blocks(&mut self.pairs, problem)
            .zip(&other.pairs)
            .for_each(|((pair, block), other)| pair.copy_from(block, other));
    }

    /// Factors the point. A matrix that had a factor in another arithmetic may be indefinite by its rounding.
    pub(crate) fn settle(&mut self, problem: &Problem) -> Result<(), Breakdown> {
        self.point.round();
        self.defect = 0.0;
        for (pair, block) in with_blocks(&mut self.pairs, problem) {
            let mut raise = f64::EPSILON;
            while pair.factor_in_place(block, &mut self.scratch) != BySide::both(true) {
                if raise >= 1.0 {
                    return Err(Breakdown);
                }
                pair.inflate(block, raise);
                raise *= 4.0;
            }
        }
        Ok(())
    }

    fn clear(&mut self, problem: &Problem, start: BySide) {
        self.start = start;
        self.point.u.fill(N::default());
        self.point.rounded.s.fill(0.0);
        self.point.round();
        with_blocks(&mut self.pairs, problem).for_each(|(pair, block)| pair.clear(block));
    }

    /// Adds multiples of the cones' centres.
    fn shift(&mut self, problem: &Problem, amounts: BySide) {
        let Variables { s: unit, .. } = &mut self.previous.rounded;
        unit.fill(0.0);
        self.scalings.unit(unit);
        add_scaled(&mut self.point.rounded.s, amounts.primal, unit);
        self.point.u[problem.variables()..]
            .iter_mut()
            .zip(unit)
            .for_each(|(z, e)| *z += (amounts.dual * *e).into());
        self.point.round();
        with_blocks(&mut self.pairs, problem).for_each(|(pair, block)| pair.shift(block, amounts));
    }

    fn is_inside(&mut self, problem: &Problem) -> bool {
        let mut all = with_blocks(&mut self.pairs, problem);
        self.scalings.update(self.point.rounded.pair()).is_ok()
            && all.all(|(pair, block)| pair.factor_in_place(block, &mut self.scratch).primal)
    }
}
