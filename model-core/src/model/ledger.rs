//! What a model remembers of its source. Names are put together only when someone asks.

use std::borrow::Cow;
use std::num::NonZeroU32;
use std::sync::Arc;

use super::block::{Block, Naming, unpacked};
use crate::builder::Rows;
use crate::error::{ModelError, Site};
use crate::expr::Dimensions;
use crate::form::Indicator;
use crate::keyed::KeyList;
use crate::lower::packed;
use crate::scope::Scope;
use crate::{Constraint, Expr, Names};

#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger {
    pub(crate) identity: usize,
    /// Set only if some value is complex or a polynomial, since it keeps the arguments of all atoms alive.
    pub(crate) scope: Scope,
    pub(crate) variables: Vec<Variable>,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) labels: Vec<Label>,
    pub(crate) outputs: Vec<Output>,
    /// The model itself, and then its parts at every depth.
    pub(crate) units: Vec<Unit>,
    pub(crate) origins: Vec<Origin>,
    /// In the order of their rows.
    pub(crate) records: Vec<Record>,
    /// The rows that binaries switch, in ascending order.
    pub(crate) indicators: Vec<Indicator>,
    /// The record of the objective.
    pub(crate) objective: Option<u32>,
    pub(crate) passes: Vec<Pass>,
    pub(crate) patterns: Vec<&'static str>,
    /// The items of all passes, one after the other.
    pub(crate) items: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub(crate) block: Block,
    /// The first rows of its lower and of its upper bounds, which have one row for each entry.
    pub(crate) bound_rows: [Option<u32>; 2],
    pub(crate) is_integer: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub(crate) block: Block,
    pub(crate) site: Site,
}

#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub(crate) name: Cow<'static, str>,
    pub(crate) keys: Option<Arc<dyn KeyList>>,
    pub(crate) constraints: Vec<Constraint>,
}

impl Label {
    pub(crate) fn naming(&self) -> Naming {
        let unkeyed = if self.constraints.len() > 1 { Naming::Numbered } else { Naming::Single };
        self.keys.clone().map_or(unkeyed, Naming::Keyed)
    }
}

/// A `pub let`.
#[derive(Clone, Debug)]
pub(crate) struct Output {
    pub(crate) name: Cow<'static, str>,
    pub(crate) value: Expr,
}

/// The lists of a ledger that hold the user's names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Kind {
    Variable,
    Parameter,
    Output,
    Label,
}

/// The model or one of its parts. The macro numbers each unit's names on their own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unit {
    /// What its names begin with, as in `store["north"].`.
    pub(crate) prefix: String,
    /// For each [`Kind`], the places of its own names in the ledger's list.
    pub(crate) names: [Vec<u32>; 4],
    pub(crate) parts: Vec<Placement>,
    pub(crate) has_objective: bool,
}

/// The units of one `use`.
#[derive(Clone, Debug)]
pub(crate) struct Placement {
    pub(crate) keys: Option<Arc<dyn KeyList>>,
    pub(crate) units: Vec<u32>,
}

/// A statement in the source.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub(crate) site: Site,
    /// Tells it from all other statements.
    pub(crate) address: usize,
    /// Stands in for the text of a call of the `Builder`; empty for a declaration.
    pub(crate) summary: &'static str,
    /// How often it ran.
    pub(crate) count: usize,
}

/// One run of a statement. It owns the rows up to the next record's: its own, and then those of its atoms.
#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) origin: u32,
    /// Counted from 1; 0 outside all loops.
    pub(crate) pass: u32,
    pub(crate) first_row: u32,
    /// The label, counted from 1, and which of its constraints this is.
    pub(crate) label: Option<(NonZeroU32, u32)>,
    pub(crate) part: Part,
}

/// What a record's own rows are.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Part {
    Whole,
    Entries { shape: Dimensions, rows: Rows },
    LowerBound { variable: u32 },
    UpperBound { variable: u32 },
}

#[derive(Clone, Debug)]
pub(crate) struct Pass {
    /// The pass of the loop around this one, counted from 1.
    pub(crate) outer: u32,
    pub(crate) pattern: u32,
    pub(crate) item_end: usize,
}

impl Ledger {
    /// The place in the ledger's list of a name that a unit numbers so.
    pub(crate) fn place_of(&self, unit: usize, kind: Kind, number: usize) -> Option<usize> {
        self.units.get(unit)?.names[kind as usize].get(number).map(|&place| place as usize)
    }

    /// The number of declared scalar variables.
    pub(crate) fn unknowns(&self) -> usize {
        self.variables.last().map_or(0, |variable| variable.block.range().end)
    }

    /// Whether the constraint is of this model, and not of a later extension or of another copy's.
    pub(crate) fn has(&self, constraint: &Constraint) -> bool {
        let is_it = |record: &Record| {
            record.first_row == constraint.first_row
                && matches!(record.part, Part::Entries { shape, rows } if (shape, rows) == (constraint.shape, constraint.rows))
        };
        constraint.model == self.identity && self.records.get(constraint.record as usize).is_some_and(is_it)
    }

    /// The declaration that holds a column, if any does.
    pub(crate) fn variable_at(&self, column: usize) -> Option<usize> {
        self.variables.partition_point(|variable| variable.block.first <= column).checked_sub(1)
    }

