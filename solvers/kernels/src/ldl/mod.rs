//! Sparse LDLᵀ of a quasidefinite matrix, without pivoting.
//!
//! Analysis runs `order` → `tree` → `layout` → `structure`; `numeric` holds the kernels.

mod alarm;
mod cost;
mod layout;
mod lists;
mod numeric;
mod order;
mod pattern;
mod structure;
mod subtrees;
#[cfg(test)]
mod tests;
mod tree;

pub use crate::memory::TooLarge;
use crate::threads;
pub use alarm::Alarm;
use cost::Cost;
use layout::Layout;
use numeric::Factor;
pub use pattern::{Node, Pattern};
use structure::Structure;
use subtrees::Division;
use tree::Tree;

/// The least nanoseconds of a factorisation, and of a solve, that repay waking one thread.
const FACTOR_SHARE: f64 = 7e5;
const SOLVE_SHARE: f64 = 2e5;
/// A factorisation of fewer nanoseconds is always finished.
const WORTH_STOPPING: f64 = 1e7;

/// A pivot below this share of the terms that made it is rounding error.
pub const PIVOT_FLOOR: f64 = 1e-15;

/// Why an analysis gave no factor.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum AnalysisError {
    /// The factor, or the search for its order, does not fit in memory.
    #[error(transparent)]
    TooLarge(#[from] TooLarge),
    /// The alarm rang.
    #[error("the analysis was cut short")]
    Abandoned,
}

/// How to analyse and factor.
#[derive(Debug, Clone, Copy)]
pub struct Options {
    /// The most threads to use, or 0 for all.
    pub threads: usize,
    /// How often the pattern will be factored, which says how much analysis pays.
    pub expected_factorisations: usize,
    /// Eliminate weak nodes late even at some cost.
    pub careful: bool,
}

/// An ordering, the structure of the factor, and the numbers of the last factorisation.
///
/// On one thread, `factor` and the solves never allocate. They repeat bit for bit at a given thread count.
#[derive(Debug)]
pub struct Ldl {
    factor: Factor,
    cost: Cost,
    entries: u64,
    multiplications: f64,
    alarm: Alarm,
}

impl Ldl {
    /// Chooses an elimination order and lays out the factor.
    ///
    /// # Panics
    /// If `pattern` is not as its type describes.
    pub fn analyse(pattern: &Pattern, options: Options) -> Result<Ldl, TooLarge> {
        Ldl::analyse_until(pattern, options, &Alarm::default()).map_err(|error| match error {
            AnalysisError::TooLarge(error) => error,
            AnalysisError::Abandoned => unreachable!("the default alarm never rings"),
        })
    }

    /// The same, but gives up soon after `alarm` rings. Factorisations have [their own](Self::set_alarm).
    pub fn analyse_until(pattern: &Pattern, options: Options, alarm: &Alarm) -> Result<Ldl, AnalysisError> {
        let tree = order::choose(pattern, options, alarm)?;
        let useful = (tree.cost.factor / FACTOR_SHARE) as usize;
        let threads = if useful > 1 { threads::count(options.threads).min(useful) } else { 1 };
        Ldl::lay_out(tree, pattern.nodes, threads, alarm)
    }

    fn lay_out(tree: Tree, nodes: &[Node], threads: usize, alarm: &Alarm) -> Result<Ldl, AnalysisError> {
        let (cost, entries) = (tree.cost, tree.entries);
        let multiplications =
            tree.counts.iter().map(|&count| f64::from(count)).map(|c| 0.5 * c * (c + 3.0)).sum();
        // A tree that is one chain of thin columns has nothing to share, however long it is.
        let division = (threads > 1).then(|| subtrees::divide(&tree, threads));
        let (division, threads) = match division {
            Some(division) if division.shared.factor > FACTOR_SHARE / 2.0 => (division, threads),
            _ => (Division::whole(&tree), 1),
        };
        let threaded_solves = division.shared.solve > SOLVE_SHARE;
        let structure = Structure::new(&tree, Layout::new(&tree, division), alarm)?;
        drop(tree);
        let factor = Factor::new(structure, nodes, threads, threaded_solves)?;
        Ok(Ldl { factor, cost, entries, multiplications, alarm: Alarm::default() })
    }

    /// Makes later factorisations look at `alarm` as they go, unless they are too short to matter.
    pub fn set_alarm(&mut self, alarm: Alarm) {
        if self.cost.factor > WORTH_STOPPING {
            self.alarm = alarm;
        }
    }

    /// Whether the alarm cut the last factorisation short. Solves then give zero.
    pub fn was_abandoned(&self) -> bool {
        self.factor.abandoned
    }

    /// Factors the matrix with this signed diagonal, and these entries in the order of `neighbours`.
    ///
    /// A pivot is a sum of terms. If it has the wrong sign, or is below [`PIVOT_FLOOR`] of the sum of their
    /// magnitudes, it is replaced by that share (or its own size, if greater) with the right sign. A zero
    /// pivot with no terms becomes huge, which drops its node. Returns how many were replaced.
    ///
    /// # Panics
    /// If the lengths are not those of the pattern.
    pub fn factor(&mut self, diagonal: &[f64], off_diagonal: &[f64]) -> usize {
        self.factor.compute(diagonal, off_diagonal, &self.alarm)
    }

    /// Replaces [`PIVOT_FLOOR`]. A higher floor tames dependent rows, and costs accuracy elsewhere.
    pub fn set_pivot_floor(&mut self, share: f64) {
        self.factor.set_pivot_floor(share);
    }

    /// Overwrites `rhs` with the solution.
    pub fn solve(&mut self, rhs: &mut [f64]) {
        self.factor.solve([rhs]);
    }

    /// Solves for two right sides in one pass over the factor.
    pub fn solve_pair(&mut self, a: &mut [f64], b: &mut [f64]) {
        self.factor.solve([a, b]);
    }

    /// The entries of L below its diagonal.
    pub fn entries(&self) -> u64 {
        self.entries
    }

    /// The multiplications that a factorisation in this order needs.
    pub fn multiplications(&self) -> f64 {
        self.multiplications
    }

    /// A deterministic estimate of the nanoseconds that `factor` takes on one thread.
    pub fn factor_cost(&self) -> f64 {
        self.cost.factor
    }

    /// A deterministic estimate of the nanoseconds that `solve` takes on one thread.
    pub fn solve_cost(&self) -> f64 {
        self.cost.solve
    }
}
