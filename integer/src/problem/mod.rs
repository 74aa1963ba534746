//! The problem that the search works on: a linear objective, rows, bounds, integers and small cones.

mod lift;
mod piece;

use dikin_simplex::{Interval, Program};

pub(crate) use piece::{Entry, Piece};

/// A value within this of a whole number counts as whole, until the referee rounds it and checks.
pub(crate) const NEARLY_WHOLE: f64 = 1e-6;

pub(crate) type Terms = Vec<(usize, f64)>;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Column {
    pub(crate) cost: f64,
    pub(crate) bounds: Interval,
    pub(crate) is_integer: bool,
    /// Its number before any presolve, when the form's variables came first.
    pub(crate) origin: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    /// By ascending column, without zeros.
    pub(crate) terms: Terms,
    pub(crate) sides: Interval,
}

/// A variable that presolve removed: `shift` plus `terms`. All are known by their origins.
#[derive(Clone, Debug)]
pub(crate) struct Removal {
    pub(crate) origin: usize,
    pub(crate) terms: Terms,
    pub(crate) shift: f64,
}

/// Every feasible point of it gives one of the form, and if the form has an optimum then so does it, as good.
#[derive(Clone, Debug, Default)]
pub(crate) struct Problem {
    pub(crate) columns: Vec<Column>,
    pub(crate) rows: Vec<Row>,
    pub(crate) pieces: Vec<Piece>,
    pub(crate) offset: f64,
    /// An integer only ever depends on integers.
    pub(crate) removals: Vec<Removal>,
}

impl Problem {
    pub(crate) fn integers(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.columns.len()).filter(|&j| self.columns[j].is_integer)
    }

    pub(crate) fn entries(&self) -> usize {
        self.rows.iter().map(|row| row.terms.len()).sum()
    }

    pub(crate) fn program(&self) -> Program {
        let mut program = Program {
            costs: self.columns.iter().map(|column| column.cost).collect(),
            bounds: self.columns.iter().map(|column| column.bounds).collect(),
            sides: self.rows.iter().map(|row| row.sides).collect(),
            ..Program::default()
        };
        self.rows.iter().for_each(|row| program.rows.push(row.terms.iter().copied()));
        program
    }

    /// The ranges of all variables by origin, given those of the columns.
    pub(crate) fn restore(&self, range: impl Fn(usize) -> Interval) -> Vec<Interval> {
        let mut all = vec![Interval::FREE; self.columns.len() + self.removals.len()];
        self.columns.iter().enumerate().for_each(|(j, column)| all[column.origin] = range(j));
        for removal in self.removals.iter().rev() {
            let terms = removal.terms.iter().map(|&(origin, factor)| all[origin].times(factor));
            let add = |a: Interval, b: Interval| Interval::new(a.lower + b.lower, a.upper + b.upper);
            all[removal.origin] = terms.fold(Interval::point(removal.shift), add);
        }
        all
    }

    /// The step between the objective's values, if only integers have costs and those have a common measure; else 0.
    pub(crate) fn objective_step(&self) -> f64 {
        const DENOMINATORS: [f64; 4] = [1.0, 12.0, 600.0, 10_000.0];
        let priced = || self.columns.iter().filter(|column| column.cost != 0.0);
        let measure = |denominator: f64| {
            let divisor = priced().try_fold(0, |divisor, column| {
                let units = (column.cost * denominator).abs();
                let is_whole =
                    column.is_integer && units < 1e15 && (units - units.round()).abs() <= 1e-14 * units;
                is_whole.then(|| common_divisor(divisor, units.round() as u64))
            });
            Some(divisor? as f64 / denominator)
        };
        DENOMINATORS.into_iter().find_map(measure).unwrap_or(0.0)
    }
}

pub(crate) fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

/// The whole numbers of a range.
pub(crate) fn whole_part(range: Interval) -> Interval {
    Interval::new((range.lower - NEARLY_WHOLE).ceil() + 0.0, (range.upper + NEARLY_WHOLE).floor() + 0.0)
}

impl Row {
    /// The row of these terms, which may come in any order and repeat.
    pub(crate) fn new(mut terms: Terms, sides: Interval) -> Self {
        /// What is left of terms that cancel is rounding, if it is under this share of them.
        const CANCELLED: f64 = 1e-12;
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|later, first| {
            if later.0 == first.0 {
                let sum = first.1 + later.1;
                first.1 = if sum.abs() > CANCELLED * later.1.abs() { sum } else { 0.0 };
            }
            later.0 == first.0
        });
        terms.retain(|term| term.1 != 0.0);
        Self { terms, sides }
    }

    pub(crate) fn activity(&self, x: &[f64]) -> f64 {
        self.terms.iter().map(|&(j, a)| a * x[j]).sum()
    }

    pub(crate) fn norm(&self) -> f64 {
        self.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt()
    }

    /// The values that the row takes within these bounds.
    pub(crate) fn reach(&self, bounds: impl Fn(usize) -> Interval) -> Interval {
        self.terms.iter().fold(Interval::point(0.0), |sum, &(j, a)| {
            let term = bounds(j).times(a);
            Interval::new(sum.lower + term.lower, sum.upper + term.upper)
        })
    }
}
