//! The basis of a vertex and its ranges, in the terms of the file.

use std::fmt;
use std::ops::RangeInclusive;

use dikin_core::{Basis, Cone, Optimum};

use crate::Problem;
use crate::layout::{Item, Role};

/// Where a variable or a constraint stands in a basis. It prints as a word in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// No limit of its own holds it.
    Basic,
    /// Held at its lower limit.
    Lower,
    /// Held at its upper limit.
    Upper,
    /// Held at its only value.
    Fixed,
    /// A variable without bounds that rests at zero.
    Free,
}

impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Basic => "basic",
            Self::Lower => "lower",
            Self::Upper => "upper",
            Self::Fixed => "fixed",
            Self::Free => "free",
        })
    }
}

/// Something for each of a file's scalar variables and constraints, in the file's order.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ByItem<T> {
    /// One for each variable.
    pub variables: Vec<T>,
    /// One for each constraint.
    pub constraints: Vec<T>,
}

impl<T: Clone> ByItem<T> {
    fn new(problem: &Problem, value: T) -> Self {
        Self {
            variables: vec![value.clone(); problem.variables()],
            constraints: vec![value; problem.constraints()],
        }
    }

    fn get_mut(&mut self, item: Item) -> Option<&mut T> {
        match item {
            Item::Variable(j) => self.variables.get_mut(j),
            Item::Constraint(i) => self.constraints.get_mut(i),
        }
    }
}

/// A row whose slack is `factor` × item + `shift`.
struct Limit {
    row: usize,
    item: Item,
    factor: f64,
    shift: f64,
}

impl Problem {
    /// The basis of an optimum of this problem's form, if it is a vertex.
    pub fn standings(&self, optimum: &Optimum) -> Option<ByItem<Standing>> {
        let (basis, mut standings) = (self.basis_of(optimum)?, ByItem::new(self, Standing::Basic));
        let mut is_equation = vec![false; self.form.rows()];
        self.form.blocks().for_each(|(cone, rows)| is_equation[rows].fill(matches!(cone, Cone::Zero(_))));
        let held = self.limits().filter(|limit| basis.held_rows()[limit.row]).map(|limit| {
            match limit.factor > 0.0 {
                _ if is_equation[limit.row] => (limit.item, Standing::Fixed),
                true => (limit.item, Standing::Lower),
                false => (limit.item, Standing::Upper),
            }
        });
        for (item, standing) in
            held.chain(basis.idle_variables().iter().map(|&j| (Item::Variable(j), Standing::Free)))
        {
            standings.get_mut(item).into_iter().for_each(|place| *place = standing);
        }
        Some(standings)
    }

    /// If an optimum of this problem's form is a vertex, the values of each variable's cost and each constraint's
    /// right side over which its basis stays optimal. A constraint with two sides gives that of the one that
    /// holds it, or else of the upper one.
    pub fn ranges(&self, optimum: &Optimum) -> Option<ByItem<RangeInclusive<f64>>> {
        let basis = self.basis_of(optimum)?;
        let (ranges, mut found) = (basis.ranges(), ByItem::new(self, f64::NEG_INFINITY..=f64::INFINITY));
        let mapped = |range: &RangeInclusive<f64>, map: &dyn Fn(f64) -> f64| {
            let (start, end) = (map(*range.start()) + 0.0, map(*range.end()) + 0.0);
            start.min(end)..=start.max(end)
        };
        for (own, range) in found.variables.iter_mut().zip(ranges.costs()) {
            *own = mapped(range, &|cost| self.form.sense().sign() * cost);
        }
        let mut limits: Vec<Limit> = self.limits().collect();
        // The last limit of a constraint wins.
        limits.sort_by_key(|limit| (basis.held_rows()[limit.row], limit.factor < 0.0));
        for Limit { row, item, factor, shift } in limits {
            if let Item::Constraint(i) = item {
                let constant = self.form.b()[row] - shift;
                let constant = if constant.is_finite() { constant } else { 0.0 };
                found.constraints[i] = mapped(&ranges.sides()[row], &|side| (constant - side) / factor);
            }
        }
        Some(found)
    }

    fn basis_of<'a>(&self, optimum: &'a Optimum) -> Option<&'a Basis> {
        optimum.basis().filter(|basis| basis.held_rows().len() == self.form.rows())
    }

    fn limits(&self) -> impl Iterator<Item = Limit> + '_ {
        let layout = &self.layout;
        let stated =
            layout.terms.iter().map(|term| (term.row, term.item, term.factor, layout.shifts[term.row]));
        let appended = layout.appended.iter().filter_map(|part| match part.role {
            Role::Side { item, factor } => Some((part.row, item, factor, self.form.b()[part.row])),
            Role::Quadratic { .. } | Role::Other => None,
        });
        stated.chain(appended).map(|(row, item, factor, shift)| Limit { row, item, factor, shift })
    }
}
