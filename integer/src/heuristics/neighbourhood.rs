//! Fixes most integers and searches the rest, as a small problem of its own.
//!
//! It fixes those on which the relaxation agrees with the best point (Danna, Rothberg and Le Pape's RINS), or at first
//! those that are whole in the relaxation (Berthold's RENS).

use dikin_simplex::Interval;

use crate::problem::NEARLY_WHOLE;
use crate::referee::{Halt, Relaxed};
use crate::search::{Role, Search, explore};

/// With a smaller share of the integers fixed, the search would be no easier than the whole.
const LEAST_FIXED: f64 = 0.4;

/// The search may take this many pivots, and this share of all so far.
const SPARE_PIVOTS: usize = 1000;
const PIVOT_SHARE: f64 = 0.05;

/// Setting up a search costs about as much as this many pivots for each row.
const SET_UP_PIVOTS_PER_ROW: usize = 1;

impl Search<'_, '_> {
    /// Gives the pivots that it took. `calls` counts the earlier searches.
    pub(super) fn search_neighbourhood(&mut self, calls: usize) -> Result<usize, Halt> {
        let mut problem = self.problem.clone();
        problem.rows.extend(self.lp.binding_cuts().cloned());
        let mut fixed = 0;
        for &j in &self.integers {
            let (x, bounds) = (self.x[j], &mut problem.columns[j].bounds);
            match self.best_value(j).filter(|_| calls > 0) {
                Some(best) if (best - x).abs() <= NEARLY_WHOLE => *bounds = Interval::point(best),
                Some(_) => {}
                None => *bounds = Interval::new((x + NEARLY_WHOLE).floor(), (x - NEARLY_WHOLE).ceil()),
            }
            fixed += usize::from(bounds.is_point());
        }
        if (fixed as f64) < LEAST_FIXED * self.integers.len() as f64 {
            return Ok(0);
        }
        let pivots = SPARE_PIVOTS + (PIVOT_SHARE * self.lp.simplex.pivots() as f64) as usize;
        let set_up = SET_UP_PIVOTS_PER_ROW * problem.rows.len();
        Ok(set_up + explore(problem, self.referee, &Relaxed::Unknown, Role::Heuristic { pivots })?)
    }
}
