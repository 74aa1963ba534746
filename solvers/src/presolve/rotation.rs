//! Finds rotated cones that were written as plain ones, such as ‖(2x, t − 1)‖ ≤ t + 1 for x² ≤ t.
//!
//! The plain form keeps the constant as the difference of two entries that grow with t, and loses it to
//! rounding. The rotated form holds it as an entry of its own.

use dikin_core::Cone;

use super::interval::Interval;
use super::postsolve::Change;
use super::shrinking::Shrinking;

impl Shrinking<'_> {
    pub(super) fn rotate_cones(&mut self) {
        for (cone, rows) in self.form.blocks() {
            if matches!(cone, Cone::SecondOrder(3..))
                && let Some((twin, sign)) = rows.clone().skip(1).find_map(|i| self.twin_of(rows.start, i))
            {
                self.rotate(rows.start, twin, sign);
            }
        }
    }

    /// Row `i` and the sign σ for which the head s₀ less σsᵢ is a positive constant.
    fn twin_of(&self, head: usize, i: usize) -> Option<(usize, f64)> {
        if self.matrix.row_length(i) != self.matrix.row_length(head) {
            return None;
        }
        let (j, a) = self.matrix.row(i).next()?;
        let sign = self.matrix.row(head).find(|entry| entry.0 == j)?.1 / a;
        let sorted = |row: usize, factor: f64| {
            let mut entries: Vec<_> = self.matrix.row(row).map(|(j, a)| (j, factor * a)).collect();
            entries.sort_unstable_by_key(|entry| entry.0);
            entries
        };
        let is_twin = sign.abs() == 1.0
            && self.rows[head].range.upper > sign * self.rows[i].range.upper
            && (self.matrix.row_length(i) == 1 || sorted(head, 1.0) == sorted(i, sign));
        is_twin.then_some((i, sign))
    }

    /// The cone's first two entries become (s₀ + σsᵢ)/2 and s₀ − σsᵢ, and the old second one takes row i.
    fn rotate(&mut self, head: usize, twin: usize, sign: f64) {
        let (first, other) = (self.rows[head].range.upper, sign * self.rows[twin].range.upper);
        self.matrix.clear_row(twin, |_, _| {});
        self.scratch.clear();
        self.matrix.clear_row(head + 1, |j, a| self.scratch.push((j as u32, a)));
        self.scratch.iter().for_each(|&(j, a)| self.matrix.insert(twin, j as usize, a));
        self.rows[twin] = self.rows[head + 1];
        self.rows[head].range = Interval::point(0.5 * (first + other));
        self.rows[head + 1].range = Interval::point(first - other);
        self.rotated.push(head as u32);
        self.trail.push(Change::Rotate { head: head as u32, twin: twin as u32, sign });
    }
}
