//! What a search over integers reports.

use std::io::Write;

use super::{Iteration, Progress, Run, StopReason};

const HEADING: &str = "     nodes        incumbent            bound       gap   seconds";

impl Run {
    /// Adds a line to the history and the log of a search, and calls the callback, whose wish to stop is the `Err`.
    /// `incumbent` is the form's minimised objective at the best point, or +∞. The bound and the nodes are those of
    /// the last [`report_search`](Self::report_search).
    pub fn record_search(&mut self, incumbent: f64) -> Result<(), StopReason> {
        let (objective, bound, nodes) = (self.sign * incumbent + 0.0, self.stats.bound, self.stats.nodes);
        let gap = if incumbent.is_finite() {
            (objective - bound).abs() / objective.abs().max(self.settings.tolerance)
        } else {
            f64::INFINITY
        };
        let (index, seconds) = (self.stats.history.len() + 1, self.seconds());
        let iteration =
            Iteration { index, objective, gap, seconds, bound: Some(bound), ..Iteration::default() };
        self.stats.history.push(iteration);
        if self.settings.verbose {
            // A closed pipe must not end the solve.
            let mut log = std::io::stderr().lock();
            if index == 1 {
                let _ = writeln!(log, "{HEADING}");
            }
            let _ = writeln!(log, "{nodes:10} {objective:16.8e} {bound:16.8e} {gap:9.2e} {seconds:9.4}");
        }
        match &self.settings.callback {
            Some(callback) if callback.call(&Progress { iteration, x: &self.point.x }).is_break() => {
                Err(StopReason::Callback)
            }
            _ => Ok(()),
        }
    }

    /// Adds the Newton steps of a search's subproblems to [`Stats::iterations`](crate::Stats).
    pub fn report_steps(&mut self, steps: usize) {
        self.stats.iterations += steps;
    }
}
