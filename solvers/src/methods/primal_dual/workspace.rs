//! The problem and its iterate, as they are kept from attempt to attempt and from solve to solve.

use dikin_core::{Claim, Cone, ConeKind, ConicForm, Face, Point};
use dikin_kernels::dense::{self, Wide as DoubleDouble};
use dikin_kernels::ldl::Options;
use dikin_kernels::threads;
use faer::Par;

use super::active_set::ActiveSet;
use super::path::{Halt, follow};
use super::plan::{Refit, Start, Variant, When};
use super::step::Stepper;
use super::termination::Termination;
use super::tuning::{BEARABLE_DIGITS, HEADROOM, HEADROOM_WITH_LOG_DET, HUGE, Rules};
use crate::cones::psd::{LARGEST_RESERVED, room_for};
use crate::cones::{Role, role_of};
use crate::newton::augmented::Augmented;
use crate::newton::schur::Schur;
use crate::newton::{Iterate, View};
use crate::scaling::{Arrangement, Equilibration, Problem};
use crate::setback::Setback;
use crate::side::BySide;
use crate::supervise::{End, Intake, Row, Supervisor};

/// The factorisations that an ordering is to pay for: of a prepared model, of a single solve, and of one
/// with equalities alone, whose start is the answer but for its regularisation.
const PREPARED_FACTORISATIONS: usize = 1000;
const FACTORISATIONS: usize = 16;
const FACTORISATIONS_OF_EQUALITIES: usize = 2;
/// The operations of a solve for each number that the blocks hold, at the least.
const WORK_PER_NUMBER: f64 = 512.0;

/// What [`PrimalDual`](super::PrimalDual) keeps between the solves of a prepared model.
#[derive(Default)]
pub struct Workspace {
    attempts: Attempts,
    best: Point,
    /// Whether the first solve of a prepared model found a face.
    has_face: Option<bool>,
}

#[derive(Default)]
pub(super) struct Attempts {
    state: Option<State>,
    is_prepared: bool,
    /// Whether the iterate holds the optimum of the last solve, and whether it will hold that of this one.
    is_warm: bool,
    is_solved: bool,
    /// How the last attempt ended.
    has_crawled: bool,
    growth: f64,
}

struct State {
    problem: Problem,
    is_presolved: bool,
    /// The count of the problem's reshapes for which the system was built.
    reshapes: usize,
    system: System,
}

#[allow(clippy::large_enum_variant, reason = "one value for each solve")]
enum System {
    Augmented(Augmented, ActiveSet),
    /// The second iterate takes over when rounding holds the first up.
    Schur(Schur<f64>, Option<Box<Schur<DoubleDouble>>>),
}

fn is_matrix(cone: &Cone) -> bool {
    cone.kind() == ConeKind::Semidefinite
}

/// The threads for the dense work on a form's blocks, if there is enough of it.
pub(super) fn dense_parallelism(form: &ConicForm, threads: usize) -> Par {
    let par = threads::par(threads);
    let room = |&cone| if let Role::Matrix(order) = role_of(cone) { room_for(order) } else { 0.0 };
    let matrices = form.cones().iter().filter(|cone| is_matrix(cone));
    dense::par_for((WORK_PER_NUMBER * matrices.map(room).sum::<f64>()) as usize, par)
}

impl Workspace {
    /// Readies it for a solve of `form`. A prepared model that has no interior needs presolve to be solved
    /// rightly, and so starts afresh each time.
    pub(super) fn begin(&mut self, form: &ConicForm, is_prepared: bool) -> (&mut Attempts, Intake<'_>) {
        let is_prepared = is_prepared && !*self.has_face.get_or_insert_with(|| Face::find(form).is_some());
        let Attempts { state, is_solved, .. } = &mut self.attempts;
        state.take_if(|state| !is_prepared || !state.problem.fits(form));
        let is_warm = std::mem::take(is_solved) && state.is_some();
        (self.attempts.is_prepared, self.attempts.is_warm, self.attempts.has_crawled) =
            (is_prepared, is_warm, false);
        (
            &mut self.attempts,
            if is_prepared { Intake::Unchanged(&mut self.best) } else { Intake::Restructured },
        )
    }
}

impl Attempts {
    pub(super) fn make(&mut self, row: &Row<Variant>, supervisor: &mut Supervisor) -> Result<End, Setback> {
        if !self.is_due(row.variant, supervisor) {
            return Ok(End::Stalled);
        }
        let known =
            self.state.take().filter(|state| self.is_prepared || state.is_presolved == row.is_presolved);
        let state = self.state.insert(match known {
            Some(state) => state.refit(row.variant.refit, self.is_prepared, supervisor)?,
            None => State::new(row, self.is_prepared, supervisor)?,
        });
        let (halt, growth) = state.run(row.variant, supervisor)?;
        (self.has_crawled, self.growth) = (matches!(halt, Halt::Crawling), growth);
        self.is_solved = matches!(halt, Halt::Ended(End::Verdict(Claim::Optimal)));
        Ok(if let Halt::Ended(end) = halt { end } else { End::Stalled })
    }

