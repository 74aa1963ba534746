//! Why a problem has no optimum, in the user's words.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::{Arc, OnceLock};

use super::session::solve_once;
use super::violation::Nearest;
use super::{SolveError, Solver, Stats, Violation};
use crate::check::{prune_ray, thin_infeasibility};
use crate::{Cone, ConicForm, SparseMatrix};

/// A checked certificate. It is thinned and named when first asked for, since that can cost as much as a solve.
#[derive(Clone)]
pub(super) struct Finding {
    form: ConicForm,
    found: Vec<f64>,
    /// The feasible point from which a ray starts.
    origin: Vec<f64>,
    explained: OnceLock<(Vec<f64>, Vec<String>)>,
    stats: Stats,
}

impl Finding {
    /// Takes the memory of the `last` one unless an error still holds that, and becomes the last one itself.
    pub(super) fn new(
        form: &ConicForm,
        [found, origin]: [&[f64]; 2],
        stats: &Stats,
        last: &mut Option<Arc<Self>>,
    ) -> Arc<Self> {
        let fresh = || {
            let (found, origin, explained, stats) = Default::default();
            Arc::new(Self { form: form.clone(), found, origin, explained, stats })
        };
        let mut shared = last.take().filter(|last| Arc::strong_count(last) == 1).unwrap_or_else(fresh);
        let finding = Arc::make_mut(&mut shared);
        finding.form.copy_from(form);
        found.clone_into(&mut finding.found);
        origin.clone_into(&mut finding.origin);
        finding.explained.take();
        finding.stats.copy_from(stats);
        last.insert(shared).clone()
    }
}

/// The distinct names of the entries that are not zero.
fn names(vector: &[f64], name: impl Fn(usize) -> Option<String>) -> Vec<String> {
    let mut seen = HashSet::new();
    (0..vector.len())
        .filter(|&k| vector[k] != 0.0)
        .filter_map(name)
        .filter(|name| seen.insert(name.clone()))
        .collect()
}

/// A checked proof that no point meets the constraints.
#[derive(Clone)]
pub struct Infeasibility(Arc<Finding>, Option<Arc<Nearest>>);

impl Infeasibility {
    pub(super) fn new(finding: Arc<Finding>, nearest: Option<Nearest>) -> Self {
        Self(finding, nearest.map(Arc::new))
    }

    fn explained(&self) -> &(Vec<f64>, Vec<String>) {
        let Finding { form, found, explained, .. } = &*self.0;
        explained.get_or_init(|| {
            let z =
                if found.iter().all(|&z| z == 0.0) { found.clone() } else { thin_infeasibility(form, found) };
            let conflict = names(&z, |row| Some(form.row_name(row)));
            (z, conflict)
        })
    }

    /// Multipliers z in the dual cone with Aᵀz = 0 and bᵀz < 0. They are zero outside the [conflict](Self::conflict).
    /// If only its integers make the problem infeasible, they are all zero and the conflict is empty.
    pub fn certificate(&self) -> &[f64] {
        &self.explained().0
    }

    /// The names of a small set of constraints and bounds that cannot hold together.
    pub fn conflict(&self) -> &[String] {
        &self.explained().1
    }

    /// The form's variables where phase I came nearest to meeting the constraints. Other back ends give `None`.
    pub fn nearest_point(&self) -> Option<&[f64]> {
        self.1.as_ref().map(|nearest| &nearest.x[..])
    }

    /// The constraints that the [nearest point](Self::nearest_point) violates, the worst first.
    pub fn violations(&self) -> Vec<Violation> {
        self.1.as_ref().map_or_else(Vec::new, |nearest| nearest.violations(&self.0.form))
    }

    /// A proof whose conflict is irreducible: without any one of its constraints, the others can hold together.
    ///
    /// It takes up to one solve by `solver` for each name in the conflict, on the conflict's rows alone.
    /// If one of these ends without a verdict, its error is returned.
    pub fn irreducible(&self, solver: impl Solver) -> Result<Self, SolveError> {
        let form = &self.0.form;
        let constraints = constraint_of_each_row(form);
        let used = |z: &[f64]| -> HashSet<usize> {
            (0..z.len()).filter(|&i| z[i] != 0.0).map(|i| constraints[i]).collect()
        };
        let mut z = self.certificate().to_vec();
        let mut conflict = used(&z);
        let mut candidates: Vec<usize> = conflict.iter().copied().collect();
        candidates.sort_unstable();
        for candidate in candidates {
            if !conflict.contains(&candidate) {
                continue;
            }
            let is_kept = |&i: &usize| constraints[i] != candidate && conflict.contains(&constraints[i]);
            let rows: Vec<usize> = (0..form.rows()).filter(is_kept).collect();
            match solve_once(&form.constraints_in(&rows), &solver) {
                Ok(_) => {}
                Err(SolveError::Infeasible(smaller)) => {
                    z.fill(0.0);
                    rows.iter().zip(smaller.certificate()).for_each(|(&i, &multiplier)| z[i] = multiplier);
                    conflict = used(&z);
                }
                Err(error) => return Err(error),
            }
        }
        let finding = Finding::new(form, [&[], &[]], &self.0.stats, &mut None);
        let conflict = names(&z, |row| Some(form.row_name(row)));
        finding.explained.get_or_init(|| (z, conflict));
        Ok(Self(finding, self.1.clone()))
    }

