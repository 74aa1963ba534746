//! Tries each binary at both its values, and learns from what propagation makes of them.

use dikin_simplex::Interval;

use super::adopt_bounds;
use super::rows::{RELIABLE, orientation};
use crate::domain::{Domain, Empty};
use crate::problem::{Problem, Row};

/// Probing may read this many entries for each that the problem has, and this many more.
const WORK_PER_ENTRY: usize = 30;
const SPARE_WORK: usize = 1_000_000;

/// A coefficient is changed only by more than this share of itself.
const WORTH_CHANGING: f64 = 0.01;

/// If `binary` is at `value`, then `variable` is in `range`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Implication {
    pub(crate) binary: usize,
    pub(crate) value: f64,
    pub(crate) variable: usize,
    pub(crate) range: Interval,
}

/// Narrows `domain` by whatever both values of a binary imply. Calls `visit` in each trial that is not empty, with
/// the binary and the domain's mark from before.
pub(crate) fn probe(
    binaries: impl Iterator<Item = usize>,
    domain: &mut Domain,
    entries: usize,
    mut visit: impl FnMut(&Domain, usize, usize),
) -> Result<(), Empty> {
    let budget = domain.work + WORK_PER_ENTRY * entries + SPARE_WORK;
    let mut shared: Vec<(usize, Interval)> = Vec::new();
    for j in binaries {
        if !domain.is_binary(j) || domain.work > budget {
            continue;
        }
        let (mark, Interval { lower, upper }) = (domain.mark(), domain.bounds()[j]);
        shared.clear();
        for (value, other) in [(lower, upper), (upper, lower)] {
            if domain.impose(j, Interval::point(value)).is_err() {
                shared = vec![(j, Interval::point(other))];
                domain.undo(mark);
                break;
            }
            visit(domain, j, mark);
            if value == lower {
                shared.extend(domain.changed_since(mark).map(|k| (k, domain.bounds()[k])));
            }
            for (k, range) in &mut shared {
                let now = domain.bounds()[*k];
                *range = Interval::new(range.lower.min(now.lower), range.upper.max(now.upper));
            }
            domain.undo(mark);
        }
        shared.iter().try_for_each(|&(k, range)| domain.restrict(k, range))?;
        domain.propagate()?;
    }
    Ok(())
}

/// Probes for bounds, smaller coefficients and perspectives, and says whether it found any.
pub(super) fn strengthen(problem: &mut Problem) -> Result<bool, Empty> {
    let mut domain = Domain::new(problem);
    domain.propagate()?;
    let (before, mut has_changed) = (domain.mark(), false);
    let (integers, entries) = (problem.integers().collect::<Vec<_>>(), problem.entries());
    let mut budget = WORK_PER_ENTRY * entries + SPARE_WORK;
    probe(integers.into_iter(), &mut domain, entries, |trial, j, mark| {
        for (i, _) in trial.rows_of(j) {
            budget = budget.saturating_sub(problem.rows[i].terms.len());
            if budget > 0 {
                has_changed |= take_up_slack(&mut problem.rows[i], trial, j, problem.columns[j].bounds);
            }
        }
        for number in trial.changed_since(mark).flat_map(|k| trial.pieces_of(k)) {
            has_changed |=
                problem.pieces[number].take_perspective(trial.bounds(), j, problem.columns[j].bounds);
        }
    })?;
    adopt_bounds(problem, &domain);
    Ok(has_changed || domain.mark() > before)
}

/// If a row with one side has slack wherever binary `j` has its trial value, its coefficient can take that up.
fn take_up_slack(row: &mut Row, trial: &Domain, j: usize, bounds: Interval) -> bool {
    let (Some(sign), Ok(place)) = (orientation(row.sides), row.terms.binary_search_by_key(&j, |term| term.0))
    else {
        return false;
    };
    let (value, a) = (trial.bounds()[j].lower, sign * row.terms[place].1);
    let (side, most) = (row.sides.times(sign).upper, row.reach(|k| trial.bounds()[k]).times(sign).upper);
    // The row gains slack × (x − other)/(value − other), which is the slack at the trial value and 0 at the other.
    let other = bounds.lower + bounds.upper - value;
    let slope = (side - most) * (value - other);
    let shrinks = (a + slope).abs() < (1.0 - WORTH_CHANGING) * a.abs() && (a + slope) / a > RELIABLE;
    let applies = bounds.width() == 1.0 && most < side && shrinks;
    if applies {
        row.terms[place].1 = sign * (a + slope);
        row.sides = Interval::at_most(side + slope * other).times(sign);
    }
    applies
}
