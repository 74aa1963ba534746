//! Equilibrates the problem by powers of two, which round nothing.
//!
//! The Newton direction does not depend on this scaling. The starting point does, and so do the measures.

use super::problem::{Problem, Rows, Side};
use crate::semidefinite::{BlockData, Entry};

const PASSES: usize = 6;

/// Scales the unknowns and the cones until the largest coefficient of each is near 1.
pub(super) fn equilibrate(problem: &mut Problem) {
    let Problem { equations, rows, blocks } = problem;
    let scales = &mut equations.scales;
    for _ in 0..PASSES {
        let mut sizes = vec![0.0_f64; scales.len()];
        for &(i, j, value) in &equations.coupling {
            let size = (value * scales[i] * scales[j]).abs();
            (sizes[i], sizes[j]) = (sizes[i].max(size), sizes[j].max(size));
        }
        rows.iter_mut().for_each(|group| balance_rows(group, scales, &mut sizes));
        blocks
            .iter_mut()
            .for_each(|(placement, data)| balance_block(data, &mut placement.scales, scales, &mut sizes));
        scales.iter_mut().zip(sizes).for_each(|(scale, size)| *scale *= correction(size).sqrt());
    }

    round(scales);
    equations.coupling.iter_mut().for_each(|(i, j, value)| *value *= scales[*i] * scales[*j]);
    equations.linear.iter_mut().zip(&*scales).for_each(|(value, scale)| *value *= scale);
    for group in rows {
        round(&mut group.scales);
        let entries = group.matrix.entries().map(|(i, j, value)| (i, j, value * group.scales[i] * scales[j]));
        let entries: Vec<_> = entries.collect();
        group.matrix.refill(group.scales.len(), entries.iter().copied());
        group.constant.iter_mut().zip(&group.scales).for_each(|(value, scale)| *value *= scale);
    }
    for (placement, data) in blocks {
        round(&mut placement.scales);
        let apply = |entries: &mut [Entry], scale: f64| {
            entries.iter_mut().for_each(|entry| entry.value = scaled(entry, &placement.scales) * scale);
        };
        apply(&mut data.constant, 1.0);
        data.matrices.iter_mut().for_each(|(unknown, entries)| apply(entries, scales[*unknown]));
    }
}

fn balance_rows(group: &mut Rows, unknown_scales: &[f64], unknown_sizes: &mut [f64]) {
    let mut sizes = vec![0.0_f64; group.scales.len()];
    for (i, j, value) in group.matrix.entries() {
        let size = (value * group.scales[i] * unknown_scales[j]).abs();
        sizes[i] = sizes[i].max(size);
        // A bound adapts to any scale of its unknown, so it has no say in that.
        let is_bound = group.cone.is_linear() && group.matrix.vector(i).len() == 1;
        if !is_bound {
            unknown_sizes[j] = unknown_sizes[j].max(size);
        }
    }
    if !group.cone.is_linear() {
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        sizes.fill(largest);
    }
    group.scales.iter_mut().zip(sizes).for_each(|(scale, size)| *scale *= correction(size).sqrt());
}

fn balance_block(data: &BlockData, scales: &mut [f64], unknown_scales: &[f64], unknown_sizes: &mut [f64]) {
    let mut sizes = vec![0.0_f64; data.order];
    for (unknown, entries) in &data.matrices {
        for entry in entries {
            let (size, (a, b)) = ((scaled(entry, scales) * unknown_scales[*unknown]).abs(), entry.place());
            (sizes[a], sizes[b]) = (sizes[a].max(size), sizes[b].max(size));
            unknown_sizes[*unknown] = unknown_sizes[*unknown].max(size);
        }
    }

    scales.iter_mut().zip(sizes).for_each(|(scale, size)| *scale *= correction(size).sqrt().sqrt());
}

fn scaled(entry: &Entry, scales: &[f64]) -> f64 {
    entry.value * scales[entry.row as usize] * scales[entry.column as usize]
}

fn correction(size: f64) -> f64 {
    if size > 0.0 { size.recip().clamp(1e-20, 1e20) } else { 1.0 }
}

fn round(scales: &mut [f64]) {
    scales.iter_mut().for_each(|scale| *scale = scale.log2().round().exp2());
}

/// The sizes that the data suggest for primal and for dual values.
pub(super) fn typical_sizes(problem: &Problem) -> [f64; 2] {
    let mut sizes = [0.0_f64; 2];
    let mut meet = |side: Side, size: f64| sizes[side as usize] = sizes[side as usize].max(size.abs());
    for (unknown, &value) in problem.equations.linear.iter().enumerate() {
        meet(problem.equations.side(unknown).orient([Side::Dual, Side::Primal])[0], value);
    }
    for group in &problem.rows {
        // A far bound says little about the size of the answer.
        let violated = group.constant.iter().filter(|&&value| value < 0.0 || !group.cone.is_linear());
        violated.for_each(|&value| meet(group.side, value));
    }
    for (placement, data) in &problem.blocks {
        let mut sums = vec![0.0; data.order];
        for entry in &data.constant {
            sums[entry.row as usize] += entry.value.abs();
            sums[entry.column as usize] += if entry.row == entry.column { 0.0 } else { entry.value.abs() };
        }
        sums.into_iter().for_each(|sum| meet(placement.side, sum));
    }
    sizes.map(|size| if size > 0.0 { size } else { 1.0 })
}
