//! Dual affine scaling.

mod big_m;
mod series;

use std::convert::Infallible;

use dikin_core::{Attempt, Claim, ConeKind, ConicForm, Run, Settings, SolveError, Solver};

use super::equations::RefinedSystem;
use super::monitor::{Monitor, News};
use super::{Care, start};
use crate::methods::back_end::back_end;
use crate::supervise::{End, Intake, Row, supervise};
use big_m::BigM;
use series::Series;

const HIGHEST_ORDER: usize = 10;

const PATIENCE: usize = 30;

/// Dual affine scaling for linear programs.
///
/// It moves only the multipliers, which an artificial variable with a large cost (big M) makes feasible from
/// the start. Each step follows the steepest ascent of the dual objective in the metric that scales them all
/// to 1. The variables are the estimate that comes with that direction, and are feasible only near the end.
#[derive(Clone, Debug)]
pub struct DualAffine {
    settings: Settings,
    order: usize,
    centring: f64,
}

back_end!(DualAffine);

impl Default for DualAffine {
    fn default() -> Self {
        Self { settings: Settings::default(), order: 1, centring: 0.1 }
    }
}

impl DualAffine {
    /// Sets the order, from 1 to 10, of the power series with which a step follows the method's continuous
    /// trajectory. Each order costs one more solve with the same factor. The default, 1, is a straight step.
    #[must_use]
    pub fn order(mut self, order: usize) -> Self {
        self.order = order;
        self
    }

    /// Sets the weight of the logarithmic barrier that keeps the multipliers off the boundary, as a share of the
    /// estimated gap for each inequality: at least 0, which is pure affine scaling, and below 1. The default is 0.1.
    #[must_use]
    pub fn centring(mut self, share: f64) -> Self {
        self.centring = share;
        self
    }

    fn validate(&self) -> Result<(), SolveError> {
        if !(1..=HIGHEST_ORDER).contains(&self.order) {
            Err(SolveError::InvalidSetting { name: "order", range: "from 1 to 10" })
        } else if !(0.0..1.0).contains(&self.centring) {
            Err(SolveError::InvalidSetting { name: "centring", range: "at least 0 and below 1" })
        } else {
            Ok(())
        }
    }

    fn iterate(&self, mut dual: BigM, fraction: f64, monitor: &mut Monitor) -> Result<Infallible, End> {
        let (mut step, mut first_gap) = (None, None);
        loop {
            let tangent = dual.tangent(self.centring)?;
            let remaining = tangent.gap / *first_gap.get_or_insert(tangent.gap);
            monitor.observe(&dual.point, &dual.residuals, News { step, remaining, centrality: None })?;
            let series = Series::expand(&mut dual, tangent.direction, self.order);
            let (change, length) = series.step(fraction, tangent.limit);
            dual.advance(&change);
            step = Some(length);
        }
    }
}

impl Solver for DualAffine {
    const NAME: &'static str = "DualAffine";
    const CONES: &'static [ConeKind] = Self::CONE_KINDS;
    type Workspace = ();

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn run(&self, form: &ConicForm, run: &mut Run, _: &mut ()) -> Result<Claim, SolveError> {
        self.validate()?;
        // Steps of up to two thirds of the way to the boundary converge on degenerate problems too.
        const BOLD: f64 = 0.9;
        const SURE: f64 = 0.6;
        let plan = [
            Care::Usual.row(Attempt::Direct, BOLD),
            Care::Usual.row(Attempt::Cautious, SURE),
            Care::Cautious.row(Attempt::Cautious, SURE),
        ];
        supervise(form, run, Intake::Shrunk, &plan, |&Row { variant: (fraction, care), .. }, supervisor| {
            let problem = &care.problem(supervisor.form())?;
            let mut equations = RefinedSystem::new(problem, care, supervisor)?;
            Ok(Monitor::follow(problem, supervisor, PATIENCE, |monitor| {
                let start = monitor.starting_point().filter(|_| care == Care::Usual);
                let point = start::least_squares(problem, &mut equations, start)?;
                self.iterate(BigM::new(problem, equations, point), fraction, monitor)
            }))
        })
    }
}
