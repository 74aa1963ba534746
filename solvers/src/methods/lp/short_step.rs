//! Short-step path following.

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

/// The method keeps Σ(sᵢzᵢ − t)² within this multiple of t², and lowers t only within the smaller one.
const NEIGHBOURHOOD: f64 = 1.0 / 50.0;
const CENTRED: f64 = 1.0 / 200.0;

/// Short-step path following for linear programs: the method with the best known bound, and a slow one.
///
/// The problem is embedded in its self-dual model, where the start lies on the central path at t = 1. With n
/// complementary pairs, each iteration multiplies t by 1 − 1/(10√n) and takes one full Newton step, so a solve
/// takes about 200√n of them. The default limit is a million.
///
/// [`Iteration::centrality`](dikin_core::Iteration) records ‖s∘z − t‖₂/t, which stays within 1/√50.
#[derive(Clone, Debug)]
pub struct ShortStep {
    settings: Settings,
}

back_end!(ShortStep);

impl Default for ShortStep {
    fn default() -> Self {
        Self { settings: Settings::default() }.max_iterations(1_000_000)
    }
}

impl Solver for ShortStep {
    const NAME: &'static str = "ShortStep";
    const CONES: &'static [ConeKind] = Self::CONE_KINDS;
    type Workspace = ();

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn run(&self, form: &ConicForm, run: &mut Run, _: &mut ()) -> Result<Claim, SolveError> {
        let plan = [Care::Usual.row(Attempt::Direct, ()), Care::Cautious.row(Attempt::Cautious, ())];
        supervise(form, run, Intake::Shrunk, &plan, |&Row { variant: ((), care), .. }, supervisor| {
            let problem = &care.problem(supervisor.form())?;
            let equations = RefinedSystem::new(problem, care, supervisor)?;
            let point = start::central(
                problem,
                supervisor.settings().starting_point().filter(|_| care == Care::Usual),
            );
            let cut = 0.1 / point.pairs(problem).sqrt();
            // So many steps divide t by e³.
            let patience = (3.0 / cut) as usize;
            let newton = Newton::new(problem, equations, point);
            Ok(Monitor::follow(problem, supervisor, patience, |monitor| {
                iterate(problem, newton, cut, monitor)
            }))
        })
    }
}

fn iterate(
    problem: &Problem,
    mut newton: Newton,
    cut: f64,
    monitor: &mut Monitor,
) -> Result<Infallible, End> {
    let mut direction = Variables::origin(problem);
    let (mut t, mut step) = (1.0, None);
    loop {
        let deviation = deviation(problem, &newton.point, t);
        // Only rounding can supervise the iterate out.
        if deviation > NEIGHBOURHOOD || newton.point.tau <= 0.0 {
            return Err(End::Stalled);
        }
        let news = News { step, remaining: t, centrality: Some(deviation.sqrt()) };
        monitor.observe(&newton.point, &newton.residuals, news)?;

        let share = if deviation < CENTRED { cut } else { 0.0 };
        t *= 1.0 - share;
        newton.linearise()?;
        newton.direction(Goal { share, product: t, predictor: None }, &mut direction);
        newton.advance(Steps::both(1.0), &direction);
        step = Some(1.0);
    }
}

/// Σ(sᵢzᵢ − t)²/t² over all the complementary pairs.
fn deviation(problem: &Problem, point: &Variables, t: f64) -> f64 {
    let products = problem.layout.linear_rows().map(|i| point.s[i] * point.z[i]);
    products.chain([point.tau * point.kappa]).map(|product| (product / t - 1.0).powi(2)).sum()
}
