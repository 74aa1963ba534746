//! Turns a nearly right candidate into a proof. Nothing here is trusted: the result is judged afresh.
//!
//! An interior-point method leaves noise in the entries that should be zero, and small residuals.

use super::pool::lock;
use super::projection::Projection;
use super::proof::{Domain, Proof};

/// A candidate that leaks more than this share of its depth is not nearly right.
const NEARLY_RIGHT: f64 = 3e-2;

const PROJECTIONS: usize = 8;

/// From this projection on, a nonlinear cone that the projections keep leaving is given up.
const PATIENCE: usize = 3;

/// An entry that a projection shrinks to this share of itself is one that the equations hold at zero.
const VANISHED: f64 = 1e-3;

impl Proof<'_> {
    pub(super) fn cleaned(mut self) -> Option<Self> {
        if self.holds() {
            return Some(self);
        }
        self.absorb_residuals();
        let sizes = self.sizes();
        let leak = self.leak(&sizes);
        if !(0.0..=NEARLY_RIGHT).contains(&leak) {
            return None;
        }
        // Noise is about as large as the leak; but so may be entries that the proof needs.
        let mut trimmed = self.clone();
        let has_dropped = trimmed.drop_unimportant((30.0 * leak).clamp(1e-12, 1e-5));
        trimmed.repaired().or_else(|| has_dropped.then(|| self.repaired()).flatten())
    }

    /// The same proof without the entries that hardly matter, if it holds without them.
    pub(super) fn pruned(self) -> Self {
        let without = |share| {
            let mut trimmed = self.clone();
            trimmed.drop_unimportant(share).then(|| trimmed.repaired()).flatten()
        };
        [1e-5, 1e-9, 0.0].into_iter().find_map(without).unwrap_or(self)
    }

    /// Restores the equations by projections, dropping the entries that they push out of their domains.
    pub(super) fn repaired(mut self) -> Option<Self> {
        for round in 0..=PROJECTIONS {
            let left = self.enter_domains();
            if round >= PATIENCE && !left.is_empty() && !self.holds() {
                left.iter().for_each(|&first| self.v[self.system.group(first)].fill(0.0));
            }
            self.absorb_residuals();
            if self.holds() {
                return Some(self);
            }
            self.drop_unopposed();
            if self.depth() <= 0.0 || round == PROJECTIONS {
                break;
            }
            match self.system.whole_projection() {
                Some(whole) => {
                    let mut whole = lock(whole);
                    whole.weigh(&self);
                    self.project(&mut whole);
                }
                None => self.project(&mut Projection::new(&self)?),
            }
        }
        None
    }

    fn project(&mut self, projection: &mut Projection) {
        let solution = projection.nearest_solution(self);
        for (&k, &v) in projection.support.iter().zip(solution.iter()) {
            self.v[k] = if v.abs() > VANISHED * self.v[k].abs() { v } else { 0.0 };
        }
    }

    /// Drops the entries that matter no more than `share` of the depth, and says whether there were any.
    pub(super) fn drop_unimportant(&mut self, share: f64) -> bool {
        let (sizes, least) = (self.sizes(), share * self.depth());
        let mut has_dropped = false;
        for k in 0..self.v.len() {
            if self.v[k] != 0.0 && self.importance(&sizes, k) <= least {
                (self.v[k], has_dropped) = (0.0, true);
            }
        }
        has_dropped
    }

    /// Lets the unknowns that stand in one equation only, such as bounds' multipliers, take up its residual.
    fn absorb_residuals(&mut self) {
        let system = self.system;
        for equation in 0..system.equations.ncols() {
            let (mut residual, terms) = self.residual(equation);
            if residual.abs() <= f64::EPSILON * terms {
                continue;
            }
            let is_slack = |&(k, m): &(usize, f64)| {
                m != 0.0
                    && system.unknowns.column(k).len() == 1
                    && matches!(system.domains[k], Domain::Free | Domain::Nonnegative)
            };
            // Shrinking one multiplier comes before growing its opposite, which would cost more depth.
            for may_grow in [false, true] {
                for (k, m) in system.equations.column(equation).filter(is_slack) {
                    let wanted = self.v[k] - residual / m;
                    let value = if system.domains[k] == Domain::Free { wanted } else { wanted.max(0.0) };
                    // A far bound would spend the depth, where a projection need not.
                    let is_cheap = || {
                        self.v[k] != 0.0 && value.abs() <= 2.0 * self.v[k].abs()
                            || system.g[k] * m * residual >= 0.0
                    };
                    if value.abs() < self.v[k].abs() || (may_grow && is_cheap()) {
                        residual = if value == wanted { 0.0 } else { residual + m * (value - self.v[k]) };
                        self.v[k] = value;
                    }
                }
            }
        }
    }

    /// Drops the only term of an equation, and so on from there.
    fn drop_unopposed(&mut self) {
        let system = self.system;
        let live =
            |v: &[f64], equation| system.equations.column(equation).filter(|&(k, m)| m * v[k] != 0.0).count();
        let equations = 0..system.equations.ncols();
        let mut counts = system.indices.lend(equations.clone().map(|equation| live(&self.v, equation)));
        let mut waiting = system.indices.lend(equations.filter(|&equation| counts[equation] == 1));
        while let Some(equation) = waiting.pop() {
            let Some((k, _)) = system.equations.column(equation).find(|&(k, m)| m * self.v[k] != 0.0) else {
                continue;
            };
            let v = std::mem::take(&mut self.v[k]);
            for (other, _) in system.unknowns.column(k).filter(|&(_, m)| m * v != 0.0) {
                counts[other] -= 1;
                waiting.extend((counts[other] == 1).then_some(other));
            }
        }
    }
}
