//! A back end made from another crate's solver, with nothing but dikin's public interface.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use ::clarabel::algebra::CscMatrix;
use ::clarabel::solver::{
    DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT,
};

use crate::{
    Claim, Cone, ConeKind, ConicForm, Iteration, Progress, Run, Settings, SolveError, Solver, SparseMatrix,
    StopReason, Supports, cones,
};

/// Clarabel measures its errors more leniently than the checker does, so it is asked for this much more.
const MARGIN: f64 = 1e-2;

/// A bound this far away can wreck Clarabel's scaling. A second solve leaves it out, and the checker still holds x to it.
const FAR: f64 = 1e8;

/// The [Clarabel](https://docs.rs/clarabel) solver, for every cone but the semidefinite one, which would need BLAS.
///
/// It takes no starting point and uses one core. Its callback sees the progress of each step, but not the iterate.
#[derive(Clone, Debug, Default)]
pub struct Clarabel {
    settings: Settings,
}

#[diagnostic::do_not_recommend]
impl Supports<cones::SecondOrder> for Clarabel {}
#[diagnostic::do_not_recommend]
impl Supports<cones::Exponential> for Clarabel {}
#[diagnostic::do_not_recommend]
impl Supports<cones::Power> for Clarabel {}

impl Clarabel {
    /// Sets the relative error at which an answer is accepted. The default is 1e-8.
    #[must_use]
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.settings.tolerance = tolerance;
        self
    }

    /// Sets the most steps to take.
    #[must_use]
    pub fn max_iterations(mut self, iterations: usize) -> Self {
        self.settings.max_iterations = iterations;
        self
    }

    /// Stops the solve at the first iteration that would begin after this time.
    #[must_use]
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.settings.time_limit = Some(limit);
        self
    }

    /// Sets the most threads to use, as on the other back ends. Clarabel works on one.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = threads;
        self
    }

    /// Prints a line to standard error for each iteration.
    #[must_use]
    pub fn verbose(mut self, verbose: bool) -> Self {
        self.settings.verbose = verbose;
        self
    }

    /// Calls `callback` after each iteration. `ControlFlow::Break` stops the solve with its last point.
    #[must_use]
    pub fn callback(
        mut self,
        callback: impl FnMut(&Progress<'_>) -> ControlFlow<()> + Send + 'static,
    ) -> Self {
        self.settings.set_callback(callback);
        self
    }

    /// Stops the solve with its last point once `flag` is true.
    #[must_use]
    pub fn interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.settings.set_interrupt(flag);
        self
    }
}

impl Solver for Clarabel {
    const NAME: &'static str = "Clarabel";
    const CONES: &'static [ConeKind] = &[ConeKind::SecondOrder, ConeKind::Exponential, ConeKind::Power];
    type Workspace = ();

    fn settings(&self) -> &Settings {
        &self.settings
    }

    fn run(&self, form: &ConicForm, run: &mut Run, _: &mut ()) -> Result<Claim, SolveError> {
        let claim = attempt(form, run, f64::INFINITY);
        let has_far_bounds = inequalities(form).any(|i| (FAR..f64::INFINITY).contains(&form.b()[i]));
        if matches!(claim, Claim::Stopped(_)) || !has_far_bounds || run.confirms(form, claim) {
            return Ok(claim);
        }
        Ok(attempt(form, run, FAR))
    }
}

/// One solve by Clarabel, without the inequalities whose right side is `far` or more.
fn attempt(form: &ConicForm, run: &mut Run, far: f64) -> Claim {
    let tolerance = MARGIN * run.settings().tolerance;
    let (reports, progress) = mpsc::channel();
    let (permits, permission) = mpsc::channel();
    // Clarabel's callback may borrow nothing, so it runs on a thread of its own and waits there for each permit.
    let (stop, solved) = std::thread::scope(|scope| {
        let worker = scope.spawn(move || {
            let (mut solver, permission) = (translate(form, tolerance, far)?, Mutex::new(permission));
            solver.set_termination_callback(move |info: &DefaultInfo<f64>| {
                reports.send(info.clone()).is_err()
                    || !permission.lock().is_ok_and(|permit| permit.recv().is_ok())
            });
            solver.solve();
            Some(solver.solution)
        });
        (supervise(form, run, progress, permits).err(), worker.join())
    });
    let Ok(Some(solution)) = solved else { return Claim::Stopped(StopReason::NumericalError) };

    let point = run.point_mut();
    (point.x, point.z) = (solution.x, solution.z);
    rotate(form, &mut point.z);
    match (stop, solution.status) {
        (Some(reason), _) => Claim::Stopped(reason),
        (_, SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible) => Claim::Infeasible,
        (_, SolverStatus::DualInfeasible | SolverStatus::AlmostDualInfeasible) => Claim::Unbounded,
        // A point that Clarabel gave up on may yet meet our tolerance. The checker decides.
        _ => Claim::Optimal,
    }
}

