//! The terms that expressions are made of, and the searches and sorts of lists of them.
//!
//! A list is *tidy* if it ascends by column, row and unknown, and no two of its terms share all three.

use crate::scope::{Scope, Slot, Weight};

/// What a term multiplies: a declared variable, an auxiliary one, or the number 1. They sort in that order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Unknown(pub(crate) u32);

impl Unknown {
    pub(crate) const ONE: Self = Self(u32::MAX);
    const FIRST_AUXILIARY: u32 = 1 << 31;

    pub(crate) fn auxiliary(index: usize) -> Self {
        Self(Self::FIRST_AUXILIARY + index as u32)
    }

    #[inline]
    pub(crate) fn auxiliary_index(self) -> Option<usize> {
        (self != Self::ONE && self.0 >= Self::FIRST_AUXILIARY)
            .then(|| (self.0 - Self::FIRST_AUXILIARY) as usize)
    }
}

/// `scale` × the value of `slot` × `unknown`, added to the entry (`row`, `col`).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Term {
    pub(crate) row: u32,
    pub(crate) col: u32,
    pub(crate) unknown: Unknown,
    pub(crate) slot: Slot,
    pub(crate) scale: f64,
}

impl Term {
    pub(crate) const fn new(weight: Weight, unknown: Unknown) -> Self {
        Self { row: 0, col: 0, unknown, slot: weight.slot, scale: weight.scale }
    }

    pub(crate) const fn number(value: f64) -> Self {
        Self::new(Weight::number(value), Unknown::ONE)
    }

    #[inline]
    pub(crate) fn of(unknown: Unknown) -> Self {
        Self::new(Weight::number(1.0), unknown)
    }

    #[inline]
    pub(crate) fn at(self, row: u32, col: u32) -> Self {
        Self { row, col, ..self }
    }

    #[inline]
    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self { scale: self.scale * factor, ..self }
    }

    #[inline]
    pub(crate) fn weight(&self) -> Weight {
        Weight { scale: self.scale, slot: self.slot }
    }

    #[inline]
    pub(crate) fn varies(&self) -> bool {
        self.unknown != Unknown::ONE
    }

    /// Whether it is a declared variable times a number that is neither zero nor extreme.
    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        self.unknown.0 < Unknown::FIRST_AUXILIARY && self.slot == Slot::ONE && self.scale.is_normal()
    }

    pub(crate) fn is_number(&self) -> bool {
        !self.varies() && self.slot == Slot::ONE
    }

    #[inline]
    pub(crate) fn position(&self) -> u64 {
        position(self.row, self.col)
    }

    #[inline]
    pub(crate) fn key(&self) -> (u64, Unknown) {
        (self.position(), self.unknown)
    }

    /// The entry's index in a matrix of `rows` rows, stored by columns.
    #[inline]
    pub(crate) fn offset(&self, rows: u32) -> usize {
        self.row as usize + self.col as usize * rows as usize
    }

    /// The product with `other`, in this term's entry. One of the two must be constant.
    #[inline]
    pub(crate) fn times(&self, other: &Self, scope: &Scope) -> Self {
        Self::new(scope.product(self.weight(), other.weight()), self.unknown.min(other.unknown))
            .at(self.row, self.col)
    }
}

#[inline]
fn position(row: u32, col: u32) -> u64 {
    u64::from(col) << 32 | u64::from(row)
}

/// The terms of each entry that has some.
pub(crate) fn entries(terms: &[Term]) -> impl Iterator<Item = &[Term]> {
    terms.chunk_by(|a, b| a.position() == b.position())
}

/// The terms from the entry (`row`, `col`) on. Variables and dense data, with one term an entry, need no search.
#[inline]
pub(crate) fn from_entry(terms: &[Term], rows: u32, row: u32, col: u32) -> &[Term] {
    let (wanted, guess) = (position(row, col), row as usize + col as usize * rows as usize);
    let hit = terms.get(guess).is_some_and(|term| term.position() == wanted)
        && (guess == 0 || terms[guess - 1].position() < wanted);
    &terms[if hit { guess } else { terms.partition_point(|term| term.position() < wanted) }..]
}

/// The terms of the entry (`row`, `col`).
#[inline]
pub(crate) fn entry(terms: &[Term], rows: u32, row: u32, col: u32) -> &[Term] {
    let rest = from_entry(terms, rows, row, col);
    &rest[..rest.iter().take_while(|term| term.position() == position(row, col)).count()]
}

/// The constant part of an entry.
pub(crate) fn constant_part(entry: &[Term]) -> Weight {
    entry.last().filter(|term| !term.varies()).map_or(Weight::number(0.0), Term::weight)
}

/// Sorts the terms and sums their repeats into the front. Returns how many are left.
///
/// A variable that cancels keeps its term, so that an atom's domain is not lost.
pub(crate) fn tidy(terms: &mut [Term], scope: &Scope) -> usize {
    if terms.is_sorted_by(|a, b| a.key() < b.key()) {
        return terms.len();
    }
    terms.sort_by_key(Term::key);
    let (mut kept, mut start) = (0, 0);
    while start < terms.len() {
        let mut sum = terms[start];
        let repeats = terms[start..].iter().take_while(|term| term.key() == sum.key()).count();
        if repeats > 1 {
            let weight = scope.sum(terms[start..start + repeats].iter().map(Term::weight));
            (sum.scale, sum.slot) = (weight.scale, weight.slot);
        }
        if sum.varies() || sum.scale != 0.0 {
            terms[kept] = sum;
            kept += 1;
        }
        start += repeats;
    }
    kept
}

/// Orders the terms by column in linear time, which leaves little to sort after a transpose.
pub(crate) fn group_by_column(terms: &mut Vec<Term>, cols: u32) {
    if terms.len() < 256
        || cols == 1
        || cols as usize > 4 * terms.len()
        || terms.is_sorted_by_key(|term| term.col)
    {
        return;
    }
    let mut next = column_starts(terms, cols);
    let mut grouped = vec![Term::number(0.0); terms.len()];
    for term in terms.iter() {
        grouped[next[term.col as usize]] = *term;
        next[term.col as usize] += 1;
    }
    *terms = grouped;
}

/// Where each column starts once the terms are ordered by column, and then where the last one ends.
pub(crate) fn column_starts(terms: &[Term], cols: u32) -> Vec<usize> {
    let mut starts = vec![0; cols as usize + 1];
    terms.iter().for_each(|term| starts[term.col as usize + 1] += 1);
    (1..starts.len()).for_each(|j| starts[j] += starts[j - 1]);
    starts
}
