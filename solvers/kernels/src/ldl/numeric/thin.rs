//! The kernels for thin columns. Each is unrolled for its run's length, so no branch depends on the data.

use super::disjoint::Disjoint;
use super::pivot::Pivot;
use crate::ldl::layout::THIN;
use crate::ldl::structure::{Run, Structure};

/// Evaluates `$body` with the constant `$k` equal to `$length`.
macro_rules! with_length {
    ($length:expr, $k:ident => $body:expr) => {
        with_length!($length, $k => $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($length:expr, $k:ident => $body:expr, $($value:literal)*) => {
        match $length {
            $($value => {
                const $k: usize = $value;
                $body
            })*
            _ => {
                const $k: usize = THIN;
                $body
            }
        }
    };
}

/// The `K` items that belong to the run's column `offset`.
///
/// # Safety
/// `items` must be the structure's rows or the factor's values, and `offset` a column of a run of length `K`.
#[inline(always)]
unsafe fn column<T: Copy, const K: usize>(items: &[T], run: Run, offset: usize) -> [T; K] {
    // SAFETY: the structure allots `K` rows and values to each column of the run, from `run.start`.
    unsafe { items.as_ptr().add(run.start as usize + K * offset).cast::<[T; K]>().read() }
}

/// Eliminates these runs, subtracting each column's outer product from the columns to its right.
/// Returns how many pivots were replaced.
///
/// # Safety
/// No other thread may use the runs' columns, or the columns that their rows name.
pub(super) unsafe fn factor(
    structure: &Structure,
    runs: &[Run],
    signs: &[f64],
    pivots: Disjoint<Pivot>,
    inverses: Disjoint<f64>,
    values: Disjoint<f64>,
) -> usize {
    assert!(values.len() == 4 * structure.quads && pivots.len() == structure.order.len());
    assert!(inverses.len() == pivots.len());
    let mut replaced = 0;
    for &run in runs {
        let mut targets = &structure.targets[run.targets as usize..];
        with_length!(run.below, K => {
            for offset in 0..run.columns as usize {
                let (j, start) = (run.first as usize + offset, run.start as usize + K * offset);
                let own;
                (own, targets) = targets.split_at(K * K.saturating_sub(1) / 2);
                // SAFETY: the structure's rows are columns and its targets are positions, and the lengths
                // of `pivots` and `values` were checked against it.
                unsafe {
                    let inverse = 1.0 / pivots.at(j).settle(signs[j], &mut replaced);
                    *inverses.at(j) = inverse;
                    let rows = column::<_, K>(&structure.rows, run, offset);
                    let entries = values.read(start..start + K).as_ptr().cast::<[f64; K]>().read();
                    let mut next = 0;
                    for b in 0..rows.len() {
                        let multiplier = entries[b] * inverse;
                        *values.at(start + b) = multiplier;
                        pivots.at(rows[b] as usize).subtract(multiplier * entries[b]);
                        for a in 0..b {
                            *values.at(*own.get_unchecked(next) as usize) -= multiplier * entries[a];
                            next += 1;
                        }
                    }
                }
            }
        });
    }
    replaced
}

/// `x ← L⁻¹x` over these runs, for `R` right sides.
pub(super) fn forward<const R: usize>(
    structure: &Structure,
    runs: &[Run],
    values: &[f64],
    x: &mut [[f64; R]],
) {
    assert!(values.len() == 4 * structure.quads && x.len() > structure.padding_row());
    for &run in runs {
        with_length!(run.below, K => {
            for offset in 0..run.columns as usize {
                // SAFETY: the structure's rows are columns, and the lengths were checked against it.
                unsafe {
                    let known = *x.get_unchecked(run.first as usize + offset);
                    let rows = column::<_, K>(&structure.rows, run, offset);
                    let entries = column::<_, K>(values, run, offset);
                    for k in 0..rows.len() {
                        let unknown = x.get_unchecked_mut(rows[k] as usize);
                        for side in 0..R {
                            unknown[side] -= entries[k] * known[side];
                        }
                    }
                }
            }
        });
    }
}

/// `x ← L⁻ᵀD⁻¹x` over these runs, for `R` right sides.
pub(super) fn backward<const R: usize>(
    structure: &Structure,
    runs: &[Run],
    values: &[f64],
    inverses: &[f64],
    x: &mut [[f64; R]],
) {
    assert!(values.len() == 4 * structure.quads && x.len() > structure.padding_row());
    assert!(inverses.len() == structure.order.len());
    for &run in runs.iter().rev() {
        with_length!(run.below, K => {
            for offset in (0..run.columns as usize).rev() {
                let j = run.first as usize + offset;
                // SAFETY: the structure's rows are columns, and the lengths were checked against it.
                unsafe {
                    let rows = column::<_, K>(&structure.rows, run, offset);
                    let entries = column::<_, K>(values, run, offset);
                    let mut sum = *x.get_unchecked(j);
                    for side in 0..R {
                        sum[side] *= inverses.get_unchecked(j);
                    }
                    // The nearest row was found last, so it is used last.
                    for k in (0..rows.len()).rev() {
                        let known = x.get_unchecked(rows[k] as usize);
                        for side in 0..R {
                            sum[side] -= entries[k] * known[side];
                        }
                    }
                    *x.get_unchecked_mut(j) = sum;
                }
            }
        });
    }
}
