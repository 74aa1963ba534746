//! How the rows of a form stand for the constraints and bounds of a file.

use std::f64::consts::SQRT_2;

use dikin_core::{Cone, Names};

use crate::error::printable;
use crate::output::Number;

/// A quantity that the file confines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Item {
    Constraint(usize),
    Variable(usize),
}

/// A part of a row's slack: s[row] = Σ factor · item + shift.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub(crate) row: usize,
    pub(crate) item: Item,
    pub(crate) factor: f64,
}

/// Rows that stand for a part of a file that is not linear. They last until the next such part.
#[derive(Debug)]
pub(crate) struct Appended {
    pub(crate) row: usize,
    pub(crate) name: String,
    pub(crate) role: Role,
}

/// How appended rows count towards the file's multipliers.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Role {
    /// One row, whose slack holds factor · item.
    Side { item: Item, factor: f64 },
    /// A cone whose heads' product exceeds the squares of its tail by factor · constraint + shift.
    Quadratic { constraint: usize, factor: f64, cone: Cone },
    /// Rows of helpers alone.
    Other,
}

/// The names of a file's variables or constraints.
#[derive(Clone, Debug)]
pub(crate) enum Labels {
    Given(Vec<String>),
    Numbered { prefix: &'static str, first: usize, count: usize },
}

impl Labels {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Given(names) => names.len(),
            Self::Numbered { count, .. } => *count,
        }
    }

    pub(crate) fn get(&self, place: usize) -> Option<String> {
        match self {
            Self::Given(names) => names.get(place).cloned(),
            Self::Numbered { prefix, first, count } => {
                (place < *count).then(|| format!("{prefix}{}", first + place))
            }
        }
    }
}

/// Symmetric matrices whose upper triangles lie one after another, as semidefinite cones take them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Blocks {
    blocks: Vec<Block>,
    entries: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub(crate) name: String,
    pub(crate) order: usize,
    pub(crate) start: usize,
}

impl Blocks {
    pub(crate) fn push(&mut self, name: String, order: usize) {
        self.blocks.push(Block { name, order, start: self.entries });
        self.entries = self.entries.saturating_add(order.saturating_mul(order.saturating_add(1)) / 2);
    }

    pub(crate) fn all(&self) -> &[Block] {
        &self.blocks
    }

    /// The number of entries in all the triangles.
    pub(crate) fn entries(&self) -> usize {
        self.entries
    }

    /// The block, row and column of the entry at `place`.
    pub(crate) fn entry(&self, place: usize) -> Option<(&Block, usize, usize)> {
        let after = self.blocks.partition_point(|block| block.start <= place);
        let block = self.blocks.get(after.checked_sub(1)?).filter(|_| place < self.entries)?;
        let (i, j) = triangle_entry(place - block.start);
        Some((block, i, j))
    }
}

impl Block {
    pub(crate) fn entry_name(&self, i: usize, j: usize) -> String {
        format!("{}[{i},{j}]", self.name)
    }

    /// The place of entry (i, j) of either triangle.
    pub(crate) fn place(&self, i: usize, j: usize) -> usize {
        let (i, j) = (i.min(j), i.max(j));
        self.start + j * (j + 1) / 2 + i
    }
}

/// The entry (i, j), i ≤ j, at a place in one triangle.
pub(crate) fn triangle_entry(place: usize) -> (usize, usize) {
    let j = ((8 * place as u64 + 1).isqrt() as usize - 1) / 2;
    (place - j * (j + 1) / 2, j)
}

/// What a semidefinite cone multiplies the entry (i, j) by.
pub(crate) fn triangle_scale(i: usize, j: usize) -> f64 {
    if i == j { 1.0 } else { SQRT_2 }
}

/// The form's variables are the file's scalars, the entries of its matrix variables, and then helpers.
/// Its rows are those of `terms`, and then the matrix inequalities or the appended ones.
#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) variables: Labels,
    pub(crate) matrix_variables: Blocks,
    pub(crate) constraints: Labels,
    pub(crate) inequalities: Blocks,
    /// By ascending row.
    pub(crate) terms: Vec<Term>,
    pub(crate) shifts: Vec<f64>,
    pub(crate) zero_rows: usize,
    pub(crate) linear_rows: usize,
    /// By ascending row.
    pub(crate) appended: Vec<Appended>,
}

impl Layout {
    pub(crate) fn variable_label(&self, variable: usize) -> Option<String> {
        self.variables.get(variable).or_else(|| {
            let (block, i, j) = self.matrix_variables.entry(variable - self.variables.len())?;
            Some(block.entry_name(i, j))
        })
    }

    fn bound_label(&self, variable: usize, term: &Term) -> Option<String> {
        let name = self.variable_label(variable)?;
        if let Some(place) = variable.checked_sub(self.variables.len()) {
            return self.matrix_variables.entry(place).map(|(block, ..)| format!("{} >> 0", block.name));
        }
        if term.row >= self.linear_rows {
            return Some(format!("the cone of {name}"));
        }
        let relation = match term.factor > 0.0 {
            _ if term.row < self.zero_rows => "=",
            true => ">=",
            false => "<=",
        };
        Some(format!("{name} {relation} {}", Number(-self.shifts[term.row] / term.factor)))
    }

    fn row_label(&self, row: usize) -> Option<String> {
        if let Some(part) = self.appended[..self.appended.partition_point(|part| part.row <= row)].last() {
            return Some(part.name.clone());
        }
        if let Some(place) = row.checked_sub(self.shifts.len()) {
            return self.inequalities.entry(place).map(|(block, ..)| block.name.clone());
        }
        // A helper's row takes the name of the next row that has one, which is in the same cone of the file.
        let from_row = &self.terms[self.terms.partition_point(|term| term.row < row)..];
        from_row.iter().find_map(|term| match term.item {
            Item::Constraint(i) => self.constraints.get(i),
            Item::Variable(j) => self.bound_label(j, term),
        })
    }
}

impl Names for Layout {
    fn row(&self, row: usize) -> String {
        self.row_label(row).map_or_else(|| format!("row {row}"), |label| printable(label.chars()))
    }

    fn variable(&self, variable: usize) -> Option<String> {
        self.variable_label(variable)
    }
}
