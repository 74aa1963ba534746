//! The optimality conditions, linearised on the [faces](super::faces) of an optimum.
//!
//! ```text
//! P Δx + Aᵀ Δz = f,   A Δx + Δs = g,   with Δs and Δz complementary.
//! ```
//!
//! A row is weighted by √(1 − give) and has −give on the diagonal, so no entry is infinite. The nodes are the
//! variables, the rows, and for each curved cone of vectors the α of its ray and the row of its normal.

use std::ops::Range;

use dikin_kernels::dense::{add_scaled, dot};
use dikin_kernels::ldl::{Node, TooLarge};

use super::faces::Faces;
use super::symmetric::{Entries, Symmetric};
use crate::{Cone, ConicForm};

/// What an entry takes in the matrix, its analysis and its factor.
const BYTES_PER_ENTRY: u64 = 48;

/// The cone of a row, by its number among those of its kind.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Linear,
    Curved(u32),
    Matrix(u32),
}

struct Layout {
    owners: Vec<Owner>,
    curved: Vec<Range<usize>>,
    matrices: Vec<Range<usize>>,
    weights: Vec<f64>,
}

pub(super) struct System {
    layout: Layout,
    /// Those of the last factorisation.
    pub(super) faces: Faces,
    matrix: Symmetric,
    work: Vec<f64>,
}

impl System {
    pub(super) fn new(form: &ConicForm) -> Result<Self, TooLarge> {
        let layout = Layout::new(form);
        dikin_kernels::memory::ensure(layout.dense_entries(form).saturating_mul(BYTES_PER_ENTRY))?;
        let (mut faces, mut entries) = (Faces::new(form), Entries::default());
        let mut work = vec![0.0; form.variables() + form.rows() + 2 * layout.curved.len()];
        layout.write(form, &mut faces, &mut entries, &mut work);
        Ok(Self { layout, faces, matrix: Symmetric::analyse(entries)?, work })
    }

    pub(super) fn is_polyhedral(&self) -> bool {
        self.layout.curved.is_empty() && self.layout.matrices.is_empty()
    }

    /// Takes `faces` in exchange for its own, and factors the system on them.
    pub(super) fn factor(&mut self, form: &ConicForm, faces: &mut Faces) {
        std::mem::swap(&mut self.faces, faces);
        let weights = self.layout.weights.iter_mut().zip(&self.faces.give);
        weights.for_each(|(weight, give)| *weight = (1.0 - give).max(0.0).sqrt());
        self.layout.write(form, &mut self.faces, &mut self.matrix.entries, &mut self.work);
        self.matrix.factor();
    }

    /// Replaces (f, g) with (Δx, Δz). The map is symmetric, so it is its own adjoint.
    pub(super) fn solve(&mut self, f: &mut [f64], g: &mut [f64]) {
        self.load(f, g);
        self.matrix.solve(&mut self.work);
        let (Layout { curved, matrices, weights, .. }, faces) = (&self.layout, &mut self.faces);
        let (of_x, rest) = self.work.split_at(f.len());
        f.copy_from_slice(of_x);
        (0..g.len()).for_each(|i| g[i] = weights[i] * rest[i]);
        for (rows, extra) in curved.iter().zip(rest[g.len()..].chunks(2)) {
            add_scaled(&mut g[rows.clone()], extra[1], &faces.normal[rows.clone()]);
        }
        matrices.iter().zip(&mut faces.bases).for_each(|(rows, basis)| basis.leave(&mut g[rows.clone()]));
    }

    /// The share of (f, g) that no solution can meet.
    pub(super) fn inconsistency(&mut self, f: &[f64], g: &[f64]) -> f64 {
        self.load(f, g);
        self.matrix.inconsistency(&self.work)
    }

    /// A solution for a right side of zero, if there is one. It begins with Δx.
    pub(super) fn null(&self) -> Option<&[f64]> {
        self.matrix.null()
    }

