//! The last step: from lists of entries to the matrices of the form, in linear time.

use super::{Entry, Lowering};
use crate::expr::{Term, Unknown, term};
use crate::model::parameters::{Destination, Guard, Write};
use crate::scope::{Scope, Slot};
use crate::{ConicForm, Sense, SparseMatrix};

/// The columns whose part of the matrix fits the second-level cache.
const BAND: usize = 8192;
/// Each band looks at every run, so there are no more bands than a run has entries on average.
const SHORTEST_MEAN_RUN: usize = 128;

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
    let runs = long_runs(&entries);
    by_bands(&runs, columns, |column, _| starts[column + 2] += 1);
    (1..starts.len()).for_each(|j| starts[j] += starts[j - 1]);
    let (mut rows, mut values) = (vec![0; entries.len()], vec![0.0; entries.len()]);
    by_bands(&runs, columns, |column, entry| {
        let cursor = &mut starts[column + 1];
        (rows[*cursor], values[*cursor]) = (entry.row as usize, entry.value);
        *cursor += 1;
    });
    starts.pop();
    SparseMatrix { nrows, starts, rows, values }
}

/// The entries in runs that ascend by column, or as one list if those are short.
fn long_runs(entries: &[Entry]) -> Vec<&[Entry]> {
    let most = entries.len() / SHORTEST_MEAN_RUN;
    let runs: Vec<_> = entries.chunk_by(|a, b| a.unknown <= b.unknown).take(most + 1).collect();
    if runs.len() <= most { runs } else { vec![entries] }
}

/// Visits the entries with their columns, one band of columns at a time, and those of each column in their order.
/// The sums along the rows of a matrix variable would otherwise miss the cache at every entry.
fn by_bands(runs: &[&[Entry]], columns: &Columns, mut visit: impl FnMut(usize, &Entry)) {
    let mut runs = runs.to_vec();
    let bands = if runs.len() > 1 { columns.count.div_ceil(BAND).clamp(1, SHORTEST_MEAN_RUN) } else { 1 };
    for band in 1..=bands {
        let end = band * columns.count.div_ceil(bands);
        for run in &mut runs {
            let inside = run
                .iter()
                .map(|entry| (columns.of(entry.unknown), entry))
                .take_while(|(column, _)| *column < end);
            *run = &run[inside.map(|(column, entry)| visit(column, entry)).count()..];
        }
    }
}
