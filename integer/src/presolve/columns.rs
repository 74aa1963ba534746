//! Reductions of columns.

use dikin_simplex::Interval;

use crate::problem::{Entry, Problem, Removal, Row, Terms};

/// A variable is not replaced by more than this multiple of another, which would magnify errors.
const LARGEST_FACTOR: f64 = 1e3;

/// For each variable, how many constraints could stop it from falling, and how many from rising.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Locks {
    pub(crate) down: usize,
    pub(crate) up: usize,
}

impl Problem {
    pub(crate) fn locks(&self) -> Vec<Locks> {
        let mut locks = vec![Locks::default(); self.columns.len()];
        for row in &self.rows {
            for &(j, a) in &row.terms {
                locks[j].down += usize::from(row.sides.cheapest(a).is_finite());
                locks[j].up += usize::from(row.sides.cheapest(-a).is_finite());
            }
        }
        for j in self.pieces.iter().flat_map(|piece| piece.variables()) {
            locks[j] = Locks { down: locks[j].down + 1, up: locks[j].up + 1 };
        }
        locks
    }
}

/// Fixes a variable at a bound toward which neither its cost nor any constraint resists.
pub(super) fn fix_dominated(problem: &mut Problem) {
    let locks = problem.locks();
    for (column, locks) in problem.columns.iter_mut().zip(locks) {
        let Interval { lower, upper } = column.bounds;
        if locks.down + locks.up == 0 && column.cost == 0.0 {
            column.bounds = Interval::point(column.bounds.nearest(0.0));
        } else if locks.down == 0 && column.cost >= 0.0 && lower.is_finite() {
            column.bounds.upper = lower;
        } else if locks.up == 0 && column.cost <= 0.0 && upper.is_finite() {
            column.bounds.lower = upper;
        }
    }
}

/// A variable's value in terms of variables that stay.
type Replacement = (Terms, f64);

/// Removes fixed variables, one variable of each equation of two, and the slacks of longer equations.
pub(super) fn substitute(problem: &mut Problem) {
    let Problem { columns, rows, pieces, .. } = problem;
    let mut replacements: Vec<Option<Replacement>> = columns
        .iter()
        .map(|column| column.bounds.is_point().then(|| (Vec::new(), column.bounds.lower)))
        .collect();
    let (mut uses, mut must_stay) = (vec![0; columns.len()], vec![false; columns.len()]);
    rows.iter().flat_map(|row| &row.terms).for_each(|term| uses[term.0] += 1);
    pieces.iter().flat_map(|piece| piece.variables()).for_each(|j| uses[j] += 1);
    for row in rows.iter_mut().filter(|row| row.sides.is_point()) {
        if row.terms.iter().any(|term| replacements[term.0].is_some()) {
            continue;
        }
        let (side, largest) =
            (row.sides.lower, row.terms.iter().fold(0.0, |most, term| term.1.abs().max(most)));
        let is_whole_multiple = |a: f64| {
            (side / a).fract() == 0.0
                && row.terms.iter().all(|&(k, b)| columns[k].is_integer && (b / a).fract() == 0.0)
        };
        let may_go = |&(j, a): &(usize, f64)| {
            !must_stay[j]
                && (row.terms.len() == 2 || (uses[j] == 1 && !columns[j].is_integer))
                && LARGEST_FACTOR * a.abs() >= largest
                && (!columns[j].is_integer || is_whole_multiple(a))
        };
        let Some((j, a)) = row.terms.iter().copied().filter(may_go).min_by_key(|term| uses[term.0]) else {
            continue;
        };
        row.terms.retain(|term| term.0 != j);
        row.terms.iter().for_each(|term| must_stay[term.0] = true);
        replacements[j] = Some((row.terms.iter().map(|&(k, b)| (k, -b / a)).collect(), side / a));
        // What is left of the row keeps the variable within its bounds.
        row.sides = columns[j].bounds.times(-a).plus(side);
    }
    replace(problem, &replacements);
}

fn replace(problem: &mut Problem, replacements: &[Option<Replacement>]) {
    if replacements.iter().all(Option::is_none) {
        return;
    }
    let (mut places, mut kept) = (Vec::new(), 0);
    for (j, replacement) in replacements.iter().enumerate() {
        places.push(kept);
        kept += usize::from(replacement.is_none());
        if let Some((terms, shift)) = replacement {
            let (cost, origin) = (problem.columns[j].cost, problem.columns[j].origin);
            problem.offset += cost * shift;
            terms.iter().for_each(|&(k, factor)| problem.columns[k].cost += cost * factor);
            let terms = terms.iter().map(|&(k, factor)| (problem.columns[k].origin, factor)).collect();
            problem.removals.push(Removal { origin, terms, shift: *shift });
        }
    }
    let rewrite = |old: &[(usize, f64)]| {
        let (mut new, mut constant, mut size) = (Vec::with_capacity(old.len()), 0.0, 0.0);
        for &(j, a) in old {
            match &replacements[j] {
                None => new.push((places[j], a)),
                Some((terms, shift)) => {
                    new.extend(terms.iter().map(|&(k, factor)| (places[k], a * factor)));
                    (constant, size) = (constant + a * shift, size + (a * shift).abs());
                }
            }
        }
        // A side that cancels is zero, not what rounding leaves.
        let subtract = move |side: f64| {
            if (side - constant).abs() > 4.0 * f64::EPSILON * size { side - constant } else { 0.0 }
        };
        (new, subtract)
    };
    for row in &mut problem.rows {
        let (terms, subtract) = rewrite(&row.terms);
        *row = Row::new(terms, Interval::new(subtract(row.sides.lower), subtract(row.sides.upper)));
    }
    for entry in problem.pieces.iter_mut().flat_map(|piece| &mut piece.entries) {
        let (mut terms, subtract) = rewrite(entry.term.as_slice());
        *entry = Entry { term: terms.pop(), shift: -subtract(-entry.shift) };
    }
    let mut replacements = replacements.iter();
    problem.columns.retain(|_| replacements.next().is_some_and(Option::is_none));
}
