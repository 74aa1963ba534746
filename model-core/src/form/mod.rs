//! The conic standard form that every back end solves.

mod bounds;
mod cone;
mod convexity;
mod indicator;
mod sparse;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

pub use bounds::Bounds;
pub use cone::{Cone, ConeKind};
pub use indicator::{Indicator, MissingBound, Trigger, with_big_m};
pub use sparse::SparseMatrix;

/// Minimise ½xᵀPx + cᵀx + c₀ subject to Ax + s = b, s ∈ K₁ × … × Kₖ, with whole values for its
/// [`integers`](Self::integers).
///
/// All numbers are finite, except that `b` may be +∞ in a nonnegative row, which then never binds.
/// A problem that maximises is held negated, and its [`Sense`] turns the reported objective back.
#[derive(Clone, Debug)]
pub struct ConicForm {
    pub(crate) p: SparseMatrix,
    pub(crate) c: Vec<f64>,
    pub(crate) offset: f64,
    pub(crate) a: SparseMatrix,
    pub(crate) b: Vec<f64>,
    pub(crate) cones: Vec<Cone>,
    pub(crate) integers: Vec<usize>,
    /// The rows that hold a big-M.
    pub(crate) indicators: Vec<Indicator>,
    pub(crate) sense: Sense,
    pub(crate) names: Option<Arc<dyn Names>>,
    pub(crate) convex_by_construction: bool,
}

/// The direction in which the user's objective is optimised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum Sense {
    /// The form's objective is the user's.
    #[default]
    Minimize,
    /// The form's objective is the negative of the user's.
    Maximize,
}

impl Sense {
    /// The factor between the form's objective and the user's.
    pub fn sign(self) -> f64 {
        match self {
            Self::Minimize => 1.0,
            Self::Maximize => -1.0,
        }
    }
}

/// The user's words for the rows and variables of a form, for explanations.
pub trait Names: fmt::Debug + Send + Sync {
    /// The constraint or bound that a row comes from. Rows with one name are reported once.
    fn row(&self, row: usize) -> String;
    /// A row's name in a written file, where one without a description serves better.
    fn row_in_file(&self, row: usize) -> String {
        self.row(row)
    }
    /// A variable's name, or `None` for one that the user did not declare.
    fn variable(&self, variable: usize) -> Option<String>;
}

/// Why some data do not make a [`ConicForm`] or a [`SparseMatrix`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum FormError {
    #[error("the cost has {costs} entries, but the matrix has {columns} columns")]
    Columns { costs: usize, columns: usize },
    #[error(
        "the matrix has {matrix} rows, the right side {right_side} and the cones {cones}, but all must agree"
    )]
    Rows { matrix: usize, right_side: usize, cones: usize },
    #[error("the quadratic term must be the upper triangle of a matrix of order {order}")]
    Quadratic { order: usize },
    #[error("{0:?} is not a cone: it is too small, or its exponent is not strictly between 0 and 1")]
    Cone(Cone),
    #[error("the objective holds a number that is not finite")]
    ObjectiveNotFinite,
    #[error("row {row} holds a number that is not finite")]
    RowNotFinite { row: usize },
    #[error("the entry ({row}, {column}) lies outside the matrix")]
    Entry { row: usize, column: usize },
    #[error("the column starts and row indices do not describe a matrix with ascending rows in each column")]
    Layout,
    #[error("variable {variable} cannot be an integer: the form has only {variables} variables")]
    Integer { variable: usize, variables: usize },
}

impl ConicForm {
    /// The form with a linear objective. The cones take the rows of `a` in order.
    pub fn new(c: Vec<f64>, a: SparseMatrix, b: Vec<f64>, cones: Vec<Cone>) -> Result<Self, FormError> {
        if c.len() != a.ncols() {
            return Err(FormError::Columns { costs: c.len(), columns: a.ncols() });
        }
        if let Some(cone) = cones.iter().find(|cone| !cone.is_valid()) {
            return Err(FormError::Cone(*cone));
        }
        let rows = cones.iter().fold(0, |sum: usize, cone| sum.saturating_add(cone.rows()));
        if rows != a.nrows() || rows != b.len() {
            return Err(FormError::Rows { matrix: a.nrows(), right_side: b.len(), cones: rows });
        }
        if !c.iter().all(|cost| cost.is_finite()) {
            return Err(FormError::ObjectiveNotFinite);
        }
        if let Some(entry) = a.values().iter().position(|value| !value.is_finite()) {
            return Err(FormError::RowNotFinite { row: a.row_indices()[entry] });
        }
        let form = Self::unchecked(c, a, b, cones);
        for (cone, mut rows) in form.blocks() {
            let allowed = |b: f64| b.is_finite() || (b > 0.0 && cone.kind() == ConeKind::Nonnegative);
            if let Some(row) = rows.find(|&row| !allowed(form.b[row])) {
                return Err(FormError::RowNotFinite { row });
            }
        }
        Ok(form)
    }

    pub(crate) fn unchecked(c: Vec<f64>, a: SparseMatrix, b: Vec<f64>, cones: Vec<Cone>) -> Self {
        let (p, integers, sense) = (SparseMatrix::zeros(c.len(), c.len()), Vec::new(), Sense::Minimize);
        Self {
            p,
            c,
            offset: 0.0,
            a,
            b,
            cones,
            integers,
            indicators: Vec::new(),
            sense,
            names: None,
            convex_by_construction: true,
        }
    }

