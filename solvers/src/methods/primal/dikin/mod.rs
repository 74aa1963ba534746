//! Dikin's method, or primal affine scaling: go towards the best point of the ellipsoid that the
//! barrier's Hessian puts around the iterate.

mod descent;

use dikin_core::{Claim, ConeKind, ConicForm, Run, Settings, SolveError, Solver};

use crate::methods::back_end::back_end;
use crate::methods::primal::{Guess, InteriorPoint, PLAN};
use crate::setback::Setback;
use crate::supervise::{End, Intake, Supervisor, supervise};
use descent::{Descent, Rules};

/// Plain long steps that need more than this are creeping from vertex to vertex.
const MOST_PLAIN_STEPS: usize = 200;

/// Dikin's method of primal affine scaling, for linear, second-order and semidefinite cones.
///
/// Each step heads for the best point of the ellipsoid ΔsᵀF″(s)Δs ≤ 1 that meets the equalities. That is
/// the method's standard form if all inequalities are bounds, and its inequality form if there are no
/// equalities. The history's `gap` is an estimate in the objective's own units.
#[derive(Clone, Debug)]
pub struct Dikin {
    settings: Settings,
    /// `None` for the short step.
    fraction: Option<f64>,
    two_phase: bool,
    potential_push: Option<bool>,
    centring: f64,
}

impl Default for Dikin {
    fn default() -> Self {
        let mut settings = Settings::default();
        settings.max_iterations = 2000;
        Self { settings, fraction: Some(0.95), two_phase: false, potential_push: None, centring: 0.0 }
    }
}

back_end!(Dikin: SecondOrder, Semidefinite);

impl Dikin {
    /// Steps this fraction of the way to the boundary, strictly between 0 and 1. The default is 0.95.
    #[must_use]
    pub fn long_step(mut self, fraction: f64) -> Self {
        self.fraction = Some(fraction);
        self
    }

    /// Steps to the edge of the ellipsoid, as Dikin did.
    #[must_use]
    pub fn short_step(mut self) -> Self {
        self.fraction = None;
        self
    }

    /// Starts with an artificial variable at a high price in the objective. This is the default.
    #[must_use]
    pub fn big_m(mut self) -> Self {
        self.two_phase = false;
        self
    }

    /// Starts by minimising the artificial variable alone.
    #[must_use]
    pub fn two_phase(mut self) -> Self {
        self.two_phase = true;
        self
    }

    /// Whether to move away from the boundary after each step, at a constant objective. By default this
    /// is done on curved cones, where plain steps can end short of the optimum, and after plain steps stall.
    #[must_use]
    pub fn potential_push(mut self, push: bool) -> Self {
        self.potential_push = Some(push);
        self
    }

    /// Adds the barrier's pull to each direction, weighted by this share of the mean complementarity:
    /// at least 0, which is the default, and below 1.
    #[must_use]
    pub fn centring(mut self, share: f64) -> Self {
        self.centring = share;
        self
    }

    fn validate(&self) -> Result<(), SolveError> {
        let (name, range) = if self.fraction.is_some_and(|fraction| !(fraction > 0.0 && fraction < 1.0)) {
            ("long_step", "strictly between 0 and 1")
        } else if !(0.0..1.0).contains(&self.centring) {
            ("centring", "at least 0 and below 1")
        } else {
            return Ok(());
        };
        Err(SolveError::InvalidSetting { name, range })
    }

    fn attempt(&self, guess: Guess, supervisor: &mut Supervisor) -> Result<End, Setback> {
        let is_first = guess == Guess::First;
        let mut iterate = InteriorPoint::new(supervisor.form(), guess, supervisor)?;
        if iterate.start(supervisor.settings().starting_point().filter(|_| is_first), guess).is_err() {
            return Ok(supervisor.explain(End::Stalled));
        }
        let pushes = self.potential_push.unwrap_or(!(is_first && iterate.is_polyhedral()));
        let can_hand_over = !pushes && self.potential_push.is_none() && self.fraction.is_some();
        let rules = Rules {
            fraction: self.fraction,
            two_phase: self.two_phase && is_first,
            pushes,
            centring: self.centring,
            most_steps: if can_hand_over { MOST_PLAIN_STEPS } else { usize::MAX },
        };
        let mut descent = Descent::new(iterate, rules);
        let Err(end) = descent.run(supervisor);
        Ok(descent.iterate.conclude(end, supervisor))
    }
}

impl Solver for Dikin {
    const NAME: &'static str = "Dikin";
    const CONES: &'static [ConeKind] = Self::CONE_KINDS;
    type Workspace = ();

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn run(&self, form: &ConicForm, run: &mut Run, (): &mut ()) -> Result<Claim, SolveError> {
        self.validate()?;
        supervise(form, run, Intake::Shrunk, &PLAN, |row, supervisor| self.attempt(row.variant, supervisor))
    }
}
