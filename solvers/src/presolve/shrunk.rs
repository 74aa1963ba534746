//! Writes what is left as a form, and takes that form's answers back.

use dikin_core::{Claim, Cone, ConicForm, FormError, Point, SparseMatrix};

use super::interval::Interval;
use super::postsolve::{Evidence, Trail};
use super::reduction::Stage;
use super::shrinking::{RowKind, Shrinking};

/// A smaller form, and the way back from it.
#[derive(Debug)]
pub(super) struct Shrunk {
    form: ConicForm,
    trail: Trail,
    /// The original index of each variable.
    variables: Vec<u32>,
    /// The original row behind each row, and then the original variable behind each bound.
    sources: Vec<Source>,
    first_bound: usize,
}

#[derive(Clone, Copy, Debug)]
struct Source {
    index: u32,
    sign: f32,
}

impl Stage for Shrunk {
    fn form(&self) -> &ConicForm {
        &self.form
    }

    fn restore(&self, original: &ConicForm, claim: Claim, reduced: &Point, point: &mut Point) {
        let mut w = clear(original, point);
        self.variables.iter().zip(&reduced.x).for_each(|(&j, &x)| point.x[j as usize] = x);
        for (row, (source, z)) in self.sources.iter().zip(&reduced.z).enumerate() {
            let multipliers = if row < self.first_bound { &mut point.z } else { &mut w };
            multipliers[source.index as usize] += f64::from(source.sign) * z;
        }
        self.trail.undo(claim, point, &mut w);
    }
}

/// Zeroes `point`, and gives zero multipliers for the variables' ranges.
fn clear(form: &ConicForm, point: &mut Point) -> Vec<f64> {
    for (vector, length) in [(&mut point.x, form.variables()), (&mut point.z, form.rows())] {
        vector.clear();
        vector.resize(length, 0.0);
    }
    vec![0.0; form.variables()]
}

/// The rows of the reduced form, as they are written.
#[derive(Default)]
struct Rows {
    b: Vec<f64>,
    cones: Vec<Cone>,
    sources: Vec<Source>,
}

impl Rows {
    fn push(&mut self, index: usize, sign: f32, side: f64) {
        self.b.push(f64::from(sign) * side);
        self.sources.push(Source { index: index as u32, sign });
    }

    /// Writes a range as an equation, or as an inequality for each finite end.
    fn push_range(&mut self, index: usize, range: Interval) {
        if range.is_point() {
            self.push(index, 1.0, range.upper);
            match self.cones.last_mut() {
                Some(Cone::Zero(rows)) => *rows += 1,
                _ => self.cones.push(Cone::Zero(1)),
            }
            return;
        }
        for (sign, side) in [(1.0, range.upper), (-1.0, range.lower)] {
            if side.is_finite() {
                self.push(index, sign, side);
                match self.cones.last_mut() {
                    Some(Cone::Nonnegative(rows)) => *rows += 1,
                    _ => self.cones.push(Cone::Nonnegative(1)),
                }
            }
        }
    }
}

