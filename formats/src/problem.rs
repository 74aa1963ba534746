//! A problem that was read, with the file's own names.

use std::sync::Arc;

use dikin_core::{Cone, ConicForm};

use crate::layout::{Blocks, Item, Labels, Layout, Term};
use crate::linear::Linear;
use crate::{Format, Warning};

/// A problem with the names of its variables and constraints: read from a file, or made from a form to be written.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) name: String,
    pub(crate) format: Option<Format>,
    pub(crate) form: ConicForm,
    pub(crate) layout: Arc<Layout>,
    /// What an MPS or LP file said, if the form no longer shows it.
    pub(crate) statement: Option<Arc<Linear>>,
    pub(crate) warnings: Vec<Warning>,
}

impl Problem {
    /// The standard form, which explains itself in the file's names.
    ///
    /// Its first [`variables`](Self::variables) are the file's scalar ones, in the file's order.
    pub fn form(&self) -> &ConicForm {
        &self.form
    }

    /// The name that the file gives the problem; empty if it gives none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The format that the file was read in; `None` for a problem made from a form.
    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// The number of the file's scalar variables.
    pub fn variables(&self) -> usize {
        self.layout.variables.len()
    }

    /// The number of the file's scalar constraints, bounds aside.
    pub fn constraints(&self) -> usize {
        self.layout.constraints.len()
    }

    /// The places where the reader had to choose a meaning.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl From<ConicForm> for Problem {
    /// Each row is a constraint, but the first that reads ±x ≤ b for each side of a variable is its bound.
    fn from(form: ConicForm) -> Self {
        let by_rows = form.a().transpose();
        let mut bounded = vec![[false; 2]; form.variables()];
        let (mut constraints, mut terms, mut shifts) = (Vec::new(), Vec::new(), Vec::new());
        for (cone, row) in form.blocks().flat_map(|(cone, rows)| rows.map(move |row| (cone, row))) {
            let (b, mut entries) = (form.b()[row], by_rows.column(row));
            let is_bound = matches!(cone, Cone::Nonnegative(_)) && entries.len() == 1;
            let (item, factor) = match entries.next() {
                Some((j, a))
                    if is_bound
                        && a.abs() == 1.0
                        && !std::mem::replace(&mut bounded[j][usize::from(a > 0.0)], true) =>
                {
                    (Item::Variable(j), -a)
                }
                _ => {
                    constraints.push(form.row_name_in_file(row));
                    (Item::Constraint(constraints.len() - 1), if cone.is_linear() { -1.0 } else { 1.0 })
                }
            };
            terms.push(Term { row, item, factor });
            shifts.push(if cone.is_linear() { b } else { 0.0 });
        }
        let name = |j| form.variable_name(j).unwrap_or_else(|| format!("aux{j}"));
        let layout = Layout {
            variables: Labels::Given((0..form.variables()).map(name).collect()),
            matrix_variables: Blocks::default(),
            constraints: Labels::Given(constraints),
            inequalities: Blocks::default(),
            terms,
            shifts,
            // Only the names of bounds need these, and the form has its own names.
            zero_rows: 0,
            linear_rows: 0,
            appended: Vec::new(),
        };
        Self {
            name: String::new(),
            format: None,
            form,
            layout: Arc::new(layout),
            statement: None,
            warnings: Vec::new(),
        }
    }
}
