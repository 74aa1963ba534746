//! Sorts a form's rows by the part that they play in the Newton system.

use std::ops::Range;

use dikin_core::{Cone, ConicForm};

use super::blocks::Blocks;
use crate::cones::{Nonlinear, Role, role_of};

/// Marks a row of the form that is left out: it never binds, or it belongs to a block.
pub(super) const DROPPED: u32 = u32::MAX;

/// The rows in the order: equalities, nonlinear cones, inequalities, mirrors, bounds.
///
/// The first three kinds are the rows of the matrix. A mirror is the other side of a ranged inequality,
/// and a bound has one variable; both are folded into the diagonal of the Newton matrix.
pub(crate) struct Layout {
    pub(crate) equalities: usize,
    pub(crate) nonlinear: Vec<PlacedCone>,
    pub(crate) inequalities: Range<usize>,
    /// The inequality that each mirror negates.
    pub(crate) mirrored: Vec<u32>,
    /// The variable of each bound.
    pub(crate) bounded: Vec<u32>,
    /// The form's row for each row here.
    pub(crate) origin: Vec<u32>,
    /// The row here for each row of the form.
    pub(super) place: Vec<u32>,
    /// The form's variable for each variable here, ascending. The entries of matrix variables are left out.
    pub(super) variables: Vec<u32>,
}

pub(crate) struct PlacedCone {
    pub(crate) of_form: Cone,
    pub(crate) cone: Box<dyn Nonlinear>,
    pub(crate) rows: Range<usize>,
}

impl Layout {
    /// With `lasting`, the layout rests on no number of the form, so that it holds when they change.
    pub(super) fn new(form: &ConicForm, blocks: &Blocks, lasting: bool) -> Self {
        let mut is_eliminated = vec![false; form.variables()];
        blocks.eliminated().for_each(|owner| is_eliminated[owner.variable] = true);
        let variables = (0..form.variables() as u32).filter(|&j| !is_eliminated[j as usize]).collect();
        let rows = RowSummary::of(form, &is_eliminated);

        let (mut origin, mut linear, mut nonlinear) =
            (Vec::with_capacity(form.rows()), Vec::new(), Vec::new());
        for (of_form, rows) in form.blocks() {
            match role_of(of_form) {
                Role::Equalities => origin.extend(rows.map(|row| row as u32)),
                Role::Inequalities => linear.push(rows),
                Role::Nonlinear(cone) => nonlinear.push(PlacedCone { of_form, cone, rows }),
                Role::Matrix(_) => {}
            }
        }
        let equalities = origin.len();
        nonlinear.sort_by_key(|placed| placed.of_form.kind() as usize);
        for placed in &mut nonlinear {
            let here = origin.len()..origin.len() + placed.rows.len();
            origin.extend(std::mem::replace(&mut placed.rows, here).map(|row| row as u32));
        }

        let first_inequality = origin.len();
        // Beside the blocks, the second sides of ranges cost too little to be worth folding.
        let may_mirror = !lasting && blocks.placed.is_empty();
        let (mut mirrors, mut mirrored, mut bounds, mut bounded) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for row in linear.into_iter().flatten().chain(blocks.single_rows.iter().copied()) {
            let summary = rows[row];
            let follows_inequality =
                origin[first_inequality..].last().is_some_and(|&last| last as usize + 1 == row);
            if !lasting && form.b()[row].is_infinite() {
                continue;
            } else if summary.entries == 1 {
                bounds.push(row as u32);
                bounded.push(summary.last_column);
            } else if may_mirror && follows_inequality && summary.negates(rows[row - 1]) {
                mirrors.push(row as u32);
                mirrored.push(origin.len() as u32 - 1);
            } else {
                origin.push(row as u32);
            }
        }
        let inequalities = first_inequality..origin.len();
        origin.extend(mirrors.into_iter().chain(bounds));
        let mut place = vec![DROPPED; form.rows()];
        origin.iter().enumerate().for_each(|(here, &row)| place[row as usize] = here as u32);
        Self { equalities, nonlinear, inequalities, mirrored, bounded, origin, place, variables }
    }

    /// The variable here for one of the form's that is not left out.
    pub(super) fn variable_place(&self, j: usize) -> usize {
        if self.variables.get(j) == Some(&(j as u32)) {
            j
        } else {
            self.variables.partition_point(|&k| (k as usize) < j)
        }
    }

    pub(crate) fn rows(&self) -> usize {
        self.origin.len()
    }

    pub(crate) fn matrix_rows(&self) -> usize {
        self.inequalities.end
    }

    pub(crate) fn first_bound(&self) -> usize {
        self.matrix_rows() + self.mirrored.len()
    }

    /// Inequalities, mirrors and bounds.
    pub(crate) fn linear_rows(&self) -> Range<usize> {
        self.inequalities.start..self.rows()
    }
}

#[derive(Clone, Copy, Default)]
struct RowSummary {
    entries: u32,
    last_column: u32,
    /// The entries that are the negative of the one just above.
    opposites: u32,
}

impl RowSummary {
    /// An eliminated variable counts as two entries, since its rows can be neither bounds nor mirrors.
    fn of(form: &ConicForm, is_eliminated: &[bool]) -> Vec<Self> {
        let (mut rows, mut here) = (vec![Self::default(); form.rows()], 0);
        for j in 0..form.variables() {
            if is_eliminated[j] {
                form.a().column(j).for_each(|(i, _)| rows[i].entries += 2);
                continue;
            }
            let mut above = (0, f64::NAN);
            for (i, value) in form.a().column(j) {
                rows[i].entries += 1;
                rows[i].last_column = here;
                rows[i].opposites += u32::from(above == (i, -value));
                above = (i + 1, value);
            }
            here += 1;
        }
        rows
    }

    fn negates(self, above: Self) -> bool {
        self.opposites == self.entries && above.entries == self.entries
    }
}
