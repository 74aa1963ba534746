//! The bounds of a node, and what the rows and cones make of them.

use std::collections::VecDeque;

use dikin_simplex::{Interval, Lines};

use crate::problem::{Piece, Problem, whole_part};

/// A constraint is broken only if it is missed by this share of its terms, or of 1.
const TOLERANCE: f64 = 1e-8;

/// A bound of a continuous variable or a wide integer is worth having if it takes away this share of the range.
const WORTH_HAVING: f64 = 0.1;

/// A larger derived bound says nothing, and would only harm the arithmetic.
const HUGE: f64 = 1e9;

/// Bounds can chase each other for ever, so one propagation visits at most this many times the constraints.
const PASSES: usize = 10;

/// No point is left.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Empty;

#[derive(Debug)]
pub(crate) struct Domain {
    bounds: Vec<Interval>,
    is_integer: Vec<bool>,
    /// Each change, with the bounds before it.
    trail: Vec<(usize, Interval)>,
    /// The integers whose bounds have changed since the relaxation last asked.
    news: Vec<usize>,
    rows: Lines,
    sides: Vec<Interval>,
    pieces: Vec<Piece>,
    /// For each variable its constraints, the pieces after the rows. A piece has 0 for a coefficient.
    columns: Lines,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
    ranges: Vec<Interval>,
    suggestions: Vec<(usize, Interval)>,
    /// The number of entries read so far.
    pub(crate) work: usize,
}

impl Domain {
    /// The problem's own bounds, with every constraint waiting to be propagated.
    pub(crate) fn new(problem: &Problem) -> Self {
        let (mut rows, mut columns) = (Lines::default(), Lines::default());
        problem.rows.iter().for_each(|row| rows.push(row.terms.iter().copied()));
        problem.pieces.iter().for_each(|piece| rows.push(piece.variables().map(|j| (j, 0.0))));
        columns.transpose_from(&rows, problem.columns.len());
        Self {
            bounds: problem.columns.iter().map(|column| column.bounds).collect(),
            is_integer: problem.columns.iter().map(|column| column.is_integer).collect(),
            trail: Vec::new(),
            news: Vec::new(),
            sides: problem.rows.iter().map(|row| row.sides).collect(),
            pieces: problem.pieces.clone(),
            queue: (0..rows.count()).collect(),
            is_queued: vec![true; rows.count()],
            ranges: Vec::new(),
            suggestions: Vec::new(),
            work: 0,
            rows,
            columns,
        }
    }

    pub(crate) fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    pub(crate) fn is_binary(&self, j: usize) -> bool {
        self.is_integer[j] && self.bounds[j].width() == 1.0
    }

    /// The rows of a variable, with its coefficients.
    pub(crate) fn rows_of(&self, j: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.columns.line(j).filter(|&(i, _)| i < self.sides.len())
    }

