//! Products and solves of a lower triangle with one vector.
//!
//! Columns go eight at a time, counted from the last, so that what lies below a panel fills whole registers.

use std::array::from_fn;

use super::Square;
use super::lanes::keep_lanes_together;
use super::vector::{inline_add_scaled, inline_dot};
use crate::simd::widest;

const PANEL: usize = 8;

type Eight = [f64; PANEL];

/// The entries below the diagonal block of a panel.
struct Below<'a>([&'a [Eight]; PANEL]);

impl<'a> Below<'a> {
    #[inline(always)]
    fn of(matrix: &'a Square, first: usize) -> Self {
        let mut columns: [&[Eight]; PANEL] = [&[]; PANEL];
        for c in 0..PANEL {
            columns[c] = matrix.column(first + c)[first + PANEL..].as_chunks().0;
        }
        Self(columns)
    }

    /// Adds the product with `weights` to `out`.
    #[inline(always)]
    fn add_product(&self, out: &mut [f64], weights: Eight) {
        for (i, out) in out.as_chunks_mut::<PANEL>().0.iter_mut().enumerate() {
            let mut sum = *out;
            for c in 0..PANEL {
                sum = plus(sum, &self.0[c][i], &[weights[c]; PANEL]);
            }
            *out = sum;
            keep_lanes_together();
        }
    }

    /// The inner product of each column with `x`.
    #[inline(always)]
    fn dots(&self, x: &[f64]) -> Eight {
        let x = x.as_chunks::<PANEL>().0;
        let mut sums = [[0.0; PANEL]; PANEL];
        for (sums, columns) in sums.as_chunks_mut::<4>().0.iter_mut().zip(self.0.as_chunks::<4>().0) {
            let [mut s0, mut s1, mut s2, mut s3] = [[0.0; PANEL]; 4];
            for ((((x, a0), a1), a2), a3) in
                x.iter().zip(columns[0]).zip(columns[1]).zip(columns[2]).zip(columns[3])
            {
                (s0, s1, s2, s3) = (plus(s0, a0, x), plus(s1, a1, x), plus(s2, a2, x), plus(s3, a3, x));
                keep_lanes_together();
            }
            *sums = [s0, s1, s2, s3];
        }
        totals(&sums)
    }
}

/// `sum + a * b`, entry by entry.
#[inline(always)]
fn plus(mut sum: Eight, a: &Eight, b: &Eight) -> Eight {
    for k in 0..PANEL {
        sum[k] += a[k] * b[k];
    }
    sum
}

/// Kept out of line, since the compiler otherwise narrows the loop before it to suit these additions.
#[inline(never)]
fn totals(sums: &[Eight; PANEL]) -> Eight {
    from_fn(|c| {
        let pair = |k: usize| sums[c][k] + sums[c][k + 4];
        (pair(0) + pair(2)) + (pair(1) + pair(3))
    })
}

impl Square {
    /// The part of a column that lies in the diagonal block of its panel.
    #[inline(always)]
    fn in_panel(&self, first: usize, c: usize) -> &[f64] {
        &self.column(first + c)[first..][..PANEL]
    }

    /// Sets `out` to the product of this symmetric matrix with `x`, reading its lower triangle.
    pub fn symmetric_times(&self, out: &mut [f64], x: &[f64]) {
        let n = self.order();
        out.fill(0.0);
        widest(
            #[inline(always)]
            || {
                for j in 0..n % PANEL {
                    let column = self.column(j);
                    out[j] += inline_dot(&column[j..], &x[j..]);
                    inline_add_scaled(&mut out[j + 1..], x[j], &column[j + 1..]);
                }
                for first in (n % PANEL..n).step_by(PANEL) {
                    let (below, end) = (Below::of(self, first), first + PANEL);
                    let (mut sums, own): (_, Eight) = (below.dots(&x[end..]), from_fn(|c| x[first + c]));
                    below.add_product(&mut out[end..], own);
                    for c in 0..PANEL {
                        let column = self.in_panel(first, c);
                        for r in c + 1..PANEL {
                            sums[r] += column[r] * own[c];
                            sums[c] += column[r] * own[r];
                        }
                        out[first + c] += sums[c] + column[c] * own[c];
                    }
                }
            },
        );
    }

    /// Overwrites `x` with L⁻¹x, for the lower triangle L.
    pub fn solve_lower(&self, x: &mut [f64]) {
        let n = self.order();
        widest(
            #[inline(always)]
            || {
                for j in 0..n % PANEL {
                    let column = self.column(j);
                    let value = x[j] / column[j];
                    x[j] = value;
                    inline_add_scaled(&mut x[j + 1..], -value, &column[j + 1..]);
                }
                for first in (n % PANEL..n).step_by(PANEL) {
                    let (own, rest) = x[first..].split_at_mut(PANEL);
                    for c in 0..PANEL {
                        let column = self.in_panel(first, c);
                        own[c] /= column[c];
                        for r in c + 1..PANEL {
                            own[r] -= column[r] * own[c];
                        }
                    }
                    Below::of(self, first).add_product(rest, from_fn(|c| -own[c]));
                }
            },
        );
    }

    /// Overwrites `x` with L⁻ᵀx, for the lower triangle L.
    pub fn solve_upper(&self, x: &mut [f64]) {
        let n = self.order();
        widest(
            #[inline(always)]
            || {
                for first in (n % PANEL..n).step_by(PANEL).rev() {
                    let (own, rest) = x[first..].split_at_mut(PANEL);
                    let sums = Below::of(self, first).dots(rest);
                    for c in (0..PANEL).rev() {
                        let (column, mut value) = (self.in_panel(first, c), own[c] - sums[c]);
                        for r in (c + 1..PANEL).rev() {
                            value -= column[r] * own[r];
                        }
                        own[c] = value / column[c];
                    }
                }
                for j in (0..n % PANEL).rev() {
                    let column = self.column(j);
                    x[j] = (x[j] - inline_dot(&column[j + 1..], &x[j + 1..])) / column[j];
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_order_agrees_with_plain_sums() {
        crate::simd::on_each_instruction_set(check_every_order);
    }

    fn check_every_order() {
        for n in 0..35 {
            let entry = |i: usize, j: usize| if i == j { 4.0 } else { ((3 * i + j) as f64).sin() / 4.0 };
            let mut matrix = Square::zeros(n);
            matrix.entries_mut().fill(f64::NAN);
            (0..n).for_each(|j| (j..n).for_each(|i| matrix[(i, j)] = entry(i, j)));
            let x: Vec<_> = (0..n).map(|i| (i as f64).cos()).collect();
            let times = |at: &dyn Fn(usize, usize) -> f64| -> Vec<f64> {
                (0..n).map(|i| (0..n).map(|j| at(i, j) * x[j]).sum()).collect()
            };
            let mut lower = times(&|i, j| if i >= j { entry(i, j) } else { 0.0 });
            let mut upper = times(&|i, j| if i <= j { entry(j, i) } else { 0.0 });
            let (full, mut product) = (times(&|i, j| entry(i.max(j), i.min(j))), vec![0.0; n]);
            matrix.solve_lower(&mut lower);
            matrix.solve_upper(&mut upper);
            matrix.symmetric_times(&mut product, &x);
            for (found, expected) in [(&lower, &x), (&upper, &x), (&product, &full)] {
                assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-13), "order {n}");
            }
        }
    }
}