    fn is_due(&mut self, variant: Variant, supervisor: &Supervisor) -> bool {
        let Some(State { problem, system, .. }) = &mut self.state else {
            let is_extended = self.is_prepared && supervisor.settings().earlier_optimum().is_some();
            let has_blocks = supervisor.form().cones().iter().any(is_matrix);
            return variant.when == When::Always
                || (variant.when == When::Extended && is_extended && !has_blocks);
        };
        let is_huge = !problem.has_blocks() && HUGE.contains(&self.growth);
        match (variant.when, system) {
            (When::Always, _) => true,
            (When::Extended, _) => false,
            (When::Warm, _) if !self.is_warm || variant.start != Start::ActiveSet => self.is_warm,
            (When::Warm, System::Augmented(_, active_set)) => active_set.is_worth_trying(problem),
            (When::Warm, System::Schur(..)) => false,
            (When::Restructured, _) => supervisor.is_restructured(),
            (When::Vectors, _) => !problem.has_blocks(),
            (When::Blocks, _) => problem.has_blocks(),
            (When::Crawled, _) => self.has_crawled,
            (When::Lopsided, system) => problem.is_lopsided(system.slacks()),
            (When::Huge, _) => is_huge && !problem.is_polyhedral(),
        }
    }
}

impl System {
    fn new(
        problem: &Problem,
        is_presolved: bool,
        is_prepared: bool,
        supervisor: &Supervisor,
    ) -> Result<Self, Setback> {
        let (form, threads) = (supervisor.form(), supervisor.settings().threads);
        if !problem.has_blocks() {
            let expected_factorisations = match form.theta() {
                _ if is_prepared => PREPARED_FACTORISATIONS,
                0 => FACTORISATIONS_OF_EQUALITIES,
                _ => FACTORISATIONS,
            };
            let options = Options { threads, expected_factorisations, careful: !is_presolved };
            return Ok(Self::Augmented(
                Augmented::new(problem, options, supervisor.alarm())?,
                ActiveSet::new(problem),
            ));
        }
        // A re-solve of small blocks must not allocate when it first needs their factor, or more digits.
        let is_small =
            is_prepared && problem.blocks().iter().all(|placed| placed.block.order() <= LARGEST_RESERVED);
        let plain = Schur::new(problem, form, !is_small, threads::par(threads), supervisor.alarm())?;
        let is_reserved = is_small && plain.precise_cost(problem) <= BEARABLE_DIGITS;
        Ok(Self::Schur(plain, is_reserved.then(|| precise(problem, supervisor)).transpose()?))
    }

    fn slacks(&self) -> &[f64] {
        match self {
            Self::Augmented(iterate, _) => &iterate.point.s,
            Self::Schur(iterate, _) => iterate.slacks(),
        }
    }
}

fn precise(problem: &Problem, supervisor: &Supervisor) -> Result<Box<Schur<DoubleDouble>>, Setback> {
    let par = threads::par(supervisor.settings().threads);
    Schur::new(problem, supervisor.form(), false, par, supervisor.alarm()).map(Box::new)
}

impl State {
    fn new(row: &Row<Variant>, is_prepared: bool, supervisor: &Supervisor) -> Result<Self, Setback> {
        let may_reduce_faces = row.is_presolved && supervisor.settings().starting_point().is_none();
        let arrangement = Arrangement {
            lasting: is_prepared,
            may_reduce_faces,
            log_det_weights: supervisor.log_det_weights(),
        };
        let mut problem = Problem::new(supervisor.form(), arrangement)?;
        let effort =
            if let Refit::Afresh(effort) = row.variant.refit { effort } else { Equilibration::Quick };
        problem.load(supervisor.form(), effort);
        let system = System::new(&problem, row.is_presolved, is_prepared, supervisor)?;
        Ok(Self { reshapes: problem.reshapes, problem, is_presolved: row.is_presolved, system })
    }

