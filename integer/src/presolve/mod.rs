//! Makes a problem smaller and its relaxation tighter. Only points are carried back, so any reduction that keeps an
//! optimum will do.

mod columns;
mod probing;
mod rows;

use dikin_simplex::Interval;

use crate::domain::{Domain, Empty};
use crate::problem::Problem;
pub(crate) use columns::Locks;
pub(crate) use probing::{Implication, probe};

/// Each round of cheap reductions can enable more, but few do after this many.
const ROUNDS: usize = 20;

/// Probing is dear, and gets this many rounds.
const PROBING_ROUNDS: usize = 3;

pub(crate) fn presolve(problem: &mut Problem, may_probe: bool) -> Result<(), Empty> {
    reduce(problem)?;
    for _ in 0..if may_probe { PROBING_ROUNDS } else { 0 } {
        if !probing::strengthen(problem)? {
            break;
        }
        reduce(problem)?;
    }
    Ok(())
}

fn reduce(problem: &mut Problem) -> Result<(), Empty> {
    let size = |problem: &Problem| problem.columns.len() + problem.rows.len();
    for _ in 0..ROUNDS {
        let before = size(problem);
        rows::simplify(problem)?;
        rows::merge_parallel(problem)?;
        // These two profit from bounds that are absent, so they come before propagation adds more.
        columns::fix_dominated(problem);
        columns::substitute(problem);
        let mut domain = Domain::new(problem);
        domain.propagate()?;
        adopt_bounds(problem, &domain);
        let has_tightened = rows::tighten_coefficients(problem);
        if size(problem) == before && domain.mark() == 0 && !has_tightened {
            break;
        }
    }
    rows::simplify(problem)
}

pub(crate) fn adopt_bounds(problem: &mut Problem, domain: &Domain) {
    problem.columns.iter_mut().zip(domain.bounds()).for_each(|(column, &bounds)| column.bounds = bounds);
}

/// Narrows a variable's bounds or a row's sides. Ends that cross by no more than rounding meet.
fn narrow(range: &mut Interval, to: Interval) -> Result<(), Empty> {
    const ROUNDING: f64 = 1e-9;
    let new = range.meet(to);
    if -new.width() > ROUNDING * (1.0 + new.lower.abs().min(new.upper.abs())) {
        return Err(Empty);
    }
    *range = if new.is_point() { Interval::point(range.nearest(new.lower)) } else { new };
    Ok(())
}
