//! Square matrices in double-double arithmetic.

use std::ops::{Index, IndexMut};

use faer::Par;
use faer::dyn_stack::StackReq;

use super::lanes::{Lanes, WIDTH, keep_lanes_together};
use super::scratch::with_scratch;
use super::wide::{add_scaled, dot};
use super::{NotPositiveDefinite, Square, Wide, par_for};
use crate::simd::widest;
use crate::threads;

/// A pivot below this share of its terms is only rounding.
const LOST_PIVOT: f64 = 2e-30;
/// The pivot of a row that the rows before it leave without one.
const LONE_PIVOT: f64 = 1e-15;
/// The pivot of a dependent row, as a share of its terms. It damps the rounding of the data, but lets a
/// contradiction between the rows grow into a certificate.
const DEPENDENT_PIVOT: f64 = 1e-13;

/// The operations in `f64` that take as long as one product and sum of wide numbers, fetched from memory.
const WIDE_OPERATION: usize = 192;

/// Consecutive entries of a column, laid out for vector registers.
#[derive(Clone, Copy, Default)]
struct Strip {
    high: Lanes,
    low: Lanes,
}

impl Strip {
    #[inline(always)]
    fn new(entries: &[Wide]) -> Self {
        let mut strip = Self::default();
        entries.iter().enumerate().for_each(|(lane, &entry)| strip.set(lane, entry));
        strip
    }

    #[inline(always)]
    fn get(&self, lane: usize) -> Wide {
        Wide { high: self.high.0[lane], low: self.low.0[lane] }
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: Wide) {
        (self.high.0[lane], self.low.0[lane]) = (value.high, value.low);
    }
}

/// Adds to `out` the `strips` that `factors` names, each times its factor.
fn add_strips(out: &mut [Wide], strips: &[Strip], factors: &[(usize, Wide)]) {
    let mut total = Strip::new(out);
    widest(
        #[inline(always)]
        || {
            let mut sum = total;
            for &(k, factor) in factors {
                let strip = &strips[k];
                for lane in 0..WIDTH {
                    sum.set(lane, sum.get(lane).plus(strip.get(lane).times(factor)));
                }
                keep_lanes_together();
            }
            total = sum;
        },
    );
    // After cancellation the second part may be the larger, which a full addition allows for.
    for (lane, out) in out.iter_mut().enumerate() {
        *out = Wide::from(total.high.0[lane]) + total.low.0[lane].into();
    }
}

/// Lends `work` this many strips, and room for one factor in each of `order` rows.
fn with_strips<R>(
    count: usize,
    order: usize,
    work: impl FnOnce(&mut [Strip], &mut [(usize, Wide)]) -> R,
) -> R {
    with_scratch(StackReq::new::<Strip>(count).and(StackReq::new::<(usize, Wide)>(order)), |stack| {
        let (mut strips, stack) = stack.make_with(count, |_| Strip::default());
        work(&mut strips, &mut stack.make_with(order, |_| Default::default()).0)
    })
}

/// The entries that are not zero, with their places, written to `room`.
fn nonzeros(entries: impl Iterator<Item = Wide>, room: &mut [(usize, Wide)]) -> &[(usize, Wide)] {
    let mut count = 0;
    for entry in entries.enumerate().filter(|entry| entry.1.high != 0.0) {
        room[count] = entry;
        count += 1;
    }
    &room[..count]
}

/// Where a band of rows starts among the strips of a factor. It has a strip in each column up to its last row.
fn band_start(band: usize) -> usize {
    WIDTH * band * (band + 1) / 2
}

/// A square matrix of wide numbers, by columns.
#[derive(Clone, Debug)]
pub struct WideSquare {
    order: usize,
    entries: Vec<Wide>,
}

impl WideSquare {
    /// The zero matrix.
    pub fn zeros(order: usize) -> Self {
        Self { order, entries: vec![Wide::default(); order * order] }
    }

