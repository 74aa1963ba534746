//! The tests that every back end passes, for use on your own.
//!
//! ```
//! dikin::conformance::check(&dikin::Mehrotra::default()).unwrap();
//! ```

mod case;
mod conic;
mod controls;
mod linear;

use std::fmt;

use crate::{Claim, ConeKind, ConicForm, Run, Settings, SolveError, Solver};

/// Runs the whole suite on `solver`, and lists every case that it fails.
///
/// The cases are small problems with known optima and multipliers, infeasible and unbounded ones, and solves that a
/// limit or a callback must stop. Each problem is solved from no start and from a poor one. A problem with a cone
/// outside [`Solver::CONES`] must be refused. The suite changes the limits through [`Run::settings`], so a back end
/// must read them there. The solver's own tolerance should be 1e-8 or less.
pub fn check<S: Solver>(solver: &S) -> Result<(), Failures> {
    let mut failures = Vec::new();
    let mut note = |name: String, outcome: Outcome| failures.extend(outcome.err().map(|fault| (name, fault)));
    for case in linear::cases().into_iter().chain(conic::cases()) {
        note(case.name.to_owned(), case.check(Adjusted::new(solver, |_| {})));
        let start: Vec<f64> = (0..case.form.variables()).map(|j| (j % 3) as f64 - 0.5).collect();
        let started = Adjusted::new(solver, |settings| settings.set_starting_point(&start));
        note(format!("{}, from a start", case.name), case.check(started));
    }
    for (name, outcome) in controls::check(solver) {
        note(name.to_owned(), outcome);
    }
    if failures.is_empty() { Ok(()) } else { Err(Failures { solver: S::NAME, failures }) }
}

/// Checks that a back end which takes [`Settings::starting_point`] does use it, with each family of cones that
/// it has: another start must give another path.
pub fn check_start<S: Solver>(solver: &S) -> Result<(), Failures> {
    let cases: Vec<_> = linear::cases().into_iter().chain(conic::cases()).collect();
    let failure = |&family: &ConeKind| {
        let fault = controls::heeds_start(solver, &cases, family).err()?;
        Some((format!("a start, with {family} cones"), fault))
    };
    let failures: Vec<_> = [ConeKind::Nonnegative].iter().chain(S::CONES).filter_map(failure).collect();
    if failures.is_empty() { Ok(()) } else { Err(Failures { solver: S::NAME, failures }) }
}

/// The cases that a back end failed. It prints one on each line.
#[derive(Clone)]
pub struct Failures {
    solver: &'static str,
    failures: Vec<(String, String)>,
}

impl Failures {
    /// The name of each failed case, and what went wrong in it.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.failures.iter().map(|(case, fault)| (case.as_str(), fault.as_str()))
    }
}

impl fmt::Display for Failures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} fails these conformance cases:", self.solver)?;
        self.iter().try_for_each(|(case, fault)| write!(f, "\n  {case}: {fault}"))
    }
}

/// As `Display`, so that `unwrap` prints the list.
impl fmt::Debug for Failures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Failures {}

/// `Err` says what went wrong.
type Outcome = Result<(), String>;

fn require(holds: bool, fault: impl FnOnce() -> String) -> Outcome {
    if holds { Ok(()) } else { Err(fault()) }
}

/// A back end under other settings than its own.
struct Adjusted<'a, S> {
    solver: &'a S,
    settings: Settings,
}

impl<'a, S: Solver> Adjusted<'a, S> {
    fn new(solver: &'a S, adjust: impl FnOnce(&mut Settings)) -> Self {
        let mut settings = solver.settings().clone();
        adjust(&mut settings);
        Self { solver, settings }
    }
}

impl<S: Solver> Solver for Adjusted<'_, S> {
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
        self.solver.run(form, run, workspace)
    }
}
