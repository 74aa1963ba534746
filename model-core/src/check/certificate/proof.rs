//! The homogeneous system that a certificate solves.

use std::borrow::Cow;
use std::ops::Range;

use super::entry::{enter_cone, enter_dual_cone};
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
#[derive(Debug)]
pub(super) struct System<'a> {
    /// The columns of M.
    pub(super) unknowns: SparseMatrix,
    /// The rows of M, as columns.
    pub(super) equations: Cow<'a, SparseMatrix>,
    pub(super) g: Vec<f64>,
    pub(super) domains: Vec<Domain>,
    pub(super) curved: Vec<(Cone, Range<usize>)>,
    enter: fn(Cone, &mut [f64]) -> bool,
}

impl<'a> System<'a> {
    /// v = z, M = Aᵀ and g = b.
    pub(super) fn of_infeasibility(form: &'a ConicForm) -> Self {
        let g = form.b.iter().map(|&b| if b.is_finite() { b } else { 0.0 }).collect();
        let (domains, curved) = domains(form, 0, [Domain::Free, Domain::Zero]);
        Self {
            unknowns: form.a.transpose(),
            equations: Cow::Borrowed(&form.a),
            g,
            domains,
            curved,
            enter: enter_dual_cone,
        }
    }

    /// v = (x, s), with the equations Ax + s = 0 and Px = 0, and g = (c, 0).
    pub(super) fn of_rays(form: &ConicForm) -> Self {
        let (m, n) = (form.rows(), form.variables());
        let lower = form.p.transpose();
        let mut unknowns = SparseMatrix::zeros(m + n, 0);
        for j in 0..n {
            let curvature = form.p.column(j).chain(lower.column(j).filter(|&(i, _)| i != j));
            push_column(&mut unknowns, form.a.column(j).chain(curvature.map(|(i, p)| (m + i, p))));
        }
        (0..m).for_each(|i| push_column(&mut unknowns, [(i, 1.0)]));
        let g = form.c.iter().copied().chain(std::iter::repeat_n(0.0, m)).collect();
        let (domains, curved) = domains(form, n, [Domain::Zero, Domain::Free]);
        Self { equations: Cow::Owned(unknowns.transpose()), unknowns, g, domains, curved, enter: enter_cone }
    }

    /// A system of nonnegative unknowns.
    pub(super) fn linear(unknowns: SparseMatrix, g: Vec<f64>) -> Self {
        let (equations, domains) = (Cow::Owned(unknowns.transpose()), vec![Domain::Nonnegative; g.len()]);
        Self { unknowns, equations, g, domains, curved: Vec::new(), enter: enter_cone }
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

/// The domains of `free` unknowns and then one for each row, given those for equations and for infinite sides.
fn domains(
    form: &ConicForm,
    free: usize,
    [equation, infinite]: [Domain; 2],
) -> (Vec<Domain>, Vec<(Cone, Range<usize>)>) {
    let (mut domains, mut curved) = (vec![Domain::Free; free], Vec::new());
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
    (domains, curved)
}

/// A candidate solution of a system. It always lies in the domains, so all its error shows in Mv.
#[derive(Clone, Debug)]
pub(super) struct Proof<'a> {
    pub(super) system: &'a System<'a>,
    pub(super) v: Vec<f64>,
}

impl<'a> Proof<'a> {
    pub(super) fn of_infeasibility(system: &'a System<'a>, z: &[f64]) -> Self {
        let mut proof = Self { system, v: z.to_vec() };
        proof.enter_domains();
        proof
    }

    pub(super) fn of_ray(system: &'a System<'a>, ray: &[f64]) -> Self {
        let mut proof = Self { system, v: ray.to_vec() };
        proof.v.resize(system.g.len(), 0.0);
        for i in 0..system.g.len() - ray.len() {
            // What cancellation leaves must not pass for the diagonal entry of a cone.
            let (sum, terms) = proof.residual(i);
            proof.v[ray.len() + i] = if sum.abs() > f64::EPSILON * terms { -sum } else { 0.0 };
        }
        proof.enter_domains();
        proof
    }

    /// Moves each unknown into its domain, and gives the nonlinear cones that had been left.
    pub(super) fn enter_domains(&mut self) -> Vec<Range<usize>> {
        for (v, domain) in self.v.iter_mut().zip(&self.system.domains) {
            if *domain == Domain::Zero || (*domain == Domain::Nonnegative && *v < 0.0) {
                *v = 0.0;
            }
        }
        let left = self
            .system
            .curved
            .iter()
            .filter(|(cone, span)| (self.system.enter)(*cone, &mut self.v[span.clone()]));
        left.map(|(_, span)| span.clone()).collect()
    }

    /// An entry of Mv, and the sum of the sizes of its terms.
    pub(super) fn residual(&self, equation: usize) -> (f64, f64) {
        let terms = self.system.equations.column(equation).map(|(k, m)| m * self.v[k]);
        terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()))
    }

    /// −gᵀv.
    pub(super) fn depth(&self) -> f64 {
        -self.system.g.iter().zip(&self.v).map(|(g, v)| g * v).sum::<f64>()
    }

    pub(super) fn uses(&self, group: Range<usize>) -> bool {
        self.v[group].iter().any(|&v| v != 0.0)
    }
}
