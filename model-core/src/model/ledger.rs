//! What a model remembers of its source. Names are put together only when someone asks.

use std::borrow::Cow;
use std::num::NonZeroU32;
use std::ops::Range;

use crate::builder::Rows;
use crate::error::{ModelError, Site};
use crate::expr::Dimensions;
use crate::lower::packed;
use crate::{Constraint, Layout, Names};

#[derive(Debug, Default)]
pub(crate) struct Ledger {
    pub(crate) identity: usize,
    pub(crate) variables: Vec<Variable>,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) labels: Vec<Label>,
    pub(crate) origins: Vec<Origin>,
    /// In the order of their rows.
    pub(crate) records: Vec<Record>,
    /// The record of the objective.
    pub(crate) objective: Option<u32>,
    pub(crate) passes: Vec<Pass>,
    pub(crate) patterns: Vec<&'static str>,
    /// The items of all passes, one after the other.
    pub(crate) items: String,
}

#[derive(Debug)]
pub(crate) struct Variable {
    pub(crate) name: Cow<'static, str>,
    pub(crate) layout: Layout,
    /// The number of members, for a family.
    pub(crate) count: Option<usize>,
    /// Its first column in the form.
    pub(crate) first: usize,
}

#[derive(Debug)]
pub(crate) struct Parameter {
    pub(crate) name: Cow<'static, str>,
    pub(crate) layout: Layout,
    pub(crate) slots: Range<usize>,
    pub(crate) site: Site,
}

#[derive(Debug)]
pub(crate) struct Label {
    pub(crate) name: Cow<'static, str>,
    pub(crate) constraints: Vec<Constraint>,
}

/// A statement in the source.
#[derive(Debug)]
pub(crate) struct Origin {
    pub(crate) site: Site,
    /// Stands in for the text of a call of the `Builder`; empty for a declaration.
    pub(crate) summary: &'static str,
    /// How often it ran.
    pub(crate) count: usize,
}

/// One run of a statement. It owns the rows up to the next record's: its own, and then those of its atoms.
#[derive(Debug)]
pub(crate) struct Record {
    pub(crate) origin: u32,
    /// Counted from 1; 0 outside all loops.
    pub(crate) pass: u32,
    pub(crate) first_row: u32,
    /// Counted from 1.
    pub(crate) label: Option<NonZeroU32>,
    pub(crate) part: Part,
}

/// What a record's own rows are.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Part {
    Whole,
    Entries { shape: Dimensions, rows: Rows },
    LowerBound { variable: u32, member: u32 },
    UpperBound { variable: u32, member: u32 },
}

#[derive(Debug)]
pub(crate) struct Pass {
    /// The pass of the loop around this one, counted from 1.
    pub(crate) outer: u32,
    pub(crate) pattern: u32,
    pub(crate) item_end: usize,
}

/// The entry at a place of a packed upper triangle.
fn unpacked(place: usize) -> (usize, usize) {
    let j = ((8 * place + 1).isqrt() - 1) / 2;
    (place - packed(0, j), j)
}

impl Variable {
    pub(crate) fn member_name(&self, member: usize) -> String {
        if self.count.is_some() { format!("{}[{member}]", self.name) } else { self.name.to_string() }
    }

    fn entry_name(&self, member: usize, (i, j): (usize, usize)) -> String {
        let name = self.member_name(member);
        match self.layout {
            Layout::Scalar => name,
            Layout::Vector(_) => format!("{name}[{i}]"),
            _ => format!("{name}[{i}, {j}]"),
        }
    }

    fn entry_by_columns(&self, offset: usize) -> (usize, usize) {
        let rows = self.layout.size().0.max(1);
        (offset % rows, offset / rows)
    }
}

impl Ledger {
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
        let bound = |side: &str, variable: u32, member: u32| {
            let variable = &self.variables[variable as usize];
            let (rows, cols) = variable.layout.size();
            let entry = variable.entry_name(member as usize, variable.entry_by_columns(offset));
            (offset < rows * cols).then(|| format!("the {side} bound of {entry}"))
        };
        match part {
            Part::LowerBound { variable, member } => bound("lower", variable, member),
            Part::UpperBound { variable, member } => bound("upper", variable, member),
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
        Rows::SymmetricEquality if offset < packed(0, height) => Some(entry(unpacked(offset))),
        Rows::Between if offset < 2 * count => {
            let end = if offset < count { "the lower end" } else { "the upper end" };
            Some(if count > 1 { format!("{end} of {}", by_columns()) } else { end.to_string() })
        }
        _ => None,
    }
}

impl Names for Ledger {
    fn row(&self, row: usize) -> String {
        let Some(record) = self.records.get(self.record_of_row(row) as usize) else {
            return format!("row {row}");
        };
        let Origin { site, summary, .. } = self.origins[record.origin as usize];
        let label = record.label.map(|number| &*self.labels[number.get() as usize - 1].name);
        let text = if site.text.is_empty() { summary } else { site.text };
        let statement = match label {
            Some(label) if site.text.is_empty() => label.to_string(),
            Some(label) if !text.starts_with(label) => format!("{label}: {text}"),
            _ => text.to_string(),
        };
        let detail = self.detail(record.part, row.saturating_sub(record.first_row as usize));
        let parts = [statement, detail.unwrap_or_default(), self.describe_pass(record.pass)];
        let words: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
        let words = if words.is_empty() { "a declaration".to_string() } else { words.join(", ") };
        format!("{words} ({}:{})", site.file, site.line)
    }

    fn variable(&self, column: usize) -> Option<String> {
        let variable =
            &self.variables[self.variables.partition_point(|v| v.first <= column).checked_sub(1)?];
        let (each, offset) = (variable.layout.unknowns(), column - variable.first);
        (offset < each * variable.count.unwrap_or(1)).then(|| {
            let within = offset % each;
            let entry = if variable.layout.is_symmetric() {
                unpacked(within)
            } else {
                variable.entry_by_columns(within)
            };
            variable.entry_name(offset / each, entry)
        })
    }
}
