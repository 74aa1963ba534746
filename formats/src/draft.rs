//! A problem as a file states it, and its assembly into a conic form.

use std::sync::Arc;

use dikin_core::{Cone, ConicForm, Sense, SparseMatrix};

use crate::layout::{Blocks, Item, Labels, Layout, Term};
use crate::linear::Linear;
use crate::{Format, Problem, ReadError, Warning};

/// Optimise ½xᵀQx + cᵀx + c₀, with x and the constraints Gx + h confined by `rows`.
#[derive(Debug)]
pub(crate) struct Draft {
    pub(crate) name: String,
    pub(crate) sense: Sense,
    /// The upper triangle of Q.
    pub(crate) quadratic: Vec<(usize, usize, f64)>,
    pub(crate) cost: Vec<f64>,
    pub(crate) offset: f64,
    /// [G h], with the constants in the last column.
    pub(crate) matrix: SparseMatrix,
    pub(crate) rows: Rows,
    /// The slacks of the matrix inequalities, with the constants in the last column.
    pub(crate) inequality_matrix: SparseMatrix,
    pub(crate) inequalities: Blocks,
    pub(crate) integers: Vec<usize>,
    pub(crate) variables: Labels,
    pub(crate) matrix_variables: Blocks,
    pub(crate) constraints: Labels,
}

/// Rows of the form, gathered so that all equalities and all inequalities make one cone each.
#[derive(Debug, Default)]
pub(crate) struct Rows {
    pub(crate) zero: Group,
    pub(crate) nonnegative: Group,
    conic: Group,
    cones: Vec<Cone>,
    /// Variables beyond the file's, which split a cone that the form lacks.
    pub(crate) helpers: usize,
}

#[derive(Debug, Default)]
pub(crate) struct Group {
    terms: Vec<Term>,
    shifts: Vec<f64>,
}

impl Group {
    /// Adds the row whose slack is Σ factor · item + shift.
    pub(crate) fn push(&mut self, terms: &[(Item, f64)], shift: f64) {
        let row = self.shifts.len();
        self.terms.extend(terms.iter().map(|&(item, factor)| Term { row, item, factor }));
        self.shifts.push(shift);
    }

    fn append(&mut self, other: Self) {
        let start = self.shifts.len();
        self.terms.extend(other.terms.into_iter().map(|term| Term { row: start + term.row, ..term }));
        self.shifts.extend(other.shifts);
    }
}

impl Rows {
    /// Confines an item to an interval, whose sides may be infinite.
    pub(crate) fn confine(&mut self, item: Item, lower: f64, upper: f64) {
        if lower == upper {
            return self.zero.push(&[(item, -1.0)], upper);
        }
        if upper.is_finite() {
            self.nonnegative.push(&[(item, -1.0)], upper);
        }
        if lower.is_finite() {
            self.nonnegative.push(&[(item, 1.0)], -lower);
        }
    }

    /// Opens a cone, whose rows the caller then pushes.
    pub(crate) fn open(&mut self, cone: Cone) -> &mut Group {
        self.cones.push(cone);
        &mut self.conic
    }
}

impl Draft {
    pub(crate) fn assemble(self) -> Result<Assembled, ReadError> {
        let Rows { zero: mut all, nonnegative, conic, cones, helpers } = self.rows;
        let (zero_rows, nonnegative_rows) = (all.shifts.len(), nonnegative.shifts.len());
        all.append(nonnegative);
        all.append(conic);
        let linear = [Cone::Zero(zero_rows), Cone::Nonnegative(nonnegative_rows)];
        let semidefinite = self.inequalities.all().iter().map(|block| Cone::Semidefinite(block.order));
        let cones = linear.into_iter().filter(|cone| cone.rows() > 0).chain(cones).chain(semidefinite);

        let variables = self.cost.len() + helpers;
        let (a, b) = stack(&all, &self.matrix, &self.inequality_matrix, variables)?;
        let sign = self.sense.sign();
        let mut cost: Vec<_> = self.cost.iter().map(|cost| sign * cost + 0.0).collect();
        cost.resize(variables, 0.0);
        let quadratic: Vec<_> =
            self.quadratic.iter().filter(|entry| entry.2 != 0.0).map(|&(i, j, q)| (i, j, sign * q)).collect();
        let form = ConicForm::new(cost, a, b, cones.collect())?
            .with_quadratic(SparseMatrix::from_triplets(variables, variables, &quadratic)?)?
            .with_offset(sign * self.offset + 0.0)?
            .with_integers(self.integers)?
            .with_sense(self.sense);

        let layout = Layout {
            variables: self.variables,
            matrix_variables: self.matrix_variables,
            constraints: self.constraints,
            inequalities: self.inequalities,
            terms: all.terms,
            shifts: all.shifts,
            zero_rows,
            linear_rows: zero_rows + nonnegative_rows,
            appended: Vec::new(),
        };
        Ok(Assembled { name: self.name, form, layout, statement: None })
    }
}

/// The parts of a [`Problem`].
#[derive(Debug)]
pub(crate) struct Assembled {
    pub(crate) name: String,
    pub(crate) form: ConicForm,
    pub(crate) layout: Layout,
    pub(crate) statement: Option<Linear>,
}

impl Assembled {
    pub(crate) fn into_problem(self, format: Format, warnings: Vec<Warning>) -> Problem {
        let (layout, statement) = (Arc::new(self.layout), self.statement.map(Arc::new));
        let form = self.form.with_names(layout.clone());
        Problem { name: self.name, format: Some(format), form, layout, statement, warnings }
    }
}

/// A and b such that b − Ax is the slack of `rows`, and below it that of the matrix inequalities.
fn stack(
    rows: &Group,
    matrix: &SparseMatrix,
    inequality_matrix: &SparseMatrix,
    variables: usize,
) -> Result<(SparseMatrix, Vec<f64>), ReadError> {
    let (upper_rows, constant_column) = (rows.shifts.len(), matrix.ncols() - 1);
    let mut triplets = Vec::with_capacity(matrix.nnz() + inequality_matrix.nnz() + rows.terms.len());
    let mut uses = Vec::new();
    for &Term { row, item, factor } in &rows.terms {
        match item {
            Item::Constraint(i) => uses.push((row, i, factor)),
            Item::Variable(j) => triplets.push((row, j, -factor)),
        }
    }
    let uses = SparseMatrix::from_triplets(upper_rows, matrix.nrows(), &uses)?;

    let mut b = vec![0.0; upper_rows + inequality_matrix.nrows()];
    b.iter_mut().zip(&rows.shifts).for_each(|(b, shift)| *b += shift);
    let mut add = |row: usize, column, value: f64| {
        if column == constant_column {
            b[row] += value;
        } else if value != 0.0 {
            triplets.push((row, column, -value));
        }
    };
    matrix
        .entries()
        .for_each(|(i, j, value)| uses.column(i).for_each(|(row, factor)| add(row, j, factor * value)));
    inequality_matrix.entries().for_each(|(i, j, value)| add(upper_rows + i, j, value));
    Ok((SparseMatrix::from_triplets(b.len(), variables, &triplets)?, b))
}
