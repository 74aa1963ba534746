//! Sorts a form's rows by the part that they play in the Newton system.

use std::ops::Range;

use dikin_core::{Cone, ConeKind, ConicForm};

/// Marks a row of the form that never binds and is left out.
pub(super) const DROPPED: u32 = u32::MAX;

/// The rows in the order: equalities, curved cones, inequalities, mirrors, bounds.
///
/// The first three kinds are the rows of the matrix. A mirror is the other side of a ranged inequality,
/// and a bound has one variable; both are folded into the diagonal of the Newton matrix.
pub(crate) struct Layout {
    pub(crate) equalities: usize,
    pub(crate) curved: Vec<Cone>,
    pub(crate) inequalities: Range<usize>,
    /// The inequality that each mirror negates.
    pub(crate) mirrored: Vec<u32>,
    /// The variable of each bound.
    pub(crate) bounded: Vec<u32>,
    /// The form's row for each row here.
    pub(crate) origin: Vec<u32>,
    /// The row here for each row of the form.
    pub(super) place: Vec<u32>,
}

impl Layout {
    /// With `lasting`, the layout rests on no number of the form, so that it holds when they change.
    pub(super) fn new(form: &ConicForm, lasting: bool) -> Self {
        let rows = RowSummary::of(form);
        let of_kind = |kind| form.blocks().filter(move |(cone, _)| cone.kind() == kind);
        let mut origin = Vec::with_capacity(form.rows());
        of_kind(ConeKind::Zero).for_each(|(_, rows)| origin.extend(rows.map(|row| row as u32)));
        let equalities = origin.len();
        let mut curved = Vec::new();
        for (cone, rows) in
            [ConeKind::SecondOrder, ConeKind::Exponential, ConeKind::Power].into_iter().flat_map(of_kind)
        {
            curved.push(cone);
            origin.extend(rows.map(|row| row as u32));
        }

        let first_inequality = origin.len();
        let (mut mirrors, mut mirrored, mut bounds, mut bounded) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for row in of_kind(ConeKind::Nonnegative).flat_map(|(_, rows)| rows) {
            let summary = rows[row];
            let follows_inequality =
                origin[first_inequality..].last().is_some_and(|&last| last as usize + 1 == row);
            if !lasting && form.b()[row].is_infinite() {
                continue;
            } else if summary.entries == 1 {
                bounds.push(row as u32);
                bounded.push(summary.last_column);
            } else if !lasting && follows_inequality && summary.negates(rows[row - 1]) {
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
        Self { equalities, curved, inequalities, mirrored, bounded, origin, place }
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

    /// Each curved cone with its rows.
    pub(crate) fn curved_blocks(&self) -> impl Iterator<Item = (Cone, Range<usize>)> + '_ {
        self.curved.iter().scan(self.equalities, |end, &cone| {
            *end += cone.rows();
            Some((cone, *end - cone.rows()..*end))
        })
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
    fn of(form: &ConicForm) -> Vec<Self> {
        let mut rows = vec![Self::default(); form.rows()];
        for j in 0..form.variables() {
            let mut above = (0, f64::NAN);
            for (i, value) in form.a().column(j) {
                rows[i].entries += 1;
                rows[i].last_column = j as u32;
                rows[i].opposites += u32::from(above == (i, -value));
                above = (i + 1, value);
            }
        }
        rows
    }

    fn negates(self, above: Self) -> bool {
        self.opposites == self.entries && above.entries == self.entries
    }
}
