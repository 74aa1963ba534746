//! Removes a variable that only passes a cone's bound on to an inequality, as r does in ‖x‖ ≤ r, r ≤ aᵀy + b.

use super::interval::Interval;
use super::shrinking::{RowKind, Shrinking};
use super::substitution::PIVOT_SHARE;
use crate::cones::{Role, role_of};

impl Shrinking<'_> {
    pub(super) fn join_epigraphs(&mut self) {
        for (cone, rows) in self.form.blocks() {
            if let Role::Nonlinear(cone) = role_of(cone) {
                cone.heads().for_each(|head| self.join_epigraph(rows.start + head));
            }
        }
    }

    /// Raising the variable only helps the cone, so the inequality may as well hold with equality.
    fn join_epigraph(&mut self, head: usize) {
        let Some((j, in_head)) = self.matrix.row(head).next() else { return };
        let column = self.columns[j];
        let is_idle = column.is_linear() && column.cost == 0.0 && column.range == Interval::ALL;
        if !is_idle || self.matrix.column_length(j) != 2 {
            return;
        }
        let Some((i, a)) = self.matrix.column(j).find(|entry| entry.0 != head) else { return };
        let (row, pressure) = (self.rows[i], -(in_head * a).signum());
        if row.kind == RowKind::Linear
            && row.blocks(pressure)
            && !row.blocks(-pressure)
            && self.matrix.row(i).all(|(_, other)| a.abs() >= PIVOT_SHARE * other.abs())
        {
            self.rows[i].range = Interval::point(row.range.end(pressure));
            self.substitute(i, j, a);
        }
    }
}
