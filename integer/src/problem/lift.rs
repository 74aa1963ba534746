//! From a form to a problem. New variables stand for the entries of cones and for the parts of split ones.

use std::ops::Range;

use dikin_core::{ConicForm, SolveError, SparseMatrix};
use dikin_simplex::Interval;

use super::piece::Source;
use super::{Column, Entry, Piece, Problem, Row, Terms};
use crate::cones::{Shape, Treatment};

impl Problem {
    /// Bounds are still rows, which presolve changes.
    pub(crate) fn lift(form: &ConicForm) -> Result<Self, SolveError> {
        let mut problem = Self { offset: form.offset(), ..Self::default() };
        form.c().iter().for_each(|&cost| _ = problem.add_column(cost));
        form.integers().iter().for_each(|&j| problem.columns[j].is_integer = true);
        let by_rows = form.a().transpose();
        let terms =
            |i: usize, sign: f64| by_rows.column(i).filter(|a| a.1 != 0.0).map(move |(j, a)| (j, sign * a));
        for (cone, rows) in form.blocks() {
            let row = |sides: fn(f64) -> Interval| {
                rows.clone().map(move |i| Row { terms: terms(i, 1.0).collect(), sides: sides(form.b()[i]) })
            };
            let entries = |problem: &mut Self| -> Vec<Entry> {
                rows.clone().map(|i| problem.entry(terms(i, -1.0).collect(), form.b()[i])).collect()
            };
            match Treatment::of(cone) {
                Treatment::Equations => problem.rows.extend(row(Interval::point)),
                Treatment::Inequalities => problem.rows.extend(row(Interval::at_most)),
                Treatment::Whole(shape) => {
                    let entries = entries(&mut problem);
                    problem.pieces.push(Piece { shape, entries, source: Source::Cone(rows) });
                }
                Treatment::SplitNorm => {
                    let entries = entries(&mut problem);
                    problem.split(&entries, 0, 2.0, rows);
                }
                Treatment::SplitSquares => {
                    let entries = entries(&mut problem);
                    problem.split(&entries, 1, 1.0, rows);
                }
            }
        }
        for terms in squares(form.p()).ok_or(SolveError::NotConvex)? {
            let entries =
                [Entry { term: None, shift: 1.0 }, problem.new_entry(1.0), problem.entry(terms.clone(), 0.0)];
            problem.pieces.push(Piece {
                shape: Shape::Rotated,
                entries: entries.into(),
                source: Source::Square(terms),
            });
        }
        Ok(problem)
    }

    fn add_column(&mut self, cost: f64) -> usize {
        let origin = self.columns.len();
        self.columns.push(Column { cost, bounds: Interval::FREE, is_integer: false, origin });
        origin
    }

    fn new_entry(&mut self, cost: f64) -> Entry {
        Entry { term: Some((self.add_column(cost), 1.0)), shift: 0.0 }
    }

    /// An entry equal to `terms` plus `shift`.
    fn entry(&mut self, mut terms: Terms, shift: f64) -> Entry {
        if terms.len() <= 1 {
            return Entry { term: terms.pop(), shift };
        }
        let entry = self.new_entry(0.0);
        terms.push((self.columns.len() - 1, -1.0));
        self.rows.push(Row { terms, sides: Interval::point(-shift) });
        entry
    }

    /// Gives each entry after `head` a share: its square is at most twice the first entry times the share, and the
    /// shares, times `weight`, add up to at most the entry at `head`.
    fn split(&mut self, entries: &[Entry], head: usize, weight: f64, rows: Range<usize>) {
        let mut total = Vec::from_iter(entries[head].term.map(|(j, factor)| (j, -factor)));
        for (k, &entry) in entries.iter().enumerate().skip(head + 1) {
            let entries = vec![entries[0], self.new_entry(0.0), entry];
            total.push((self.columns.len() - 1, weight));
            let source = Source::Share { row: rows.start + k, head: rows.start + head };
            self.pieces.push(Piece { shape: Shape::Rotated, entries, source });
        }
        self.rows.push(Row { terms: total, sides: Interval::at_most(entries[head].shift) });
    }
}

/// Combinations lₖ with xᵀPx = Σ(lₖᵀx)², from the upper triangle of P.
fn squares(upper: &SparseMatrix) -> Option<Vec<Terms>> {
    /// What may be left of a singular matrix with a unit diagonal: by rounding here, or in the user's data.
    const ALLOWANCES: [f64; 3] = [1e-12, 1e-9, 1e-5];
    let mut sizes = vec![0.0; upper.ncols()];
    upper.entries().filter(|&(i, j, _)| i == j).for_each(|(_, j, p)| sizes[j] = p.sqrt());
    let mut entries = Vec::new();
    for (i, j, p) in upper.entries().filter(|&(i, j, _)| sizes[i] * sizes[j] > 0.0) {
        let scaled = p / sizes[i] / sizes[j];
        entries.push((i, j, scaled));
        entries.extend((i != j).then_some((j, i, scaled)));
    }
    let scaled = SparseMatrix::from_triplets(sizes.len(), sizes.len(), &entries).ok()?;
    let root = ALLOWANCES.into_iter().find_map(|allowance| scaled.square_root(allowance))?;
    let mut squares = vec![Terms::new(); root.nrows()];
    root.entries().filter(|entry| entry.2 != 0.0).for_each(|(k, j, l)| squares[k].push((j, l * sizes[j])));
    squares.retain(|terms| !terms.is_empty());
    Some(squares)
}