/// Records each of Clarabel's steps and permits the next. Returning drops `permits`, which stops it.
fn supervise(
    form: &ConicForm,
    run: &mut Run,
    progress: mpsc::Receiver<DefaultInfo<f64>>,
    permits: mpsc::Sender<()>,
) -> Result<(), StopReason> {
    for info in progress {
        if info.iterations > 0 {
            let objective = info.cost_primal + form.offset();
            run.record(Iteration::new(
                objective,
                info.res_primal,
                info.res_dual,
                info.gap_rel,
                info.step_length,
            ))?;
        }
        run.may_step()?;
        permits.send(()).map_err(|_| StopReason::NumericalError)?;
    }
    Ok(())
}

/// Clarabel panics unless the sum is 1 to the last bits.
fn summing_to_one(weights: &[f64]) -> Vec<f64> {
    let mut weights = weights.to_vec();
    if let Some((last, others)) = weights.split_last_mut() {
        *last = (1.0 - others.iter().sum::<f64>()).max(f64::MIN_POSITIVE);
    }
    weights
}

fn translate(form: &ConicForm, tolerance: f64, far: f64) -> Option<DefaultSolver<f64>> {
    let cone = |cone: &Cone| match *cone {
        Cone::Zero(size) => Some(SupportedConeT::ZeroConeT(size)),
        Cone::Nonnegative(size) => Some(SupportedConeT::NonnegativeConeT(size)),
        Cone::SecondOrder(size) | Cone::RotatedSecondOrder(size) => {
            Some(SupportedConeT::SecondOrderConeT(size))
        }
        Cone::Exponential => Some(SupportedConeT::ExponentialConeT()),
        Cone::Power(exponent) => Some(SupportedConeT::PowerConeT(exponent)),
        Cone::PowerMean { weights, tail } => {
            Some(SupportedConeT::GenPowerConeT(summing_to_one(weights), tail))
        }
        _ => None,
    };
    let cones = form.cones().iter().map(cone).collect::<Option<Vec<_>>>()?;
    let mut b = form.b().to_vec();
    inequalities(form).filter(|&i| form.b()[i] >= far).for_each(|i| b[i] = f64::INFINITY);
    rotate(form, &mut b);
    let settings = DefaultSettings {
        verbose: false,
        max_iter: u32::MAX,
        tol_gap_abs: tolerance,
        tol_gap_rel: tolerance,
        tol_feas: tolerance,
        ..DefaultSettings::default()
    };
    DefaultSolver::new(&to_csc(form.p()), form.c(), &to_csc(&rotated_rows(form)?), &b, &cones, settings).ok()
}

fn inequalities(form: &ConicForm) -> impl Iterator<Item = usize> {
    form.blocks().filter(|(cone, _)| matches!(cone, Cone::Nonnegative(_))).flat_map(|(_, rows)| rows)
}

fn to_csc(matrix: &SparseMatrix) -> CscMatrix<f64> {
    let (starts, rows) = (matrix.column_starts().to_vec(), matrix.row_indices().to_vec());
    CscMatrix::new(matrix.nrows(), matrix.ncols(), starts, rows, matrix.values().to_vec())
}

/// The first row of each rotated cone, which Clarabel lacks.
fn rotated_cones(form: &ConicForm) -> impl Iterator<Item = usize> {
    form.blocks().filter(|(cone, _)| matches!(cone, Cone::RotatedSecondOrder(_))).map(|(_, rows)| rows.start)
}

/// (u, v) becomes (u + v, u − v)/√2, which turns a rotated cone into a plain one and is its own inverse.
fn rotate(form: &ConicForm, values: &mut [f64]) {
    for i in rotated_cones(form) {
        let (u, v) = (FRAC_1_SQRT_2 * values[i], FRAC_1_SQRT_2 * values[i + 1]);
        (values[i], values[i + 1]) = (u + v, u - v);
    }
}

/// A with [`rotate`] applied to each column.
fn rotated_rows(form: &ConicForm) -> Option<SparseMatrix> {
    let mut firsts = vec![None; form.rows()];
    rotated_cones(form).for_each(|i| firsts[i..i + 2].fill(Some(i)));
    let mut entries = Vec::with_capacity(form.a().nnz());
    for (i, j, value) in form.a().entries() {
        let share = FRAC_1_SQRT_2 * value;
        match firsts[i] {
            Some(first) => {
                entries.extend([(first, j, share), (first + 1, j, if i == first { share } else { -share })])
            }
            None => entries.push((i, j, value)),
        }
    }
    SparseMatrix::from_triplets(form.rows(), form.variables(), &entries).ok()
}
