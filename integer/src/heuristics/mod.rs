//! Ways to find good points early, and when to try them.

mod diving;
mod neighbourhood;
mod rounding;

use crate::presolve::Locks;
use crate::problem::Problem;
use crate::referee::Halt;
use crate::search::{Role, Search};
use diving::Rule;

/// Dives and searches of neighbourhoods may each take this share of the nodes' own pivots, and more as they succeed.
const PIVOT_SHARE: f64 = 0.06;

/// The least number of nodes between two dives, and between two searches of neighbourhoods.
const NODES_PER_DIVE: usize = 20;
const NODES_PER_NEIGHBOURHOOD: usize = 150;

/// What one kind of heuristic has cost and brought.
#[derive(Clone, Copy, Debug, Default)]
struct Account {
    calls: usize,
    successes: usize,
    pivots: usize,
    last_node: usize,
}

impl Account {
    fn is_due(self, nodes: usize, spacing: usize, own_pivots: usize) -> bool {
        let reward = 1.0 + 4.0 * self.successes as f64 / (1.0 + self.calls as f64);
        nodes >= self.last_node + spacing && (self.pivots as f64) < PIVOT_SHARE * reward * own_pivots as f64
    }

    fn note(&mut self, nodes: usize, pivots: usize, has_improved: bool) {
        self.calls += 1;
        self.successes += usize::from(has_improved);
        (self.pivots, self.last_node) = (self.pivots + pivots, nodes);
    }
}

#[derive(Debug)]
pub(crate) struct Schedule {
    locks: Vec<Locks>,
    dives: Account,
    neighbourhoods: Account,
}

impl Schedule {
    pub(crate) fn new(problem: &Problem) -> Self {
        Self { locks: problem.locks(), dives: Account::default(), neighbourhoods: Account::default() }
    }
}

/// Each starts at the relaxation's optimum, and leaves the domain and the basis as they were.
impl Search<'_, '_> {
    pub(crate) fn run_root_heuristics(&mut self) -> Result<(), Halt> {
        self.round()?;
        self.run_dive()?;
        if self.referee.incumbent().is_none() {
            self.run_dive()?;
        }
        if self.role == Role::Main {
            self.run_neighbourhood()?;
        }
        Ok(())
    }

    /// Runs those that are due, and says whether the node should be solved again.
    pub(crate) fn run_heuristics(&mut self) -> Result<bool, Halt> {
        let before = (self.referee.objective(), self.lp.simplex.rows());
        let own_pivots = self.lp.simplex.pivots() - self.effort.heuristics;
        self.round()?;
        if self.schedule.dives.is_due(self.nodes, NODES_PER_DIVE, own_pivots) {
            self.run_dive()?;
        } else if self.role == Role::Main
            && self.schedule.neighbourhoods.is_due(self.nodes, NODES_PER_NEIGHBOURHOOD, own_pivots)
        {
            self.run_neighbourhood()?;
        }
        Ok(before != (self.referee.objective(), self.lp.simplex.rows()))
    }

    fn run_dive(&mut self) -> Result<(), Halt> {
        let (objective, before) = (self.referee.objective(), self.lp.simplex.pivots());
        self.dive(Rule::ALL[self.schedule.dives.calls % Rule::ALL.len()])?;
        let pivots = self.lp.simplex.pivots() - before;
        self.effort.heuristics += pivots;
        self.schedule.dives.note(self.nodes, pivots, self.referee.objective() < objective);
        Ok(())
    }

    fn run_neighbourhood(&mut self) -> Result<(), Halt> {
        let objective = self.referee.objective();
        let pivots = self.search_neighbourhood(self.schedule.neighbourhoods.calls)?;
        self.schedule.neighbourhoods.note(self.nodes, pivots, self.referee.objective() < objective);
        Ok(())
    }

    /// A variable's value at the best point, if that is known. The form's variables are.
    fn best_value(&self, j: usize) -> Option<f64> {
        self.referee.incumbent()?.get(self.problem.columns[j].origin).copied()
    }
}
