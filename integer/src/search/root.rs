//! The root: rounds of cuts, the first heuristics, and what its prices go on telling.

use dikin_simplex::{Interval, Limits};

use super::node::{Linear, within_reach};
use super::{Role, Search};
use crate::cuts;
use crate::domain::Empty;
use crate::presolve::{Implication, adopt_bounds, probe};
use crate::problem::Problem;
use crate::referee::{Halt, Relaxed};

/// The most rounds of cuts, in the main search and in a heuristic one.
const ROUNDS: usize = 60;
const HEURISTIC_ROUNDS: usize = 5;

/// The rounds end after this many in a row that each add less than this share to what all have gained.
const IDLE_ROUNDS: usize = 3;
const IDLE_GAIN: f64 = 0.01;

/// The search starts again if the root has fixed this share of the integers.
const RESTART_SHARE: f64 = 0.15;

/// From this many rows on, the back end and crossover find the first basis sooner than the simplex method does.
const MANY_ROWS: usize = 3000;

/// The most implications to keep.
const IMPLICATIONS: usize = 200_000;

/// The root's optimum, and the slopes of its bound. Each better incumbent lets them fix more.
#[derive(Debug, Default)]
pub(super) struct RootPrices {
    pub(super) values: Vec<f64>,
    bound: f64,
    /// An integer, its cheapest end and its slope.
    slopes: Vec<(usize, f64, f64)>,
    last_cutoff: f64,
}

impl Search<'_, '_> {
    /// Says whether the root is still open.
    pub(super) fn prepare_root(&mut self, relaxed: &Relaxed) -> Result<bool, Halt> {
        self.bound = relaxed.bound();
        let Ok(implications) = self.find_implications() else { return Ok(false) };
        if self.role == Role::Main && relaxed.point().is_none() {
            self.problem.pieces.iter().flat_map(|piece| piece.outline()).for_each(|cut| self.lp.add(cut));
        }
        if self.role == Role::Main && self.problem.pieces.is_empty() && self.problem.rows.len() >= MANY_ROWS {
            self.start_from_interior()?;
        }
        self.supporting_cuts(relaxed).into_iter().for_each(|cut| self.lp.add(cut));
        self.root_mark = self.domain.mark();
        match self.add_cuts(&implications)? {
            Linear::Closed => return Ok(false),
            Linear::Unknown => {
                return self.referee.solve_relaxation().map(|relaxed| relaxed.bound() < f64::INFINITY);
            }
            Linear::Solved => {}
        }
        let bound = self.prove_bound();
        let slopes = self
            .integers
            .iter()
            .map(|&j| (j, self.domain.bounds()[j].cheapest(self.slopes[j]), self.slopes[j]));
        let slopes = slopes.filter(|price| price.2 != 0.0).collect();
        self.prices = RootPrices { values: self.x.clone(), bound, slopes, last_cutoff: f64::INFINITY };
        self.publish_bound(self.bound);
        if self.bound < self.cutoff() && !self.fractional().is_empty() {
            self.run_root_heuristics()?;
        }
        Ok(self.is_worth_solving(self.bound) && self.fix_by_root_prices().is_ok())
    }

    fn start_from_interior(&mut self) -> Result<(), Halt> {
        self.lp.follow(&mut self.domain);
        if let Some((x, y)) = self.referee.solve_program(&self.problem.program())? {
            let must_stop = || self.referee.may_go_on().is_err();
            self.lp.simplex.cross_over(&x, &y, Limits { must_stop: &must_stop, ..Limits::NONE });
        }
        Ok(())
    }

    fn find_implications(&mut self) -> Result<Vec<Implication>, Empty> {
        self.domain.propagate()?;
        let mut implications = Vec::new();
        let binaries = self.integers.iter().copied().filter(|_| self.role == Role::Main);
        probe(binaries, &mut self.domain, self.problem.entries(), |trial, binary, mark| {
            let value = trial.bounds()[binary].lower;
            let implied =
                trial.changed_since(mark).filter(|&j| j != binary).take(IMPLICATIONS - implications.len());
            implications.extend(implied.map(|variable| Implication {
                binary,
                value,
                variable,
                range: trial.bounds()[variable],
            }));
        })?;
        Ok(implications)
    }

    fn add_cuts(&mut self, implications: &[Implication]) -> Result<Linear, Halt> {
        let mut linear = self.solve_linear(usize::MAX)?;
        let (first, mut idle) = (self.objective, 0);
        for round in 0..if self.role == Role::Main { ROUNDS } else { HEURISTIC_ROUNDS } {
            if linear != Linear::Solved || idle == IDLE_ROUNDS {
                break;
            }
            self.prove_bound();
            self.publish_bound(self.bound);
            let (before, is_whole) = (self.objective, self.fractional().is_empty());
            let cuts = match is_whole {
                true => Vec::new(),
                false => cuts::separate(
                    self.problem,
                    self.domain.bounds(),
                    implications,
                    &mut self.lp.simplex,
                    round,
                ),
            };
            self.lp.age_cuts();
            self.lp.remove_cuts(2);
            if !self.cut_off_point(self.roughness()) && cuts.is_empty() {
                break;
            }
            cuts.into_iter().for_each(|cut| self.lp.add(cut));
            linear = self.solve_linear(usize::MAX)?;
            self.referee.may_go_on()?;
            let least_gain = (IDLE_GAIN * (self.objective - first)).max(1e-9 * self.objective.abs());
            idle = if self.objective - before > least_gain { 0 } else { idle + 1 };
        }
        if linear == Linear::Solved { self.solve_linear(usize::MAX) } else { Ok(linear) }
    }

    /// Tightens the bounds of the whole problem, to which the domain must have been taken back.
    pub(super) fn fix_by_root_prices(&mut self) -> Result<(), Empty> {
        let cutoff = self.cutoff();
        if cutoff < std::mem::replace(&mut self.prices.last_cutoff, cutoff) {
            for &(j, end, slope) in &self.prices.slopes {
                let room = cutoff - self.prices.bound;
                self.domain.restrict(
                    j,
                    if room.is_finite() { within_reach(end, slope, room) } else { Interval::FREE },
                )?;
            }
            self.domain.propagate()?;
            self.root_mark = self.domain.mark();
        }
        Ok(())
    }

    /// The problem with the domain's bounds and the cuts that bind.
    pub(crate) fn present_problem(&self) -> Problem {
        let mut problem = self.problem.clone();
        adopt_bounds(&mut problem, &self.domain);
        problem.rows.extend(self.lp.binding_cuts().cloned());
        problem
    }

    /// The problem to start again with, if the root has fixed enough for presolve to gain from it.
    pub(super) fn restart(&self) -> Option<Problem> {
        let fixed = self.integers.iter().filter(|&&j| self.domain.bounds()[j].is_point()).count();
        (self.role == Role::Main && fixed as f64 > RESTART_SHARE * self.integers.len() as f64)
            .then(|| self.present_problem())
    }
}