impl Shrinking<'_> {
    /// Writes the answer of the original form, from a proof or from nothing being left.
    pub(super) fn decide(&self, evidence: Option<Evidence>, claim: Claim, point: &mut Point) {
        let mut w = clear(self.form, point);
        match evidence {
            None => {}
            Some(Evidence::Conflict { rows, bounds }) => {
                rows.into_iter().for_each(|(i, y)| point.z[i] = y);
                bounds.into_iter().for_each(|(j, multiplier)| w[j] = multiplier);
            }
            Some(Evidence::Ray(entries)) => {
                entries.into_iter().for_each(|(j, x)| point.x[j] = x);
            }
        }
        self.trail.undo(claim, point, &mut w);
    }

    /// The numbers of rows and of variables that the reduced form would have.
    pub(super) fn size(&self) -> (usize, usize) {
        let count = |range: Interval| if range.is_point() { 1 } else { range.finite_ends() };
        let rows = self.rows.iter().filter(|row| row.kind != RowKind::Removed).map(|row| count(row.range));
        let columns = self.columns.iter().filter(|column| !column.is_removed);
        (
            rows.sum::<usize>() + columns.clone().map(|column| count(column.range)).sum::<usize>(),
            columns.count(),
        )
    }

    /// Fails only if the reductions made a number overflow.
    pub(super) fn into_stage(self) -> Result<Shrunk, FormError> {
        let variables: Vec<u32> =
            (0..self.columns.len() as u32).filter(|&j| !self.columns[j as usize].is_removed).collect();
        let (mut rows, first_rows) = self.write_rows();
        let first_bound = rows.b.len();
        let a = self.write_matrix(&variables, &first_rows, &mut rows)?;
        let c = variables.iter().map(|&j| self.columns[j as usize].cost).collect();
        let mut form =
            ConicForm::new(c, a, rows.b, rows.cones)?.with_offset(self.offset)?.with_sense(self.form.sense());
        if self.form.p().nnz() > 0 {
            form = form.with_quadratic(self.write_quadratic(&variables)?)?;
        }
        Ok(Shrunk { form, trail: self.trail, variables, sources: rows.sources, first_bound })
    }

    /// The rows that stay, in their old order, and where those of each old row start.
    fn write_rows(&self) -> (Rows, Vec<u32>) {
        let (mut rows, mut first_rows) = (Rows::default(), Vec::with_capacity(self.rows.len() + 1));
        rows.b.reserve(self.rows.len());
        rows.sources.reserve(self.rows.len());
        for (cone, span) in self.form.blocks() {
            let is_rotated = !span.is_empty() && self.rotated.binary_search(&(span.start as u32)).is_ok();
            for i in span {
                first_rows.push(rows.b.len() as u32);
                match self.rows[i].kind {
                    RowKind::Linear => rows.push_range(i, self.rows[i].range),
                    RowKind::Conic | RowKind::OfMatrix => rows.push(i, 1.0, self.rows[i].range.upper),
                    RowKind::Removed => {}
                }
            }
            if !cone.is_linear() {
                rows.cones.push(if is_rotated { Cone::RotatedSecondOrder(cone.rows()) } else { cone });
            }
        }
        first_rows.push(rows.b.len() as u32);
        (rows, first_rows)
    }

    /// The matrix, with the variables' bounds added to `rows`.
    fn write_matrix(
        &self,
        variables: &[u32],
        first_rows: &[u32],
        rows: &mut Rows,
    ) -> Result<SparseMatrix, FormError> {
        let capacity = self.form.a().nnz();
        let (mut indices, mut values) = (Vec::with_capacity(capacity), Vec::with_capacity(capacity));
        let (mut starts, mut column) = (Vec::with_capacity(variables.len() + 1), Vec::new());
        starts.push(0);
        for j in variables.iter().map(|&j| j as usize) {
            column.clear();
            column.extend(self.matrix.column(j));
            if self.columns[j].is_pinned {
                column
                    .extend(self.form.a().column(j).filter(|&(i, _)| self.rows[i].kind == RowKind::OfMatrix));
            }
            column.sort_unstable_by_key(|entry| entry.0);
            let first_bound = rows.b.len();
            rows.push_range(j, self.columns[j].range);
            let mut write = |span: std::ops::Range<usize>, value: f64| {
                for row in span {
                    indices.push(row);
                    values.push(f64::from(rows.sources[row].sign) * value);
                }
            };
            column
                .iter()
                .for_each(|&(i, value)| write(first_rows[i] as usize..first_rows[i + 1] as usize, value));
            write(first_bound..rows.b.len(), 1.0);
            starts.push(indices.len());
        }
        SparseMatrix::from_columns(rows.b.len(), starts, indices, values)
    }

    fn write_quadratic(&self, variables: &[u32]) -> Result<SparseMatrix, FormError> {
        let (p, mut renamed) = (self.form.p(), vec![0; self.columns.len()]);
        let (mut starts, mut indices, mut values) =
            (vec![0], Vec::with_capacity(p.nnz()), Vec::with_capacity(p.nnz()));
        for (new, &j) in variables.iter().enumerate() {
            renamed[j as usize] = new;
            for (i, value) in p.column(j as usize).filter(|&(i, _)| !self.columns[i].is_removed) {
                indices.push(renamed[i]);
                values.push(value);
            }
            starts.push(indices.len());
        }
        SparseMatrix::from_columns(variables.len(), starts, indices, values)
    }
}