    /// Becomes zero.
    pub fn clear(&mut self) {
        self.entries.fill(Wide::default());
    }

    /// All entries.
    pub fn entries(&self) -> &[Wide] {
        &self.entries
    }

    /// One column.
    #[inline(always)]
    pub fn column(&self, j: usize) -> &[Wide] {
        &self.entries[j * self.order..][..self.order]
    }

    /// One column, to change.
    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [Wide] {
        &mut self.entries[j * self.order..][..self.order]
    }

    /// Adds `scale * a`.
    pub fn add_scaled(&mut self, scale: f64, a: &Self) {
        Wide::add_scaled(&mut self.entries, scale.into(), &a.entries);
    }

    /// Adds the product with `x` to `out`. Zeros in `x` cost nothing.
    pub fn add_times(&self, out: &mut [Wide], x: &[Wide]) {
        widest(
            #[inline(always)]
            || {
                for (j, &x) in x.iter().enumerate() {
                    add_scaled(out, x, self.column(j));
                }
            },
        );
    }

    /// Adds `a * b`. Zeros in `b` cost nothing.
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        let n = self.order;
        with_strips(n * n.div_ceil(WIDTH), n, |strips, room| {
            let places = (0..n).step_by(WIDTH).flat_map(|top| (0..n).map(move |k| (top, k)));
            for (strip, (top, k)) in strips.iter_mut().zip(places) {
                *strip = Strip::new(&a.column(k)[top..n.min(top + WIDTH)]);
            }
            for j in 0..n {
                let factors = nonzeros(b.column(j).iter().copied(), room);
                for (out, strips) in self.column_mut(j).chunks_mut(WIDTH).zip(strips.chunks(n)) {
                    add_strips(out, strips, factors);
                }
            }
        });
    }

    /// Subtracts the symmetric part of `a`.
    pub fn subtract_symmetric_part(&mut self, a: &Self) {
        for j in 0..self.order {
            for i in j..self.order {
                let sum = a[(i, j)] + a[(j, i)];
                self[(i, j)] += Wide { high: -0.5 * sum.high, low: -0.5 * sum.low };
                self[(j, i)] = self[(i, j)];
            }
        }
    }

    /// Overwrites the lower triangle with its Cholesky factor L, whose diagonal is stored as reciprocals.
    pub fn cholesky(&mut self) -> Result<(), NotPositiveDefinite> {
        self.factor(None, Par::Seq)
    }

    /// The same for LDLᵀ, where D holds the `signs`. A pivot that cancels altogether belongs to a dependent
    /// row, and is replaced.
    pub fn factor_with_signs(&mut self, signs: &[f64], par: Par) -> Result<(), NotPositiveDefinite> {
        self.factor(Some(signs), par)
    }

    fn factor(&mut self, signs: Option<&[f64]>, par: Par) -> Result<(), NotPositiveDefinite> {
        let count = band_start(self.order.div_ceil(WIDTH));
        with_strips(count, self.order, |finished, room| self.factor_into(finished, room, signs, par))
    }

    /// `finished` receives the finished columns, for each band of rows.
    fn factor_into(
        &mut self,
        finished: &mut [Strip],
        room: &mut [(usize, Wide)],
        signs: Option<&[f64]>,
        par: Par,
    ) -> Result<(), NotPositiveDefinite> {
        let sign = |j: usize| signs.map_or(1.0, |signs| signs[j]);
        for j in 0..self.order {
            let (band, lane) = (j / WIDTH, j % WIDTH);
            let row = finished[band_start(band)..][..j].iter().map(|strip| strip.get(lane)).enumerate();
            let factors = nonzeros(row.map(|(k, entry)| if sign(k) > 0.0 { -entry } else { entry }), room);
            let column = &mut self.column_mut(j)[j - lane..];
            let gross =
                column[lane].high.abs() + factors.iter().map(|factor| factor.1.high.powi(2)).sum::<f64>();
            column[..lane].fill(Wide::default());
            let shares = par_for(WIDE_OPERATION * factors.len() * column.len(), par).degree();
            let height = column.len().div_ceil(WIDTH).div_ceil(shares);
            threads::for_each_of(column.chunks_mut(height * WIDTH), |share, rows| {
                for (band, out) in (band + share * height..).zip(rows.chunks_mut(WIDTH)) {
                    add_strips(out, &finished[band_start(band)..], factors);
                }
            });

            let mut pivot = column[lane] * sign(j).into();
            if signs.is_some() && pivot.high <= LOST_PIVOT * gross {
                pivot = Wide::from(if gross > 0.0 { DEPENDENT_PIVOT * gross } else { LONE_PIVOT });
            }
            if !(pivot.high > 0.0 && pivot.high.is_finite()) {
                return Err(NotPositiveDefinite);
            }
            column[lane] = pivot.reciprocal_root();
            let scale = column[lane] * sign(j).into();
            widest(
                #[inline(always)]
                || {
                    for entry in &mut column[lane + 1..] {
                        *entry = *entry * scale;
                    }
                },
            );
            for (band, entries) in (band..).zip(column.chunks(WIDTH)) {
                finished[band_start(band) + j] = Strip::new(entries);
            }
        }
        Ok(())
    }

    /// Overwrites `x` with L⁻¹x, after a factorisation.
    pub fn solve_lower(&self, x: &mut [Wide]) {
        widest(
            #[inline(always)]
            || {
                for j in 0..self.order {
                    let value = x[j] * self[(j, j)];
                    x[j] = value;
                    add_scaled(&mut x[j + 1..], -value, &self.column(j)[j + 1..]);
                }
            },
        );
    }

    /// Overwrites `x` with L⁻ᵀx, after a factorisation.
    pub fn solve_upper(&self, x: &mut [Wide]) {
        widest(
            #[inline(always)]
            || {
                for j in (0..self.order).rev() {
                    x[j] = (x[j] - dot(&self.column(j)[j + 1..], &x[j + 1..])) * self[(j, j)];
                }
            },
        );
    }

    /// Becomes (LLᵀ)⁻¹ = L⁻ᵀL⁻¹, for the L in `factor`.
    pub fn set_inverse(&mut self, factor: &Self, scratch: &mut Self) {
        let n = self.order;
        for j in 0..n {
            let column = self.column_mut(j);
            column.fill(Wide::default());
            column[j] = Wide::from(1.0);
            factor.solve_lower(column);
            (0..n).for_each(|i| scratch[(j, i)] = column[i]);
        }
        for j in 0..n {
            let column = self.column_mut(j);
            column.fill(Wide::default());
            (j..n).for_each(|k| Wide::add_scaled(&mut column[..=j], scratch[(j, k)], scratch.column(k)));
            (0..j).for_each(|i| self[(j, i)] = self[(i, j)]);
        }
    }
}

impl From<&Square> for WideSquare {
    fn from(matrix: &Square) -> Self {
        Self { order: matrix.order(), entries: matrix.entries().iter().map(|&entry| entry.into()).collect() }
    }
}

impl Index<(usize, usize)> for WideSquare {
    type Output = Wide;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &Wide {
        &self.entries[j * self.order + i]
    }
}

impl IndexMut<(usize, usize)> for WideSquare {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut Wide {
        &mut self.entries[j * self.order + i]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_do_not_change_the_factor() {
        let n = 601;
        let [alone, shared] = [1, 3].map(|count| {
            let mut matrix = WideSquare::zeros(n);
            (0..n).for_each(|j| (j..n).for_each(|i| matrix[(i, j)] = (1.0 / (1 + i - j) as f64).into()));
            matrix.factor_with_signs(&vec![1.0; n], threads::exactly(count)).unwrap();
            matrix
        });
        assert!(alone.entries() == shared.entries());
    }
}
