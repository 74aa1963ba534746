//! The linear relaxation of a node: the problem's rows, and cuts that come and go.

use std::cell::Cell;
use std::rc::Rc;

use dikin_simplex::{Interval, Simplex, State};

use crate::domain::Domain;
use crate::problem::{Problem, Row};

/// A cut that has been slack at this many nodes in a row is due to go.
const OLD_AGE: usize = 8;

/// Removing rows costs a factorisation, so it waits until this share of all rows are due.
const DUE_SHARE: f64 = 0.1;

/// A cut's term is dropped, at the cost of a weaker side, if its coefficient is under this share of the largest.
const SLIGHT: f64 = 1e-9;

/// A row that is valid for the whole problem.
#[derive(Debug)]
struct Cut {
    row: Row,
    /// Its row in the simplex method, while it has one.
    place: Cell<Option<usize>>,
    age: Cell<usize>,
}

/// A basis, with the cuts that bind in it.
#[derive(Debug)]
pub(crate) struct Snapshot {
    states: Box<[State]>,
    cuts: Box<[Rc<Cut>]>,
}

impl Snapshot {
    /// A cut is shared by many, so only a few of its terms are counted.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>()
            + self.states.len()
            + self.cuts.len() * (size_of::<Rc<Cut>>() + size_of::<(usize, f64)>())
    }
}

#[derive(Debug)]
pub(crate) struct Relaxation {
    pub(crate) simplex: Simplex,
    /// The rows that stay. The cuts follow them.
    permanent: usize,
    cuts: Vec<Rc<Cut>>,
    bounds: Vec<Interval>,
}

impl Relaxation {
    pub(crate) fn new(problem: &Problem) -> Self {
        let program = problem.program();
        Self {
            simplex: Simplex::new(&program),
            permanent: problem.rows.len(),
            cuts: Vec::new(),
            bounds: program.bounds,
        }
    }

    /// Passes on the changed bounds of integers. Those of other variables follow from them and the rows.
    pub(crate) fn follow(&mut self, domain: &mut Domain) {
        domain.take_news().for_each(|(j, bounds)| self.simplex.set_bounds(j, bounds));
    }

    /// Writes the values of the variables, each within its bounds.
    pub(crate) fn read(&self, x: &mut Vec<f64>) {
        x.clear();
        x.extend((0..self.bounds.len()).map(|j| self.simplex.bounds(j).nearest(self.simplex.value(j))));
    }

    /// Adds a cut with an upper side, unless it has no term or a number that is not finite.
    pub(crate) fn add(&mut self, mut row: Row) {
        let largest = row.terms.iter().fold(0.0, |largest, term| term.1.abs().max(largest));
        row.terms.retain(|&(j, a)| {
            let least = a * self.bounds[j].cheapest(a);
            let is_slight = (a * self.bounds[j].width().max(1.0)).abs() < SLIGHT * largest;
            row.sides.upper -= if is_slight { least } else { 0.0 };
            !is_slight
        });
        if (row.norm() + row.sides.upper).is_finite() && !row.terms.is_empty() {
            self.insert(Rc::new(Cut { row, place: Cell::new(None), age: Cell::new(0) }));
        }
    }

    fn insert(&mut self, cut: Rc<Cut>) {
        cut.place.set(Some(self.simplex.rows()));
        self.simplex.add_row(cut.row.terms.iter().copied(), cut.row.sides);
        self.cuts.push(cut);
    }

    fn is_slack(&self, cut: &Cut) -> bool {
        cut.place.get().is_none_or(|row| self.simplex.states()[self.bounds.len() + row] == State::Basic)
    }

    /// The cuts that bind.
    pub(crate) fn binding_cuts(&self) -> impl Iterator<Item = &Row> {
        self.cuts.iter().filter(|cut| !self.is_slack(cut)).map(|cut| &cut.row)
    }

    /// Counts a solve against the slack cuts, and removes the old ones if that is worth while.
    pub(crate) fn age_cuts(&mut self) {
        self.cuts.iter().for_each(|cut| cut.age.set(if self.is_slack(cut) { cut.age.get() + 1 } else { 0 }));
        let due = self.cuts.iter().filter(|cut| cut.age.get() >= OLD_AGE).count();
        if due as f64 > DUE_SHARE * self.simplex.rows() as f64 {
            self.remove_cuts(OLD_AGE);
        }
    }

    /// Removes the slack cuts of at least this age.
    pub(crate) fn remove_cuts(&mut self, age: usize) {
        let mut keep = vec![true; self.permanent];
        keep.extend(self.cuts.iter().map(|cut| cut.age.get() < age || !self.is_slack(cut)));
        if keep.contains(&false) {
            self.simplex.retain_rows(&keep);
            self.cuts.retain(|cut| cut.place.take().is_some_and(|row| keep[row]));
            self.cuts.iter().enumerate().for_each(|(k, cut)| cut.place.set(Some(self.permanent + k)));
        }
    }

    /// Keeps the cuts that bind for good, and removes the others.
    pub(crate) fn settle_cuts(&mut self) {
        self.remove_cuts(0);
        self.cuts.clear();
        self.permanent = self.simplex.rows();
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        Snapshot {
            states: self.simplex.states()[..self.bounds.len() + self.permanent].into(),
            cuts: self.cuts.iter().filter(|cut| !self.is_slack(cut)).cloned().collect(),
        }
    }

    /// Returns to a snapshot that was taken since the cuts were last settled.
    pub(crate) fn load(&mut self, snapshot: &Snapshot) {
        for cut in &snapshot.cuts {
            cut.age.set(0);
            if cut.place.get().is_none() {
                self.simplex.forget_factors();
                self.insert(cut.clone());
            }
        }
        let mut states = snapshot.states.to_vec();
        states.resize(self.simplex.states().len(), State::Basic);
        let rows = snapshot.cuts.iter().filter_map(|cut| cut.place.get());
        rows.for_each(|row| states[self.bounds.len() + row] = State::Upper);
        self.simplex.set_states(&states);
    }
}
