//! The search's link to the original form: it checks points, solves conic subproblems and keeps the score.

mod continuous;
mod program;
mod restriction;
mod score;

use std::collections::HashMap;

use dikin_core::{Checker, Claim, ConicForm, Point, Run, Settings, SolveError, StopReason};
use dikin_simplex::Interval;

pub(crate) use continuous::Continuous;
use restriction::Restriction;

/// A point of the linear relaxation is held to this share of the tolerance. It lies outside the cones, and by using up
/// the whole tolerance it could seem better than the true optimum.
const STRICTNESS: f64 = 1e-3;

/// When a search may end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Targets {
    pub(crate) gap: f64,
    pub(crate) max_nodes: usize,
    pub(crate) max_memory: usize,
}

/// Why the whole search ends early.
#[derive(Debug)]
pub(crate) enum Halt {
    Limit(StopReason),
    /// The objective improves for ever along this ray, if any point is feasible.
    Ray(Vec<f64>),
    Refused(SolveError),
}

/// What the back end made of the form with its integers relaxed to ranges. Both verdicts have been checked.
#[derive(Debug)]
pub(crate) enum Relaxed {
    Optimal {
        bound: f64,
        point: Point,
    },
    /// The point has multipliers only.
    Infeasible(Point),
    Unknown,
}

impl Relaxed {
    pub(crate) fn bound(&self) -> f64 {
        match self {
            Self::Optimal { bound, .. } => *bound,
            Self::Infeasible(_) => f64::INFINITY,
            Self::Unknown => f64::NEG_INFINITY,
        }
    }

    pub(crate) fn point(&self) -> Option<&Point> {
        match self {
            Self::Optimal { point, .. } | Self::Infeasible(point) => Some(point),
            Self::Unknown => None,
        }
    }
}

/// The best point so far, which the checker has found feasible. It has no multipliers until a subproblem gives them.
#[derive(Debug)]
struct Incumbent {
    point: Point,
    objective: f64,
}

pub(crate) struct Referee<'a> {
    form: &'a ConicForm,
    run: &'a mut Run,
    continuous: &'a dyn Continuous,
    pub(crate) targets: Targets,
    checker: Checker,
    incumbent: Option<Incumbent>,
    /// For each assignment of the integers that the back end has seen, the bound that it proved.
    assignments: HashMap<Vec<u64>, f64>,
    has_solved_relaxation: bool,
    /// The proof, if the relaxation is infeasible.
    certificate: Option<Vec<f64>>,
    bound: f64,
    nodes: usize,
    /// The Newton steps of all subproblems.
    pub(crate) steps: usize,
}

impl<'a> Referee<'a> {
    pub(crate) fn new(
        form: &'a ConicForm,
        run: &'a mut Run,
        continuous: &'a dyn Continuous,
        targets: Targets,
    ) -> Self {
        Self {
            checker: Checker::new(run.settings().tolerance),
            incumbent: None,
            assignments: HashMap::new(),
            has_solved_relaxation: false,
            certificate: None,
            bound: f64::NEG_INFINITY,
            nodes: 0,
            steps: 0,
            form,
            run,
            continuous,
            targets,
        }
    }

    pub(crate) fn settings(&self) -> &Settings {
        self.run.settings()
    }

    pub(crate) fn may_go_on(&self) -> Result<(), Halt> {
        self.run.may_go_on().map_err(Halt::Limit)
    }

    /// The form's variables at the best point.
    pub(crate) fn incumbent(&self) -> Option<&[f64]> {
        self.incumbent.as_ref().map(|incumbent| &incumbent.point.x[..])
    }

    /// The minimised objective at the best point; +∞ without one.
    pub(crate) fn objective(&self) -> f64 {
        self.incumbent.as_ref().map_or(f64::INFINITY, |incumbent| incumbent.objective)
    }

    /// Rounds the integers of values by origin, and keeps the point if it is feasible and the best so far.
    /// Says whether it is feasible.
    pub(crate) fn offer(&mut self, values: &[Interval]) -> Result<bool, Halt> {
        let mut point = Point::default();
        point.x = values[..self.form.variables()].iter().map(|value| value.lower + 0.0).collect();
        self.form.integers().iter().for_each(|&j| point.x[j] = point.x[j].round() + 0.0);
        if Checker::new(STRICTNESS * self.settings().tolerance).is_feasible(self.form, &point.x) {
            self.consider(point)
        } else {
            Ok(false)
        }
    }

