//! Outer approximation: the cuts by which the linear relaxation follows the cones.

use dikin_simplex::Interval;

use super::Search;
use crate::problem::Row;
use crate::referee::{Halt, Relaxed};

/// The share of its terms by which a cut must be violated: at a fractional point, at a whole one that the back end
/// has not seen, and at one that it has.
const ROUGH: f64 = 1e-3;
const FINE: f64 = 1e-5;
const FINEST: f64 = 1e-9;

/// Or at a fractional point by this share of the relative gap, if that is less.
const GAP_SHARE: f64 = 0.02;

/// And by this distance, below which the simplex method would not notice it.
const LEAST_DISTANCE: f64 = 1e-8;

/// Each cut costs a pivot or so, which one under this share of the deepest is not worth.
const DISTANCE_SHARE: f64 = 0.01;

/// The most rounds of cuts in a node: at fractional points, at whole ones before the back end is asked, and in all.
const FRACTIONAL_ROUNDS: usize = 4;
const WHOLE_ROUNDS: usize = 6;
const ALL_ROUNDS: usize = 40;

/// Another round at a fractional point is made if the last closed this share of the gap to the cutoff.
const WORTHWHILE_GAIN: f64 = 0.1;

/// A cone's multiplier under this share of the largest gives no cut.
const IDLE_MULTIPLIER: f64 = 1e-7;

/// The rounds of cuts in one node so far.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rounds {
    fractional: usize,
    whole: usize,
    /// Before the last round at a fractional point.
    objective: f64,
}

impl Search<'_, '_> {
    /// Adds the cuts that the relaxation's optimum violates by the share `least`, and says whether there were any.
    pub(crate) fn cut_off_point(&mut self, least: f64) -> bool {
        let mut cuts = Vec::new();
        self.problem.pieces.iter().for_each(|piece| piece.separate(&self.x, least, &mut cuts));
        cuts.retain(|cut| !cut.terms.is_empty());
        let distance = |cut: &Row| (cut.activity(&self.x) - cut.sides.upper) / cut.norm();
        let greatest = cuts.iter().map(distance).fold(0.0, f64::max);
        cuts.retain(|cut| distance(cut) > LEAST_DISTANCE.max(DISTANCE_SHARE * greatest));
        let has_cuts = !cuts.is_empty();
        cuts.into_iter().for_each(|cut| self.lp.add(cut));
        has_cuts
    }

    /// The cuts that carry a conic solution's bound into the relaxation.
    pub(crate) fn supporting_cuts(&self, relaxed: &Relaxed) -> Vec<Row> {
        let mut cuts = Vec::new();
        if let Some(point) = relaxed.point() {
            let least = IDLE_MULTIPLIER * point.z.iter().fold(0.0, |largest, z| z.abs().max(largest));
            self.problem.pieces.iter().for_each(|piece| piece.support(point, least, &mut cuts));
        }
        cuts
    }

    /// Gives the back end's bound for the present node, and adds its cuts.
    pub(super) fn solve_conic(&mut self) -> Result<f64, Halt> {
        let ranges = self.problem.restore(|j| self.domain.bounds()[j]);
        if let Some(bound) = self.referee.known_bound(&ranges) {
            return Ok(bound);
        }
        let relaxed = self.referee.solve_within(&ranges)?;
        self.supporting_cuts(&relaxed).into_iter().for_each(|cut| self.lp.add(cut));
        Ok(relaxed.bound())
    }

    /// The values by origin at `x`, with its integers rounded.
    pub(crate) fn rounded(&self, x: &[f64]) -> Vec<Interval> {
        self.problem.restore(|j| {
            Interval::point(if self.problem.columns[j].is_integer { x[j].round() } else { x[j] })
        })
    }

    /// Offers a whole point of the relaxation. If it fails, the back end finds the best one with its integers, unless
    /// it has been asked before. Gives that solve's cuts.
    pub(crate) fn complete(&mut self, values: &[Interval]) -> Result<Vec<Row>, Halt> {
        if self.referee.known_bound(values).is_some() || self.referee.offer(values)? {
            return Ok(Vec::new());
        }
        let relaxed = self.referee.solve_within(values)?;
        Ok(self.supporting_cuts(&relaxed))
    }

    /// At an optimum whose integers are whole: finds what they are worth, and says whether the relaxation has new cuts.
    pub(super) fn refine_at_whole_point(&mut self, rounds: &mut Rounds) -> Result<bool, Halt> {
        rounds.whole += 1;
        // Cuts are far cheaper than the back end, and often show that these integers are of no use.
        if self.referee.incumbent().is_some()
            && !rounds.whole.is_multiple_of(WHOLE_ROUNDS + 1)
            && rounds.whole < ALL_ROUNDS
            && self.cut_off_point(FINE)
        {
            return Ok(true);
        }
        let cuts = self.complete(&self.rounded(&self.x))?;
        let has_cuts = !cuts.is_empty();
        cuts.into_iter().for_each(|cut| self.lp.add(cut));
        Ok(self.bound < self.cutoff()
            && rounds.whole < ALL_ROUNDS
            && (has_cuts || self.cut_off_point(FINEST)))
    }

    /// The share by which a fractional point must violate a cut: less as the gap closes.
    pub(super) fn roughness(&self) -> f64 {
        let gap = (self.cutoff() - self.objective) / self.objective.abs().max(f64::MIN_POSITIVE);
        (GAP_SHARE * gap).clamp(FINEST, ROUGH)
    }

    /// Says whether the relaxation has new cuts.
    pub(super) fn refine_at_fractional_point(&mut self, rounds: &mut Rounds) -> Result<bool, Halt> {
        let gain = self.objective - std::mem::replace(&mut rounds.objective, self.objective);
        let is_paying = rounds.fractional == 0 || gain >= WORTHWHILE_GAIN * (self.cutoff() - self.objective);
        rounds.fractional += 1;
        Ok(is_paying && rounds.fractional <= FRACTIONAL_ROUNDS && self.cut_off_point(self.roughness()))
    }
}