    /// As in `i = 3, j = 0`.
    pub(crate) fn describe_pass(&self, mut number: u32) -> String {
        let mut parts = Vec::new();
        while let Some(index) = (number as usize).checked_sub(1) {
            let (pass, start) =
                (&self.passes[index], index.checked_sub(1).map_or(0, |k| self.passes[k].item_end));
            parts.push(format!(
                "{} = {}",
                self.patterns[pass.pattern as usize],
                &self.items[start..pass.item_end]
            ));
            number = pass.outer;
        }
        parts.reverse();
        parts.join(", ")
    }

    pub(crate) fn record_of_row(&self, row: usize) -> u32 {
        self.records.partition_point(|record| record.first_row as usize <= row).saturating_sub(1) as u32
    }

    /// Gives an error the place of a record.
    pub(crate) fn locate(&self, error: ModelError, record: u32) -> ModelError {
        let record = &self.records[record as usize];
        error.at(self.origins[record.origin as usize].site, self.describe_pass(record.pass))
    }

    /// Which bound or entry of its statement a row is, unless the statement has only one.
    fn detail(&self, part: Part, offset: usize) -> Option<String> {
        let bound = |side: &str, variable: u32| {
            Some(format!(
                "the {side} bound of {}",
                self.variables[variable as usize].block.entry_name(offset)?
            ))
        };
        match part {
            Part::LowerBound { variable } => bound("lower", variable),
            Part::UpperBound { variable } => bound("upper", variable),
            Part::Entries { shape, rows } => describe_entry(shape, rows, offset),
            Part::Whole => None,
        }
    }
}

fn describe_entry(shape: Dimensions, rows: Rows, offset: usize) -> Option<String> {
    let (height, count) = (shape.0 as usize, shape.0 as usize * shape.1 as usize);
    let entry = |(i, j): (usize, usize)| {
        if shape.1 == 1 { format!("entry {i}") } else { format!("entry ({i}, {j})") }
    };
    let by_columns = || entry((offset % height, offset % count / height));
    match rows {
        Rows::Upper | Rows::Lower if offset < count && count > 1 => Some(by_columns()),
        Rows::SplitEquality if offset < 2 * count && count > 1 => Some(by_columns()),
        Rows::ComplexEquality if offset < 2 * count => {
            let part = if offset < count { "the real part" } else { "the imaginary part" };
            Some(if count > 1 { format!("{part} of {}", by_columns()) } else { part.to_string() })
        }
        Rows::SymmetricEquality if offset < packed(0, height) => Some(entry(unpacked(offset))),
        Rows::Between if offset < 2 * count => {
            let end = if offset < count { "the lower end" } else { "the upper end" };
            Some(if count > 1 { format!("{end} of {}", by_columns()) } else { end.to_string() })
        }
        _ => None,
    }
}

/// What follows a label in the name of its constraint's row.
fn entry_suffix(shape: Dimensions, rows: Rows, offset: usize) -> String {
    let (height, count) = (shape.0 as usize, shape.0 as usize * shape.1 as usize);
    let entry = |(i, j): (usize, usize)| match shape {
        (1, 1) => String::new(),
        (_, 1) => format!("[{i}]"),
        _ => format!("[{i},{j}]"),
    };
    let by_columns = || entry((offset % height, offset % count / height));
    match rows {
        Rows::Upper | Rows::Lower if offset < count => by_columns(),
        Rows::Between if offset < 2 * count => by_columns() + ["_lower", "_upper"][offset / count],
        Rows::SymmetricEquality if offset < packed(0, height) => entry(unpacked(offset)),
        _ if offset == 0 => String::new(),
        _ => format!("_{offset}"),
    }
}

impl Names for Ledger {
    fn row(&self, row: usize) -> String {
        let Some(record) = self.records.get(self.record_of_row(row) as usize) else {
            return format!("row {row}");
        };
        let Origin { site, summary, .. } = self.origins[record.origin as usize];
        let text = if site.text.is_empty() { summary } else { site.text };
        let statement = record.label.map_or_else(
            || text.to_string(),
            |(number, member)| {
                let Label { name, keys, .. } = &self.labels[number.get() as usize - 1];
                let label = keys.clone().map_or(Naming::Single, Naming::Keyed).name(name, member as usize);
                if site.text.is_empty() { label } else { format!("{label}: {}", without_label(text)) }
            },
        );
        let detail = self.detail(record.part, row.saturating_sub(record.first_row as usize));
        let parts = [statement, detail.unwrap_or_default(), self.describe_pass(record.pass)];
        let words: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
        let words = if words.is_empty() { "a declaration".to_string() } else { words.join(", ") };
        format!("{words} ({}:{})", site.file, site.line)
    }

    /// A labelled row has its label, with its key and its entry.
    fn row_in_file(&self, row: usize) -> String {
        let Some(&Record {
            label: Some((number, member)),
            first_row,
            part: Part::Entries { shape, rows },
            ..
        }) = self.records.get(self.record_of_row(row) as usize)
        else {
            return self.row(row);
        };
        let label = &self.labels[number.get() as usize - 1];
        let name = label.naming().name(&label.name, member as usize);
        name + &entry_suffix(shape, rows, row - first_row as usize)
    }

    fn variable(&self, column: usize) -> Option<String> {
        let block = &self.variables[self.variable_at(column)?].block;
        block.unknown_name(column - block.first)
    }
}

/// What follows the colon of a statement's label. A key in brackets may have colons of its own.
fn without_label(text: &str) -> &str {
    let mut depth = 0;
    let is_colon = |letter| {
        depth += i32::from(letter == '[') - i32::from(letter == ']');
        letter == ':' && depth == 0
    };
    text.split_once(is_colon).map_or(text, |(_, rest)| rest.trim_start())
}
