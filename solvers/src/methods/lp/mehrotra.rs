//! Mehrotra's predictor-corrector method.

use std::convert::Infallible;

use dikin_core::{Attempt, Claim, ConeKind, ConicForm, Run, Settings, SolveError, Solver};

use super::direction::{Goal, Newton};
use super::equations::RefinedSystem;
use super::monitor::{Monitor, News};
use super::{Care, start};
use crate::methods::back_end::back_end;
use crate::newton::Variables;
use crate::scaling::Problem;
use crate::side::Steps;
use crate::supervise::{End, Intake, Row, supervise};

/// The share of the way to the boundary that a step takes.
const STEP_FRACTION: f64 = 0.99;

const PATIENCE: usize = 15;

/// Mehrotra's predictor-corrector method in its textbook form, for linear programs.
///
/// It starts from his least-squares point, centres by σ = (μ_aff/μ)³, and takes separate primal and dual
/// steps. If that stalls, as it must without an optimum, the same steps are taken in the self-dual model.
#[derive(Clone, Debug, Default)]
pub struct Mehrotra {
    settings: Settings,
}

back_end!(Mehrotra);

#[derive(Clone, Copy)]
enum Target {
    Plain,
    SelfDual,
}

impl Solver for Mehrotra {
    const NAME: &'static str = "Mehrotra";
    const CONES: &'static [ConeKind] = Self::CONE_KINDS;
    type Workspace = ();

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn run(&self, form: &ConicForm, run: &mut Run, _: &mut ()) -> Result<Claim, SolveError> {
        const PLAN: [Row<(Target, Care)>; 3] = [
            Care::Usual.row(Attempt::Direct, Target::Plain),
            Care::Usual.row(Attempt::Embedded, Target::SelfDual),
            Care::Cautious.row(Attempt::Cautious, Target::SelfDual),
        ];
        supervise(form, run, Intake::Shrunk, &PLAN, |&Row { variant: (model, care), .. }, supervisor| {
            let problem = &care.problem(supervisor.form())?;
            let mut equations = RefinedSystem::new(problem, care, supervisor)?;
            Ok(Monitor::follow(problem, supervisor, PATIENCE, |monitor| {
                let point = match model {
                    Target::Plain => start::least_squares(problem, &mut equations, monitor.starting_point())?,
                    Target::SelfDual => start::central(problem, None),
                };
                iterate(problem, Newton::new(problem, equations, point), monitor)
            }))
        })
    }
}

fn iterate(problem: &Problem, mut newton: Newton, monitor: &mut Monitor) -> Result<Infallible, End> {
    let (mut predictor, mut direction) = (Variables::origin(problem), Variables::origin(problem));
    let first_mu = newton.point.mu(problem);
    let mut residuals_left = Steps::both(1.0);
    let mut step = None;
    loop {
        let mu = newton.point.mu(problem);
        let remaining = residuals_left.primal.max(residuals_left.dual).max(mu / first_mu);
        monitor.observe(&newton.point, &newton.residuals, News { step, remaining, centrality: None })?;
        newton.linearise()?;

        newton.direction(Goal { share: 1.0, product: 0.0, predictor: None }, &mut predictor);
        let mut predicted = newton.point.clone();
        predicted.advance(predicted.longest_steps(problem, &predictor).map(|step| step.min(1.0)), &predictor);
        let affine_mu = predicted.complementarity() / newton.point.pairs(problem);
        let sigma = if mu > 0.0 { (affine_mu / mu).clamp(0.0, 1.0).powi(3) } else { 0.0 };

        // In the self-dual model the residuals must fall no faster than μ.
        let share = if newton.point.is_embedded() { 1.0 - sigma } else { 1.0 };
        newton.direction(Goal { share, product: sigma * mu, predictor: Some(&predictor) }, &mut direction);
        let steps =
            newton.point.longest_steps(problem, &direction).map(|step| (STEP_FRACTION * step).min(1.0));
        newton.advance(steps, &direction);
        residuals_left.primal *= 1.0 - share * steps.primal;
        residuals_left.dual *= 1.0 - share * steps.dual;
        step = Some(steps.least());
    }
}
