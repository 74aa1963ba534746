//! Phase I: the barrier method on the problem of violating the inequalities least.

mod relaxation;
mod search;

use dikin_core::{
    Claim, ConeKind, ConicForm, Model, Run, Settings, Solution, SolveError, Solver, StopReason,
};

use crate::methods::back_end::back_end;
use crate::methods::primal::barrier::{DEFAULT_MU, Path};
use crate::methods::primal::{InteriorPoint, PLAN};
use crate::supervise::{End, Intake, Row, supervise};
use relaxation::Measure;
use search::Search;

/// Finds a point that meets the constraints, or proves that there is none, for every cone.
///
/// It relaxes the inequalities, keeps the equalities, and stops at the first strictly feasible point.
/// [`Stats::strictly_feasible`](dikin_core::Stats) tells when the constraints can only just be met, and
/// [`Infeasibility::violations`](dikin_core::Infeasibility::violations) which of them fail, and by how much.
/// The history's `objective` is the infeasibility.
///
/// It is the back end of `find_feasible`. Asked to solve a problem with an objective, it ends at a feasible
/// point with [`StopReason::Feasible`].
#[derive(Clone, Debug, Default)]
pub struct PhaseOne {
    settings: Settings,
    measure: Measure,
    stop_at_proof: Option<bool>,
}

back_end!(PhaseOne: SecondOrder, Semidefinite, Exponential, Power);

impl PhaseOne {
    /// Minimises the largest violation. This is the default.
    pub fn maximum_infeasibility() -> Self {
        Self::default()
    }

    /// Minimises the sum of the violations, which tends to leave few constraints violated.
    pub fn sum_of_infeasibilities() -> Self {
        Self { measure: Measure::Sum, ..Self::default() }
    }

    /// Whether to stop at the first proof of infeasibility, or to go on to the least violation.
    /// By default the maximum form stops, and the sum form goes on.
    #[must_use]
    pub fn stop_at_proof(mut self, stop: bool) -> Self {
        self.stop_at_proof = Some(stop);
        self
    }
}

impl Solver for PhaseOne {
    const NAME: &'static str = "PhaseOne";
    const CONES: &'static [ConeKind] = Self::CONE_KINDS;
    type Workspace = ();

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn run(&self, form: &ConicForm, run: &mut Run, (): &mut ()) -> Result<Claim, SolveError> {
        // There is no presolve, since a removed row would have no violation to report.
        let Some(relaxed) = self.measure.relax(form) else {
            return Ok(Claim::Stopped(StopReason::NumericalError));
        };
        let mut start = run.settings().starting_point().map(|given| self.measure.extend_start(form, given));
        start.iter_mut().for_each(|start| relaxed.shift(start, -1.0));
        let stops_at_proof = self.stop_at_proof.unwrap_or(self.measure == Measure::Maximum);
        let plan = PLAN.map(|row| Row { is_presolved: false, ..row });
        supervise(form, run, Intake::Shrunk, &plan, |&Row { variant: guess, .. }, supervisor| {
            let mut iterate = InteriorPoint::new(&relaxed.form, guess, supervisor)?;
            if iterate.start(start.take().as_deref(), guess).is_err() {
                return Ok(supervisor.explain(End::Stalled));
            }
            let mut search = Search::new(&relaxed, supervisor, stops_at_proof);
            let Err(end) = search.follow(&mut Path::new(iterate, DEFAULT_MU, None));
            Ok(search.conclude(end))
        })
    }
}

/// Gives a [`Model`] from the `Builder` the `find_feasible` that `model!` gives its own.
pub trait FindFeasible {
    /// Finds a point that meets the constraints by [`PhaseOne`], strictly inside them if one is.
    fn find_feasible(&self) -> Result<Solution, SolveError>;
}

impl FindFeasible for Model {
    fn find_feasible(&self) -> Result<Solution, SolveError> {
        self.find_feasible_with(PhaseOne::default())
    }
}