    fn consider(&mut self, point: Point) -> Result<bool, Halt> {
        if !self.checker.is_feasible(self.form, &point.x) {
            return Ok(false);
        }
        let objective = self.form.sense().sign() * self.form.objective_at(&point.x);
        if objective < self.objective() {
            self.incumbent = Some(Incumbent { point, objective });
            self.log()?;
        }
        Ok(true)
    }

    /// Tries the integers of a point that someone suggests, if it has them all.
    pub(crate) fn try_start(&mut self, x: &[f64]) -> Result<(), Halt> {
        if self.form.integers().iter().all(|&j| j < x.len()) {
            self.solve_within(&x.iter().map(|x| Interval::point(x.round())).collect::<Vec<_>>())?;
        }
        Ok(())
    }

    fn assignment(&self, ranges: &[Interval]) -> Option<Vec<u64>> {
        let ranges = self.form.integers().iter().map(|&j| ranges[j]);
        ranges.map(|range| range.is_point().then(|| (range.lower + 0.0).to_bits())).collect()
    }

    /// The bound that the back end proved with the integers fixed at these values by origin, if it has tried them.
    pub(crate) fn known_bound(&self, values: &[Interval]) -> Option<f64> {
        self.assignments.get(&self.assignment(values)?).copied()
    }

    /// Solves the form with no integer restricted, unless that has been done.
    pub(crate) fn solve_relaxation(&mut self) -> Result<Relaxed, Halt> {
        if self.has_solved_relaxation {
            return Ok(Relaxed::Unknown);
        }
        let relaxed = self.solve_within(&vec![Interval::FREE; self.form.variables()])?;
        self.has_solved_relaxation = true;
        if let Relaxed::Infeasible(point) = &relaxed {
            self.certificate = Some(point.z.clone());
        }
        self.raise_bound(relaxed.bound());
        Ok(relaxed)
    }

    /// Solves the form with each integer relaxed to its range by origin. If they are all fixed, the optimum is offered.
    pub(crate) fn solve_within(&mut self, ranges: &[Interval]) -> Result<Relaxed, Halt> {
        let relaxed = self.solve_restriction(ranges, &[], self.subordinate_settings())?;
        if let Some(assignment) = self.assignment(ranges) {
            // An optimum that the whole form's check refuses is no incumbent, but its bound stands.
            self.assignments.insert(assignment, relaxed.bound());
            if let Relaxed::Optimal { point, .. } = &relaxed {
                self.consider(point.clone())?;
            }
        }
        self.may_go_on().map(|()| relaxed)
    }

    fn solve_restriction(
        &mut self,
        ranges: &[Interval],
        left_out: &[usize],
        settings: Settings,
    ) -> Result<Relaxed, Halt> {
        let ranges: Vec<Interval> = self.form.integers().iter().map(|&j| ranges[j]).collect();
        // Only an overflow can make the restriction fail.
        let Ok(restriction) = Restriction::new(self.form, &ranges, left_out) else {
            return Ok(Relaxed::Unknown);
        };
        let verdict = self.continuous.solve(&restriction.form, settings).map_err(Halt::Refused)?;
        self.steps += verdict.stats.iterations;
        self.run.report_pivots(verdict.stats.pivots);
        let mut point =
            restriction.restore(&verdict.point, self.form.rows(), verdict.claim == Claim::Unbounded);
        Ok(match verdict.claim {
            Claim::Optimal => Relaxed::Optimal { bound: verdict.stats.bound, point },
            Claim::Infeasible => {
                point.x.clear();
                Relaxed::Infeasible(point)
            }
            Claim::Unbounded => return Err(Halt::Ray(point.x)),
            _ => {
                let values: Vec<Interval> = point.x.into_iter().map(Interval::point).collect();
                if !values.is_empty() {
                    self.offer(&values)?;
                }
                Relaxed::Unknown
            }
        })
    }

    /// The settings of a subproblem: silent, and with the time that is left.
    fn subordinate_settings(&self) -> Settings {
        let (own, alarm, mut settings) = (self.settings(), self.run.alarm(), Settings::default());
        (settings.tolerance, settings.max_iterations, settings.threads) =
            (own.tolerance, own.max_iterations, own.threads);
        settings.time_limit =
            alarm.deadline.map(|deadline| deadline.saturating_duration_since(std::time::Instant::now()));
        alarm.interrupt.into_iter().for_each(|flag| settings.set_interrupt(flag));
        settings
    }
}
