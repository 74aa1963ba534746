//! Problems with ranged rows and bounded variables, as MPS and LP files state them.

use dikin_core::{Sense, SparseMatrix};

use crate::draft::{Draft, Rows};
use crate::error::{malformed, quoted};
use crate::layout::{Blocks, Item, Labels};
use crate::text::extended_number;
use crate::{ReadError, ReadErrorKind};

/// Bounds and right sides from this size up mean infinity. Files write 1e30; CPLEX draws the line here.
pub(crate) const INFINITE: f64 = 1e20;

pub(crate) const SENSES: &[(&str, Sense)] = &[
    ("MIN", Sense::Minimize),
    ("MINIMIZE", Sense::Minimize),
    ("MINIMISE", Sense::Minimize),
    ("MINIMUM", Sense::Minimize),
    ("MAX", Sense::Maximize),
    ("MAXIMIZE", Sense::Maximize),
    ("MAXIMISE", Sense::Maximize),
    ("MAXIMUM", Sense::Maximize),
];

/// A bound or a right side.
pub(crate) fn side(word: &str) -> Result<f64, ReadErrorKind> {
    extended_number(word).map(|value| if value.abs() >= INFINITE { value * f64::INFINITY } else { value })
}

/// A named row or variable with the values that it may take.
#[derive(Clone, Debug)]
pub(crate) struct Ranged {
    pub(crate) name: String,
    pub(crate) lower: f64,
    pub(crate) upper: f64,
}

impl Ranged {
    pub(crate) fn new(name: impl Into<String>, lower: f64, upper: f64) -> Self {
        Self { name: name.into(), lower, upper }
    }

    /// Refuses a side that no number can meet.
    pub(crate) fn check(&self) -> Result<(), ReadErrorKind> {
        if self.lower < f64::INFINITY && self.upper > f64::NEG_INFINITY {
            return Ok(());
        }
        let name = quoted(&self.name);
        Err(malformed!("{name} would have to be infinite; sizes from {INFINITE:e} up count as infinity"))
    }
}

/// Optimise ½xᵀQx + cᵀx + c₀, with x and Ax between bounds.
#[derive(Debug)]
pub(crate) struct Linear {
    pub(crate) name: String,
    pub(crate) sense: Sense,
    /// The upper triangle of Q.
    pub(crate) quadratic: Vec<(usize, usize, f64)>,
    pub(crate) cost: Vec<f64>,
    pub(crate) offset: f64,
    /// A, with an empty last column where a draft keeps its constants.
    pub(crate) matrix: SparseMatrix,
    pub(crate) rows: Vec<Ranged>,
    pub(crate) columns: Vec<Ranged>,
}

impl Linear {
    pub(crate) fn into_draft(self) -> Result<Draft, ReadError> {
        let mut rows = Rows::default();
        for (i, row) in self.rows.iter().enumerate() {
            rows.confine(Item::Constraint(i), row.lower, row.upper);
        }
        for (j, column) in self.columns.iter().enumerate() {
            rows.confine(Item::Variable(j), column.lower, column.upper);
        }
        let labels = |ranged: Vec<Ranged>| Labels::Given(ranged.into_iter().map(|each| each.name).collect());
        Ok(Draft {
            name: self.name,
            sense: self.sense,
            quadratic: self.quadratic,
            cost: self.cost,
            offset: self.offset,
            matrix: self.matrix,
            rows,
            inequality_matrix: SparseMatrix::zeros(0, 0),
            inequalities: Blocks::default(),
            variables: labels(self.columns),
            matrix_variables: Blocks::default(),
            constraints: labels(self.rows),
        })
    }
}
