//! Rounds each fractional integer the way that no constraint resists.

use crate::referee::Halt;
use crate::search::Search;

impl Search<'_, '_> {
    pub(super) fn round(&mut self) -> Result<(), Halt> {
        let (fractional, locks) = (self.fractional(), &self.schedule.locks);
        if !self.problem.pieces.is_empty() || fractional.iter().any(|&j| locks[j].down > 0 && locks[j].up > 0)
        {
            return Ok(());
        }
        let (mut x, mut objective) = (self.x.clone(), self.objective);
        for j in fractional {
            x[j] = if locks[j].down == 0 { x[j].floor() } else { x[j].ceil() };
            objective += self.problem.columns[j].cost * (x[j] - self.x[j]);
        }
        if objective < self.cutoff() {
            self.referee.offer(&self.rounded(&x))?;
        }
        Ok(())
    }
}
