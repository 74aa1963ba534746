//! The back end that rounds another's optimum to a vertex.

mod ranges;
mod rounding;
mod translation;

use dikin_core::{Basis, Claim, ConeKind, ConicForm, Run, Settings, SolveError, Solver, StopReason};
use dikin_solvers::PrimalDual;

use rounding::Rounding;

/// For linear models: the optimum of the back end `S`, rounded to an optimal vertex by the simplex method.
///
/// Entries at a bound are exactly at it, and the solution has a basis and sensitivity ranges. A prepared model
/// restarts the simplex method from its last basis.
#[derive(Clone, Debug)]
pub struct Vertex<S = PrimalDual> {
    interior: S,
    settings: Settings,
}

impl Vertex {
    /// Rounds the optimum of [`PrimalDual`]. Unlike the trait's method, this needs no type to be named.
    #[allow(clippy::should_implement_trait, reason = "the trait is implemented too")]
    pub fn default() -> Self {
        Default::default()
    }
}

impl<S: Solver + Default> Default for Vertex<S> {
    fn default() -> Self {
        Self::new(S::default())
    }
}

impl<S: Solver> Vertex<S> {
    /// Rounds the optimum of `interior`, and takes over its settings.
    pub fn new(interior: S) -> Self {
        Self { settings: interior.settings().clone(), interior }
    }

    dikin_core::builder_methods!();
}

/// What [`Vertex`] keeps between the solves of a prepared model.
#[derive(Default)]
pub struct Workspace<W> {
    interior: W,
    last: Option<(Rounding, Basis)>,
}

impl<S: Solver> Solver for Vertex<S> {
    const NAME: &'static str = "Vertex";
    const CONES: &'static [ConeKind] = &[];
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
        let Workspace { interior, last } = workspace;
        solve(form, run, last, &mut |run| self.interior.run(form, run, interior))
    }
}

fn solve(
    form: &ConicForm,
    run: &mut Run,
    last: &mut Option<(Rounding, Basis)>,
    solve_interior: &mut dyn FnMut(&mut Run) -> Result<Claim, SolveError>,
) -> Result<Claim, SolveError> {
    if let Some((rounding, basis)) = last {
        match rounding.restart(form, basis, run) {
            Ok(found) => {
                *basis = found;
                return Ok(Claim::Optimal);
            }
            Err(Claim::Stopped(StopReason::Inaccurate)) => {}
            Err(claim) => return Ok(claim),
        }
    }
    if let Some(earlier) = run.settings().earlier_optimum().cloned() {
        // An extended model has a new workspace, but its last vertex leads straight back to its last basis.
        *run.point_mut() = earlier;
        match cross_over(form, run, last) {
            Claim::Stopped(StopReason::Inaccurate) => {}
            claim => return Ok(claim),
        }
    }
    // The simplex method can finish from any point, so it also takes one that falls short of the tolerance.
    Ok(match solve_interior(run)? {
        Claim::Optimal | Claim::Stopped(StopReason::Inaccurate | StopReason::Feasible) => {
            cross_over(form, run, last)
        }
        claim => claim,
    })
}

fn cross_over(form: &ConicForm, run: &mut Run, last: &mut Option<(Rounding, Basis)>) -> Claim {
    let mut rounding = Rounding::new(form);
    match rounding.cross_over(form, run) {
        Ok(basis) => {
            *last = Some((rounding, basis));
            Claim::Optimal
        }
        Err(claim) => claim,
    }
}
