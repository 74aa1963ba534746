//! Sparse elimination with Markowitz's choice of pivots, under a threshold.

use super::build::Pivots;
use super::dense::Dense;
use super::{NEGLIGIBLE, NONE};
use crate::sparse::{Lines, refill};

/// A pivot is at least this share of the largest entry of its column.
const THRESHOLD: f64 = 0.1;

/// The search takes the best pivot of this many rows and columns.
const SEARCHED: usize = 4;

/// From this share of entries on, dense elimination is faster.
const DENSE_SHARE: f64 = 0.4;

/// The matrix that is still to be eliminated: values by column, and a pattern by row.
#[derive(Clone, Debug, Default)]
pub(super) struct Nucleus {
    columns: Vec<Vec<(u32, f64)>>,
    rows: Vec<Vec<u32>>,
    columns_by_count: Buckets,
    rows_by_count: Buckets,
    entries: usize,
    /// The pivot column's multipliers, and for each row its place among them.
    multipliers: Vec<(usize, f64)>,
    place_of_row: Vec<u32>,
    /// For each multiplier, the last column found to have an entry in its row.
    met_in: Vec<usize>,
    dense: Dense,
}

impl Nucleus {
    /// Pivots on what is open of `columns` until nothing large enough is left. Gives a measure of the work.
    pub(super) fn eliminate(&mut self, columns: &Lines, pivots: &mut Pivots) -> usize {
        if !pivots.slot_of_row.contains(&(NONE as u32)) {
            return 0;
        }
        self.load(columns, pivots);
        let mut work = 0;
        while self.entries > 0 {
            let area = self.rows_by_count.members * self.columns_by_count.members;
            if self.entries as f64 >= DENSE_SHARE * area as f64 {
                let (rows, columns) = (self.rows_by_count.iter(), self.columns_by_count.iter());
                return work + self.dense.eliminate(rows, columns, &self.columns, pivots);
            }
            if let Some((row, column)) = self.choose(pivots.least) {
                work += self.pivot(row, column, pivots);
            }
        }
        work
    }

    fn load(&mut self, columns: &Lines, pivots: &Pivots) {
        let (height, width) = (pivots.slot_of_row.len(), columns.count());
        self.columns.resize_with(width.max(self.columns.len()), Vec::new);
        self.rows.resize_with(height.max(self.rows.len()), Vec::new);
        self.columns_by_count.reset(width, height);
        self.rows_by_count.reset(height, width);
        refill(&mut self.place_of_row, height, NONE as u32);
        let open_rows = || (0..height).filter(|&row| pivots.is_open_row(row));
        open_rows().for_each(|row| self.rows[row].clear());
        self.entries = 0;
        for column in (0..width).filter(|&column| pivots.is_open_column(column)) {
            self.columns[column].clear();
            for (row, value) in columns.line(column).filter(|&(row, _)| pivots.is_open_row(row)) {
                self.columns[column].push((row as u32, value));
                self.rows[row].push(column as u32);
            }
            self.entries += self.columns[column].len();
            self.columns_by_count.file(column, self.columns[column].len());
        }
        open_rows().for_each(|row| self.rows_by_count.file(row, self.rows[row].len()));
    }

    fn largest(&self, column: usize) -> f64 {
        self.columns[column].iter().fold(0.0, |largest, entry| entry.1.abs().max(largest))
    }

    /// The acceptable entry with the least fill among the shortest lines; or `None` after dropping a column that has
    /// no entry large enough, and so depends on the others.
    fn choose(&mut self, least: f64) -> Option<(usize, usize)> {
        let (mut best, mut least_fill, mut searched) = (None, usize::MAX, 0);
        for count in 1..self.rows_by_count.heads.len().max(self.columns_by_count.heads.len()) {
            let mut next = self.columns_by_count.first(count);
            while let Some(column) = next {
                let largest = self.largest(column);
                if largest < least || largest.is_nan() {
                    self.remove_column(column);
                    return None;
                }
                for &(row, value) in &self.columns[column] {
                    let fill = (count - 1) * (self.rows[row as usize].len() - 1);
                    if fill < least_fill && value.abs() >= least.max(THRESHOLD * largest) {
                        (best, least_fill) = (Some((row as usize, column)), fill);
                    }
                }
                searched += 1;
                if searched >= SEARCHED || least_fill <= (count - 1) * (count - 1) {
                    return best;
                }
                next = self.columns_by_count.after(column);
            }
            let mut next = self.rows_by_count.first(count);
            while let Some(row) = next {
                for column in self.rows[row].iter().map(|&column| column as usize) {
                    let fill = (count - 1) * (self.columns[column].len() - 1);
                    let is_large = |&(i, value): &(u32, f64)| {
                        i as usize == row && value.abs() >= least.max(THRESHOLD * self.largest(column))
                    };
                    if fill < least_fill && self.columns[column].iter().any(is_large) {
                        (best, least_fill) = (Some((row, column)), fill);
                    }
                }
                searched += 1;
                if best.is_some() && (searched >= SEARCHED || least_fill <= count * (count - 1)) {
                    return best;
                }
                next = self.rows_by_count.after(row);
            }
        }
        best
    }

