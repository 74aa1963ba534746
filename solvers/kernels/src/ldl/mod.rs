//! Sparse LDLᵀ of a quasidefinite matrix, without pivoting.
//!
//! Analysis runs `order` → `tree` → `layout` → `structure`; `numeric` holds the kernels.

mod cost;
mod layout;
mod lists;
mod numeric;
mod order;
mod structure;
#[cfg(test)]
mod tests;
mod tree;

use crate::threads;
use cost::Cost;
use layout::Layout;
use numeric::Factor;
use structure::Structure;

/// The least nanoseconds of a factorisation, and of a solve, that repay waking one thread.
const FACTOR_SHARE: f64 = 5e5;
const SOLVE_SHARE: f64 = 2e5;

/// A pivot below this share of the terms that made it is rounding error.
pub const PIVOT_FLOOR: f64 = 1e-15;

/// One row and column of the matrix.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Node {
    /// Whether the node lies in the positive definite block.
    pub positive: bool,
    /// The diagonal is only regularisation, so the node is better eliminated after a neighbour.
    pub weak: bool,
}

/// The strictly off-diagonal entries: node `j` is joined to `neighbours[starts[j]..starts[j + 1]]`.
/// Each pair stands once, under either end, in any order.
#[derive(Debug, Clone, Copy)]
pub struct Pattern<'a> {
    /// The rows and columns.
    pub nodes: &'a [Node],
    /// Where each node's list starts, and then where the last one ends.
    pub starts: &'a [usize],
    /// The lists, end to end.
    pub neighbours: &'a [u32],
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

/// The factor does not fit in memory, or in 32-bit indices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the factorisation needs {bytes} bytes, which cannot be had")]
pub struct TooLarge {
    /// The size of the request that failed.
    pub bytes: u64,
}

impl TooLarge {
    fn of<T>(count: usize) -> TooLarge {
        TooLarge { bytes: (count as u64).saturating_mul(size_of::<T>() as u64) }
    }
}

/// An ordering, the structure of the factor, and the numbers of the last factorisation.
///
/// On one thread, `factor` and the solves never allocate. They repeat bit for bit at a given thread count.
#[derive(Debug)]
pub struct Ldl {
    factor: Factor,
    cost: Cost,
}

impl Ldl {
    /// Chooses an elimination order and lays out the factor.
    pub fn analyse(pattern: &Pattern, options: Options) -> Result<Ldl, TooLarge> {
        let size = pattern.neighbours.len().max(pattern.nodes.len());
        if size > u32::MAX as usize / 4 {
            return Err(TooLarge::of::<f64>(size));
        }
        let tree = order::choose(pattern, options)?;
        let cost = tree.cost;
        let useful = (cost.factor / FACTOR_SHARE) as usize;
        let threads = if useful > 1 { threads::count(options.threads).min(useful) } else { 1 };
        let structure = Structure::new(&tree, Layout::new(&tree, threads))?;
        drop(tree);
        let threaded_solves = cost.solve > SOLVE_SHARE * threads as f64;
        Ok(Ldl { factor: Factor::new(structure, pattern.nodes, threaded_solves)?, cost })
    }

    /// Factors the matrix with this signed diagonal, and these entries in the order of `neighbours`.
    ///
    /// A pivot is a sum of terms. If it has the wrong sign, or is within rounding error of zero beside the
    /// sum of their magnitudes, it is replaced by [`PIVOT_FLOOR`] of that sum (or its own size, if greater) with the
    /// right sign. A zero pivot with no terms becomes huge, which drops its node. Returns how many were
    /// replaced.
    pub fn factor(&mut self, diagonal: &[f64], off_diagonal: &[f64]) -> usize {
        self.factor.compute(diagonal, off_diagonal)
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

    /// A deterministic estimate of the nanoseconds that `factor` takes on one thread.
    pub fn factor_cost(&self) -> f64 {
        self.cost.factor
    }

    /// A deterministic estimate of the nanoseconds that `solve` takes on one thread.
    pub fn solve_cost(&self) -> f64 {
        self.cost.solve
    }
}