    fn load(&mut self, f: &[f64], g: &[f64]) {
        let (Layout { curved, matrices, weights, .. }, faces) = (&self.layout, &mut self.faces);
        let (of_x, rest) = self.work.split_at_mut(f.len());
        let (of_rows, extra) = rest.split_at_mut(g.len());
        of_x.copy_from_slice(f);
        of_rows.copy_from_slice(g);
        matrices
            .iter()
            .zip(&mut faces.bases)
            .for_each(|(rows, basis)| basis.enter(&mut of_rows[rows.clone()]));
        of_rows.iter_mut().zip(weights).for_each(|(entry, weight)| *entry *= weight);
        for (rows, extra) in curved.iter().zip(extra.chunks_mut(2)) {
            (extra[0], extra[1]) = (0.0, dot(&faces.normal[rows.clone()], &g[rows.clone()]));
        }
    }
}

impl Layout {
    fn new(form: &ConicForm) -> Self {
        let (mut owners, mut curved, mut matrices) = (Vec::new(), Vec::new(), Vec::new());
        for (cone, rows) in form.blocks() {
            let end = rows.end;
            let owner = if cone.is_linear() {
                Owner::Linear
            } else if matches!(cone, Cone::Semidefinite(_)) {
                matrices.push(rows);
                Owner::Matrix(matrices.len() as u32 - 1)
            } else {
                curved.push(rows);
                Owner::Curved(curved.len() as u32 - 1)
            };
            owners.resize(end, owner);
        }
        Self { owners, curved, matrices, weights: vec![0.0; form.rows()] }
    }

    /// The stored entries of a column of A, as rows and values, in a run for each owner.
    fn runs<'a>(
        &'a self,
        form: &'a ConicForm,
        j: usize,
    ) -> impl Iterator<Item = (Owner, &'a [usize], &'a [f64])> {
        let (a, mut end) = (&form.a, form.a.starts[j]);
        a.rows[end..a.starts[j + 1]].chunk_by(|&i, &k| self.owners[i] == self.owners[k]).map(move |rows| {
            end += rows.len();
            (self.owners[rows[0]], rows, &a.values[end - rows.len()..end])
        })
    }

    /// In its eigenbasis, a semidefinite cone's rows are full in every column that meets it.
    fn dense_entries(&self, form: &ConicForm) -> u64 {
        let runs = (0..form.variables()).flat_map(|j| self.runs(form, j));
        runs.map(|run| if let Owner::Matrix(k) = run.0 { self.matrices[k as usize].len() as u64 } else { 0 })
            .sum()
    }

    fn write(&self, form: &ConicForm, faces: &mut Faces, entries: &mut Entries, work: &mut [f64]) {
        let (n, m, weights) = (form.variables(), form.rows(), &self.weights);
        entries.clear();
        for j in 0..n {
            let mut diagonal = None;
            form.p.column(j).for_each(|(i, p)| if i == j { diagonal = Some(p) } else { entries.join(i, p) });
            for (owner, rows, values) in self.runs(form, j) {
                let run = rows.iter().copied().zip(values);
                if let Owner::Matrix(k) = owner {
                    let block = self.matrices[k as usize].clone();
                    work[block.clone()].fill(0.0);
                    run.for_each(|(i, &a)| work[i] = a);
                    faces.bases[k as usize].enter(&mut work[block.clone()]);
                    block.for_each(|i| entries.join(n + i, weights[i] * work[i]));
                    continue;
                }
                run.clone().for_each(|(i, a)| entries.join(n + i, weights[i] * a));
                if let Owner::Curved(k) = owner {
                    entries.join(n + m + 2 * k as usize + 1, run.map(|(i, a)| faces.normal[i] * a).sum());
                }
            }
            entries.finish_node(Node { positive: true, weak: diagonal.is_none() }, diagonal.unwrap_or(0.0));
        }
        faces.give.iter().for_each(|give| entries.finish_node(Node { positive: false, weak: false }, -give));
        // A cone on a flat face has neither ray nor normal, and their nodes then stand apart.
        for rows in &self.curved {
            let along = |i: usize| weights[i] * faces.ray[i];
            let length = rows.clone().map(|i| along(i).powi(2)).sum::<f64>().sqrt();
            rows.clone()
                .for_each(|i| entries.join(n + i, if length > 0.0 { along(i) / length } else { 0.0 }));
            entries.finish_node(Node { positive: true, weak: true }, f64::from(length == 0.0));
            let is_flat = faces.normal[rows.clone()].iter().all(|&entry| entry == 0.0);
            entries.finish_node(Node { positive: false, weak: true }, -f64::from(is_flat));
        }
    }
}