    /// Gives the problem the form's numbers, scaled for an attempt.
    fn refit(mut self, refit: Refit, is_prepared: bool, supervisor: &Supervisor) -> Result<Self, Setback> {
        let (form, problem, system) = (supervisor.form(), &mut self.problem, &mut self.system);
        let mut has_new_matrices = true;
        match (refit, &*system) {
            (Refit::Reload, _) => has_new_matrices = problem.reload(form),
            (Refit::Afresh(effort), _) => problem.load(form, effort),
            (Refit::Tilt | Refit::Leap, _) => {
                problem.tilt(form, system.slacks(), matches!(refit, Refit::Leap))
            }
            (Refit::ByIterate, System::Augmented(iterate, _)) => {
                problem.rescale(form, &iterate.point.x, iterate.point.tau)
            }
            (Refit::Keep, _) | (Refit::ByIterate, System::Schur(..)) => {}
        }
        if std::mem::replace(&mut self.reshapes, problem.reshapes) != problem.reshapes {
            *system = System::new(problem, self.is_presolved, is_prepared, supervisor)?;
        }
        match system {
            System::Augmented(iterate, active_set) => {
                iterate.set_alarm(supervisor.alarm());
                if has_new_matrices {
                    active_set.forget_factor();
                    iterate.load(problem);
                }
            }
            System::Schur(iterate, _) => iterate.load(problem, supervisor.alarm()),
        }
        Ok(self)
    }

    /// Makes an attempt, and tells how it ended and how far its iterate had grown.
    fn run(&mut self, variant: Variant, supervisor: &mut Supervisor) -> Result<(Halt, f64), Setback> {
        let (problem, Variant { start, pace, may_restart, .. }) = (&self.problem, variant);
        let rules = Rules::new(problem, pace, start == Start::Centre && !problem.has_blocks(), may_restart);
        let mut termination = Termination::new(rules, supervisor);
        let mut run = |iterate: &mut dyn Iterate, cost_of_digits: f64, supervisor: &mut Supervisor| {
            termination.forget_best();
            let Err(halt) =
                follow(iterate, problem, Stepper::new(rules, cost_of_digits), &mut termination, supervisor);
            match halt {
                Halt::Ended(end) => Halt::Ended(termination.conclude(iterate, problem, end, supervisor)),
                Halt::Crawling | Halt::NeedsDigits => {
                    supervisor.shelve(|point| iterate.write(problem, View::Best, Claim::Optimal, point));
                    halt
                }
            }
        };
        let given = supervisor.settings().starting_point();
        let halt = match &mut self.system {
            System::Augmented(iterate, active_set) => {
                match start {
                    Start::ActiveSet => {
                        return Ok((active_set.guess(iterate, problem, supervisor).into(), 0.0));
                    }
                    Start::NearLast => match supervisor.settings().earlier_optimum() {
                        Some(earlier) if iterate.start_near_earlier(problem, earlier) => {}
                        Some(_) => return Ok((End::Stalled.into(), 0.0)),
                        None => iterate.start_near_best(problem),
                    },
                    Start::Usual => iterate.start_by_least_squares(problem, given),
                    Start::Centre | Start::Larger | Start::Small => iterate.start_embedded(problem),
                }
                active_set.forget_factor();
                let halt = run(iterate, f64::INFINITY, supervisor);
                if matches!(halt, Halt::Ended(End::Verdict(_))) {
                    iterate.keep_as_best(problem);
                }
                halt
            }
            System::Schur(plain, spare) => {
                let has_log_det = problem.blocks().iter().any(|placed| placed.weight > 0.0);
                let usual = if has_log_det { HEADROOM_WITH_LOG_DET } else { HEADROOM };
                let started = match (start, given) {
                    (Start::ActiveSet | Start::NearLast, _) => plain.start_near_last(problem),
                    (Start::Usual, Some(values)) => plain.start_from(problem, usual, values),
                    (Start::Usual, None) => plain.start_at_centre(problem, usual, 0.0),
                    (Start::Centre, _) => plain.start_at_centre(problem, HEADROOM, 0.0),
                    (Start::Larger, _) => plain.start_at_centre(problem, HEADROOM, pace.growth()),
                    (Start::Small, _) => plain.start_at_centre(problem, BySide::both(1.0), 0.0),
                };
                let cost = plain.precise_cost(problem);
                let mut halt = started.map_or_else(Halt::from, |()| run(plain, cost, supervisor));
                if matches!(halt, Halt::NeedsDigits) {
                    let precise = spare.take().map_or_else(|| precise(problem, supervisor), Ok)?;
                    let precise = &mut **spare.insert(precise);
                    precise.load(problem, supervisor.alarm());
                    precise.copy_from(problem, plain);
                    halt = precise
                        .settle(problem)
                        .map_or_else(Halt::from, |()| run(precise, f64::INFINITY, supervisor));
                    plain.copy_from(problem, precise);
                }
                halt
            }
        };
        Ok((halt, termination.growth))
    }
}
