//! The barrier method: minimise t·f(x) + F(s) by Newton's method, for a rising t.

mod path;

use std::convert::Infallible;

use dikin_core::{Claim, ConeKind, ConicForm, Run, Settings, SolveError, Solver};

use crate::methods::back_end::back_end;
use crate::methods::primal::{ByShape, Guess, InteriorPoint, PLAN};
use crate::methods::{gauge, has_objective};
use crate::setback::Setback;
use crate::supervise::{End, Intake, Supervisor, supervise};
pub(crate) use path::{Path, Standing};

pub(crate) const DEFAULT_MU: f64 = 20.0;

/// Within this multiple of the tolerance a centre may pass the checker, and rounding may keep Newton from one.
const NEAR: f64 = 100.0;
/// The further steps after which a slow centring that near is given up, without a passable answer and with one.
const PATIENCE: usize = 26;
const PATIENCE_WITH_ANSWER: usize = 2;
/// Late in the solve, rounding is the likely cause of a centring that needs more steps than this. A centring
/// tolerance of the user's counts as flat.
const SLOW: ByShape<usize> = ByShape { flat: 12, curved: 4 };
/// t stops growing when the gap is this share of the tolerance.
const HOPELESS: f64 = 1e-4;

/// The barrier method, for every cone.
///
/// It centres t·f(x) + F(s) by Newton's method with backtracking, multiplies t by μ, and stops when the
/// gap Σθᵢ/t is within the tolerance. Its multipliers are those of the central path. It needs no feasible
/// start. The history's `gap` is Σθᵢ/t in the objective's own units.
#[derive(Clone, Debug)]
pub struct Barrier {
    settings: Settings,
    mu: f64,
    initial_t: Option<f64>,
    centring_tolerance: Option<f64>,
}

impl Default for Barrier {
    fn default() -> Self {
        let mut settings = Settings::default();
        settings.max_iterations = 1000;
        Self { settings, mu: DEFAULT_MU, initial_t: None, centring_tolerance: None }
    }
}

back_end!(Barrier: SecondOrder, Semidefinite, Exponential, Power);

impl Barrier {
    /// Sets the factor by which t grows after each centring, above 1. The default is 20. On curved cones
    /// t grows by less for a while after a centring that takes long.
    #[must_use]
    pub fn mu(mut self, mu: f64) -> Self {
        self.mu = mu;
        self
    }

    /// Sets the first t, so that the first centre has the gap Σθᵢ/t. By default the objective and the
    /// barrier pull equally at the start.
    #[must_use]
    pub fn initial_t(mut self, t: f64) -> Self {
        self.initial_t = Some(t);
        self
    }

    /// Ends a centring when λ²/2, for Newton's decrement λ, is at most this: above 0 and below 0.5.
    /// The gap there is (Σθᵢ − λ²)/t. The default is 0.25, or 0.02 with curved cones.
    #[must_use]
    pub fn centring_tolerance(mut self, tolerance: f64) -> Self {
        self.centring_tolerance = Some(tolerance);
        self
    }

    fn validate(&self) -> Result<(), SolveError> {
        let (name, range) = if !(self.mu > 1.0 && self.mu.is_finite()) {
            ("mu", "finite and above 1")
        } else if self.initial_t.is_some_and(|t| !(t > 0.0 && t.is_finite())) {
            ("initial_t", "finite and above 0")
        } else if self.centring_tolerance.is_some_and(|tolerance| !(tolerance > 0.0 && tolerance < 0.5)) {
            ("centring_tolerance", "above 0 and below 0.5")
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
        if let Some(t) = self.initial_t.filter(|_| is_first) {
            iterate.nu = 1.0 / (t * iterate.objective_unit());
        }
        let slow = SLOW.pick(iterate.is_polyhedral() || self.centring_tolerance.is_some());
        let mut path = Path::new(iterate, self.mu, self.centring_tolerance);
        let Err(end) = follow(&mut path, slow, supervisor);
        Ok(path.iterate.conclude(end, supervisor))
    }
}

impl Solver for Barrier {
    const NAME: &'static str = "Barrier";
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

fn follow(path: &mut Path, slow: usize, supervisor: &mut Supervisor) -> Result<Infallible, End> {
    let (form, tolerance) = (supervisor.form(), supervisor.settings().tolerance);
    let has_objective = has_objective(form);
    let (mut last_step, mut has_answer) = (None, false);
    loop {
        let standing = path.survey()?;
        let (gap, is_lost) = (path.gap(), path.is_lost());
        let Path { iterate, newton, centring_steps, .. } = path;
        let recorded = last_step.map_or(Ok(()), |step| {
            let dual_residual = iterate.dual_residual();
            let iteration = iterate.iteration(form.offset(), dual_residual, gap, step);
            supervisor.record(iteration, |point| iterate.write_primal(point))
        });
        if !has_objective && iterate.primal_residual() <= tolerance {
            supervisor.offer(Claim::Optimal, |point| iterate.write_primal(point))?;
        }
        match standing {
            Standing::Infeasible => {
                supervisor.offer(Claim::Infeasible, |point| iterate.write_estimate(newton, &[], point))?;
            }
            Standing::Unbounded => {
                supervisor
                    .offer(Claim::Unbounded, |point| iterate.write_ray(&iterate.displacement(), point))?;
            }
            Standing::Centre | Standing::Centring => {}
        }

        let goal = tolerance * iterate.objective_size(gauge(supervisor));
        let overdue = centring_steps.saturating_sub(slow);
        if gap <= NEAR * NEAR * goal && overdue > 0 {
            iterate.damp();
        }
        let is_near = gap <= NEAR * goal;
        let is_blurred = is_near && overdue >= if has_answer { PATIENCE_WITH_ANSWER } else { PATIENCE };
        let has_stalled = is_lost || is_blurred || gap < HOPELESS * goal;
        let go_on =
            recorded.and(supervisor.may_step()).and(if has_stalled { Err(End::Stalled) } else { Ok(()) });
        let is_centred = standing == Standing::Centre;
        if go_on.is_err() || (is_near && (is_centred || overdue > 0)) {
            let dx = if is_centred { &newton.x[..] } else { &[] };
            let write = |point: &mut _| iterate.write_estimate(newton, dx, point);
            // A centre that passes short of the goal is only kept, in case no later one does.
            if gap <= goal || !is_centred || go_on.is_err() {
                supervisor.offer(Claim::Optimal, write)?;
            } else {
                has_answer |= supervisor.shelve(write);
            }
        }
        go_on?;
        last_step = path.proceed(standing, 0.5 * goal)?;
    }
}
