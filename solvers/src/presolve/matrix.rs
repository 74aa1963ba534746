//! A sparse matrix that can be read by rows and by columns while entries come and go.

const END: u32 = u32::MAX;

/// An entry of a row or a column: the index across it, and the value.
pub(super) type Term = (u32, f64);

/// An entry, linked to the next of its row and of its column. A removed one stays linked, with value zero.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) row: u32,
    pub(super) column: u32,
    pub(super) value: f64,
    next_in_row: u32,
    next_in_column: u32,
}

#[derive(Clone, Copy, Debug)]
struct List {
    first: u32,
    length: u32,
}

#[derive(Debug)]
pub(super) struct LinkedMatrix {
    entries: Vec<Link>,
    rows: Vec<List>,
    columns: Vec<List>,
}

impl LinkedMatrix {
    pub(super) fn with_capacity(rows: usize, columns: usize, entries: usize) -> Self {
        let empty = List { first: END, length: 0 };
        Self { entries: Vec::with_capacity(entries), rows: vec![empty; rows], columns: vec![empty; columns] }
    }

    /// Puts a nonzero value at an empty place, first in its row and in its column.
    pub(super) fn insert(&mut self, i: usize, j: usize, value: f64) {
        let (place, row, column) = (self.entries.len() as u32, &mut self.rows[i], &mut self.columns[j]);
        let (next_in_row, next_in_column) = (row.first, column.first);
        self.entries.push(Link { row: i as u32, column: j as u32, value, next_in_row, next_in_column });
        *row = List { first: place, length: row.length + 1 };
        *column = List { first: place, length: column.length + 1 };
    }

    /// Changes a present entry; zero removes it.
    pub(super) fn set(&mut self, place: usize, value: f64) {
        let entry = &mut self.entries[place];
        entry.value = value;
        if value == 0.0 {
            self.rows[entry.row as usize].length -= 1;
            self.columns[entry.column as usize].length -= 1;
        }
    }

    pub(super) fn value(&self, place: usize) -> f64 {
        self.entries[place].value
    }

    pub(super) fn row_length(&self, i: usize) -> usize {
        self.rows[i].length as usize
    }

    pub(super) fn column_length(&self, j: usize) -> usize {
        self.columns[j].length as usize
    }

    /// All entries, removed ones too, in the order of memory.
    pub(super) fn entries(&self) -> &[Link] {
        &self.entries
    }

    /// The `(column, value)` entries of a row.
    pub(super) fn row(&self, i: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.walk(self.rows[i], |entry| entry.next_in_row)
            .map(|(_, entry)| (entry.column as usize, entry.value))
    }

    /// The `(row, value)` entries of a column.
    pub(super) fn column(&self, j: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.walk(self.columns[j], |entry| entry.next_in_column)
            .map(|(_, entry)| (entry.row as usize, entry.value))
    }

    /// The `(column, place)` of each entry of a row.
    pub(super) fn places_in_row(&self, i: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.walk(self.rows[i], |entry| entry.next_in_row)
            .map(|(place, entry)| (entry.column as usize, place))
    }

    /// The place of the entry (i, j), found by a walk down the column.
    pub(super) fn find(&self, i: usize, j: usize) -> Option<usize> {
        let mut column = self.walk(self.columns[j], |entry| entry.next_in_column);
        column.find(|(_, entry)| entry.row as usize == i).map(|(place, _)| place)
    }

    /// Removes a row's entries, showing each to `visit` as `(column, value)`.
    pub(super) fn clear_row(&mut self, i: usize, mut visit: impl FnMut(usize, f64)) {
        let mut place = std::mem::replace(&mut self.rows[i], List { first: END, length: 0 }).first;
        while let Some(entry) = self.entries.get_mut(place as usize) {
            if entry.value != 0.0 {
                self.columns[entry.column as usize].length -= 1;
                visit(entry.column as usize, std::mem::take(&mut entry.value));
            }
            place = entry.next_in_row;
        }
    }

    /// Removes a column's entries, showing each to `visit` as `(row, value)`.
    pub(super) fn clear_column(&mut self, j: usize, mut visit: impl FnMut(usize, f64)) {
        let mut place = std::mem::replace(&mut self.columns[j], List { first: END, length: 0 }).first;
        while let Some(entry) = self.entries.get_mut(place as usize) {
            if entry.value != 0.0 {
                self.rows[entry.row as usize].length -= 1;
                visit(entry.row as usize, std::mem::take(&mut entry.value));
            }
            place = entry.next_in_column;
        }
    }

    fn walk(&self, mut rest: List, next: impl Fn(&Link) -> u32) -> impl Iterator<Item = (usize, &Link)> {
        std::iter::from_fn(move || {
            while rest.length > 0 {
                let place = rest.first as usize;
                let entry = &self.entries[place];
                rest.first = next(entry);
                if entry.value != 0.0 {
                    rest.length -= 1;
                    return Some((place, entry));
                }
            }
            None
        })
    }
}
