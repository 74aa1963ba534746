//! Potential reduction in a two-dimensional trust region.

mod function;
mod lanczos;
mod model;
mod plane;
mod spectrum;

use std::convert::Infallible;

use dikin_core::{Attempt, Claim, ConeKind, ConicForm, Run, Settings, SolveError, Solver};
use faer::Par;

use super::monitor::{Monitor, News};
use super::{Care, start};
use crate::methods::back_end::back_end;
use crate::newton::{Residuals, Variables};
use crate::scaling::Problem;
use crate::supervise::{End, Intake, Row, supervise};
use function::{Directions, Potential};
use model::Model;
use plane::Step;

/// The most equations for which the full decomposition is the default.
const SMALL: usize = 1000;

/// Lanczos iteration runs again after this many steps with momentum, or sooner once they gain little.
const MOMENTUM_STEPS: usize = 100;
const STEPS_AFTER_SLIGHT_GAIN: usize = 40;

/// A fall of the potential by this share of ρ lowers f by about the same share.
const SLIGHT_GAIN: f64 = 1e-2;

/// The steps in which the full decomposition must halve the residual. Lanczos goes on to the iteration limit.
const PATIENCE: usize = 50;

/// Potential reduction for linear programs, with each step found in a plane.
///
/// It puts the self-dual model's residual f on a simplex and lowers ρ log f − Σ log uᵢ. A trust region in the plane
/// of the gradient and either the last step or the direction of negative curvature gives a direction, and a line
/// search its length.
///
/// Up to 1000 rows and variables, not counting one bound on each, it decomposes the Hessian at every step and
/// reaches the tolerance. Beyond that it uses Lanczos iteration, factors nothing, and mostly ends in `Stopped` with
/// a rough answer. The default limit is 10,000 iterations.
#[derive(Clone, Debug)]
pub struct PotentialReduction {
    settings: Settings,
    /// `None` chooses by size.
    curvature: Option<Curvature>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Curvature {
    Lanczos,
    Full,
}

back_end!(PotentialReduction);

impl Default for PotentialReduction {
    fn default() -> Self {
        Self { settings: Settings::default(), curvature: None }.max_iterations(10_000)
    }
}

impl PotentialReduction {
    /// Finds negative curvature by Lanczos iteration, whatever the size, and so factors nothing.
    #[must_use]
    pub fn lanczos(mut self) -> Self {
        self.curvature = Some(Curvature::Lanczos);
        self
    }

    /// Finds negative curvature by a dense eigendecomposition at each step, whatever the size.
    #[must_use]
    pub fn full_decomposition(mut self) -> Self {
        self.curvature = Some(Curvature::Full);
        self
    }
}

impl Solver for PotentialReduction {
    const NAME: &'static str = "PotentialReduction";
    const CONES: &'static [ConeKind] = Self::CONE_KINDS;
    type Workspace = ();

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn run(&self, form: &ConicForm, run: &mut Run, _: &mut ()) -> Result<Claim, SolveError> {
        let plan = [
            Care::Usual.row(Attempt::Direct, ()),
            Care::Narrow.row(Attempt::Rescaled, ()),
            Care::Cautious.row(Attempt::Cautious, ()),
        ];
        supervise(form, run, Intake::Shrunk, &plan, |&Row { variant: ((), care), .. }, supervisor| {
            let problem = &care.problem(supervisor.form())?;
            let Some(model) = &Model::new(problem) else { return Ok(End::Stalled) };
            let u = match supervisor.settings().starting_point() {
                Some(start) if care == Care::Usual => model.unknowns(&start::central(problem, Some(start))),
                _ => model.centre(),
            };
            let by_size = if model.matrix.nrows() <= SMALL { Curvature::Full } else { Curvature::Lanczos };
            let curvature = self.curvature.unwrap_or(by_size);
            let patience = if curvature == Curvature::Full { PATIENCE } else { usize::MAX };
            let descent = Reducer {
                momentum: vec![0.0; u.len()],
                potential: Potential::new(model, u),
                curvature,
                radius: plane::WIDEST_RADIUS,
                until_curvature: 0,
                par: dikin_kernels::threads::par(supervisor.settings().threads),
            };
            Ok(Monitor::follow(problem, supervisor, patience, |monitor| descent.iterate(problem, monitor)))
        })
    }
}

struct Reducer<'a> {
    potential: Potential<'a>,
    curvature: Curvature,
    /// The last step.
    momentum: Vec<f64>,
    radius: f64,
    /// The number of steps with momentum before negative curvature takes its place.
    until_curvature: usize,
    par: Par,
}

impl Reducer<'_> {
    fn iterate(mut self, problem: &Problem, monitor: &mut Monitor) -> Result<Infallible, End> {
        let (mut point, mut residuals) = (Variables::origin(problem), Residuals::zeros(problem));
        let (first_square, mut step) = (self.potential.square, None);
        loop {
            self.potential.model.read(&self.potential.u, &mut point);
            residuals.evaluate(problem, &point);
            let remaining = (self.potential.square / first_square).sqrt();
            monitor.observe(&point, &residuals, News { step, remaining, centrality: None })?;
            let Step { mut direction, length, gain } = self.step().ok_or(End::Stalled)?;
            self.potential.advance(length, &mut direction);
            if gain < SLIGHT_GAIN * self.potential.rho {
                self.until_curvature = self.until_curvature.min(STEPS_AFTER_SLIGHT_GAIN);
            }
            (self.momentum, step) = (direction, Some(length));
        }
    }

    fn step(&mut self) -> Option<Step> {
        let Self { potential, radius, .. } = self;
        if self.until_curvature > 0 {
            self.until_curvature -= 1;
            let metric = potential.diagonal_metric();
            let gradient = metric.step(&metric.gradient(potential.gradient()));
            if let Some(step) = plane::search(potential, [&self.momentum, &gradient], radius) {
                return Some(step);
            }
        }
        let Directions { gradient, negative_curvature } = match self.curvature {
            Curvature::Full => spectrum::directions(potential, self.par)?,
            Curvature::Lanczos => {
                self.until_curvature = MOMENTUM_STEPS;
                lanczos::directions(potential)?
            }
        };
        plane::search(potential, [&gradient, negative_curvature.as_ref().unwrap_or(&self.momentum)], radius)
    }
}
