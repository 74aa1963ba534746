//! The basis of a vertex, and the ranges over which it stays optimal.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use super::Run;

/// What makes an optimum of a linear form a vertex: as many held rows and idle variables as the form has variables,
/// which together leave one point.
#[derive(Clone)]
pub struct Basis(Arc<Parts>);

struct Parts {
    held: Vec<bool>,
    idle: Vec<usize>,
    ranges: OnceLock<Ranges>,
    find_ranges:
        Box<dyn Fn(&Basis) -> Ranges + Send + Sync + std::panic::RefUnwindSafe + std::panic::UnwindSafe>,
}

impl Basis {
    /// `find_ranges` is called when they are first asked for, since it can cost as much as a solve.
    #[doc(hidden)]
    pub fn new(
        held: Vec<bool>,
        idle: Vec<usize>,
        find_ranges: impl Fn(&Self) -> Ranges
        + Send
        + Sync
        + std::panic::RefUnwindSafe
        + std::panic::UnwindSafe
        + 'static,
    ) -> Self {
        Self(Arc::new(Parts { held, idle, ranges: OnceLock::new(), find_ranges: Box::new(find_ranges) }))
    }

    /// For each row, whether it is held at its right side, so that its slack is nonbasic. No other row has a
    /// multiplier.
    pub fn held_rows(&self) -> &[bool] {
        &self.0.held
    }

    /// The nonbasic variables that have no bound and rest at zero, in ascending order. There are some only if the
    /// feasible set contains a whole line.
    pub fn idle_variables(&self) -> &[usize] {
        &self.0.idle
    }

    /// The ranges of the form's numbers.
    pub fn ranges(&self) -> &Ranges {
        self.0.ranges.get_or_init(|| (self.0.find_ranges)(self))
    }
}

impl fmt::Debug for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Basis")
            .field("held_rows", &self.held_rows())
            .field("idle_variables", &self.idle_variables())
            .finish_non_exhaustive()
    }
}

/// The values that each number of a form can take, while the others stay, with the [`Basis`] still optimal.
#[derive(Clone, Debug, PartialEq)]
pub struct Ranges {
    costs: Vec<RangeInclusive<f64>>,
    sides: Vec<RangeInclusive<f64>>,
}

impl Ranges {
    #[doc(hidden)]
    pub fn new(costs: Vec<RangeInclusive<f64>>, sides: Vec<RangeInclusive<f64>>) -> Self {
        Self { costs, sides }
    }

    /// One for each entry of c, which is negated in a form that maximises.
    pub fn costs(&self) -> &[RangeInclusive<f64>] {
        &self.costs
    }

    /// One for each entry of b.
    pub fn sides(&self) -> &[RangeInclusive<f64>] {
        &self.sides
    }
}

impl Run {
    /// Adds to a claim of an optimum the basis of the point.
    #[doc(hidden)]
    pub fn report_basis(&mut self, basis: Basis) {
        self.basis = Some(basis);
    }

    /// Adds to [`Stats::pivots`](crate::Stats).
    pub fn report_pivots(&mut self, pivots: usize) {
        self.stats.pivots += pivots;
    }
}
