//! The bounded simplex method, which restarts from its basis after any change.
//!
//! Row i has a *logical* variable rᵢ with the row's sides for bounds, so the program is Ax − r = 0 with bounds on
//! everything. Variables are numbered with the logical ones last. Inside, each has a unit that is a power of two, so
//! scaling loses nothing; the public methods speak in the caller's units.

mod basis;
mod crossover;
mod dual;
mod edit;
mod long_step;
mod primal;
mod proof;
mod ranging;
#[cfg(test)]
mod tests;

use fastrand::Rng;

use crate::lu::Factor;
use crate::program::power_of_two;
use crate::sparse::Scattered;
use crate::{Interval, Lines, Program};
pub use edit::Checkpoint;
use long_step::Breakpoints;

/// Each change between the dual and the primal method leaves less to mend, so more than this many is a cycle.
const ROUNDS: usize = 12;

/// The limits are looked at once in this many pivots.
const PIVOTS_PER_LOOK: usize = 32;

/// Where a variable stands in a basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// The equations give its value.
    Basic,
    /// At its lower bound.
    Lower,
    /// At its upper bound.
    Upper,
    /// At its two bounds, which are equal.
    Fixed,
    /// Outside the basis and at no bound.
    Free,
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The basis is primal and dual feasible.
    Optimal,
    /// [`Simplex::refutation`] has been checked to prove that no point is feasible.
    Infeasible,
    /// The point is feasible, and improves for ever along some edge.
    Unbounded,
    /// [`Simplex::proved_bound`] has reached the cutoff.
    Cutoff,
    /// The pivots are used up, or the caller asked for a stop.
    Limit,
    /// Rounding errors stand in the way of any verdict.
    Stalled,
}

/// When to end a solve early.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    /// The most pivots to make.
    pub pivots: usize,
    /// An objective from which on the optimum is of no interest.
    pub cutoff: f64,
    /// Asked now and then.
    pub must_stop: &'a dyn Fn() -> bool,
}

impl Limits<'_> {
    /// No limit.
    pub const NONE: Self = Self { pivots: usize::MAX, cutoff: f64::INFINITY, must_stop: &|| false };
}

/// A linear program with a basis and its factors.
#[derive(Clone, Debug)]
pub struct Simplex {
    rows: Lines,
    /// With the logical ones.
    columns: Vec<Vec<(u32, f64)>>,
    units: Vec<f64>,
    cost_unit: f64,
    true_costs: Vec<f64>,
    bounds: Vec<Interval>,
    tolerance: f64,
    at: Iterate,
    factor: Factor,
    is_factored: bool,
    /// The true bounds of the variables whose bounds the primal method has widened.
    widened: Vec<(usize, Interval)>,
    /// The positions that may hold a variable outside its bounds, and for each position whether it is listed.
    suspects: Vec<u32>,
    is_suspect: Vec<bool>,
    /// A row of B⁻¹, and its products with the nonbasic columns.
    inverse_row: Scattered,
    pivot_row: Vec<(usize, f64)>,
    /// B⁻¹ times the entering column.
    pivot_column: Scattered,
    by_row: Scattered,
    by_column: Scattered,
    breakpoints: Breakpoints,
    pivots: usize,
    rng: Rng,
}

/// All that a pivot changes, but for the factors.
#[derive(Clone, Debug, Default)]
struct Iterate {
    /// The variable at each position of the basis.
    basic: Vec<usize>,
    /// The position of each basic variable, once the basis is factorised.
    positions: Vec<u32>,
    states: Vec<State>,
    x: Vec<f64>,
    reduced_costs: Vec<f64>,
    /// The true costs, or some near them that the dual method has chosen.
    costs: Vec<f64>,
    /// For each basic variable, the squared norm of its row of B⁻¹.
    weights: Vec<f64>,
    /// Kept up by the dual method, with its own costs.
    objective: f64,
    has_duals: bool,
    has_other_costs: bool,
}

