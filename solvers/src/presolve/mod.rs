//! Makes a form smaller before a method sees it, and restores the answer afterwards.
//!
//! In the reduced form a variable has at most one bound on each side, as nonnegative rows of one entry; a row
//! with two sides is two adjacent nonnegative rows with opposite entries; and a second-order cone may turn into a
//! rotated one.

mod activity;
mod chordal;
mod columns;
mod epigraphs;
mod interval;
mod log_det;
mod matrix;
mod parallel;
mod postsolve;
mod propagation;
mod reduction;
mod rotation;
mod rows;
mod shrinking;
mod shrunk;
mod substitution;
#[cfg(test)]
mod tests;

use dikin_core::{Claim, ConeKind, ConicForm, Face, Point};

use chordal::Decomposition;
use log_det::LogDets;
pub(crate) use reduction::Reduction;
use shrinking::{Outcome, Shrinking};

/// How far presolve may go.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Scope {
    /// The variables stay as they are.
    Faces,
    Linear,
    /// Matrices may be split into cliques, and the method takes a weight on each one's log det.
    Structure,
}

/// Indices are kept in 32 bits, with room for fill and for the trail.
const LARGEST: usize = 1 << 26;

/// Another round follows one that removed at least one in this many of the rows and columns.
const WORTH_A_ROUND: usize = 50;

/// Reduces `form`. If that settles it, `point` holds the evidence for the claim, which is still to be checked.
pub(crate) fn presolve<'a>(
    form: &'a ConicForm,
    scope: Scope,
    point: &mut Point,
) -> (Reduction<'a>, Option<Claim>) {
    let mut reduction = Reduction::none(form);
    while reduction.stages.len() < Face::MOST_IN_A_ROW
        && let Some(face) = Face::find(reduction.form())
    {
        reduction.stages.push(Box::new(face));
    }
    if let Some((stage, weights)) =
        (scope == Scope::Structure).then(|| LogDets::find(reduction.form())).flatten()
    {
        reduction.stages.push(Box::new(stage));
        (reduction.log_det_weights, reduction.is_restructured) = (weights, true);
    }
    let claim = if scope >= Scope::Linear { shrink(&mut reduction, point) } else { None };
    let may_split = scope == Scope::Structure && claim.is_none() && !reduction.is_restructured;
    if let Some(stage) = may_split.then(|| Decomposition::find(reduction.form())).flatten() {
        reduction.stages.push(Box::new(stage));
        reduction.is_restructured = true;
    }
    (reduction, claim)
}

/// Applies the rules of rows and columns.
fn shrink(reduction: &mut Reduction, point: &mut Point) -> Option<Claim> {
    let form = reduction.form();
    let has_only_matrices = form.cones().iter().all(|cone| cone.kind() == ConeKind::Semidefinite);
    if (has_only_matrices && form.rows() > 0) || form.a().nnz() + form.rows() + form.variables() > LARGEST {
        return None;
    }
    let mut problem = Shrinking::new(form);
    let evidence = problem.reduce().err();
    if evidence.is_none() {
        problem.join_epigraphs();
        problem.rotate_cones();
    }
    let size = problem.size();
    if evidence.is_some() || size == (0, 0) {
        let claim = evidence.as_ref().map_or(Claim::Optimal, postsolve::Evidence::claim);
        reduction
            .restore(claim, &mut reduction.points(), point, |point| problem.decide(evidence, claim, point));
        return Some(claim);
    }
    if size != (form.rows(), form.variables()) || !problem.rotated.is_empty() {
        let stage = problem.into_stage().ok()?;
        reduction.stages.push(Box::new(stage));
    }
    None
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
