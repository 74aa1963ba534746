//! The first stage of a factorisation: puts the matrix in the factor's storage and eliminates the thin columns.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Factor;
use super::disjoint::Disjoint;
use super::pivot::Pivot;
use super::thin;
use crate::simd::flat_mut;
use crate::threads;

impl Factor {
    /// Returns how many pivots were replaced.
    pub(super) fn load(&mut self, diagonal: &[f64], off_diagonal: &[f64]) -> usize {
        let Factor { structure, signs, values, pivots, inverses, scratches, .. } = self;
        let (values, pivots) = (Disjoint::new(flat_mut(values)), Disjoint::new(pivots));
        let inverses = Disjoint::new(inverses);
        // Threads pay here when they pay in a solve, which has a scratch for each and one for the top.
        let threads = (scratches.len() - 1).max(1);
        let in_parallel =
            |work: &(dyn Fn(usize) + Sync)| threads::for_each(&mut vec![(); threads], |k, ()| work(k));
        let share = |k: usize, len: usize| -> Range<usize> {
            let size = len.div_ceil(threads);
            len.min(k * size)..len.min((k + 1) * size)
        };

        in_parallel(&|k| {
            let columns = share(k, pivots.len());
            // SAFETY: the shares are within the slices and do not overlap.
            let (values, pivots) =
                unsafe { (values.write(share(k, values.len())), pivots.write(columns.clone())) };
            values.fill(0.0);
            for (pivot, &node) in pivots.iter_mut().zip(&structure.order[columns]) {
                let value = diagonal[node as usize];
                *pivot = Pivot { value, gross: value.abs() };
            }
        });
        in_parallel(&|k| {
            let entries = share(k, off_diagonal.len());
            for (&position, &value) in structure.positions[entries.clone()].iter().zip(&off_diagonal[entries])
            {
                // SAFETY: the analysis checked that each pair stands once, so it has its own position.
                unsafe { *values.at(position as usize) = value };
            }
        });
        let replaced = AtomicUsize::new(0);
        let eliminate = |runs: Range<usize>| {
            // SAFETY: runs that are eliminated at the same time are inner ones of different parts.
            let count =
                unsafe { thin::factor(structure, &structure.runs[runs], signs, pivots, inverses, values) };
            replaced.fetch_add(count, Ordering::Relaxed);
        };
        in_parallel(&|k| {
            structure
                .parts
                .iter()
                .skip(k)
                .step_by(threads)
                .for_each(|part| eliminate(part.runs.start..part.border));
        });
        structure.parts.iter().for_each(|part| eliminate(part.border..part.runs.end));
        replaced.into_inner()
    }
}
