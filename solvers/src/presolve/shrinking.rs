//! The problem as it shrinks: ranges on rows and on variables, under the form's own indices.

use dikin_core::{ConicForm, SparseMatrix};

use super::activity::Activity;
use super::interval::Interval;
use super::matrix::{LinkedMatrix, Term};
use super::postsolve::{Evidence, Trail};
use crate::cones::{Role, role_of};

/// A rule's result: an error ends presolve with a proof.
pub(super) type Outcome = Result<(), Evidence>;

/// How many entries presolve may visit for each that the form has. Only long chains beside dense rows get there.
const EFFORT: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RowKind {
    Linear,
    /// An entry of a nonlinear cone. Its range is the point b, and it never leaves.
    Conic,
    /// An entry of a semidefinite cone. It stays as the form has it, and is not in the matrix here.
    OfMatrix,
    Removed,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub(super) range: Interval,
    /// The largest number that has been moved into the range, which bounds its rounding.
    pub(super) size: f64,
    /// Where the row's activity is kept, once it has been computed.
    pub(super) activity: Option<u32>,
    pub(super) is_stale: bool,
    pub(super) kind: RowKind,
}

impl Row {
    pub(super) fn is_equation(&self) -> bool {
        self.kind == RowKind::Linear && self.range.is_point()
    }

    /// Whether the row limits how far its activity can move in `direction`.
    pub(super) fn blocks(&self, direction: f64) -> bool {
        self.range.end(direction).is_finite()
    }

    /// Moves a constant term of the activity into the range.
    pub(super) fn absorb(&mut self, constant: f64) {
        self.range = self.range.shifted(-constant);
        self.size = self.size.max(constant.abs());
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    pub(super) range: Interval,
    pub(super) cost: f64,
    /// The diagonal entry of P.
    pub(super) curvature: f64,
    /// The number of other variables that P ties to this one.
    pub(super) couplings: u32,
    /// Whether the variable enters a semidefinite cone. It then stays, since the structure of the cone
    /// decides what its Newton system costs.
    pub(super) is_pinned: bool,
    pub(super) is_removed: bool,
}

impl Column {
    /// Whether the cost and the rows of the matrix are all that the variable enters.
    pub(super) fn is_linear(&self) -> bool {
        self.curvature == 0.0 && self.couplings == 0 && !self.is_pinned
    }
}

/// The rows or columns that have changed since the rules last saw them.
#[derive(Debug)]
pub(super) struct WorkList {
    waiting: std::collections::VecDeque<u32>,
    is_waiting: Vec<bool>,
}

impl WorkList {
    fn new(size: usize) -> Self {
        Self { waiting: std::collections::VecDeque::with_capacity(size), is_waiting: vec![false; size] }
    }

    pub(super) fn push(&mut self, index: usize) {
        if !std::mem::replace(&mut self.is_waiting[index], true) {
            self.waiting.push_back(index as u32);
        }
    }

    pub(super) fn pop(&mut self) -> Option<usize> {
        let index = self.waiting.pop_front()? as usize;
        self.is_waiting[index] = false;
        Some(index)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }
}

#[derive(Debug)]
pub(super) struct Shrinking<'a> {
    pub(super) form: &'a ConicForm,
    pub(super) matrix: LinkedMatrix,
    pub(super) rows: Vec<Row>,
    pub(super) columns: Vec<Column>,
    pub(super) offset: f64,
    pub(super) activities: Vec<Activity>,
    /// The lower triangle of P, once it has been needed.
    pub(super) lower_p: Option<SparseMatrix>,
    pub(super) changed_rows: WorkList,
    pub(super) changed_columns: WorkList,
    pub(super) trail: Trail,
    /// The first rows, ascending, of the second-order cones that have become rotated ones.
    pub(super) rotated: Vec<u32>,
    /// The number of rows and columns removed so far.
    pub(super) removed: usize,
    /// The visits to entries that are still allowed.
    pub(super) budget: usize,
    /// Scratch for each row or column: a place in the matrix or in a list, plus one. Zero between uses.
    pub(super) marks: Vec<u32>,
    pub(super) scratch: Vec<Term>,
}

