//! The back end, and how a search becomes a claim.

use dikin_core::{
    Claim, ConeKind, ConicForm, Run, Settings, SolveError, Solver, StopReason, Supports, SupportsIntegers,
};
use dikin_solvers::PrimalDual;

use crate::problem::Problem;
use crate::referee::{Continuous, Halt, Referee, Relaxed, Targets};
use crate::search;

/// For models with integers, and any cone of the back end `S`, which solves the continuous subproblems.
///
/// The answer is checked on the original data with its integers exactly whole, and its multipliers are those of the
/// model with the integers fixed. A limit gives [`SolveError::Stopped`] with the best point and the proved bound.
#[derive(Clone, Debug)]
pub struct BranchAndBound<S = PrimalDual> {
    continuous: S,
    settings: Settings,
    targets: Targets,
}

impl BranchAndBound {
    /// Searches over [`PrimalDual`]. Unlike the trait's method, this needs no type to be named.
    #[allow(clippy::should_implement_trait, reason = "the trait is implemented too")]
    pub fn default() -> Self {
        Default::default()
    }
}

impl<S: Solver + Default> Default for BranchAndBound<S> {
    fn default() -> Self {
        Self::new(S::default())
    }
}

impl<S: Solver> BranchAndBound<S> {
    /// Searches over `continuous`, and takes over its settings.
    pub fn new(continuous: S) -> Self {
        let targets = Targets { gap: 1e-6, max_nodes: usize::MAX, max_memory: 1 << 31 };
        Self { settings: continuous.settings().clone(), continuous, targets }
    }

    /// Sets the share of its objective by which the answer may miss the proved bound. The default is 1e-6.
    #[must_use]
    pub fn gap(mut self, gap: f64) -> Self {
        self.targets.gap = gap;
        self
    }

    /// Sets the most nodes to solve. The default is no limit.
    #[must_use]
    pub fn max_nodes(mut self, nodes: usize) -> Self {
        self.targets.max_nodes = nodes;
        self
    }

    /// Sets the most bytes that the open nodes may take. The default is 2 GiB.
    #[must_use]
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.targets.max_memory = bytes;
        self
    }

    dikin_core::builder_methods!();
}

#[diagnostic::do_not_recommend]
impl<C, S: Supports<C>> Supports<C> for BranchAndBound<S> {}

#[diagnostic::do_not_recommend]
impl<S> SupportsIntegers for BranchAndBound<S> {}

/// What [`BranchAndBound`] keeps between the solves of a prepared model.
#[derive(Default)]
pub struct Workspace<W> {
    continuous: W,
    incumbent: Vec<f64>,
}

impl<S: Solver> Solver for BranchAndBound<S> {
    const NAME: &'static str = "BranchAndBound";
    const CONES: &'static [ConeKind] = S::CONES;
    const INTEGERS: bool = true;
    type Workspace = Workspace<S::Workspace>;

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn run(
        &self,
        form: &ConicForm,
        run: &mut Run,
        workspace: &mut Self::Workspace,
    ) -> Result<Claim, SolveError> {
        if !(0.0..f64::INFINITY).contains(&self.targets.gap) {
            return Err(SolveError::InvalidSetting { name: "gap", range: "finite and not negative" });
        }
        if form.integers().is_empty() {
            return self.continuous.run(form, run, &mut workspace.continuous);
        }
        solve(form, run, &self.continuous, self.targets, &mut workspace.incumbent)
    }
}

fn solve(
    form: &ConicForm,
    run: &mut Run,
    continuous: &dyn Continuous,
    targets: Targets,
    last: &mut Vec<f64>,
) -> Result<Claim, SolveError> {
    let mut referee = Referee::new(form, run, continuous, targets);
    let ended = explore(form, &mut referee, last);
    if let Some(x) = referee.incumbent() {
        x.clone_into(last);
    }
    match ended {
        Ok(()) => referee.conclude(StopReason::Inaccurate),
        Err(Halt::Limit(reason)) => referee.conclude(reason),
        Err(Halt::Ray(ray)) => Ok(referee.claim_ray(ray)),
        Err(Halt::Refused(error)) => Err(error),
    }
}

fn explore(form: &ConicForm, referee: &mut Referee, last: &[f64]) -> Result<(), Halt> {
    let settings = referee.settings().clone();
    let before_extension = settings.earlier_optimum().map(|point| &point.x[..]);
    for start in [Some(last), before_extension, settings.starting_point()].into_iter().flatten() {
        referee.try_start(start)?;
    }
    referee.count_node()?;
    let problem = Problem::lift(form).map_err(Halt::Refused)?;
    // The optimum of the relaxation tells where the cones need their first cuts.
    let relaxed = if problem.pieces.is_empty() { Relaxed::Unknown } else { referee.solve_relaxation()? };
    search::solve(problem, referee, &relaxed)
}
