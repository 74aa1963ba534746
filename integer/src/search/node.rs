//! Solves one node, to the point where it is closed or split.

use dikin_simplex::{Interval, Limits, Status};

use super::branching::{Branch, Choice};
use super::outer::Rounds;
use super::{Search, Way};
use crate::domain::Empty;
use crate::problem::NEARLY_WHOLE;
use crate::referee::Halt;

/// A relaxation that takes more pivots than this for each row and variable, and this many more, is cycling.
const PIVOTS_PER_LINE: usize = 20;
const SPARE_PIVOTS: usize = 10_000;

/// How a node is divided: at a value that is not whole.
#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    pub(super) variable: usize,
    pub(super) value: f64,
    /// Proved for each way.
    pub(super) bounds: [f64; 2],
    pub(super) first: Way,
}

/// What the linear relaxation says of the present domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Linear {
    /// [`Search::x`] and [`Search::objective`] hold its optimum.
    Solved,
    /// It is proved to be empty or cut off.
    Closed,
    Unknown,
}

impl Search<'_, '_> {
    /// Solves the relaxation, in at most this many pivots.
    pub(crate) fn solve_linear(&mut self, pivots: usize) -> Result<Linear, Halt> {
        self.lp.follow(&mut self.domain);
        let pivots = pivots.min(PIVOTS_PER_LINE * self.lp.simplex.states().len() + SPARE_PIVOTS);
        let (cutoff, must_stop) = (self.cutoff() - self.problem.offset, || self.referee.may_go_on().is_err());
        let status = self.lp.simplex.solve(Limits { pivots, cutoff, must_stop: &must_stop });
        self.objective = self.lp.simplex.objective() + self.problem.offset;
        Ok(match status {
            Status::Optimal => {
                self.lp.read(&mut self.x);
                Linear::Solved
            }
            Status::Cutoff => Linear::Closed,
            Status::Infeasible => {
                self.objective = f64::INFINITY;
                Linear::Closed
            }
            Status::Unbounded | Status::Limit | Status::Stalled => {
                self.referee.may_go_on().map(|()| Linear::Unknown)?
            }
        })
    }

    /// Raises the node's bound to what the relaxation's multipliers prove, and gives that.
    pub(super) fn prove_bound(&mut self) -> f64 {
        let bound =
            self.lp.simplex.proved_bound_with(|j, slope| self.slopes[j] = slope) + self.problem.offset;
        self.bound = self.bound.max(bound);
        bound
    }

    pub(crate) fn fractional(&self) -> Vec<usize> {
        let is_fractional =
            |x: f64| (NEARLY_WHOLE..1.0 - NEARLY_WHOLE).contains(&(x - x as i64 as f64).abs());
        self.integers.iter().copied().filter(|&j| is_fractional(self.x[j])).collect()
    }

    /// Gives `None` if nothing more is to be done for the node, which `branch` made.
    pub(super) fn solve_node(&mut self, mut branch: Option<Branch>) -> Result<Option<Split>, Halt> {
        let (mut rounds, mut has_tried_heuristics) = (Rounds::default(), false);
        loop {
            let linear = self.solve_linear(usize::MAX)?;
            if linear == Linear::Unknown {
                return self.split_by_back_end();
            }
            let proved = if linear == Linear::Solved { self.prove_bound() } else { f64::INFINITY };
            if linear == Linear::Closed || !self.is_worth_solving(self.bound) {
                branch.inspect(|&branch| self.costs.observe(branch, self.objective));
                return Ok(None);
            }
            let fractional = self.fractional();
            if fractional.is_empty() {
                if self.refine_at_whole_point(&mut rounds)? {
                    continue;
                }
                branch.inspect(|&branch| self.costs.observe(branch, self.objective));
                return if self.is_worth_solving(self.bound) { self.split_by_back_end() } else { Ok(None) };
            }
            if self.refine_at_fractional_point(&mut rounds)? {
                continue;
            }
            branch.take().inspect(|&branch| self.costs.observe(branch, self.objective));
            match self.fix_by_prices(proved) {
                Err(Empty) => return Ok(None),
                Ok(true) => continue,
                Ok(false) => {}
            }
            if !std::mem::replace(&mut has_tried_heuristics, true) && self.run_heuristics()? {
                continue;
            }
            match self.choose_branch(&fractional) {
                Err(Empty) => return Ok(None),
                Ok(Choice::Shrunk) => {}
                Ok(Choice::Variable(variable, bounds)) => {
                    self.lp.age_cuts();
                    let value = self.x[variable];
                    return Ok(Some(Split { variable, value, bounds, first: self.first_way(variable) }));
                }
            }
        }
    }

    /// Goes on the way that the variable has moved since the root, which leads to whole points sooner (Martin).
    fn first_way(&self, j: usize) -> Way {
        if self.x[j] < self.prices.values.get(j).map_or(0.0, |root| root - 0.4) { Way::Down } else { Way::Up }
    }

    /// Takes from each integer the values at which its slope would lift the `proved` bound to the cutoff.
    /// Says whether that has cut off the relaxation's optimum.
    fn fix_by_prices(&mut self, proved: f64) -> Result<bool, Empty> {
        let (room, mark) = (self.cutoff() - proved, self.domain.mark());
        for &j in &self.integers {
            let (slope, bounds) = (self.slopes[j], self.domain.bounds()[j]);
            if slope.abs() * bounds.width() > room {
                self.domain.restrict(j, within_reach(bounds.cheapest(slope), slope, room))?;
            }
        }
        self.domain.propagate()?;
        let is_outside =
            |j: usize| (self.domain.bounds()[j].nearest(self.x[j]) - self.x[j]).abs() > NEARLY_WHOLE;
        Ok(self.domain.changed_since(mark).any(|j| self.problem.columns[j].is_integer && is_outside(j)))
    }

    /// For a node that the linear relaxation could neither close nor split. The back end gives its bound, and it is
    /// split all the same. Only a single assignment is ever given up, and then its bound stays in the tree.
    fn split_by_back_end(&mut self) -> Result<Option<Split>, Halt> {
        let relaxed = self.solve_conic()?;
        self.bound = self.bound.max(relaxed);
        if !self.is_worth_solving(self.bound) {
            return Ok(None);
        }
        let bounds = self.domain.bounds();
        let guess = |j: usize| bounds[j].nearest(self.x.get(j).copied().unwrap_or(0.0));
        let fraction = |j: usize| (guess(j) - guess(j).round()).abs();
        let open = self
            .integers
            .iter()
            .copied()
            .filter(|&j| !bounds[j].is_point() && guess(j).abs() < LARGEST_SPLIT);
        let Some(variable) = open.rev().max_by(|&a, &b| fraction(a).total_cmp(&fraction(b))) else {
            self.tree.set_aside(self.bound);
            return Ok(None);
        };
        let value = guess(variable).floor().min(bounds[variable].upper - 1.0) + 0.5;
        let first = if guess(variable) < value { Way::Down } else { Way::Up };
        // The objective says nothing of this split, so the pseudo-costs must not learn from it.
        self.objective = f64::NEG_INFINITY;
        Ok(Some(Split { variable, value, bounds: [f64::NEG_INFINITY; 2], first }))
    }
}

/// Beyond this a float cannot hold the halves between whole numbers.
const LARGEST_SPLIT: f64 = 1e15;

/// The values that leave `end`, against this slope, at a cost of at most `room`.
pub(super) fn within_reach(end: f64, slope: f64, room: f64) -> Interval {
    if slope > 0.0 { Interval::at_most(end + room / slope) } else { Interval::at_least(end + room / slope) }
}
