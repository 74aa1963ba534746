//! Runs a back end and turns its claim into a checked answer.

use std::sync::Arc;

use super::explanation::Finding;
use super::{Claim, Infeasibility, Optimum, Run, SolveError, Solver, Stop, StopReason, Unboundedness};
use crate::{ConeKind, ConicForm, SparseMatrix};

/// A back end with its memory, for solving one form again and again as its numbers change.
pub struct Session<S: Solver> {
    solver: S,
    memory: Memory<S::Workspace>,
    run: Run,
    optimum: Optimum,
    /// The form that the workspace was made for; only its structure counts.
    structure: ConicForm,
}

/// What the solves of one structure keep. An error shares its part, which is written again once it is dropped.
#[derive(Default)]
struct Memory<W> {
    workspace: W,
    stop: Option<Stop>,
    infeasibility: Option<Arc<Finding>>,
    unboundedness: Option<Arc<Finding>>,
    ray: Vec<f64>,
    /// The form without its objective, and the workspace that looks for a point of it.
    feasibility: Option<(ConicForm, W)>,
}

impl<W: Default> Memory<W> {
    /// A limit can strike at any solve, so a stop has its room from the start.
    fn prepared(form: &ConicForm, run: &Run) -> Self {
        Self { stop: Some(Stop::room(form, &run.stats)), ..Self::default() }
    }
}

impl<S: Solver> Session<S> {
    /// Checks that `solver` can take `form`. The analysis is done by the first solve.
    pub fn new(form: &ConicForm, solver: S) -> Result<Self, SolveError> {
        admit(form, &solver)?;
        let run = Run::new(solver.settings(), true);
        Ok(Self {
            solver,
            memory: Memory::prepared(form, &run),
            run,
            optimum: Optimum::default(),
            structure: form.clone(),
        })
    }

    /// Prepares for `form`, which has the rows of the last one and then more. `columns` are the new places of the
    /// last one's variables. The next solve is offered the last optimum, if there is one.
    pub(crate) fn grow(&mut self, form: &ConicForm, columns: impl Iterator<Item = usize>) {
        let point = &mut self.optimum.point;
        if !point.x.is_empty() {
            let mut x = vec![0.0; form.variables()];
            columns.zip(&point.x).for_each(|(column, &value)| x[column] = value);
            point.x = x;
            point.z.resize(form.rows(), 0.0);
            self.run.settings.earlier = Some(point.clone().into());
        }
    }

    /// Solves `form`. The analysis is kept while its cones, its integers and the places of its entries stay the same.
    pub fn solve(&mut self, form: &ConicForm) -> Result<&Optimum, SolveError> {
        let same = |a: &SparseMatrix, b: &SparseMatrix| a.starts == b.starts && a.rows == b.rows;
        let known = &self.structure;
        let same_kinds = form.cones == known.cones && form.integers == known.integers;
        if !(same_kinds && same(&form.a, &known.a) && same(&form.p, &known.p)) {
            admit(form, &self.solver)?;
            (self.memory, self.structure) = (Memory::prepared(form, &self.run), form.clone());
        }
        let outcome = reach_optimum(form, &self.solver, &mut self.run, &mut self.memory);
        self.run.settings.earlier = None;
        outcome?;
        self.optimum.objective = form.objective_at(&self.run.point.x);
        self.optimum.point.x.clone_from(&self.run.point.x);
        self.optimum.point.z.clone_from(&self.run.point.z);
        self.optimum.stats.copy_from(&self.run.stats);
        self.optimum.basis = self.run.basis.take();
        Ok(&self.optimum)
    }
}

impl<S: Solver> std::fmt::Debug for Session<S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Session").field("solver", &S::NAME).finish_non_exhaustive()
    }
}

pub(super) fn solve_once<S: Solver>(form: &ConicForm, solver: &S) -> Result<Optimum, SolveError> {
    admit(form, solver)?;
    let mut run = Run::new(solver.settings(), false);
    reach_optimum(form, solver, &mut run, &mut Default::default())?;
    let Run { point, stats, basis, .. } = run;
    Ok(Optimum { objective: form.objective_at(&point.x), point, stats, basis })
}

fn admit<S: Solver>(form: &ConicForm, solver: &S) -> Result<(), SolveError> {
    solver.settings().validate(form.variables())?;
    if !(S::INTEGERS || form.integers.is_empty()) {
        return Err(SolveError::Integers { solver: S::NAME });
    }
    let cones = form.cones.iter().filter(|cone| !cone.is_linear()).map(|cone| cone.kind());
    let quadratic = (form.p.nnz() > 0).then_some(ConeKind::SecondOrder);
    match cones.chain(quadratic).find(|kind| !S::CONES.contains(kind)) {
        Some(cone) => Err(SolveError::Unsupported { solver: S::NAME, cone }),
        None => probe_memory(form),
    }
}

