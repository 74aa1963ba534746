//! Runs the user's back end on a subproblem.

use std::cell::RefCell;

use dikin_core::{Claim, ConeKind, ConicForm, Point, Run, Settings, SolveError, Solver, Stats};
use dikin_simplex::Vertex;

/// The checked verdict on a form without integers, with its evidence.
#[derive(Debug)]
pub(crate) struct Verdict {
    pub(super) claim: Claim,
    pub(super) point: Point,
    pub(super) stats: Stats,
}

/// A back end with its type hidden, so that the search is compiled once.
pub(crate) trait Continuous {
    /// A linear form gets a vertex.
    fn solve(&self, form: &ConicForm, settings: Settings) -> Result<Verdict, SolveError>;
}

impl<S: Solver> Continuous for S {
    fn solve(&self, form: &ConicForm, settings: Settings) -> Result<Verdict, SolveError> {
        let certificate = RefCell::default();
        let solver = Subordinate { solver: self, settings, certificate: &certificate };
        let is_linear = form.p().nnz() == 0 && form.cones().iter().all(|cone| cone.is_linear());
        let outcome = if is_linear { form.solve_with(Vertex::new(solver)) } else { form.solve_with(solver) };
        let mut point = Point::default();
        let (claim, stats) = match &outcome {
            Ok(optimum) => {
                (point.x, point.z) = (optimum.x().to_vec(), optimum.z().to_vec());
                (Claim::Optimal, optimum.stats())
            }
            Err(SolveError::Infeasible(proof)) => {
                point.z = certificate.take().unwrap_or_else(|| proof.certificate().to_vec());
                (Claim::Infeasible, proof.stats())
            }
            Err(SolveError::Unbounded(proof)) => {
                point.x = proof.ray().to_vec();
                (Claim::Unbounded, proof.stats())
            }
            Err(SolveError::Stopped(stop)) => {
                point = stop.best().cloned().unwrap_or_default();
                (Claim::Stopped(stop.reason()), stop.stats())
            }
            Err(refusal) => return Err(refusal.clone()),
        };
        Ok(Verdict { claim, point, stats: stats.clone() })
    }
}

/// A back end under other settings than its own.
struct Subordinate<'a, S> {
    solver: &'a S,
    settings: Settings,
    /// As it was found. The error holds it too, but thins it first, which can cost as much as the solve.
    certificate: &'a RefCell<Option<Vec<f64>>>,
}

impl<S: Solver> Solver for Subordinate<'_, S> {
    const NAME: &'static str = S::NAME;
    const CONES: &'static [ConeKind] = S::CONES;
    type Workspace = S::Workspace;

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn run(
        &self,
        form: &ConicForm,
        run: &mut Run,
        workspace: &mut S::Workspace,
    ) -> Result<Claim, SolveError> {
        let claim = self.solver.run(form, run, workspace)?;
        if claim == Claim::Infeasible && run.confirms(form, claim) {
            self.certificate.replace(Some(run.point().z.clone()));
        }
        Ok(claim)
    }
}
