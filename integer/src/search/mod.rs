//! The search: plunges, depth first, from the waiting node with the lowest bound.

mod branching;
mod node;
mod outer;
mod root;
mod tree;

use std::rc::Rc;

use dikin_core::StopReason;
use dikin_simplex::{Checkpoint, Interval};

use crate::domain::{Domain, Empty};
use crate::heuristics::Schedule;
use crate::presolve::presolve;
use crate::problem::Problem;
use crate::referee::{Halt, Referee, Relaxed};
use crate::relaxation::Relaxation;
pub(crate) use branching::Way;
use branching::{Branch, PseudoCosts};
pub(crate) use node::Linear;
use node::Split;
use root::RootPrices;
use tree::{Node, Tree};

/// A plunge goes on while its bound is within this share of the way from the lowest bound to the cutoff.
const PLUNGE_REACH: f64 = 0.5;

/// A plunge turns back to an earlier sibling at most this many times.
const BACKTRACKS: usize = 20;

/// Unbounded integers can be branched on for ever, so a plunge ends when this many siblings wait.
const DEEPEST_PLUNGE: usize = 1000;

/// Whether a search proves the answer, or only looks for points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Main,
    Heuristic { pivots: usize },
}

/// The pivots that went into other things than the nodes' own relaxations.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    pub(crate) trials: usize,
    pub(crate) heuristics: usize,
}

pub(crate) struct Search<'a, 'r> {
    pub(crate) problem: &'a Problem,
    pub(crate) referee: &'a mut Referee<'r>,
    pub(crate) role: Role,
    pub(crate) domain: Domain,
    pub(crate) lp: Relaxation,
    pub(crate) costs: PseudoCosts,
    pub(crate) integers: Vec<usize>,
    /// The relaxation's last optimum, and its objective.
    pub(crate) x: Vec<f64>,
    pub(crate) objective: f64,
    pub(crate) nodes: usize,
    pub(crate) effort: Effort,
    pub(crate) schedule: Schedule,
    pub(crate) checkpoint: Checkpoint,
    /// The domain's mark at which its bounds hold for the whole problem.
    pub(crate) root_mark: usize,
    objective_step: f64,
    /// The present node, and its proved bound.
    decisions: Vec<(usize, Interval)>,
    bound: f64,
    /// By how much the last proved bound rises for each unit that a variable leaves its cheapest end.
    slopes: Vec<f64>,
    prices: RootPrices,
    tree: Tree,
}

/// Searches the whole problem, and leaves the best point and the bound with the referee.
pub(crate) fn solve(problem: Problem, referee: &mut Referee, relaxed: &Relaxed) -> Result<(), Halt> {
    explore(problem, referee, relaxed, Role::Main).map(drop)
}

/// Presolves and searches, and starts again whenever the root has fixed much. Gives the pivots that it took.
pub(crate) fn explore(
    mut problem: Problem,
    referee: &mut Referee,
    relaxed: &Relaxed,
    role: Role,
) -> Result<usize, Halt> {
    let mut pivots = 0;
    loop {
        referee.may_go_on()?;
        if relaxed.bound() == f64::INFINITY || presolve(&mut problem, role == Role::Main).is_err() {
            if role == Role::Main {
                referee.raise_bound(f64::INFINITY);
            }
            return Ok(pivots);
        }
        let mut search = Search::new(&problem, referee, role);
        let outcome = search.run(relaxed);
        pivots += search.lp.simplex.pivots();
        search.referee.count_pivots(search.lp.simplex.pivots());
        match outcome? {
            Some(smaller) => problem = smaller,
            None => return Ok(pivots),
        }
    }
}

impl<'a, 'r> Search<'a, 'r> {
    fn new(problem: &'a Problem, referee: &'a mut Referee<'r>, role: Role) -> Self {
        Self {
            domain: Domain::new(problem),
            lp: Relaxation::new(problem),
            costs: PseudoCosts::new(problem.columns.len()),
            integers: problem.integers().collect(),
            x: Vec::new(),
            objective: f64::NEG_INFINITY,
            nodes: 0,
            effort: Effort::default(),
            schedule: Schedule::new(problem),
            checkpoint: Checkpoint::default(),
            root_mark: 0,
            objective_step: problem.objective_step(),
            decisions: Vec::new(),
            bound: f64::NEG_INFINITY,
            slopes: vec![0.0; problem.columns.len()],
            prices: RootPrices::default(),
            tree: Tree::default(),
            problem,
            referee,
            role,
        }
    }

