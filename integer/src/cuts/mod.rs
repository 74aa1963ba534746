//! Cuts from integrality, for the root.
//!
//! Each family but one starts from a combination of rows, measures its variables from their bounds, and rounds. The
//! combination is always formed from the rows themselves, so a cut is valid whatever multipliers suggested it.

mod cover;
mod gomory;
mod implied;
mod knapsack;
mod paths;
mod rounding;

use dikin_simplex::{Interval, Simplex};

use crate::presolve::Implication;
use crate::problem::{Problem, Row, Terms};

/// A cut must remove the point by this distance.
const LEAST_DEPTH: f64 = 1e-4;

/// A cut's coefficients stay within this factor of its largest.
const DYNAMIC_RANGE: f64 = 1e6;

/// A cut's side is loosened by this share of its terms, for the rounding in its making.
const SAFETY: f64 = 1e-9;

/// A cut is passed over if the cosine of its angle with a better one is above this.
const PARALLEL: f64 = 0.9;

/// The most cuts of one round.
const CUTS_PER_ROUND: usize = 200;

/// A dense cut slows every node. One may have this many terms, and one more for each few variables.
const SPARE_TERMS: usize = 100;
const VARIABLES_PER_TERM: usize = 6;

/// In one round a family may do this much work for each entry of the rows, and for this many more.
const WORK_PER_ENTRY: usize = 10;
const SPARE_ENTRIES: usize = 3000;

/// A continuous variable's bound in terms of an integer: `factor` times that, plus `shift`.
#[derive(Clone, Copy, Debug)]
struct VariableBound {
    integer: usize,
    factor: f64,
    shift: f64,
}

/// The relaxation at its optimum. Variables are numbered as in the simplex method, with the logical ones last.
struct Tableau {
    variables: usize,
    rows: Vec<Terms>,
    values: Vec<f64>,
    bounds: Vec<Interval>,
    is_integer: Vec<bool>,
    /// For each continuous variable, the variable bounds below and above it that are nearest at the point.
    below: Vec<Option<VariableBound>>,
    above: Vec<Option<VariableBound>>,
}

/// The best cuts of all families at the simplex method's optimum. `bounds` must hold for the whole problem.
pub(crate) fn separate(
    problem: &Problem,
    bounds: &[Interval],
    implications: &[Implication],
    simplex: &mut Simplex,
    round: usize,
) -> Vec<Row> {
    let mut tableau = Tableau::new(problem, bounds, simplex);
    let mut cuts = Vec::new();
    implied::separate(&mut tableau, problem, implications, &mut cuts);
    paths::separate(&tableau, problem.rows.len(), round, &mut cuts);
    gomory::separate(&tableau, simplex, &mut cuts);
    tableau.select(cuts)
}

impl Tableau {
    fn new(problem: &Problem, bounds: &[Interval], simplex: &Simplex) -> Self {
        let (variables, all) = (bounds.len(), simplex.states().len());
        let rows: Vec<Terms> = (0..simplex.rows()).map(|i| simplex.row(i).collect()).collect();
        let mut is_integer: Vec<bool> = problem.columns.iter().map(|column| column.is_integer).collect();
        let mut bounds = bounds.to_vec();
        for (i, row) in rows.iter().enumerate() {
            let sides = simplex.bounds(variables + i);
            let is_whole = |value: f64| value.is_infinite() || value.fract() == 0.0;
            is_integer.push(
                is_whole(sides.lower)
                    && is_whole(sides.upper)
                    && row.iter().all(|&(j, a)| is_integer[j] && is_whole(a)),
            );
            bounds.push(sides);
        }
        let values = (0..all).map(|j| bounds[j].nearest(simplex.value(j))).collect();
        Self {
            variables,
            rows,
            values,
            bounds,
            is_integer,
            below: vec![None; variables],
            above: vec![None; variables],
        }
    }

    fn most_terms(&self) -> usize {
        SPARE_TERMS + self.variables / VARIABLES_PER_TERM
    }

