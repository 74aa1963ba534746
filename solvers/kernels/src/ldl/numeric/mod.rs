//! The numbers of the factor, and the kernels that compute and use them.

mod disjoint;
mod load;
mod panel;
mod pivot;
mod product;
mod schedule;
mod solve;
mod substitute;
mod thin;

use super::structure::Structure;
use super::{Alarm, Node, TooLarge};
use crate::memory::filled;
use crate::simd::{Instructions, Quad};
use disjoint::Disjoint;
use pivot::Pivot;
use schedule::{Numbers, Schedule};
use solve::Scratch;
use substitute::Panels;

#[derive(Debug)]
pub(super) struct Factor {
    pub(super) structure: Structure,
    pub(super) abandoned: bool,
    /// The sign of each pivot, times the share of its terms that it must exceed.
    signs: Vec<f64>,
    /// L, without its unit diagonal.
    values: Vec<Quad>,
    /// D, and its reciprocals.
    pivots: Vec<Pivot>,
    inverses: Vec<f64>,
    instructions: Instructions,
    threads: usize,
    schedule: Schedule,
    scratches: Vec<Scratch>,
}

impl Factor {
    pub(super) fn new(
        structure: Structure,
        nodes: &[Node],
        threads: usize,
        threaded_solves: bool,
    ) -> Result<Factor, TooLarge> {
        let sign = |&node: &u32| {
            if nodes[node as usize].positive { super::PIVOT_FLOOR } else { -super::PIVOT_FLOOR }
        };
        let scratches = if threaded_solves { structure.parts.len() } else { 1 };
        Ok(Factor {
            signs: structure.order.iter().map(sign).collect(),
            values: filled(structure.quads, Quad::ZERO)?,
            pivots: filled(nodes.len(), Pivot::default())?,
            inverses: filled(nodes.len(), 0.0)?,
            instructions: Instructions::best(),
            schedule: Schedule::new(&structure, threads)?,
            threads,
            scratches: (0..scratches).map(|_| Scratch::new(&structure)).collect::<Result<_, _>>()?,
            structure,
            abandoned: false,
        })
    }

    pub(super) fn set_pivot_floor(&mut self, share: f64) {
        self.signs.iter_mut().for_each(|sign| *sign = share.copysign(*sign));
    }

    pub(super) fn compute(&mut self, diagonal: &[f64], off_diagonal: &[f64], alarm: &Alarm) -> usize {
        self.load(diagonal, off_diagonal);
        let numbers = Numbers {
            structure: &self.structure,
            signs: &self.signs,
            values: Disjoint::new(&mut self.values),
            pivots: Disjoint::new(&mut self.pivots),
            inverses: Disjoint::new(&mut self.inverses),
        };
        let replaced = self.schedule.factor(self.instructions, numbers, alarm);
        self.abandoned = replaced.is_none();
        replaced.unwrap_or(0)
    }

    pub(super) fn solve<const R: usize>(&mut self, sides: [&mut [f64]; R]) {
        if self.abandoned {
            return sides.into_iter().for_each(|side| side.fill(0.0));
        }
        let factor = Panels {
            structure: &self.structure,
            values: &self.values,
            inverses: &self.inverses,
            instructions: self.instructions,
        };
        solve::solve(factor, self.threads, &mut self.scratches, sides);
    }
}
