//! The last step: from lists of entries to the matrices of the form, in linear time.

use super::{Entry, Lowering};
use crate::expr::{Term, Unknown, term};
use crate::model::parameters::{Destination, Guard, Write};
use crate::scope::{Scope, Slot};
use crate::{ConicForm, Sense, SparseMatrix};

/// The form's column for each unknown: the declared variables, and then the auxiliary ones that are used.
struct Columns {
    auxiliary: Vec<u32>,
    count: usize,
}

impl Columns {
    fn new(declared: usize, used: &[bool]) -> Self {
        let mut count = declared;
        let number = |&used: &bool| {
            count += usize::from(used);
            (count - usize::from(used)) as u32
        };
        Self { auxiliary: used.iter().map(number).collect(), count }
    }

    #[inline]
    fn of(&self, unknown: Unknown) -> usize {
        unknown.auxiliary_index().map_or(unknown.0, |index| self.auxiliary[index]) as usize
    }
}

impl Lowering {
    /// The form, whose numbers that depend on parameters are still to be written, and the guards on those.
    pub(crate) fn assemble(self, declared: usize, sense: Sense) -> (ConicForm, Vec<Write>, Vec<Guard>) {
        let Self { scope, entries, varying, b, cones, cost, quadratic, guards, used, .. } = self;
        let columns = Columns::new(declared, &used);
        let a = constraint_matrix(entries, b.len(), &columns);
        let mut writes = Vec::with_capacity(varying.len());
        for entry in varying {
            let destination = if entry.unknown == Unknown::ONE {
                Destination::RightSide { row: entry.row, may_be_infinite: entry.may_be_infinite }
            } else {
                let column = columns.of(entry.unknown);
                let (start, end) = (a.starts[column], a.starts[column + 1]);
                Destination::Matrix(
                    start + a.rows[start..end].partition_point(|&row| row < entry.row as usize),
                )
            };
            writes.push(Write { destination, weight: entry.weight });
        }
        let mut note = |term: &Term, destination| {
            if term.slot != Slot::ONE {
                writes.push(Write { destination, weight: term.weight() });
            }
            term.scale
        };

        let (mut c, mut offset) = (vec![0.0; columns.count], 0.0);
        for term in &tidied(cost, &scope) {
            match term.varies().then(|| columns.of(term.unknown)) {
                Some(column) => c[column] = note(term, Destination::Cost(column)),
                None => offset = note(term, Destination::Offset),
            }
        }
        let mut p = SparseMatrix::zeros(columns.count, columns.count);
        for (index, term) in tidied(quadratic, &scope).iter().enumerate() {
            p.starts[columns.of(Unknown(term.col)) + 1] += 1;
            p.rows.push(columns.of(Unknown(term.row)));
            p.values.push(note(term, Destination::Quadratic(index)));
        }
        if p.nnz() > 0 {
            (0..columns.count).for_each(|j| p.starts[j + 1] += p.starts[j]);
        }
        (ConicForm { p, offset, sense, ..ConicForm::unchecked(c, a, b, cones) }, writes, guards)
    }
}

fn tidied(mut terms: Vec<Term>, scope: &Scope) -> Vec<Term> {
    let count = term::tidy(&mut terms, scope);
    terms.truncate(count);
    terms
}

/// A counting sort by column, which keeps the rows ascending.
fn constraint_matrix(mut entries: Vec<Entry>, nrows: usize, columns: &Columns) -> SparseMatrix {
    entries.shrink_to_fit();
    // Shifted by one place, the counts become cursors that end as the starts.
    let mut starts = vec![0; columns.count + 2];
    entries.iter().for_each(|entry| starts[columns.of(entry.unknown) + 2] += 1);
    (1..starts.len()).for_each(|j| starts[j] += starts[j - 1]);
    let (mut rows, mut values) = (vec![0; entries.len()], vec![0.0; entries.len()]);
    for entry in entries {
        let cursor = &mut starts[columns.of(entry.unknown) + 1];
        (rows[*cursor], values[*cursor]) = (entry.row as usize, entry.value);
        *cursor += 1;
    }
    starts.pop();
    SparseMatrix { nrows, starts, rows, values }
}
