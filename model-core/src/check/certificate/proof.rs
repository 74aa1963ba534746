//! The homogeneous system that a certificate solves.

use std::hash::Hash;
use std::ops::Range;
use std::sync::{Mutex, OnceLock};

use super::entry::{enter_cone, enter_dual_cone};
use super::pool::{Lent, Pool};
use super::projection::Projection;
use crate::keyed::hash_with;
use crate::{Cone, ConicForm, SparseMatrix};

/// The values that one unknown may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Domain {
    Zero,
    Free,
    Nonnegative,
    /// An entry of the nonlinear cone with this index in [`System::curved`].
    Curved(u32),
}

/// Mv = 0 and gᵀv < 0, with each unknown in its domain.
pub(super) struct System {
    /// The columns of M.
    pub(super) unknowns: SparseMatrix,
    /// The rows of M, as columns.
    pub(super) equations: SparseMatrix,
    pub(super) g: Vec<f64>,
    pub(super) domains: Vec<Domain>,
    pub(super) curved: Vec<(Cone, Range<usize>)>,
    enter: fn(Cone, &mut [f64]) -> bool,
    pub(super) numbers: Pool<f64>,
    pub(super) indices: Pool<usize>,
    pub(super) flags: Pool<bool>,
    /// For a system that will meet many candidates, a hash of the places of its entries.
    pattern: Option<u64>,
    whole: OnceLock<Option<Mutex<Projection>>>,
}

impl Default for System {
    fn default() -> Self {
        Self {
            unknowns: SparseMatrix::zeros(0, 0),
            equations: SparseMatrix::zeros(0, 0),
            g: Vec::new(),
            domains: Vec::new(),
            curved: Vec::new(),
            enter: enter_cone,
            numbers: Pool::default(),
            indices: Pool::default(),
            flags: Pool::default(),
            pattern: None,
            whole: OnceLock::new(),
        }
    }
}

impl System {
    /// An empty system that will be loaded again and again.
    pub(super) fn lasting() -> Self {
        Self { pattern: Some(0), ..Self::default() }
    }

    /// v = z, M = Aᵀ and g = b.
    pub(super) fn load_infeasibility(&mut self, form: &ConicForm) -> &Self {
        self.equations.copy_from(&form.a);
        form.a.transpose_into(&mut self.unknowns);
        self.g.clear();
        self.g.extend(form.b.iter().map(|&b| if b.is_finite() { b } else { 0.0 }));
        self.load_domains(form, 0, [Domain::Free, Domain::Zero]);
        self.enter = enter_dual_cone;
        self.fit_memory()
    }

    /// v = (x, s), with the equations Ax + s = 0 and Px = 0, and g = (c, 0).
    pub(super) fn load_rays(&mut self, form: &ConicForm) -> &Self {
        let (m, n) = (form.rows(), form.variables());
        let Self { unknowns, equations: lower, .. } = self;
        form.p.transpose_into(lower);
        unknowns.nrows = m + n;
        unknowns.starts.truncate(1);
        unknowns.rows.clear();
        unknowns.values.clear();
        for j in 0..n {
            let curvature = form.p.column(j).chain(lower.column(j).filter(|&(i, _)| i != j));
            push_column(unknowns, form.a.column(j).chain(curvature.map(|(i, p)| (m + i, p))));
        }
        (0..m).for_each(|i| push_column(unknowns, [(i, 1.0)]));
        self.unknowns.transpose_into(&mut self.equations);
        self.g.clone_from(&form.c);
        self.g.resize(n + m, 0.0);
        self.load_domains(form, n, [Domain::Zero, Domain::Free]);
        self.enter = enter_cone;
        self.fit_memory()
    }

    /// A system of nonnegative unknowns.
    pub(super) fn linear(unknowns: SparseMatrix, g: Vec<f64>) -> Self {
        let (equations, domains) = (unknowns.transpose(), vec![Domain::Nonnegative; g.len()]);
        Self { unknowns, equations, g, domains, ..Self::default() }
    }