/// Asks for the memory that presolve and a method's vectors take, so that a shortage is an error and not an
/// abort. Factors and dense matrices are asked for where their sizes are known.
fn probe_memory(form: &ConicForm) -> Result<(), SolveError> {
    const BYTES_PER_ROW_OR_VARIABLE: u64 = 300;
    const BYTES_PER_ENTRY: u64 = 60;
    if form.cones.iter().any(|cone| cone.kind() == ConeKind::Semidefinite) {
        return Ok(());
    }
    let bytes = BYTES_PER_ROW_OR_VARIABLE * (form.rows() + form.variables()) as u64
        + BYTES_PER_ENTRY * (form.a.nnz() + form.p.nnz()) as u64;
    dikin_kernels::memory::ensure(bytes).map_err(|_| SolveError::TooLarge { bytes })
}

/// On `Ok`, the run holds a checked optimum.
fn reach_optimum<S: Solver>(
    form: &ConicForm,
    solver: &S,
    run: &mut Run,
    memory: &mut Memory<S::Workspace>,
) -> Result<(), SolveError> {
    run.begin(form);
    form.ensure_convex()?;
    match checked_claim(form, solver, run, &mut memory.workspace)? {
        Claim::Optimal => {
            if run.stats.bound.is_nan() {
                run.stats.bound = form.objective_at(&run.point.x);
            }
            run.stats.seconds = run.seconds();
            Ok(())
        }
        Claim::Unbounded => Err(settle_ray(form, solver, run, memory)?),
        claim => Err(failure(form, claim, run, memory)),
    }
}

fn checked_claim<S: Solver>(
    form: &ConicForm,
    solver: &S,
    run: &mut Run,
    workspace: &mut S::Workspace,
) -> Result<Claim, SolveError> {
    Ok(match solver.run(form, run, workspace)? {
        claim @ Claim::Stopped(_) => claim,
        claim if run.confirms(form, claim) => claim,
        // Where the relaxation is feasible, no multipliers can show it. The search is the proof.
        Claim::Infeasible if !form.integers.is_empty() && run.sign * run.stats.bound == f64::INFINITY => {
            run.clear_point(form);
            Claim::Infeasible
        }
        _ => Claim::Stopped(StopReason::Inaccurate),
    })
}

/// An improving ray means unbounded only if some point is feasible, so look for one.
fn settle_ray<S: Solver>(
    form: &ConicForm,
    solver: &S,
    run: &mut Run,
    memory: &mut Memory<S::Workspace>,
) -> Result<SolveError, SolveError> {
    memory.ray.clone_from(&run.point.x);
    let (constraints, workspace) =
        memory.feasibility.get_or_insert_with(|| (form.without_objective(), Default::default()));
    constraints.a.values.clone_from(&form.a.values);
    constraints.b.clone_from(&form.b);
    run.clear_point(form);
    let claim = checked_claim(constraints, solver, run, workspace)?;
    run.stats.bound = run.sign * if claim == Claim::Infeasible { f64::INFINITY } else { f64::NEG_INFINITY };
    if claim != Claim::Infeasible && run.checker.is_feasible(form, &run.point.x) {
        close_certificate(run);
        let finding = Finding::new(form, [&memory.ray, &run.point.x], &run.stats, &mut memory.unboundedness);
        return Ok(SolveError::Unbounded(Unboundedness::new(finding)));
    }
    Ok(failure(form, claim, run, memory))
}

fn failure<W>(form: &ConicForm, claim: Claim, run: &mut Run, memory: &mut Memory<W>) -> SolveError {
    let reason = match claim {
        Claim::Infeasible => {
            close_certificate(run);
            let finding = Finding::new(form, [&run.point.z, &[]], &run.stats, &mut memory.infeasibility);
            return SolveError::Infeasible(Infeasibility::new(finding, run.nearest.take()));
        }
        Claim::Stopped(reason) => reason,
        Claim::Optimal | Claim::Unbounded => StopReason::Inaccurate,
    };
    run.errors(form);
    run.stats.seconds = run.seconds();
    let stop = memory.stop.get_or_insert_with(|| Stop::room(form, &run.stats));
    SolveError::Stopped(stop.renew(form, reason, &run.point, &run.stats))
}

/// A certificate has no residuals.
fn close_certificate(run: &mut Run) {
    run.stats.seconds = run.seconds();
    (run.stats.primal_residual, run.stats.dual_residual, run.stats.gap) = (f64::NAN, f64::NAN, f64::NAN);
}

impl ConicForm {
    pub(crate) fn without_objective(&self) -> Self {
        let n = self.variables();
        Self { p: SparseMatrix::zeros(n, n), c: vec![0.0; n], offset: 0.0, ..self.clone() }
    }
}