    /// The cost of the solve.
    pub fn stats(&self) -> &Stats {
        &self.0.stats
    }
}

/// Numbers the constraints: rows with one name share a number, and so do the rows of a nonlinear cone.
fn constraint_of_each_row(form: &ConicForm) -> Vec<usize> {
    let (mut numbers, mut constraints) = (HashMap::new(), Vec::with_capacity(form.rows()));
    for (cone, rows) in form.blocks() {
        for row in rows.clone() {
            let is_named = cone.is_linear() || row == rows.start;
            constraints.push(if is_named {
                *numbers.entry(form.row_name(row)).or_insert(row)
            } else {
                constraints[rows.start]
            });
        }
    }
    constraints
}

impl ConicForm {
    /// The problem of meeting these ascending rows, which hold whole nonlinear cones, in the variables that they use.
    fn constraints_in(&self, rows: &[usize]) -> Self {
        let place = |row: usize| rows.partition_point(|&kept| kept < row);
        let cones =
            self.blocks().filter_map(|(cone, span)| match (cone, place(span.end) - place(span.start)) {
                (_, 0) => None,
                (Cone::Zero(_), count) => Some(Cone::Zero(count)),
                (Cone::Nonnegative(_), count) => Some(Cone::Nonnegative(count)),
                _ => Some(cone),
            });
        let mut a = SparseMatrix::zeros(rows.len(), 0);
        for j in 0..self.variables() {
            for (row, value) in
                self.a.column(j).filter_map(|(i, value)| Some((rows.binary_search(&i).ok()?, value)))
            {
                a.rows.push(row);
                a.values.push(value);
            }
            if a.starts.last() != Some(&a.rows.len()) {
                a.starts.push(a.rows.len());
            }
        }
        let b = rows.iter().map(|&i| self.b[i]).collect();
        Self { sense: self.sense, ..Self::unchecked(vec![0.0; a.ncols()], a, b, cones.collect()) }
    }
}

impl fmt::Display for Infeasibility {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.conflict().is_empty() {
            return f.write_str(
                "the problem is infeasible: no whole values of its integers meet the constraints",
            );
        }
        let subject =
            if self.conflict().len() == 1 { "this cannot hold" } else { "these cannot hold together" };
        write!(f, "the problem is infeasible: {subject}:")?;
        list(f, self.conflict())
    }
}

impl fmt::Debug for Infeasibility {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Infeasibility").field("conflict", &self.conflict()).finish_non_exhaustive()
    }
}

/// A checked proof that the objective improves without limit.
#[derive(Clone)]
pub struct Unboundedness {
    ray: Arc<Finding>,
}

impl Unboundedness {
    pub(super) fn new(ray: Arc<Finding>) -> Self {
        Self { ray }
    }

    fn explained(&self) -> &(Vec<f64>, Vec<String>) {
        let Finding { form, found, explained, .. } = &*self.ray;
        explained.get_or_init(|| {
            let ray = prune_ray(form, found);
            let runaways = names(&ray, |j| form.variable_name(j));
            (ray, runaways)
        })
    }

    /// A feasible point.
    pub fn point(&self) -> &[f64] {
        &self.ray.origin
    }

    /// A direction that keeps the point feasible and improves the objective for ever.
    pub fn ray(&self) -> &[f64] {
        &self.explained().0
    }

    /// The names of the variables that move along the ray.
    pub fn variables(&self) -> &[String] {
        &self.explained().1
    }

    /// The cost of the solve.
    pub fn stats(&self) -> &Stats {
        &self.ray.stats
    }
}

impl fmt::Display for Unboundedness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the problem is unbounded: the objective improves without limit")?;
        match self.variables().len() {
            0 => {}
            1 => f.write_str(" as this runs away:")?,
            _ => f.write_str(" as these run away:")?,
        }
        list(f, self.variables())
    }
}

impl fmt::Debug for Unboundedness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Unboundedness").field("variables", &self.variables()).finish_non_exhaustive()
    }
}

fn list(f: &mut fmt::Formatter<'_>, names: &[String]) -> fmt::Result {
    const SHOWN: usize = 30;
    names.iter().take(SHOWN).try_for_each(|name| write!(f, "\n  {name}"))?;
    if names.len() > SHOWN { write!(f, "\n  and {} more", names.len() - SHOWN) } else { Ok(()) }
}
