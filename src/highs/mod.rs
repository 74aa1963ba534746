//! A back end made from HiGHS, for linear models with integers or without.

mod engine;
mod linear;
mod search;

use crate::{Claim, ConeKind, ConicForm, Run, Settings, SolveError, Solver, SupportsIntegers};

/// The [HiGHS](https://highs.dev) solver, for linear models with integers or without.
///
/// Its points and certificates are checked like any other. The bound of its search cannot be: that no better whole
/// point exists, or none at all, is HiGHS's word.
#[derive(Clone, Debug)]
pub struct Highs {
    settings: Settings,
    gap: f64,
    max_nodes: usize,
}

impl Default for Highs {
    fn default() -> Self {
        Self { settings: Settings::default(), gap: 1e-6, max_nodes: usize::MAX }
    }
}

impl Highs {
    /// Sets the share of its objective by which an answer with integers may miss the bound. The default is 1e-6.
    #[must_use]
    pub fn gap(mut self, gap: f64) -> Self {
        self.gap = gap;
        self
    }

    /// Sets the most nodes to solve. The default is no limit.
    #[must_use]
    pub fn max_nodes(mut self, nodes: usize) -> Self {
        self.max_nodes = nodes;
        self
    }

    dikin_core::builder_methods!();
}

#[diagnostic::do_not_recommend]
impl SupportsIntegers for Highs {}

impl Solver for Highs {
    const NAME: &'static str = "Highs";
    const CONES: &'static [ConeKind] = &[];
    const INTEGERS: bool = true;
    /// The last whole point.
    type Workspace = Vec<f64>;

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn run(&self, form: &ConicForm, run: &mut Run, last: &mut Vec<f64>) -> Result<Claim, SolveError> {
        if !(0.0..f64::INFINITY).contains(&self.gap) {
            return Err(SolveError::InvalidSetting { name: "gap", range: "finite and not negative" });
        }
        let claim = run.may_step().and_then(|()| match form.integers() {
            [] => linear::solve(form, run),
            _ => self.search(form, run, last),
        });
        Ok(claim.unwrap_or_else(Claim::Stopped))
    }
}
