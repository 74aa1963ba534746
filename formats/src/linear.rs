//! Problems with ranged rows and bounded variables, as MPS and LP files state them.

use dikin_core::{Cone, Sense, SparseMatrix};

use crate::draft::{Draft, Rows};
use crate::error::{malformed, printable, quoted};
use crate::layout::{Blocks, Item, Labels};
use crate::text::extended_number;
use crate::{Problem, ReadErrorKind};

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
    pub(crate) fn into_draft(self) -> Draft {
        let mut rows = Rows::default();
        for (i, row) in self.rows.iter().enumerate() {
            rows.confine(Item::Constraint(i), row.lower, row.upper);
        }
        for (j, column) in self.columns.iter().enumerate() {
            rows.confine(Item::Variable(j), column.lower, column.upper);
        }
        let labels = |ranged: Vec<Ranged>| Labels::Given(ranged.into_iter().map(|each| each.name).collect());
        Draft {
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
        }
    }

    /// A problem with only linear cones, with its rows joined again into ranges and bounds.
    pub(crate) fn of(problem: &Problem) -> Self {
        let (form, layout, sign) = (problem.form(), &problem.layout, problem.form().sense().sign());
        let free =
            |name: Option<String>| Ranged::new(name.unwrap_or_default(), f64::NEG_INFINITY, f64::INFINITY);
        let mut columns: Vec<_> = (0..form.variables()).map(|j| free(layout.variable_label(j))).collect();
        let mut rows = Vec::new();
        // A range's two sides are neighbours in the form, and the first gives the coefficients.
        let (mut sources, mut last) = (vec![None; form.rows()], None);
        let equalities =
            form.blocks().flat_map(|(cone, rows)| rows.map(move |_| matches!(cone, Cone::Zero(_))));
        for (term, is_equality) in layout.terms.iter().zip(equalities) {
            let range = match term.item {
                Item::Variable(j) => &mut columns[j],
                Item::Constraint(i) => {
                    if last.replace(i) != Some(i) {
                        sources[term.row] = Some((rows.len(), -term.factor));
                        rows.push(free(layout.constraints.get(i)));
                    }
                    let newest = rows.len() - 1;
                    &mut rows[newest]
                }
            };
            let limit = -term.factor * form.b()[term.row];
            if is_equality || term.factor < 0.0 {
                range.upper = limit;
            }
            if is_equality || term.factor > 0.0 {
                range.lower = limit;
            }
        }
        let entries =
            form.a().entries().filter_map(|(row, j, a)| sources[row].map(|(i, sign)| (i, j, sign * a)));
        Self {
            name: printable(problem.name().chars()),
            sense: form.sense(),
            quadratic: form.p().entries().map(|(i, j, value)| (i, j, sign * value)).collect(),
            cost: form.c().iter().map(|cost| sign * cost).collect(),
            offset: sign * form.offset(),
            matrix: matrix_of(rows.len(), columns.len(), entries),
            rows,
            columns,
        }
    }

    /// Moves the upper side of each chosen range to a new row at the end.
    pub(crate) fn split_rows(&mut self, chosen: impl Fn(&Ranged) -> bool) {
        let mut twins = vec![None; self.rows.len()];
        for i in 0..twins.len() {
            if chosen(&self.rows[i]) {
                let upper = std::mem::replace(&mut self.rows[i].upper, f64::INFINITY);
                twins[i] = Some(self.rows.len());
                self.rows.push(Ranged::new(format!("{}_upper", self.rows[i].name), f64::NEG_INFINITY, upper));
            }
        }
        let copies = self.matrix.entries().filter_map(|(i, j, a)| Some((twins[i]?, j, a)));
        self.matrix = matrix_of(self.rows.len(), self.columns.len(), self.matrix.entries().chain(copies));
    }
}

impl Default for Linear {
    fn default() -> Self {
        Self {
            name: String::new(),
            sense: Sense::Minimize,
            quadratic: Vec::new(),
            cost: Vec::new(),
            offset: 0.0,
            matrix: SparseMatrix::zeros(0, 1),
            rows: Vec::new(),
            columns: Vec::new(),
        }
    }
}

fn matrix_of(
    rows: usize,
    columns: usize,
    entries: impl Iterator<Item = (usize, usize, f64)>,
) -> SparseMatrix {
    SparseMatrix::from_triplets(rows, columns + 1, &entries.collect::<Vec<_>>())
        .expect("each entry has a row and a column")
}