    /// Gives a smaller problem to start again with, or `None` when the search is over.
    fn run(&mut self, relaxed: &Relaxed) -> Result<Option<Problem>, Halt> {
        if self.prepare_root(relaxed)? {
            if let Some(smaller) = self.restart() {
                return Ok(Some(smaller));
            }
            self.lp.settle_cuts();
            let basis = Rc::new(self.lp.snapshot());
            self.tree.push(Node { bound: self.bound, decisions: Vec::new(), branch: None, basis });
        }
        while let Some(node) = self.tree.pop().filter(|_| !self.is_spent()) {
            if self.is_worth_solving(node.bound) {
                self.publish_bound(node.bound);
                self.domain.undo(self.root_mark);
                if self.fix_by_root_prices().is_err() {
                    self.tree = Tree::default();
                    break;
                }
                self.plunge(node)?;
            }
            if self.tree.bytes() > self.referee.targets.max_memory {
                self.publish_bound(f64::INFINITY);
                return Err(Halt::Limit(StopReason::MemoryLimit));
            }
        }
        self.publish_bound(f64::INFINITY);
        Ok(None)
    }

    fn is_spent(&self) -> bool {
        matches!(self.role, Role::Heuristic { pivots } if self.lp.simplex.pivots() + self.nodes >= pivots)
    }

    /// Tells the referee the bound of the whole search, if what is not in the tree has `bound`.
    fn publish_bound(&mut self, bound: f64) {
        if self.role == Role::Main {
            self.referee.raise_bound(self.tree.bound().min(bound));
        }
    }

    pub(crate) fn cutoff(&self) -> f64 {
        self.referee.cutoff(self.objective_step)
    }

    /// Whether a node with this bound needs more work. If it is merely near enough, its bound is kept.
    fn is_worth_solving(&mut self, bound: f64) -> bool {
        let is_open = bound < self.cutoff();
        if is_open && self.referee.is_near_enough(bound) {
            self.tree.set_aside(bound);
            return false;
        }
        is_open
    }

    /// Shrinks the present node.
    fn decide(&mut self, j: usize, range: Interval) -> Result<(), Empty> {
        self.decisions.push((j, range));
        self.domain.impose(j, range)
    }

    /// Solves `first` and some of its descendants, and leaves the others in the tree.
    fn plunge(&mut self, first: Node) -> Result<(), Halt> {
        let lowest = first.bound;
        // A descendant comes with the domain's mark at its parent.
        let (mut stack, mut backtracks, mut is_child) = (vec![(first, None)], 0, false);
        while let Some((node, mark)) = stack.pop() {
            let has_strayed = node.bound - lowest > PLUNGE_REACH * (self.cutoff() - lowest);
            let is_over = backtracks > BACKTRACKS || stack.len() > DEEPEST_PLUNGE || self.is_spent();
            if !std::mem::take(&mut is_child) {
                backtracks += 1;
            }
            if !self.is_worth_solving(node.bound) {
                continue;
            }
            if mark.is_some() && (has_strayed || is_over) {
                self.tree.push(node);
            } else if let Some(split) = self.enter(node, mark)? {
                let mark = Some(self.domain.mark());
                stack.extend(self.children(split).map(|child| (child, mark)));
                is_child = true;
            }
        }
        Ok(())
    }

    /// Makes `node` the present one and solves it. The domain was that of its parent at `mark`, or is the root's.
    fn enter(&mut self, node: Node, mark: Option<usize>) -> Result<Option<Split>, Halt> {
        self.referee.may_go_on()?;
        if self.role == Role::Main && node.branch.is_some() {
            self.referee.count_node()?;
        }
        self.nodes += 1;
        (self.decisions, self.bound) = (node.decisions, node.bound);
        self.domain.undo(mark.unwrap_or(self.root_mark));
        let new = &self.decisions[mark.map_or(0, |_| self.decisions.len() - 1)..];
        let restricted = new.iter().try_for_each(|&(j, range)| self.domain.restrict(j, range));
        if restricted.and_then(|()| self.domain.propagate()).is_err() {
            return Ok(None);
        }
        if let Some((branch, mark)) = node.branch.zip(mark) {
            self.costs.observe_inferences(branch, self.domain.mark() - mark);
        }
        self.lp.follow(&mut self.domain);
        self.lp.load(&node.basis);
        self.solve_node(node.branch)
    }

    /// The two halves of the present node, the one to solve first last.
    fn children(&self, split: Split) -> [Node; 2] {
        let basis = Rc::new(self.lp.snapshot());
        [split.first.opposite(), split.first].map(|way| Node {
            bound: self.bound.max(split.bounds[way as usize]),
            decisions: self
                .decisions
                .iter()
                .copied()
                .chain([(split.variable, way.range(split.value))])
                .collect(),
            branch: Some(Branch {
                variable: split.variable,
                value: split.value,
                way,
                objective: self.objective,
            }),
            basis: basis.clone(),
        })
    }
}