    /// `clone_from` that keeps this form's memory.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        let Self { p, c, offset, a, b, cones, integers, indicators, sense, names, convex_by_construction } =
            other;
        self.p.copy_from(p);
        self.c.clone_from(c);
        self.a.copy_from(a);
        self.b.clone_from(b);
        self.cones.clone_from(cones);
        self.integers.clone_from(integers);
        self.indicators.clone_from(indicators);
        self.names.clone_from(names);
        (self.offset, self.sense, self.convex_by_construction) = (*offset, *sense, *convex_by_construction);
    }

    /// Adds ½xᵀPx to the objective, from the upper triangle of P. Solving refuses an indefinite P.
    pub fn with_quadratic(mut self, upper: SparseMatrix) -> Result<Self, FormError> {
        let order = self.variables();
        if (upper.nrows(), upper.ncols()) != (order, order) || upper.entries().any(|(i, j, _)| i > j) {
            return Err(FormError::Quadratic { order });
        }
        if !upper.values().iter().all(|value| value.is_finite()) {
            return Err(FormError::ObjectiveNotFinite);
        }
        self.convex_by_construction = upper.nnz() == 0;
        self.p = upper;
        Ok(self)
    }

    /// Sets the constant c₀ of the minimised objective.
    pub fn with_offset(mut self, offset: f64) -> Result<Self, FormError> {
        self.offset = offset;
        if offset.is_finite() { Ok(self) } else { Err(FormError::ObjectiveNotFinite) }
    }

    /// Sets the variables that take only whole values. They may come in any order, and more than once.
    pub fn with_integers(mut self, integers: impl IntoIterator<Item = usize>) -> Result<Self, FormError> {
        self.integers = integers.into_iter().collect();
        self.integers.sort_unstable();
        self.integers.dedup();
        match (self.integers.last(), self.variables()) {
            (Some(&variable), variables) if variable >= variables => {
                Err(FormError::Integer { variable, variables })
            }
            _ => Ok(self),
        }
    }

    /// The same form with every variable continuous.
    #[must_use]
    pub fn relaxed(&self) -> Self {
        Self { integers: Vec::new(), ..self.clone() }
    }

    /// Says how the minimised objective relates to the user's. No number of the form changes.
    #[must_use]
    pub fn with_sense(mut self, sense: Sense) -> Self {
        self.sense = sense;
        self
    }

    /// Gives the names that explanations use.
    #[must_use]
    pub fn with_names(mut self, names: Arc<dyn Names>) -> Self {
        self.names = Some(names);
        self
    }

    /// The number of scalar variables.
    pub fn variables(&self) -> usize {
        self.c.len()
    }

    /// The number of rows of A.
    pub fn rows(&self) -> usize {
        self.b.len()
    }

    /// The upper triangle of P.
    pub fn p(&self) -> &SparseMatrix {
        &self.p
    }

    /// The linear cost.
    pub fn c(&self) -> &[f64] {
        &self.c
    }

    /// The constant c₀.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// The constraint matrix. Bounds on variables are rows with one entry.
    pub fn a(&self) -> &SparseMatrix {
        &self.a
    }

    /// The right side.
    pub fn b(&self) -> &[f64] {
        &self.b
    }

    /// The cones, in the order of their rows.
    pub fn cones(&self) -> &[Cone] {
        &self.cones
    }

    /// The variables that take only whole values, in ascending order.
    pub fn integers(&self) -> &[usize] {
        &self.integers
    }

    /// Each cone with its rows.
    pub fn blocks(&self) -> impl Iterator<Item = (Cone, Range<usize>)> + Clone + '_ {
        self.cones.iter().scan(0, |end, &cone| {
            let start = std::mem::replace(end, *end + cone.rows());
            Some((cone, start..*end))
        })
    }

    /// The direction of the user's objective.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// Σθᵢ, the sum of the cones' barrier degrees.
    pub fn theta(&self) -> usize {
        self.cones.iter().map(Cone::degree).sum()
    }

    /// The user's objective at `x`: in its own sense, with its constant. NaN if `x` has the wrong length.
    pub fn objective_at(&self, x: &[f64]) -> f64 {
        if x.len() != self.variables() {
            return f64::NAN;
        }
        let half = |i, j| if i == j { 0.5 } else { 1.0 };
        let quadratic: f64 = self.p.entries().map(|(i, j, value)| half(i, j) * value * x[i] * x[j]).sum();
        let linear: f64 = self.c.iter().zip(x).map(|(c, x)| c * x).sum();
        // Adding zero turns −0 into 0.
        self.sense.sign() * (quadratic + linear + self.offset) + 0.0
    }

    /// The user's name for the constraint that holds a row.
    pub fn row_name(&self, row: usize) -> String {
        match &self.names {
            Some(names) if row < self.rows() => names.row(row),
            _ => format!("row {row}"),
        }
    }

    /// The name that a row has in a written file.
    #[doc(hidden)]
    pub fn row_name_in_file(&self, row: usize) -> String {
        match &self.names {
            Some(names) if row < self.rows() => names.row_in_file(row),
            _ => self.row_name(row),
        }
    }

    /// The user's name for a variable, or `None` for one that the user did not declare.
    pub fn variable_name(&self, variable: usize) -> Option<String> {
        match &self.names {
            _ if variable >= self.variables() => None,
            Some(names) => names.variable(variable),
            None => Some(format!("x[{variable}]")),
        }
    }
}