    /// The domains of `free` unknowns and then one for each row, given those for equations and for infinite sides.
    fn load_domains(&mut self, form: &ConicForm, free: usize, [equation, infinite]: [Domain; 2]) {
        let Self { domains, curved, .. } = self;
        domains.clear();
        domains.resize(free, Domain::Free);
        curved.clear();
        for (cone, rows) in form.blocks() {
            domains.extend(form.b[rows.clone()].iter().map(|b| match cone {
                Cone::Zero(_) => equation,
                Cone::Nonnegative(_) if b.is_infinite() => infinite,
                Cone::Nonnegative(_) => Domain::Nonnegative,
                _ => Domain::Curved(curved.len() as u32),
            }));
            if !cone.is_linear() {
                curved.push((cone, free + rows.start..free + rows.end));
            }
        }
    }

    fn fit_memory(&mut self) -> &Self {
        if let Some(known) = &mut self.pattern {
            let SparseMatrix { nrows, starts, rows, .. } = &self.equations;
            let pattern = hash_with(|hasher| (nrows, starts, rows).hash(hasher));
            if std::mem::replace(known, pattern) != pattern {
                self.whole.take();
            }
            let length = self.equations.ncols().max(self.g.len());
            (self.numbers.length, self.indices.length, self.flags.length) = (length, length, length);
        }
        self
    }

    /// The projection that serves every candidate, if the system lasts and that one is affordable.
    pub(super) fn whole_projection(&self) -> Option<&Mutex<Projection>> {
        self.pattern?;
        self.whole.get_or_init(|| Projection::whole(self).map(Mutex::new)).as_ref()
    }

    /// The unknowns that stand or fall with unknown k: its cone, or itself.
    pub(super) fn group(&self, k: usize) -> Range<usize> {
        match self.domains[k] {
            Domain::Curved(cone) => self.curved[cone as usize].1.clone(),
            _ => k..k + 1,
        }
    }

    pub(super) fn groups(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        let group = |k: usize| (k < self.g.len()).then(|| self.group(k));
        std::iter::successors(group(0), move |last| group(last.end))
    }
}

pub(super) fn push_column(matrix: &mut SparseMatrix, entries: impl IntoIterator<Item = (usize, f64)>) {
    for (row, value) in entries {
        matrix.rows.push(row);
        matrix.values.push(value);
    }
    matrix.starts.push(matrix.rows.len());
}

/// A candidate solution of a system. It always lies in the domains, so all its error shows in Mv.
#[derive(Clone)]
pub(super) struct Proof<'a> {
    pub(super) system: &'a System,
    pub(super) v: Lent<'a, f64>,
}

impl<'a> Proof<'a> {
    pub(super) fn of_infeasibility(system: &'a System, z: &[f64]) -> Self {
        let mut proof = Self { system, v: system.numbers.lend(z.iter().copied()) };
        proof.enter_domains();
        proof
    }

    pub(super) fn of_ray(system: &'a System, ray: &[f64]) -> Self {
        let mut proof = Self { system, v: system.numbers.lend(ray.iter().copied()) };
        proof.v.resize(system.g.len(), 0.0);
        for i in 0..system.g.len() - ray.len() {
            // What cancellation leaves must not pass for the diagonal entry of a cone.
            let (sum, terms) = proof.residual(i);
            proof.v[ray.len() + i] = if sum.abs() > f64::EPSILON * terms { -sum } else { 0.0 };
        }
        proof.enter_domains();
        proof
    }

    /// Moves each unknown into its domain, and gives the first unknown of each nonlinear cone that had been left.
    pub(super) fn enter_domains(&mut self) -> Lent<'a, usize> {
        for (v, domain) in self.v.iter_mut().zip(&self.system.domains) {
            if *domain == Domain::Zero || (*domain == Domain::Nonnegative && *v < 0.0) {
                *v = 0.0;
            }
        }
        let system = self.system;
        let left =
            system.curved.iter().filter(|(cone, span)| (system.enter)(*cone, &mut self.v[span.clone()]));
        system.indices.lend(left.map(|(_, span)| span.start))
    }

    /// An entry of Mv, and the sum of the sizes of its terms.
    pub(super) fn residual(&self, equation: usize) -> (f64, f64) {
        let terms = self.system.equations.column(equation).map(|(k, m)| m * self.v[k]);
        terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()))
    }

    /// −gᵀv.
    pub(super) fn depth(&self) -> f64 {
        -self.system.g.iter().zip(self.v.iter()).map(|(g, v)| g * v).sum::<f64>()
    }

    pub(super) fn uses(&self, group: Range<usize>) -> bool {
        self.v[group].iter().any(|&v| v != 0.0)
    }
}
