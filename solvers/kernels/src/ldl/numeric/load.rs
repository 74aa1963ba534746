//! The first stage of a factorisation: puts the matrix in the factor's storage.

use super::Factor;
use super::disjoint::Disjoint;
use super::pivot::Pivot;
use crate::simd::flat_mut;
use crate::threads::for_each_on;

/// The numbers that a thread takes at a time: about a tenth of a millisecond of work.
const SHARE: usize = 1 << 16;

impl Factor {
    pub(super) fn load(&mut self, diagonal: &[f64], off_diagonal: &[f64]) {
        let Factor { structure, values, pivots, threads, .. } = self;
        assert_eq!(diagonal.len(), pivots.len(), "one diagonal entry for each node");
        assert_eq!(off_diagonal.len(), structure.positions.len(), "one entry for each neighbour");
        let values = flat_mut(values);
        for_each_on(*threads, values.chunks_mut(SHARE), |_, values| values.fill(0.0));
        for_each_on(
            *threads,
            pivots.chunks_mut(SHARE).zip(structure.order.chunks(SHARE)),
            |_, (pivots, nodes)| {
                for (pivot, &node) in pivots.iter_mut().zip(nodes) {
                    let value = diagonal[node as usize];
                    *pivot = Pivot { value, gross: value.abs() };
                }
            },
        );
        let (values, shares) =
            (Disjoint::new(values), structure.positions.chunks(SHARE).zip(off_diagonal.chunks(SHARE)));
        for_each_on(*threads, shares, |_, (positions, entries)| {
            for (&position, &value) in positions.iter().zip(entries) {
                // SAFETY: the analysis checked that each pair stands once, so it has its own position.
                unsafe { *values.at(position as usize) = value };
            }
        });
    }
}
