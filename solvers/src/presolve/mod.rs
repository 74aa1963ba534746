//! Makes a form smaller before a method sees it, and restores the answer afterwards.
//!
//! In the reduced form a variable has at most one bound on each side, as nonnegative rows of one entry; a row
//! with two sides is two adjacent nonnegative rows with opposite entries; and a second-order cone may turn into a
//! rotated one.

mod activity;
mod columns;
mod epigraphs;
mod interval;
mod matrix;
mod parallel;
mod postsolve;
mod propagation;
mod reduction;
mod rotation;
mod rows;
mod shrinking;
mod substitution;
#[cfg(test)]
mod tests;

use dikin_core::{Claim, ConeKind, ConicForm, Point};

pub(crate) use reduction::Reduction;
use shrinking::{Outcome, Shrinking};

/// What presolve made of a form.
#[derive(Debug)]
#[allow(clippy::large_enum_variant, reason = "one value for each solve")]
pub(crate) enum Presolved {
    /// The form is best solved as it is.
    Unchanged,
    Reduced(Reduction),
    /// The point holds the evidence for this claim, which is still to be checked.
    Decided(Claim),
}

/// Indices are kept in 32 bits, with room for fill and for the trail.
const LARGEST: usize = 1 << 26;

/// Another round follows one that removed at least one in this many of the rows and columns.
const WORTH_A_ROUND: usize = 50;

/// Reduces `form`. Only [`Presolved::Decided`] writes to `point`.
pub(crate) fn presolve(form: &ConicForm, point: &mut Point) -> Presolved {
    let has_only_matrices = form.cones().iter().all(|cone| cone.kind() == ConeKind::Semidefinite);
    if (has_only_matrices && form.rows() > 0) || form.a().nnz() + form.rows() + form.variables() > LARGEST {
        return Presolved::Unchanged;
    }
    let mut problem = Shrinking::new(form);
    if let Err(evidence) = problem.reduce() {
        return Presolved::Decided(problem.decide(Some(evidence), point));
    }
    problem.join_epigraphs();
    problem.rotate_cones();
    match problem.size() {
        (0, 0) => Presolved::Decided(problem.decide(None, point)),
        size if size == (form.rows(), form.variables()) && problem.rotated.is_empty() => Presolved::Unchanged,
        _ => problem.into_reduction().map_or(Presolved::Unchanged, Presolved::Reduced),
    }
}

impl Shrinking<'_> {
    fn reduce(&mut self) -> Outcome {
        self.load_rows()?;
        self.follow_changes()?;
        self.merge_parallel_rows()?;
        self.merge_parallel_columns()?;
        self.follow_changes()?;
        let before = self.removed;
        while self.eliminate_variables()? * WORTH_A_ROUND > self.columns.len() {}
        if (self.removed - before) * WORTH_A_ROUND > self.columns.len() {
            self.merge_parallel_rows()?;
            self.merge_parallel_columns()?;
            self.follow_changes()?;
        }
        self.seek_conflict()
    }

    /// Applies the rules of single rows and columns until nothing changes.
    fn follow_changes(&mut self) -> Outcome {
        while self.budget > 0 && !(self.changed_rows.is_empty() && self.changed_columns.is_empty()) {
            while let Some(i) = self.changed_rows.pop().filter(|_| self.budget > 0) {
                self.reduce_row(i)?;
            }
            while let Some(j) = self.changed_columns.pop() {
                self.reduce_column(j)?;
            }
        }
        Ok(())
    }

    /// One round of eliminations. Gives the number of rows and columns that it removed.
    fn eliminate_variables(&mut self) -> Result<usize, postsolve::Evidence> {
        let before = self.removed;
        for i in 0..self.rows.len() {
            if self.matrix.row_length(i) == 2 && self.rows[i].is_equation() && self.budget > 0 {
                self.eliminate_doubleton(i)?;
            }
        }
        for j in 0..self.columns.len() {
            match self.matrix.column_length(j) {
                _ if !self.columns[j].is_linear() || self.budget == 0 => {}
                0 => {}
                1 => self.absorb_singleton(j),
                _ => self.eliminate_if_free(j),
            }
        }
        self.follow_changes()?;
        Ok(self.removed - before)
    }
}