    /// The most terms that one family may add up in a round.
    fn budget(&self) -> usize {
        WORK_PER_ENTRY * (self.rows.iter().map(Vec::len).sum::<usize>() + SPARE_ENTRIES)
    }

    /// The cut `terms` ≤ `side` without logical variables and slight terms, if it is sound enough to use.
    fn finish(&self, terms: &[(usize, f64)], mut side: f64, sums: &mut Sums) -> Option<Row> {
        for &(j, a) in terms {
            match j.checked_sub(self.variables) {
                Some(i) => self.rows[i].iter().for_each(|&(k, b)| sums.add(k, a * b)),
                None => sums.add(j, a),
            }
        }
        let mut terms = sums.take();
        let largest = terms
            .iter()
            .filter(|term| !self.bounds[term.0].is_point())
            .fold(0.0, |most, term| term.1.abs().max(most));
        terms.retain(|&(j, a)| {
            let stays = DYNAMIC_RANGE * a.abs() >= largest && !self.bounds[j].is_point();
            side -= if stays { 0.0 } else { a * self.bounds[j].cheapest(a) };
            stays
        });
        side += SAFETY * side.abs().max(largest);
        terms.sort_unstable_by_key(|term| term.0);
        let is_sparse = terms.len() <= self.most_terms();
        (side.is_finite() && is_sparse && !terms.is_empty())
            .then_some(Row { terms, sides: Interval::at_most(side) })
    }

    /// The deepest cuts that are not nearly parallel.
    fn select(&self, cuts: Vec<Row>) -> Vec<Row> {
        let mut ranked: Vec<(f64, f64, Row)> = cuts
            .into_iter()
            .map(|cut| ((cut.activity(&self.values) - cut.sides.upper) / cut.norm(), cut.norm(), cut))
            .filter(|(depth, ..)| *depth > LEAST_DEPTH)
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut chosen, mut dense) = (Vec::<(f64, Row)>::new(), vec![0.0; self.variables]);
        for (_, norm, cut) in ranked {
            cut.terms.iter().for_each(|&(j, a)| dense[j] = a / norm);
            let is_new = chosen.iter().all(|(norm, other)| other.activity(&dense) <= PARALLEL * norm);
            cut.terms.iter().for_each(|&(j, _)| dense[j] = 0.0);
            chosen.extend(is_new.then_some((norm, cut)));
            if chosen.len() == CUTS_PER_ROUND {
                break;
            }
        }
        chosen.into_iter().map(|(_, cut)| cut).collect()
    }
}

/// Adds up sparse terms.
struct Sums {
    /// For each variable, the sum and the largest term.
    sums: Vec<(f64, f64)>,
    support: Vec<usize>,
    /// The number of terms so far.
    work: usize,
}

impl Sums {
    /// A sum under this share of its largest term is zero but for rounding.
    const CANCELLED: f64 = 1e-13;

    fn new(tableau: &Tableau) -> Self {
        Self { sums: vec![(0.0, 0.0); tableau.values.len()], support: Vec::new(), work: 0 }
    }

    fn add(&mut self, j: usize, term: f64) {
        self.work += 1;
        let (sum, largest) = &mut self.sums[j];
        if *largest == 0.0 && term != 0.0 {
            self.support.push(j);
        }
        (*sum, *largest) = (*sum + term, largest.max(term.abs()));
    }

    /// Adds a multiple of the equation aᵢᵀx − rᵢ = 0.
    fn add_row(&mut self, tableau: &Tableau, i: usize, factor: f64) {
        tableau.rows[i].iter().for_each(|&(j, a)| self.add(j, factor * a));
        self.add(tableau.variables + i, -factor);
    }

    /// Gives the sums, and starts afresh.
    fn take(&mut self) -> Terms {
        let sums = self.support.drain(..).map(|j| (j, std::mem::take(&mut self.sums[j])));
        sums.filter(|(_, (sum, largest))| sum.abs() > Self::CANCELLED * largest)
            .map(|(j, sum)| (j, sum.0))
            .collect()
    }
}
