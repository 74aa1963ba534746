//! The record of the reductions, and how each is undone.
//!
//! A row has one multiplier y and a variable's range one multiplier w, positive where the upper end presses,
//! with Px + c + Aᵀy + w = 0. No step asks which constraints are active: each moves multipliers so that this
//! equation keeps its residual and the dual objective does not fall. That makes it right for interior points,
//! for certificates of infeasibility (the same with no objective) and for rays (the same with no constants).

use std::ops::Range;

use dikin_core::{Claim, Point};

use super::interval::{Ends, Interval};
use super::matrix::Term;

/// A proof about the problem as it stood when a rule found it.
#[derive(Debug)]
pub(super) enum Evidence {
    /// Multipliers that prove infeasibility.
    Conflict { rows: Vec<(usize, f64)>, bounds: Vec<(usize, f64)> },
    /// The entries of an improving ray.
    Ray(Vec<(usize, f64)>),
}

impl Evidence {
    pub(super) fn claim(&self) -> Claim {
        match self {
            Self::Conflict { .. } => Claim::Infeasible,
            Self::Ray(_) => Claim::Unbounded,
        }
    }

    /// The ranges of its variables keep a row beyond its side in `direction`.
    pub(super) fn impossible_row(
        i: usize,
        direction: f64,
        terms: impl Iterator<Item = (usize, f64)>,
    ) -> Self {
        Self::Conflict {
            rows: vec![(i, direction)],
            bounds: terms.map(|(j, a)| (j, -direction * a)).collect(),
        }
    }
}

/// Some consecutive terms of the trail.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span(u32, u32);

impl Span {
    pub(super) fn places(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }
}

/// One reduction, with the data as they were then. `ranges` is the place of a pair kept by the trail.
#[derive(Clone, Copy, Debug)]
pub(super) enum Change {
    /// A row of one or two entries gave these `ends` to the range of `target`'s variable.
    Narrow { row: u32, target: Term, partner: Option<Term>, ends: Ends },
    /// Row `dropped`, which is `factor` times row `kept`, gave it these `ends`.
    MergeRows { kept: u32, dropped: u32, factor: f64, ends: Ends },
    /// The row's side in `direction` held each of its variables at a bound.
    Force { row: u32, direction: f64, terms: Span },
    /// A variable took a value, where the objective had this `slope` apart from P's `couplings`.
    Fix { column: u32, value: f64, slope: f64, terms: Span, couplings: Span },
    /// A variable became a part of a row's range. The ranges are the row's and the variable's.
    Slack { row: u32, column: u32, a: f64, cost: f64, terms: Span, ranges: u32 },
    /// An equation was solved for a variable. The ranges are the row's and the variable's.
    Substitute { row: u32, column: u32, a: f64, cost: f64, row_terms: Span, column_terms: Span, ranges: u32 },
    /// Variable `kept` came to stand for itself plus `factor` times `dropped`. The ranges are theirs.
    MergeColumns { kept: u32, dropped: u32, factor: f64, ranges: u32 },
    /// The second-order cone from row `head`, whose row `twin` followed it with this `sign`, became a rotated one.
    Rotate { head: u32, twin: u32, sign: f64 },
}

#[derive(Debug)]
pub(super) struct Trail {
    steps: Vec<Change>,
    terms: Vec<Term>,
    ranges: Vec<[Interval; 2]>,
}

impl Trail {
    pub(super) fn with_capacity(steps: usize) -> Self {
        Self { steps: Vec::with_capacity(steps), terms: Vec::with_capacity(steps), ranges: Vec::new() }
    }

    pub(super) fn push(&mut self, step: Change) {
        self.steps.push(step);
    }

    pub(super) fn keep(&mut self, terms: impl Iterator<Item = (usize, f64)>) -> Span {
        let start = self.terms.len() as u32;
        self.terms.extend(terms.map(|(index, value)| (index as u32, value)));
        Span(start, self.terms.len() as u32)
    }

    pub(super) fn keep_ranges(&mut self, first: Interval, second: Interval) -> u32 {
        self.ranges.push([first, second]);
        self.ranges.len() as u32 - 1
    }

