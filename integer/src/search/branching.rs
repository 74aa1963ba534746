//! Chooses the integer to branch on: by pseudo-costs, which strong branching starts (Achterberg, Koch and Martin).

use dikin_simplex::{Interval, Limits, Status};

use super::{Role, Search};
use crate::domain::Empty;

/// A variable's pseudo-costs are trusted after this many observations each way.
const RELIABLE: f64 = 4.0;

/// Strong branching ends after this many candidates in a row that are no better than the best.
const LOOKAHEAD: usize = 6;

/// The most pivots of one trial.
const TRIAL_PIVOTS: usize = 60;

/// Trials may take this many pivots, and then this share of the nodes' own.
const FIRST_PIVOTS: usize = 30_000;
const PIVOT_SHARE: f64 = 0.5;

/// The lesser effect of a branch counts with this share of the greater. It is often zero but for noise, which would
/// then decide the product.
const GREATER_SHARE: f64 = 0.1;

/// The weight, against that of the gain, of the bounds that a branch lets propagation tighten.
const INFERENCE_WEIGHT: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Way {
    Down,
    Up,
}

impl Way {
    pub(crate) const BOTH: [Self; 2] = [Self::Down, Self::Up];

    pub(crate) fn opposite(self) -> Self {
        if self == Self::Down { Self::Up } else { Self::Down }
    }

    /// The whole numbers on this side of a fractional value.
    pub(crate) fn range(self, value: f64) -> Interval {
        if self == Self::Down { Interval::at_most(value.floor()) } else { Interval::at_least(value.ceil()) }
    }

    pub(crate) fn distance(self, value: f64) -> f64 {
        if self == Self::Down { value - value.floor() } else { value.ceil() - value }
    }
}

/// One side of a fractional value, from a relaxation with this objective.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Branch {
    pub(crate) variable: usize,
    pub(crate) value: f64,
    pub(crate) way: Way,
    pub(crate) objective: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    fn add(&mut self, value: f64) {
        (self.sum, self.count) = (self.sum + value, self.count + 1.0);
    }

    fn or(self, otherwise: f64) -> f64 {
        if self.count > 0.0 { self.sum / self.count } else { otherwise }
    }
}

/// For each variable and way, the mean of some effect of branching.
#[derive(Clone, Debug)]
struct Record {
    own: Vec<[Mean; 2]>,
    all: Mean,
}

impl Record {
    fn add(&mut self, branch: Branch, effect: f64) {
        self.own[branch.variable][branch.way as usize].add(effect);
        self.all.add(effect);
    }

    fn mean(&self, j: usize, way: Way) -> f64 {
        self.own[j][way as usize].or(self.all.or(1.0))
    }