impl Simplex {
    /// The program with the basis of its logical variables.
    pub fn new(program: &Program) -> Self {
        let (units, variables) = (program.units(), program.costs.len());
        let sizes = program.costs.iter().zip(&units).map(|(c, unit)| (c * unit).abs()).filter(|&c| c > 0.0);
        let (logs, count) = sizes.fold((0.0, 0.0), |(logs, count), size| (logs + size.ln(), count + 1.0));
        let cost_unit = power_of_two(f64::exp(logs / count));
        let costs: Vec<f64> =
            program.costs.iter().zip(&units).map(|(c, unit)| c * unit / cost_unit).collect();
        let mut lengths = vec![0; variables];
        (0..program.rows.count()).flat_map(|i| program.rows.line(i)).for_each(|(j, _)| lengths[j] += 1);
        let mut simplex = Self {
            rows: Lines::default(),
            columns: lengths.into_iter().map(Vec::with_capacity).collect(),
            bounds: program
                .bounds
                .iter()
                .zip(&units)
                .map(|(bounds, unit)| bounds.times(1.0 / unit))
                .collect(),
            units,
            cost_unit,
            true_costs: costs.clone(),
            tolerance: 1e-9,
            at: Iterate {
                states: vec![State::Lower; variables],
                x: vec![0.0; variables],
                reduced_costs: costs.clone(),
                costs,
                weights: vec![1.0; variables],
                ..Iterate::default()
            },
            factor: Factor::default(),
            is_factored: false,
            widened: Vec::new(),
            suspects: Vec::new(),
            is_suspect: Vec::new(),
            inverse_row: Scattered::default(),
            pivot_row: Vec::new(),
            pivot_column: Scattered::default(),
            by_row: Scattered::default(),
            by_column: Scattered::default(),
            breakpoints: Breakpoints::default(),
            pivots: 0,
            rng: Rng::with_seed(0),
        };
        simplex.by_column.reset(variables);
        (0..variables).for_each(|j| simplex.seat(j));
        (0..program.sides.len()).for_each(|i| simplex.add_row(program.rows.line(i), program.sides[i]));
        simplex
    }

    /// Solves from the present basis. The dual method reaches a feasible point, with costs changed where they must
    /// be; the primal method then takes it to the optimum of the true costs.
    pub fn solve(&mut self, limits: Limits) -> Status {
        let limits = Limits { pivots: self.pivots.saturating_add(limits.pivots), ..limits };
        for _ in 0..ROUNDS {
            match self.run_dual(limits) {
                Status::Optimal if self.at.has_other_costs => self.restore_costs(),
                status => return status,
            }
            if (0..self.columns.len()).all(|j| self.dual_violation(j) <= self.tolerance) {
                return Status::Optimal;
            }
            match self.run_primal(limits) {
                Status::Optimal => {}
                status => return status,
            }
        }
        Status::Stalled
    }

    fn is_stopped(&self, limits: Limits) -> bool {
        self.pivots >= limits.pivots || (self.pivots.is_multiple_of(PIVOTS_PER_LOOK) && (limits.must_stop)())
    }

    /// The number of variables, without the logical ones.
    #[inline]
    pub fn variables(&self) -> usize {
        self.columns.len() - self.rows.count()
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        self.rows.count()
    }

    /// The number of pivots so far.
    pub fn pivots(&self) -> usize {
        self.pivots
    }

    /// Where each variable stands.
    #[inline]
    pub fn states(&self) -> &[State] {
        &self.at.states
    }

    /// A variable's value.
    #[inline]
    pub fn value(&self, variable: usize) -> f64 {
        self.at.x[variable] * self.units[variable]
    }

    /// A variable's reduced cost, which for a logical one is its row's multiplier.
    #[inline]
    pub fn reduced_cost(&self, variable: usize) -> f64 {
        self.at.reduced_costs[variable] * self.cost_unit / self.units[variable]
    }

    /// A variable's bounds.
    #[inline]
    pub fn bounds(&self, variable: usize) -> Interval {
        self.bounds[variable].times(self.units[variable])
    }

    /// The entries of a row.
    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let unit = self.units[self.variables() + row];
        self.rows.line(row).map(move |(j, a)| (j, a * unit / self.units[j]))
    }

    /// The objective at the present point. Before an optimum it estimates a bound, and proves nothing.
    pub fn objective(&self) -> f64 {
        self.cost_unit * self.true_costs.iter().zip(&self.at.x).map(|(c, x)| c * x).sum::<f64>()
    }
}
