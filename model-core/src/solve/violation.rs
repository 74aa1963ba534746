//! What phase I can tell beyond its verdict.

use std::collections::HashSet;
use std::fmt;

use super::Run;
use crate::ConicForm;

/// A constraint that a point does not meet.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// Its label or text, with its place in the source.
    pub constraint: String,
    /// By how much it fails: in its own units if it is linear, by the least eigenvalue for a matrix, and along
    /// the axis for another cone. A constraint with atoms has several rows, and this is the worst of them.
    pub amount: f64,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} fails by {:.6e}", self.constraint, self.amount)
    }
}

/// The least infeasible point that a back end found, and the rows that it violates.
#[derive(Clone, Debug)]
pub(super) struct Nearest {
    pub(super) x: Vec<f64>,
    rows: Vec<(usize, f64)>,
}

impl Nearest {
    pub(super) fn violations(&self, form: &ConicForm) -> Vec<Violation> {
        let mut seen = HashSet::new();
        let named =
            self.rows.iter().map(|&(row, amount)| Violation { constraint: form.row_name(row), amount });
        named.filter(|violation| seen.insert(violation.constraint.clone())).collect()
    }
}

impl Run {
    /// Adds to a claim of infeasibility the nearest point found, and each row that it violates with the amount.
    /// A nonlinear cone is named by its first row.
    pub fn report_violations(&mut self, x: &[f64], mut rows: Vec<(usize, f64)>) {
        rows.sort_by(|a, b| b.1.total_cmp(&a.1));
        self.nearest = Some(Nearest { x: x.to_vec(), rows });
    }

    /// Sets [`Stats::strictly_feasible`](crate::Stats).
    pub fn report_strictly_feasible(&mut self, strictly: bool) {
        self.stats.strictly_feasible = Some(strictly);
    }
}
