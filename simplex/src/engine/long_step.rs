//! The dual ratio test, with bound flipping and Harris's tolerances.
//!
//! Along the dual step the objective is concave and piecewise linear. Its slope starts as the leaving variable's
//! violation, and falls at each breakpoint, where a reduced cost changes sign and its variable flips to its other
//! bound. The step passes breakpoints while the slope stays positive. It takes them in groups that tie within the
//! tolerance, and pivots on the largest entry of the last group.

use super::{Simplex, State};

/// No smaller entry is a pivot: with fresh factors, and with updated ones.
const LEAST_FRESH_PIVOT: f64 = 1e-10;
const LEAST_PIVOT: f64 = 1e-8;

/// The step is cut short if its pivot is under this share of an earlier group's, or of 1.
const SOUND_SHARE: f64 = 0.05;

/// The coarse pass, which spares the fine one most breakpoints, lengthens the step by this factor at a time.
const STRIDE: f64 = 8.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Breakpoint {
    pub(super) variable: usize,
    /// The entry of the pivot row.
    alpha: f64,
    /// The step at which the reduced cost is zero, and that at which it is wrong by the tolerance.
    step: f64,
    last_step: f64,
    /// By how much the slope falls.
    drop: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Breakpoints {
    points: Vec<Breakpoint>,
    /// Where each group starts, and its point with the largest entry.
    groups: Vec<(usize, Breakpoint)>,
    passed: usize,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entering {
    pub(super) variable: usize,
    pub(super) pivot: f64,
    /// Whether even all the flips would leave some of the violation.
    pub(super) falls_short: bool,
}

impl Simplex {
    /// The variable that enters for one that violates a bound by this signed amount.
    pub(super) fn choose_entering(&mut self, violation: f64) -> Option<Entering> {
        let least = if self.factor.is_fresh() { LEAST_FRESH_PIVOT } else { LEAST_PIVOT };
        let (sign, points) = (violation.signum(), &mut self.breakpoints.points);
        // No step goes past a variable whose flip alone would use up the slope.
        let mut wall = f64::INFINITY;
        points.clear();
        for &(variable, alpha) in &self.pivot_row {
            let direction = match self.at.states[variable] {
                State::Lower => 1.0,
                State::Upper => -1.0,
                State::Free => (sign * alpha).signum(),
                State::Basic | State::Fixed => 0.0,
            };
            let (rate, room) = (direction * sign * alpha, direction * self.at.reduced_costs[variable]);
            if rate > least && room <= wall * rate {
                let (step, drop) = (room / rate, rate * self.bounds[variable].width());
                let last_step = (room + self.tolerance).max(0.0) / rate;
                points.push(Breakpoint { variable, alpha, step, last_step, drop });
                if drop >= violation.abs() {
                    wall = wall.min(last_step);
                }
            }
        }
        points.retain(|point| point.step <= wall);
        self.breakpoints.choose(violation.abs())
    }
}

impl Breakpoints {
    /// The variables that the chosen step flips.
    pub(super) fn passed(&self) -> &[Breakpoint] {
        &self.points[..self.passed]
    }

    fn choose(&mut self, slope: f64) -> Option<Entering> {
        let (mut end, mut left, mut reach) = (0, slope, 0.0);
        while left > 0.0 && end < self.points.len() {
            reach = self.longest_step(end).max(STRIDE * reach);
            end = self.gather(end, reach, &mut left);
        }
        self.points.truncate(end);

        let (mut end, mut left) = (0, slope);
        self.groups.clear();
        while left > 0.0 && end < self.points.len() {
            let start = end;
            end = self.gather(start, self.longest_step(start), &mut left);
            let largest =
                self.points[start..end].iter().max_by(|a, b| a.alpha.abs().total_cmp(&b.alpha.abs()))?;
            self.groups.push((start, *largest));
        }
        let largest = self.groups.iter().fold(0.0, |largest, group| group.1.alpha.abs().max(largest));
        let &(passed, point) =
            self.groups.iter().rfind(|group| group.1.alpha.abs() >= SOUND_SHARE * largest.min(1.0))?;
        self.passed = passed;
        Some(Entering { variable: point.variable, pivot: point.alpha, falls_short: left > 0.0 })
    }

    /// The longest step that leaves the reduced costs of the points from `start` on within the tolerance.
    fn longest_step(&self, start: usize) -> f64 {
        self.points[start..].iter().fold(f64::INFINITY, |longest, point| longest.min(point.last_step))
    }

    /// Moves the points from `start` on that a step of `reach` meets to the front, and gives their end.
    fn gather(&mut self, start: usize, reach: f64, slope: &mut f64) -> usize {
        let mut end = start;
        for k in start..self.points.len() {
            if self.points[k].step <= reach {
                *slope -= self.points[k].drop;
                self.points.swap(k, end);
                end += 1;
            }
        }
        end
    }
}