impl<'a> Shrinking<'a> {
    /// The problem without rows; [`load_rows`](Self::load_rows) completes it.
    pub(super) fn new(form: &'a ConicForm) -> Self {
        let (m, n, entries) = (form.rows(), form.variables(), form.a().nnz());
        let column = |&cost| Column {
            range: Interval::ALL,
            cost,
            curvature: 0.0,
            couplings: 0,
            is_pinned: false,
            is_removed: false,
        };
        let mut columns: Vec<_> = form.c().iter().map(column).collect();
        form.p().entries().filter(|entry| entry.2 != 0.0).for_each(|(i, j, value)| {
            if i == j {
                columns[j].curvature = value;
            } else {
                columns[i].couplings += 1;
                columns[j].couplings += 1;
            }
        });
        Self {
            form,
            matrix: LinkedMatrix::with_capacity(m, n, entries + entries / 2),
            rows: Vec::with_capacity(m),
            columns,
            offset: form.offset(),
            activities: Vec::new(),
            lower_p: None,
            changed_rows: WorkList::new(m),
            changed_columns: WorkList::new(n),
            trail: Trail::with_capacity(m + n),
            rotated: Vec::new(),
            removed: 0,
            budget: EFFORT * (entries + m + n),
            marks: vec![0; m.max(n)],
            scratch: Vec::new(),
        }
    }

    /// Reads the constraints. Rows with one entry become ranges of variables without entering the matrix.
    pub(super) fn load_rows(&mut self) -> Outcome {
        let (a, b) = (self.form.a(), self.form.b());
        for (cone, rows) in self.form.blocks() {
            let role = role_of(cone);
            self.rows.extend(b[rows].iter().map(|&b| {
                let (range, kind) = match role {
                    Role::Equalities => (Interval::point(b), RowKind::Linear),
                    Role::Inequalities if b.is_infinite() => (Interval::ALL, RowKind::Removed),
                    Role::Inequalities => (Interval::point(b).opened(-1.0), RowKind::Linear),
                    Role::Nonlinear(_) => (Interval::point(b), RowKind::Conic),
                    Role::Matrix(_) => (Interval::point(b), RowKind::OfMatrix),
                };
                Row { range, size: 0.0, activity: None, is_stale: true, kind }
            }));
        }
        a.row_indices().iter().for_each(|&i| self.marks[i] += 1);
        // Backwards, so that each list of the matrix ascends.
        for (j, span) in a.column_starts().windows(2).enumerate().rev() {
            for (&i, &value) in
                a.row_indices()[span[0]..span[1]].iter().zip(&a.values()[span[0]..span[1]]).rev()
            {
                match self.rows[i].kind {
                    _ if value == 0.0 => {}
                    RowKind::Removed => {}
                    RowKind::OfMatrix => self.columns[j].is_pinned = true,
                    RowKind::Linear if self.marks[i] == 1 => {
                        self.narrow_by_row(i, (j as u32, value), None)?;
                        self.rows[i].kind = RowKind::Removed;
                    }
                    RowKind::Linear | RowKind::Conic => self.matrix.insert(i, j, value),
                }
            }
        }
        self.marks.fill(0);
        (0..b.len())
            .filter(|&i| self.rows[i].kind == RowKind::Linear)
            .for_each(|i| self.changed_rows.push(i));
        (0..a.ncols()).for_each(|j| self.changed_columns.push(j));
        Ok(())
    }

    pub(super) fn spend(&mut self, visits: usize) {
        self.budget = self.budget.saturating_sub(visits);
    }

    pub(super) fn touch_row(&mut self, i: usize) {
        touch(&mut self.rows[i], i, &mut self.changed_rows);
    }

    /// To be called when a variable's range has changed.
    pub(super) fn touch_column(&mut self, j: usize) {
        self.changed_columns.push(j);
        self.matrix.column(j).for_each(|(i, _)| touch(&mut self.rows[i], i, &mut self.changed_rows));
        self.spend(self.matrix.column_length(j));
    }

    pub(super) fn remove_row(&mut self, i: usize) {
        self.rows[i].kind = RowKind::Removed;
        self.removed += 1;
        self.matrix.clear_row(i, |j, _| self.changed_columns.push(j));
    }

    /// Removes a variable, leaving `value` times its column in the rows' ranges.
    pub(super) fn remove_column(&mut self, j: usize, value: f64) {
        self.columns[j].is_removed = true;
        self.removed += 1;
        self.matrix.clear_column(j, |i, a| {
            self.rows[i].absorb(a * value);
            touch(&mut self.rows[i], i, &mut self.changed_rows);
        });
    }
}

fn touch(row: &mut Row, i: usize, changed: &mut WorkList) {
    if row.kind == RowKind::Linear {
        row.is_stale = true;
        changed.push(i);
    }
}