    /// The pieces of a variable.
    pub(crate) fn pieces_of(&self, j: usize) -> impl Iterator<Item = usize> + '_ {
        self.columns.line(j).filter_map(|(i, _)| i.checked_sub(self.sides.len()))
    }

    /// A state that [`undo`](Self::undo) can return to.
    pub(crate) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The variables that have changed since `mark`, some of them more than once.
    pub(crate) fn changed_since(&self, mark: usize) -> impl Iterator<Item = usize> + '_ {
        self.trail[mark..].iter().map(|change| change.0)
    }

    pub(crate) fn undo(&mut self, mark: usize) {
        for (j, bounds) in self.trail.drain(mark..).rev() {
            self.bounds[j] = bounds;
            self.news.extend(self.is_integer[j].then_some(j));
        }
        self.queue.drain(..).for_each(|i| self.is_queued[i] = false);
    }

    pub(crate) fn take_news(&mut self) -> impl Iterator<Item = (usize, Interval)> + '_ {
        self.news.drain(..).map(|j| (j, self.bounds[j]))
    }

    /// Keeps a variable within `range`, and propagates.
    pub(crate) fn impose(&mut self, j: usize, range: Interval) -> Result<(), Empty> {
        self.restrict(j, range)?;
        self.propagate()
    }

    /// Keeps a variable within `range`.
    pub(crate) fn restrict(&mut self, j: usize, range: Interval) -> Result<(), Empty> {
        let old = self.bounds[j];
        let mut new = old.meet(if self.is_integer[j] { whole_part(range) } else { range });
        if new.lower > new.upper {
            if self.is_integer[j] || -new.width() > TOLERANCE * (1.0 + new.lower.abs().min(new.upper.abs())) {
                return Err(Empty);
            }
            new = Interval::point(old.nearest(new.lower));
        }
        if new == old {
            return Ok(());
        }
        self.bounds[j] = new;
        self.trail.push((j, old));
        self.news.extend(self.is_integer[j].then_some(j));
        let (has_risen, has_fallen) = (new.lower > old.lower, new.upper < old.upper);
        for (i, a) in self.columns.line(j) {
            let (least_rises, most_falls) =
                if a > 0.0 { (has_risen, has_fallen) } else { (has_fallen, has_risen) };
            let matters = self.sides.get(i).is_none_or(|sides| {
                (least_rises && sides.upper.is_finite()) || (most_falls && sides.lower.is_finite())
            });
            if matters && !std::mem::replace(&mut self.is_queued[i], true) {
                self.queue.push_back(i);
            }
        }
        Ok(())
    }

    pub(crate) fn propagate(&mut self) -> Result<(), Empty> {
        for _ in 0..PASSES * self.rows.count() {
            let Some(i) = self.queue.pop_front() else { break };
            self.work += self.rows.line(i).len();
            let outcome = match self.sides.get(i) {
                Some(&sides) => self
                    .propagate_side(i, 1.0, sides.upper)
                    .and_then(|()| self.propagate_side(i, -1.0, -sides.lower)),
                None => self.propagate_piece(i - self.sides.len()),
            };
            self.is_queued[i] = false;
            outcome?;
        }
        Ok(())
    }

    /// For `sign` times the row at most `side`: no term can rise from its least by more than the slack.
    fn propagate_side(&mut self, i: usize, sign: f64, side: f64) -> Result<(), Empty> {
        if side == f64::INFINITY {
            return Ok(());
        }
        let (mut slack, mut terms, mut widest, mut unbounded) = (side, side.abs(), 0.0_f64, None);
        for (j, a) in self.rows.line(i) {
            let least = sign * a * self.bounds[j].cheapest(sign * a);
            if least.is_finite() {
                (slack, terms) = (slack - least, terms + least.abs());
                widest = widest.max(a.abs() * self.bounds[j].width());
            } else if unbounded.replace((j, sign * a)).is_some() {
                return Ok(());
            }
        }
        // Only a sum of large terms needs an allowance for rounding. Without one, a row that forces a value gives it exactly.
        slack += (8.0 * f64::EPSILON * terms - 0.01 * TOLERANCE).max(0.0);
        let tolerance = TOLERANCE * (1.0 + terms);
        if let Some((j, a)) = unbounded {
            let slack = if self.is_integer[j] { slack + tolerance } else { slack };
            return self.suggest(j, Interval::at_most(slack).times(1.0 / a));
        }
        if slack < -tolerance {
            return Err(Empty);
        }
        if slack >= widest {
            return Ok(());
        }
        self.suggestions.clear();
        for (j, a) in self.rows.line(i) {
            let (a, bounds) = (sign * a, self.bounds[j]);
            let slack = if self.is_integer[j] { slack + tolerance } else { slack.max(0.0) };
            if slack < a.abs() * bounds.width() {
                let end = bounds.cheapest(a) + slack / a;
                self.suggestions
                    .push((j, if a > 0.0 { Interval::at_most(end) } else { Interval::at_least(end) }));
            }
        }
        (0..self.suggestions.len())
            .try_for_each(|k| self.suggest(self.suggestions[k].0, self.suggestions[k].1))
    }

    fn propagate_piece(&mut self, number: usize) -> Result<(), Empty> {
        let piece = &self.pieces[number];
        self.ranges.clear();
        self.ranges.extend(piece.entries.iter().map(|entry| entry.range(&self.bounds)));
        // A root or a logarithm magnifies the rounding in its argument, so each range is widened first.
        for (range, entry) in self.ranges.iter_mut().zip(&piece.entries) {
            let margin = 8.0 * f64::EPSILON * entry.term.map_or(0.0, |_| entry.shift.abs());
            *range = Interval::new(range.lower - margin, range.upper + margin);
        }
        piece.shape.narrow(&mut self.ranges);
        for k in 0..self.ranges.len() {
            let (entry, range) = (self.pieces[number].entries[k], self.ranges[k]);
            match entry.term {
                Some((j, factor)) => self.suggest(j, range.plus(-entry.shift).times(1.0 / factor))?,
                None if -range.width() > TOLERANCE * (1.0 + entry.shift.abs()) => return Err(Empty),
                None => {}
            }
        }
        Ok(())
    }

    /// Restricts a variable to those ends of `range` that are worth having.
    fn suggest(&mut self, j: usize, range: Interval) -> Result<(), Empty> {
        let old = self.bounds[j];
        let least_gain = |end: f64| match old.width() {
            width if self.is_integer[j] && width < 1e3 => 0.0,
            width if width.is_finite() => (WORTH_HAVING * width).max(1e3 * TOLERANCE * (1.0 + end.abs())),
            _ => WORTH_HAVING * (1.0 + end.abs()),
        };
        let mut new = Interval::FREE;
        if range.lower > old.upper
            || (range.lower.abs() < HUGE && range.lower - old.lower > least_gain(range.lower))
        {
            new.lower = range.lower;
        }
        if range.upper < old.lower
            || (range.upper.abs() < HUGE && old.upper - range.upper > least_gain(range.upper))
        {
            new.upper = range.upper;
        }
        self.restrict(j, new)
    }
}
