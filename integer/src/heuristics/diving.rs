//! Rounds one integer after another, with propagation and a new relaxation after each.

use crate::problem::Row;
use crate::referee::Halt;
use crate::search::{Linear, Search, Way};

/// A dive may take this many pivots for each row, and this many more.
const PIVOTS_PER_ROW: usize = 2;
const SPARE_PIVOTS: usize = 500;

/// And this many steps for each integer, since an unbounded one can be rounded again and again.
const STEPS_PER_INTEGER: usize = 2;

/// Which integer to round next, and which way.
#[derive(Clone, Copy, Debug)]
pub(super) enum Rule {
    /// The least rise of the objective for each row that the rounding helps to fill.
    Length,
    /// The way that the fewest constraints resist.
    Locks,
    /// Toward the best point, or else the nearest whole number.
    Guided,
    /// The way whose pseudo-cost is least against the other's.
    PseudoCost,
}

impl Rule {
    pub(super) const ALL: [Self; 4] = [Self::Length, Self::Locks, Self::Guided, Self::PseudoCost];
}

impl Search<'_, '_> {
    pub(super) fn dive(&mut self, rule: Rule) -> Result<(), Halt> {
        let (mark, x, objective) = (self.domain.mark(), self.x.clone(), self.objective);
        self.lp.follow(&mut self.domain);
        self.lp.simplex.save(&mut self.checkpoint);
        let cuts = self.descend(rule)?;
        self.domain.undo(mark);
        self.lp.follow(&mut self.domain);
        self.lp.simplex.restore(&mut self.checkpoint);
        (self.x, self.objective) = (x, objective);
        cuts.into_iter().for_each(|cut| self.lp.add(cut));
        Ok(())
    }

    /// Gives the cuts of the conic subproblem at the bottom, if it gets there.
    fn descend(&mut self, rule: Rule) -> Result<Vec<Row>, Halt> {
        let last_pivot = self.lp.simplex.pivots() + PIVOTS_PER_ROW * self.lp.simplex.rows() + SPARE_PIVOTS;
        for _ in 0..=STEPS_PER_INTEGER * self.integers.len() {
            let ranked = self.fractional().into_iter().map(|j| (j, self.rank(rule, j)));
            let Some((j, (_, way))) = ranked.min_by(|a, b| a.1.0.total_cmp(&b.1.0)) else {
                return self.complete(&self.rounded(&self.x));
            };
            let (mark, value, mut linear) = (self.domain.mark(), self.x[j], Linear::Closed);
            for way in [way, way.opposite()] {
                if linear == Linear::Closed {
                    self.domain.undo(mark);
                    if self.domain.impose(j, way.range(value)).is_ok() {
                        linear = self.solve_linear(last_pivot.saturating_sub(self.lp.simplex.pivots()))?;
                    }
                }
            }
            if linear != Linear::Solved || self.objective >= self.cutoff() {
                break;
            }
        }
        Ok(Vec::new())
    }

    /// The way to round a fractional integer, and its rank: the lowest goes first.
    fn rank(&self, rule: Rule, j: usize) -> (f64, Way) {
        let (value, locks, cost) = (self.x[j], self.schedule.locks[j], self.problem.columns[j].cost);
        let least = |rank: &dyn Fn(Way) -> f64| {
            let (down, up) = (rank(Way::Down), rank(Way::Up));
            if down < up { (down, Way::Down) } else { (up, Way::Up) }
        };
        match rule {
            Rule::Length => {
                let way = if cost >= 0.0 { Way::Up } else { Way::Down };
                (way.distance(value) * (cost.abs() + 1e-6) / (1 + locks.down + locks.up) as f64, way)
            }
            Rule::Locks if locks.down.min(locks.up) == 0 => {
                // Rounding the free way can wait to the end, so the other way is tried.
                let way = if locks.down == 0 { Way::Up } else { Way::Down };
                ((locks.down + locks.up) as f64 + way.distance(value), way)
            }
            Rule::Locks => least(&|way| {
                (if way == Way::Down { locks.down } else { locks.up }) as f64 + way.distance(value)
            }),
            Rule::Guided => {
                let way =
                    if self.best_value(j).unwrap_or(value.round()) < value { Way::Down } else { Way::Up };
                (way.distance(value), way)
            }
            Rule::PseudoCost => {
                let gain = |way: Way| self.costs.gain(j, value, way) + 1e-9 * way.distance(value);
                least(&|way| gain(way) / gain(way.opposite()))
            }
        }
    }
}
