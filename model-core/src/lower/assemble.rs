//! The last step: from lists of entries to the matrices of the form, in linear time.

use super::{Entries, Lowering};
use crate::expr::{Term, Unknown, term};
use crate::model::parameters::{Destination, Guard, Write};
use crate::scope::{Scope, Slot};
use crate::{ConicForm, Sense, SparseMatrix};

/// The entries of a band of columns that is sorted within the second-level cache.
const BAND: usize = 8192;
/// Writing to more bands than this at once would itself miss the caches.
const MOST_BANDS: usize = 512;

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
        let mut writes = Vec::with_capacity(varying.len());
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
        // The matrix comes last, so that it can have the memory of the objective's terms.
        let a = constraint_matrix(entries, b.len(), &columns);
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
        (ConicForm { p, offset, sense, ..ConicForm::unchecked(c, a, b, cones) }, writes, guards)
    }
}

fn tidied(mut terms: Vec<Term>, scope: &Scope) -> Vec<Term> {
    let count = term::tidy(&mut terms, scope);
    terms.truncate(count);
    terms
}

/// Two counting sorts, which keep the rows ascending: into bands of columns, and then within each band.
/// A single one would miss the cache at every entry of rows that run across a large model.
fn constraint_matrix(entries: Entries, nrows: usize, columns: &Columns) -> SparseMatrix {
    let bands = (entries.len() / BAND).clamp(1, MOST_BANDS);
    let shift = columns.count.div_ceil(bands).next_power_of_two().ilog2();
    // Shifted by one place, counts become cursors that end as the starts.
    let mut band_starts = vec![0; (columns.count >> shift) + 3];
    entries.iter().for_each(|entry| band_starts[(columns.of(entry.unknown) >> shift) + 2] += 1);
    (1..band_starts.len()).for_each(|band| band_starts[band] += band_starts[band - 1]);
    // Until its band is sorted, an entry's column is kept above its row.
    let (mut places, mut values) = (vec![0_u64; entries.len()], vec![0.0; entries.len()]);
    entries.iter().for_each(|entry| {
        let column = columns.of(entry.unknown);
        let cursor = &mut band_starts[(column >> shift) + 1];
        (places[*cursor], values[*cursor]) = ((column as u64) << 32 | u64::from(entry.row), entry.value);
        *cursor += 1;
    });
    drop(entries);

    let (mut starts, mut band) = (vec![0; columns.count + 1], Vec::new());
    for (number, cursors) in starts[1..].chunks_mut(1 << shift).enumerate() {
        let span = band_starts[number]..band_starts[number + 1];
        let column = |place: u64| (place >> 32) as usize - (number << shift);
        band.clear();
        band.extend(places[span.clone()].iter().copied().zip(values[span.clone()].iter().copied()));
        band.iter().for_each(|&(place, _)| cursors[column(place)] += 1);
        cursors.iter_mut().fold(span.start, |start, count| start + std::mem::replace(count, start));
        for &(place, value) in &band {
            let cursor = &mut cursors[column(place)];
            (places[*cursor], values[*cursor]) = (u64::from(place as u32), value);
            *cursor += 1;
        }
    }
    SparseMatrix { nrows, starts, rows: places.into_iter().map(|row| row as usize).collect(), values }
}
