//! Finds rows, and columns, that are multiples of each other.

use super::interval::{ROUNDING, sum_or_zero};
use super::postsolve::{Change, Evidence};
use super::shrinking::{Outcome, RowKind, Shrinking};

/// Two sums of a vector's entries with scattered weights. Their ratio is the same for all its multiples.
#[derive(Clone, Copy, Default)]
struct Fingerprint([f64; 2]);

impl Fingerprint {
    fn add(&mut self, index: u32, value: f64) {
        let bits = scatter(scatter(u64::from(index) + 1) >> 29);
        self.0[0] += value * f64::from((bits >> 32) as i32);
        self.0[1] += value * f64::from((bits >> 11) as i32);
    }

    /// The ratio's leading bits, which rounding seldom reaches.
    fn key(self) -> u32 {
        (scatter((self.0[0] / self.0[1]).to_bits() >> 20) >> 32) as u32
    }
}

fn scatter(bits: u64) -> u64 {
    bits.wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

/// The pairs `(first, later)` of candidates with the same key.
fn likely_pairs(prints: &[Fingerprint], is_candidate: impl Fn(usize) -> bool) -> Vec<(usize, usize)> {
    const EMPTY: u32 = u32::MAX;
    let candidates = || (0..prints.len()).filter(|&index| is_candidate(index));
    let mask = (2 * candidates().count()).next_power_of_two() - 1;
    let (mut table, mut pairs) = (vec![(0, EMPTY); mask + 1], Vec::new());
    for index in candidates() {
        let key = prints[index].key();
        let mut slot = key as usize & mask;
        while table[slot].1 != EMPTY && table[slot].0 != key {
            slot = (slot + 1) & mask;
        }
        match table[slot].1 {
            EMPTY => table[slot] = (key, index as u32),
            first => pairs.push((first as usize, index)),
        }
    }
    pairs
}

/// The factor that takes the vector `first` to `second`, if there is one. `marks` is left as zeros.
fn ratio<I: Iterator<Item = (usize, f64)>>(
    [first, second]: [I; 2],
    marks: &mut [u32],
    held: &mut Vec<(u32, f64)>,
) -> Option<f64> {
    held.clear();
    for (index, value) in first {
        held.push((index as u32, value));
        marks[index] = held.len() as u32;
    }
    let (mut factor, mut matched) = (None, 0);
    let agrees = { second }.all(|(index, value)| {
        matched += 1;
        (marks[index] as usize).checked_sub(1).is_some_and(|place| {
            let factor = *factor.get_or_insert(value / held[place].1);
            (factor * held[place].1 - value).abs() <= 0.1 * ROUNDING * value.abs()
        })
    });
    held.iter().for_each(|&(index, _)| marks[index as usize] = 0);
    factor.filter(|_| agrees && matched == held.len())
}

impl Shrinking<'_> {
    pub(super) fn merge_parallel_rows(&mut self) -> Outcome {
        let mut prints = vec![Fingerprint::default(); self.rows.len()];
        self.matrix
            .entries()
            .iter()
            .for_each(|entry| prints[entry.row as usize].add(entry.column, entry.value));
        let is_candidate = |i: usize| self.rows[i].kind == RowKind::Linear && self.matrix.row_length(i) > 1;
        for (kept, dropped) in likely_pairs(&prints, is_candidate) {
            let rows = [kept, dropped].map(|i| self.matrix.row(i));
            if let Some(factor) = ratio(rows, &mut self.marks, &mut self.scratch) {
                self.merge_rows(kept, dropped, factor)?;
            }
        }
        Ok(())
    }

    /// Row `dropped` is `factor` times row `kept`.
    fn merge_rows(&mut self, kept: usize, dropped: usize, factor: f64) -> Outcome {
        let other = self.rows[dropped];
        let row = &mut self.rows[kept];
        row.size = row.size.max(other.size / factor.abs());
        let ends =
            row.range.narrow(other.range.over(factor), row.size).map_err(|direction| Evidence::Conflict {
                rows: vec![(kept, -direction), (dropped, direction / factor)],
                bounds: Vec::new(),
            })?;
        if ends.any() {
            self.trail.push(Change::MergeRows { kept: kept as u32, dropped: dropped as u32, factor, ends });
            self.touch_row(kept);
        }
        self.remove_row(dropped);
        Ok(())
    }

    pub(super) fn merge_parallel_columns(&mut self) -> Outcome {
        let mut prints = vec![Fingerprint::default(); self.columns.len()];
        self.matrix
            .entries()
            .iter()
            .for_each(|entry| prints[entry.column as usize].add(entry.row, entry.value));
        let is_candidate = |j: usize| self.columns[j].is_linear() && self.matrix.column_length(j) > 0;
        let pairs = likely_pairs(&prints, is_candidate);
        // When the first of a family is fixed, the column that dominated it takes its place.
        let mut heirs: Vec<u32> =
            if pairs.is_empty() { Vec::new() } else { (0..prints.len() as u32).collect() };
        for (first, later) in pairs {
            let kept = heirs[first] as usize;
            let columns = [kept, later].map(|j| self.matrix.column(j));
            if let Some(factor) = ratio(columns, &mut self.marks, &mut self.scratch) {
                self.compare_columns(kept, later, factor)?;
                if self.columns[kept].is_removed {
                    heirs[first] = later as u32;
                }
            }
        }
        Ok(())
    }

    /// Column k is `factor` times column j, so raising xₖ by 1 and lowering xⱼ by `factor` changes no row.
    fn compare_columns(&mut self, j: usize, k: usize, factor: f64) -> Outcome {
        let (first, second) = (self.columns[j], self.columns[k]);
        let slope = sum_or_zero(second.cost, -factor * first.cost);
        if slope == 0.0 {
            let ranges = self.trail.keep_ranges(first.range, second.range);
            self.trail.push(Change::MergeColumns { kept: j as u32, dropped: k as u32, factor, ranges });
            self.columns[j].range = first.range.plus(second.range.times(factor));
            self.changed_columns.push(j);
            self.remove_column(k, 0.0);
            return Ok(());
        }
        let descent = -slope.signum();
        let (end_j, end_k) = (first.range.end(-descent * factor), second.range.end(descent));
        match (end_j.is_finite(), end_k.is_finite()) {
            (false, false) => return Err(Evidence::Ray(vec![(j, -descent * factor), (k, descent)])),
            (false, true) => self.fix(k, end_k),
            (true, false) => self.fix(j, end_j),
            (true, true) => {}
        }
        Ok(())
    }
}