    pub(super) fn term(&self, place: usize) -> (usize, f64) {
        (self.terms[place].0 as usize, self.terms[place].1)
    }

    /// Undoes every step, given the values and multipliers of what is left and zeros for the rest.
    pub(super) fn undo(&self, claim: Claim, point: &mut Point, w: &mut [f64]) {
        let Point { x, z: y, .. } = point;
        let mut state = Undoing { trail: self, claim, x, y, w };
        self.steps.iter().rev().for_each(|&step| state.undo(step));
    }
}

struct Undoing<'a> {
    trail: &'a Trail,
    claim: Claim,
    x: &'a mut [f64],
    y: &'a mut [f64],
    w: &'a mut [f64],
}

impl Undoing<'_> {
    fn undo(&mut self, step: Change) {
        match step {
            Change::Narrow { row, target: (j, a), partner, ends } => {
                if ends.bear(self.w[j as usize]) {
                    let moved = std::mem::take(&mut self.w[j as usize]) / a;
                    self.y[row as usize] += moved;
                    partner.into_iter().for_each(|(k, a)| self.w[k as usize] -= a * moved);
                }
            }
            Change::MergeRows { kept, dropped, factor, ends } => {
                if ends.bear(self.y[kept as usize]) {
                    self.y[dropped as usize] = std::mem::take(&mut self.y[kept as usize]) / factor;
                }
            }
            Change::Force { row, direction, terms } => {
                // The least multiplier that turns each variable's towards the bound where it stands.
                let terms = &self.trail.terms[terms.places()];
                let needs = terms.iter().map(|&(j, a)| direction * self.w[j as usize] / a);
                let y = direction * needs.fold(0.0, f64::max);
                self.y[row as usize] = y;
                terms.iter().for_each(|&(j, a)| self.w[j as usize] -= a * y);
            }
            Change::Fix { column, value, slope, terms, couplings } => {
                let slope = self.cost(slope + self.dot(couplings, self.x));
                self.x[column as usize] = if self.claim == Claim::Unbounded { 0.0 } else { value };
                self.w[column as usize] = -slope - self.dot(terms, self.y);
            }
            Change::Slack { row, column, a, cost, terms, ranges } => {
                let (i, j, [sides, bounds]) = (row as usize, column as usize, self.ranges(ranges));
                let allowed = sides.shifted(-self.dot(terms, self.x)).over(a);
                self.x[j] = bounds.nearest(allowed.nearest(self.x[j]));
                self.w[j] -= a * self.y[i];
                self.y[i] -= self.cost(cost) / a;
            }
            Change::Substitute { row, column, a, cost, row_terms, column_terms, ranges } => {
                let [sides, bounds] = self.ranges(ranges);
                self.x[column as usize] = bounds.nearest((sides.upper - self.dot(row_terms, self.x)) / a);
                self.y[row as usize] = -(self.cost(cost) + self.dot(column_terms, self.y)) / a;
            }
            Change::MergeColumns { kept, dropped, factor, ranges } => {
                let (j, k, [first, second]) = (kept as usize, dropped as usize, self.ranges(ranges));
                let allowed = first.shifted(-self.x[j]).over(-factor);
                self.x[k] = second.nearest(allowed.nearest(0.0));
                self.x[j] -= factor * self.x[k];
                self.w[k] = factor * self.w[j];
            }
            Change::Rotate { head, twin, sign } => {
                let (head, twin) = (head as usize, twin as usize);
                let (half, second) = (0.5 * self.y[head], self.y[head + 1]);
                self.y[head + 1] = self.y[twin];
                (self.y[head], self.y[twin]) = (half + second, sign * (half - second));
            }
        }
    }

    fn dot(&self, terms: Span, vector: &[f64]) -> f64 {
        self.trail.terms[terms.places()].iter().map(|&(index, value)| value * vector[index as usize]).sum()
    }

    fn cost(&self, cost: f64) -> f64 {
        if self.claim == Claim::Infeasible { 0.0 } else { cost }
    }

    fn ranges(&self, place: u32) -> [Interval; 2] {
        let ranges = self.trail.ranges[place as usize];
        if self.claim == Claim::Unbounded { ranges.map(Interval::recession) } else { ranges }
    }
}