    fn remove_column(&mut self, column: usize) {
        self.columns_by_count.file(column, 0);
        self.entries -= self.columns[column].len();
        for &(row, _) in &self.columns[column] {
            let pattern = &mut self.rows[row as usize];
            if let Some(place) = pattern.iter().position(|&other| other as usize == column) {
                pattern.swap_remove(place);
            }
            self.rows_by_count.file(row as usize, pattern.len());
        }
    }

    fn pivot(&mut self, row: usize, column: usize, pivots: &mut Pivots) -> usize {
        self.remove_column(column);
        self.rows_by_count.file(row, 0);
        let pivot = take_entry(&mut self.columns[column], row);
        self.multipliers.clear();
        for &(other, value) in self.columns[column].iter().filter(|entry| entry.1.abs() > NEGLIGIBLE) {
            self.place_of_row[other as usize] = self.multipliers.len() as u32;
            self.multipliers.push((other as usize, value / pivot));
            pivots.l_columns.push_entry(other as usize, value / pivot);
        }
        refill(&mut self.met_in, self.multipliers.len(), NONE);
        let (pattern, mut work) = (std::mem::take(&mut self.rows[row]), 0);
        for other in pattern.iter().map(|&other| other as usize) {
            let factor = take_entry(&mut self.columns[other], row);
            self.entries -= 1;
            if factor.abs() > NEGLIGIBLE {
                pivots.u_rows.push_entry(other, factor);
                self.subtract_multipliers(other, factor);
            }
            work += self.columns[other].len();
            self.columns_by_count.file(other, self.columns[other].len());
        }
        self.rows[row] = pattern;
        for &(other, _) in &self.multipliers {
            self.place_of_row[other] = NONE as u32;
            self.rows_by_count.file(other, self.rows[other].len());
        }
        pivots.take(row, column, pivot);
        work
    }

    fn subtract_multipliers(&mut self, column: usize, factor: f64) {
        let entries = &mut self.columns[column];
        for (row, value) in entries.iter_mut() {
            let place = self.place_of_row[*row as usize] as usize;
            if let Some(&(_, multiplier)) = self.multipliers.get(place) {
                *value -= factor * multiplier;
                self.met_in[place] = column;
            }
        }
        for (&(row, multiplier), _) in
            self.multipliers.iter().zip(&self.met_in).filter(|(_, met)| **met != column)
        {
            entries.push((row as u32, -factor * multiplier));
            self.rows[row].push(column as u32);
            self.entries += 1;
        }
    }
}

fn take_entry(column: &mut Vec<(u32, f64)>, row: usize) -> f64 {
    column.iter().position(|entry| entry.0 as usize == row).map_or(0.0, |place| column.swap_remove(place).1)
}

/// Lines in doubly linked lists, one for each number of entries. Empty lines are in none.
#[derive(Clone, Debug, Default)]
struct Buckets {
    heads: Vec<u32>,
    links: Vec<Link>,
    members: usize,
}

#[derive(Clone, Copy, Debug)]
struct Link {
    count: u32,
    previous: u32,
    next: u32,
}

impl Buckets {
    fn reset(&mut self, lines: usize, longest: usize) {
        refill(&mut self.heads, longest + 1, NONE as u32);
        refill(&mut self.links, lines, Link { count: 0, previous: NONE as u32, next: NONE as u32 });
        self.members = 0;
    }

    fn file(&mut self, line: usize, count: usize) {
        let old = self.links[line];
        if old.count > 0 {
            self.members -= 1;
            match self.links.get_mut(old.previous as usize) {
                Some(previous) => previous.next = old.next,
                None => self.heads[old.count as usize] = old.next,
            }
            if let Some(next) = self.links.get_mut(old.next as usize) {
                next.previous = old.previous;
            }
        }
        self.links[line] = Link { count: count as u32, previous: NONE as u32, next: self.heads[count] };
        if count > 0 {
            self.members += 1;
            if let Some(next) = self.links.get_mut(self.heads[count] as usize) {
                next.previous = line as u32;
            }
            self.heads[count] = line as u32;
        }
    }

    fn first(&self, count: usize) -> Option<usize> {
        self.heads.get(count).map(|&line| line as usize).filter(|&line| line != NONE)
    }

    fn after(&self, line: usize) -> Option<usize> {
        Some(self.links[line].next as usize).filter(|&line| line != NONE)
    }

    /// The members, from the shortest.
    fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        let bucket = |count| std::iter::successors(self.first(count), |&line| self.after(line));
        (1..self.heads.len()).flat_map(bucket).take(self.members)
    }
}