    /// Between 0 and 1, from the product of the effects each way.
    fn score(&self, effects: [f64; 2]) -> f64 {
        let usual = self.all.or(1.0).max(f64::MIN_POSITIVE.sqrt());
        let (least, most) = (effects[0].min(effects[1]) / usual, effects[0].max(effects[1]) / usual);
        let product = (least + GREATER_SHARE * most).max(1e-6) * most.max(1e-6);
        product / (1.0 + product)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct PseudoCosts {
    /// The rise of the objective for a unit of distance.
    gains: Record,
    inferences: Record,
}

impl PseudoCosts {
    pub(super) fn new(variables: usize) -> Self {
        let record = Record { own: vec![Default::default(); variables], all: Mean::default() };
        Self { gains: record.clone(), inferences: record }
    }

    /// Notes that a branch led to this objective.
    pub(super) fn observe(&mut self, branch: Branch, objective: f64) {
        let gain = (objective - branch.objective).max(0.0) / branch.way.distance(branch.value).max(1e-3);
        if gain.is_finite() {
            self.gains.add(branch, gain);
        }
    }

    pub(super) fn observe_inferences(&mut self, branch: Branch, count: usize) {
        self.inferences.add(branch, count as f64);
    }

    pub(crate) fn gain(&self, j: usize, value: f64, way: Way) -> f64 {
        self.gains.mean(j, way) * way.distance(value)
    }

    fn score(&self, j: usize, gains: [f64; 2]) -> f64 {
        self.gains.score(gains)
            + INFERENCE_WEIGHT * self.inferences.score(Way::BOTH.map(|way| self.inferences.mean(j, way)))
    }

    fn is_reliable(&self, j: usize) -> bool {
        self.gains.own[j].iter().all(|mean| mean.count >= RELIABLE)
    }
}

/// What the choice of a branch comes to.
#[derive(Clone, Copy, Debug)]
pub(super) enum Choice {
    /// This variable, whose two sides have these proved bounds.
    Variable(usize, [f64; 2]),
    /// One side of a variable was empty or cut off, so the node has shrunk to the other.
    Shrunk,
}

impl Search<'_, '_> {
    /// Chooses among the fractional integers of the relaxation's optimum.
    pub(super) fn choose_branch(&mut self, fractional: &[usize]) -> Result<Choice, Empty> {
        let estimate =
            |j: usize| self.costs.score(j, Way::BOTH.map(|way| self.costs.gain(j, self.x[j], way)));
        let mut ranked: Vec<(f64, usize)> = fractional.iter().map(|&j| (estimate(j), j)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let own_pivots = self.lp.simplex.pivots() - self.effort.trials - self.effort.heuristics;
        let first = if self.role == Role::Main { FIRST_PIVOTS } else { 0 };
        let may_try = self.effort.trials < first + (PIVOT_SHARE * own_pivots as f64) as usize;
        let (mut best, mut idle, mut is_saved) =
            ((f64::NEG_INFINITY, ranked[0].1, [f64::NEG_INFINITY; 2]), 0, false);
        for (mut score, j) in ranked {
            let mut bounds = [f64::NEG_INFINITY; 2];
            if may_try && !self.costs.is_reliable(j) && self.referee.may_go_on().is_ok() {
                if !std::mem::replace(&mut is_saved, true) {
                    self.lp.follow(&mut self.domain);
                    self.lp.simplex.save(&mut self.checkpoint);
                }
                let mut gains = [0.0; 2];
                for way in Way::BOTH {
                    let branch = Branch { variable: j, value: self.x[j], way, objective: self.objective };
                    let Some((estimate, bound)) = self.try_branch(branch) else {
                        return self.decide(j, way.opposite().range(branch.value)).map(|()| Choice::Shrunk);
                    };
                    (gains[way as usize], bounds[way as usize]) =
                        ((estimate - self.objective).max(0.0), bound);
                }
                score = self.costs.score(j, gains);
            }
            (best, idle) = if score > best.0 { ((score, j, bounds), 0) } else { (best, idle + 1) };
            if idle == LOOKAHEAD {
                break;
            }
        }
        Ok(Choice::Variable(best.1, best.2))
    }

    /// Gives the objective that a few pivots reach on a branch, and a proved bound; `None` if the branch is cut off.
    fn try_branch(&mut self, branch: Branch) -> Option<(f64, f64)> {
        let (mark, pivots) = (self.domain.mark(), self.lp.simplex.pivots());
        let mut outcome = None;
        if self.domain.impose(branch.variable, branch.way.range(branch.value)).is_ok() {
            self.costs.observe_inferences(branch, self.domain.mark() - mark);
            self.lp.follow(&mut self.domain);
            let cutoff = self.cutoff();
            let status = self.lp.simplex.solve(Limits {
                pivots: TRIAL_PIVOTS,
                cutoff: cutoff - self.problem.offset,
                ..Limits::NONE
            });
            if status != Status::Infeasible {
                let estimate = self.lp.simplex.objective() + self.problem.offset;
                let bound = self.lp.simplex.proved_bound() + self.problem.offset;
                self.costs.observe(branch, estimate);
                outcome = (status != Status::Cutoff && bound < cutoff).then_some((estimate, bound));
            }
        }
        self.domain.undo(mark);
        self.lp.follow(&mut self.domain);
        self.lp.simplex.restore(&mut self.checkpoint);
        self.effort.trials += self.lp.simplex.pivots() - pivots;
        outcome
    }
}
