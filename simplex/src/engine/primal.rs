//! The primal simplex method, with Devex pricing and Harris's ratio test. It cleans up after the dual method.

use super::{Limits, Simplex, State, Status};
use crate::Interval;

/// After this many pivots in a row that gain nothing, the bounds of the basic variables are widened to break the ties.
const PATIENCE: usize = 30;

/// By about this share of their size.
const WIDENING: f64 = 1e-7;

/// No smaller entry of the pivot column stops a step.
const LEAST_PIVOT: f64 = 1e-9;

/// Devex's weights only grow, and are started afresh when one passes this.
const STALE_WEIGHT: f64 = 1e8;

/// A solve is given up after this many pivots that fresh factors could not make.
const FAILURES: usize = 20;

/// The basic variable that ends a step, and the length at which it does.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    pub(super) position: usize,
    pub(super) length: f64,
}

impl Simplex {
    /// Pivots from a feasible point until no reduced cost is wrong. The point may then need the dual method again.
    pub(super) fn run_primal(&mut self, limits: Limits) -> Status {
        let status = self.descend(limits);
        while let Some((j, bounds)) = self.widened.pop() {
            self.bounds[j] = bounds;
        }
        for j in 0..self.columns.len() {
            if self.at.states[j] != State::Basic {
                self.seat(j);
            }
        }
        status
    }

    fn descend(&mut self, limits: Limits) -> Status {
        let mut weights = vec![1.0; self.columns.len()];
        let (mut idle, mut failures) = (0, 0);
        loop {
            if !self.is_factored {
                self.factorise();
                self.compute_values();
                self.compute_duals();
            }
            let Some(entering) = self.steepest_descent(&weights) else { return Status::Optimal };
            if self.is_stopped(limits) {
                return Status::Limit;
            }
            let direction = -self.at.reduced_costs[entering].signum();
            let room = self.bounds[entering].width();
            self.compute_pivot_column(entering);
            match self.find_block(direction, room) {
                Some(block) => {
                    idle = if block.length > self.tolerance { 0 } else { idle + 1 };
                    if !self.pivot_primal(entering, direction, block, &mut weights) {
                        failures += usize::from(self.factor.is_fresh());
                        weights[entering] *= STALE_WEIGHT;
                        self.is_factored = false;
                    }
                }
                None if room.is_finite() => {
                    self.move_along_column(entering, direction * room);
                    self.seat_nearest(entering);
                    self.pivots += 1;
                }
                None if self.factor.is_fresh() => return Status::Unbounded,
                None => self.is_factored = false,
            }
            if failures > FAILURES {
                return Status::Stalled;
            }
            if idle == PATIENCE {
                self.widen_bounds();
                idle = 0;
            }
        }
    }

    fn steepest_descent(&self, weights: &[f64]) -> Option<usize> {
        let (mut best, mut steepest) = (None, -1.0);
        for (j, weight) in weights.iter().enumerate() {
            let slope = self.dual_violation(j);
            if slope > self.tolerance && slope * slope > steepest * weight {
                (best, steepest) = (Some(j), slope * slope / weight);
            }
        }
        best
    }

    /// What stops the variable of the pivot column from moving by `room` in `direction`: among the basic variables
    /// that reach a bound before any passes one by the tolerance, the one that moves fastest.
    pub(super) fn find_block(&self, direction: f64, room: f64) -> Option<Block> {
        let movers =
            self.pivot_column.iter().filter(|entry| entry.1.abs() > LEAST_PIVOT).map(|(position, alpha)| {
                let j = self.at.basic[position];
                let distance = (self.at.x[j] - self.bounds[j].cheapest(direction * alpha))
                    * (direction * alpha).signum();
                (position, alpha.abs(), distance.max(0.0))
            });
        let allowed = |(_, rate, distance): (usize, f64, f64)| (distance + self.tolerance) / rate;
        let longest = movers.clone().map(allowed).fold(f64::INFINITY, f64::min);
        if longest >= room {
            return None;
        }
        let blocks = movers.filter(|&(_, rate, distance)| distance / rate <= longest);
        let (position, rate, distance) = blocks.max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(Block { position, length: distance / rate })
    }

    /// Says `false`, and changes nothing, if the row and the column disagree on the pivot.
    fn pivot_primal(&mut self, entering: usize, direction: f64, block: Block, weights: &mut [f64]) -> bool {
        self.compute_inverse_row(block.position);
        self.compute_pivot_row();
        let pivot = self.pivot_row.iter().find(|entry| entry.0 == entering).map_or(0.0, |entry| entry.1);
        if !self.confirms_pivot(block.position, pivot) {
            return false;
        }
        let (leaving, own) = (self.at.basic[block.position], weights[entering] / (pivot * pivot));
        self.pivot_row.iter().for_each(|&(j, alpha)| weights[j] = weights[j].max(own * alpha * alpha));
        weights[leaving] = own.max(1.0);
        if own > STALE_WEIGHT {
            weights.fill(1.0);
        }
        self.move_along_row(leaving, self.at.reduced_costs[entering] / pivot);
        self.step_to_block(entering, direction, block);
        true
    }

    /// Moves to the block and exchanges. The variable that leaves keeps its value, which may be just off its bound.
    pub(super) fn step_to_block(&mut self, entering: usize, direction: f64, block: Block) {
        self.move_along_column(entering, direction * block.length);
        let leaving = self.at.basic[block.position];
        let value = self.at.x[leaving];
        self.seat_nearest(leaving);
        self.at.x[leaving] = value;
        self.exchange(block.position, entering);
    }

    fn widen_bounds(&mut self) {
        for &j in &self.at.basic {
            let (bounds, x) = (self.bounds[j], self.at.x[j]);
            let margin = WIDENING * (1.0 + x.abs()) * (1.0 + self.rng.f64());
            if !bounds.is_point() && (x - bounds.lower).min(bounds.upper - x) < margin {
                self.widened.push((j, bounds));
                self.bounds[j] = Interval::new(bounds.lower.min(x - margin), bounds.upper.max(x + margin));
            }
        }
    }
}
