//! Between a linear form, where a bound is a row with one entry, and a program with bounds.

use dikin_core::{Basis, Cone, ConicForm, Point, SparseMatrix};

use crate::{Interval, Lines, Program, Simplex, State};

/// What a row of the form says: `factor` times a variable of the simplex method is at most, or equal to, b.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    pub(super) variable: usize,
    pub(super) factor: f64,
    pub(super) is_equation: bool,
}

impl Limit {
    /// The variable's values for the right side `b`.
    pub(super) fn interval(self, b: f64) -> Interval {
        let end = b / self.factor + 0.0;
        match (self.is_equation, self.factor > 0.0) {
            (true, _) => Interval::point(end),
            (false, true) => Interval::at_most(end),
            (false, false) => Interval::at_least(end),
        }
    }
}

/// The tightest limits on a variable, and the rows that set them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tightest {
    pub(super) bounds: Interval,
    lower_row: Option<usize>,
    upper_row: Option<usize>,
}

impl Tightest {
    fn row_against(&self, slope: f64) -> Option<usize> {
        if slope >= 0.0 { self.lower_row } else { self.upper_row }
    }
}

/// What follows from a form's matrix and cones alone.
#[derive(Debug)]
pub(super) struct Translation {
    pub(super) matrix: SparseMatrix,
    /// One for each row of the form.
    pub(super) limits: Vec<Limit>,
    rows: Lines,
}

impl Translation {
    pub(super) fn new(form: &ConicForm) -> Self {
        let (by_rows, mut rows, mut limits) = (form.a().transpose(), Lines::default(), Vec::new());
        for (cone, i) in form.blocks().flat_map(|(cone, rows)| rows.map(move |i| (cone, i))) {
            let mut entries = by_rows.column(i).filter(|entry| entry.1 != 0.0);
            let (variable, factor) = match (entries.next(), entries.next()) {
                (Some(only), None) => only,
                _ => {
                    rows.push(by_rows.column(i).filter(|entry| entry.1 != 0.0));
                    (form.variables() + rows.count() - 1, 1.0)
                }
            };
            limits.push(Limit { variable, factor, is_equation: matches!(cone, Cone::Zero(_)) });
        }
        Self { matrix: form.a().clone(), limits, rows }
    }

    /// The limits on each variable, the logical ones included. An equation wins a tie.
    pub(super) fn tightest(&self, b: &[f64]) -> Vec<Tightest> {
        let none = Tightest { bounds: Interval::FREE, lower_row: None, upper_row: None };
        let mut all = vec![none; self.matrix.ncols() + self.rows.count()];
        for (row, (limit, &b)) in self.limits.iter().zip(b).enumerate() {
            let (own, tightest) = (limit.interval(b), &mut all[limit.variable]);
            if own.lower > tightest.bounds.lower || (limit.is_equation && own.lower == tightest.bounds.lower)
            {
                (tightest.bounds.lower, tightest.lower_row) = (own.lower, Some(row));
            }
            if own.upper < tightest.bounds.upper || (limit.is_equation && own.upper == tightest.bounds.upper)
            {
                (tightest.bounds.upper, tightest.upper_row) = (own.upper, Some(row));
            }
        }
        all
    }

    pub(super) fn simplex(&self, costs: &[f64], tightest: &[Tightest]) -> Simplex {
        let mut bounds: Vec<Interval> = tightest.iter().map(|tightest| tightest.bounds).collect();
        let sides = bounds.split_off(costs.len());
        Simplex::new(&Program { costs: costs.to_vec(), bounds, rows: self.rows.clone(), sides })
    }

    /// The program's row multipliers for the form's.
    pub(super) fn multipliers(&self, z: &[f64]) -> Vec<f64> {
        let logical = self.limits.iter().zip(z).filter(|(limit, _)| limit.variable >= self.matrix.ncols());
        logical.map(|(_, z)| -z).collect()
    }

    /// Rows that the basis does not know of are not held.
    pub(super) fn states(&self, basis: &Basis) -> Vec<State> {
        let mut states = vec![State::Basic; self.matrix.ncols() + self.rows.count()];
        for (limit, _) in self.limits.iter().zip(basis.held_rows()).filter(|(_, is_held)| **is_held) {
            states[limit.variable] = if limit.factor > 0.0 { State::Upper } else { State::Lower };
        }
        basis.idle_variables().iter().for_each(|&j| states[j] = State::Free);
        states
    }

    /// Writes the basic solution, and gives the held rows and the idle variables.
    pub(super) fn write_vertex(
        &self,
        simplex: &Simplex,
        tightest: &[Tightest],
        point: &mut Point,
    ) -> (Vec<bool>, Vec<usize>) {
        point.x.iter_mut().enumerate().for_each(|(j, x)| *x = simplex.value(j) + 0.0);
        point.z.fill(0.0);
        let (mut held, mut idle) = (vec![false; self.limits.len()], Vec::new());
        for (j, (state, tightest)) in simplex.states().iter().zip(tightest).enumerate() {
            let row = match state {
                State::Basic => continue,
                State::Lower => tightest.lower_row,
                State::Upper => tightest.upper_row,
                State::Fixed => tightest.row_against(simplex.reduced_cost(j)),
                State::Free => None,
            };
            match row {
                Some(row) => {
                    (held[row], point.z[row]) =
                        (true, -simplex.reduced_cost(j) / self.limits[row].factor + 0.0)
                }
                None => idle.extend((j < point.x.len()).then_some(j)),
            }
        }
        (held, idle)
    }

    /// Writes the form's certificate of infeasibility, in which the bounds take up what the rows leave.
    pub(super) fn write_refutation(&self, simplex: &Simplex, tightest: &[Tightest], z: &mut [f64]) {
        let mut slopes = vec![0.0; tightest.len()];
        for (i, y) in simplex.refutation() {
            slopes[simplex.variables() + i] = y;
            self.rows.line(i).for_each(|(j, a)| slopes[j] -= a * y);
        }
        z.fill(0.0);
        for (&slope, tightest) in slopes.iter().zip(tightest) {
            if let Some(row) = tightest.row_against(slope) {
                z[row] = -slope / self.limits[row].factor + 0.0;
            }
        }
    }
}
