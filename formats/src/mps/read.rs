//! Reads MPS and QPS.

use dikin_core::Sense;
use foldhash::HashMap;

use super::bounds::{BoundType, Column};
use super::dialect::Dialect;
use super::fields::{Spacing, looks_fixed};
use super::quadratic::Quadratics;
use super::rows::{Row, RowRole, Sets};
use super::sections::{self, Section};
use crate::entries::Entries;
use crate::error::{malformed, quoted};
use crate::linear::{Extensions, Linear, SENSES, SemiContinuous, side};
use crate::reader::Context;
use crate::text::{Lines, keyword, number};
use crate::{ReadError, ReadErrorKind};

/// Nothing marks a file as fixed or free. Free is tried first, since fixed differs only where a name
/// holds a space, which breaks a free reading. If both fail, the fixed reading knows the fault only if
/// it got further and the file looks fixed.
pub(crate) fn read(text: &str, context: &mut Context) -> Result<Linear, ReadError> {
    let attempt = |spacing, context: &mut Context| {
        let mut parser = Parser::default();
        let parsed = parser.read(text, spacing, context);
        let reached = parser.line;
        parsed.and_then(|()| parser.finish(context)).map_err(|error| (error, reached))
    };
    let untouched = context.clone();
    attempt(Spacing::Free, context).or_else(|(free, free_reached)| {
        *context = untouched;
        attempt(Spacing::Fixed, context).map_err(|(fixed, reached)| {
            if reached > free_reached && looks_fixed(text) { fixed } else { free }
        })
    })
}

#[derive(Debug, Default)]
pub(super) struct Parser<'a> {
    pub(super) line: usize,
    name: &'a str,
    sense: Option<Sense>,
    dialect: Dialect,
    /// The objective's row, once OBJNAME or the first N row has named it.
    pub(super) objective: Option<&'a str>,
    pub(super) roles: HashMap<&'a str, RowRole>,
    pub(super) rows: Vec<Row<'a>>,
    pub(super) places: HashMap<&'a str, usize>,
    columns: Vec<Column>,
    between_integer_markers: bool,
    cost: Entries,
    pub(super) offset: Option<f64>,
    matrix: Entries,
    pub(super) quadratics: Quadratics,
    pub(super) extensions: Extensions,
    pub(super) right_side_sets: Sets<'a>,
    pub(super) range_sets: Sets<'a>,
    bound_sets: Sets<'a>,
}

impl<'a> Parser<'a> {
    fn read(&mut self, text: &'a str, spacing: Spacing, context: &mut Context) -> Result<(), ReadError> {
        let (mut lines, mut section, mut fields) = (Lines::new(text), Section::Name, Vec::new());
        let mut indents_data = false;
        while section != Section::End {
            let Some(line) = lines.next() else {
                return Err(malformed!("the file ends without ENDATA: it may be cut off").at(lines.number()));
            };
            self.line = lines.number();
            if let Some(comment) = line.strip_prefix('*') {
                self.dialect.note(comment, self.line);
                continue;
            }
            let step = section.next(line).and_then(|opened| match opened {
                Some((next, rest)) => self.open(next, rest),
                None if section.takes_word() => self.open(section, line.trim_ascii()),
                None => {
                    let read =
                        spacing.split(line, &mut fields).and_then(|()| self.data(section, &fields, context));
                    let may_be_data = section != Section::Name && !indents_data;
                    indents_data = line.starts_with([' ', '\t']);
                    read.map(|()| section)
                        .map_err(|fault| sections::misspelt(line, may_be_data).unwrap_or(fault))
                }
            });
            section = step.map_err(|fault| fault.at(self.line))?;
        }
        sections::check_trailer(lines, context)
    }

    /// Reads what follows a section's keyword, and gives the section that the next line is in.
    fn open(&mut self, section: Section, rest: &'a str) -> Result<Section, ReadErrorKind> {
        match section {
            Section::Columns if self.objective.is_some_and(|name| !self.roles.contains_key(name)) => {
                return Err(malformed!("the row that OBJNAME names is not an N row of ROWS"));
            }
            Section::Triangle | Section::Square | Section::RowSquare => self.open_quadratic(section, rest)?,
            _ if rest.is_empty() => return Ok(section),
            Section::Name => self.name = rest.split("  ").next().unwrap_or(rest),
            Section::ObjectiveName if self.roles.is_empty() => self.objective = Some(rest),
            Section::ObjectiveName => return Err(malformed!("OBJNAME must come before ROWS")),
            Section::ObjectiveSense => {
                let sense = keyword(rest, SENSES)
                    .ok_or_else(|| malformed!("OBJSENSE must be MIN or MAX, not {}", quoted(rest)))?;
                if *self.sense.get_or_insert(sense) != sense {
                    return Err(malformed!("this OBJSENSE contradicts an earlier one"));
                }
            }
            _ => {
                return Err(malformed!(
                    "this section's name stands alone on its line, but {} follows it",
                    quoted(rest)
                ));
            }
        }
        Ok(if section.takes_word() { Section::Name } else { section })
    }

    fn data(
        &mut self,
        section: Section,
        fields: &[&'a str],
        context: &mut Context,
    ) -> Result<(), ReadErrorKind> {
        // A field that starts with $ and is not a name opens a comment.
        let is_comment = |field: &&str| {
            field.starts_with('$') && !self.roles.contains_key(field) && !self.places.contains_key(field)
        };
        let fields = fields.iter().skip(2).position(is_comment).map_or(fields, |end| &fields[..end + 2]);
        match section {
            Section::Rows => self.row(fields, context),
            Section::Columns => self.column(fields),
            Section::RightSides | Section::Ranges => self.sides(section, fields, context),
            Section::Bounds => self.bound(fields, context),
            Section::Triangle | Section::Square | Section::RowSquare => self.quadratic(section, fields),
            Section::OrderedSets => self.ordered_set(fields),
            Section::Indicators => self.indicator(fields),
            Section::Name | Section::ObjectiveSense | Section::ObjectiveName | Section::End => {
                Err(wrong_fields("a section such as ROWS", fields))
            }
        }
    }

    fn column(&mut self, fields: &[&'a str]) -> Result<(), ReadErrorKind> {
        let (name, pairs) = match *fields {
            [_, marker, kind] if marker.eq_ignore_ascii_case("'MARKER'") => {
                self.between_integer_markers = keyword(kind, &[("'INTORG'", true), ("'INTEND'", false)])
                    .ok_or_else(|| {
                        ReadErrorKind::Unsupported(format!("the marker {} is not read", quoted(kind)))
                    })?;
                return Ok(());
            }
            [name, ref pairs @ ..] if matches!(pairs.len(), 2 | 4) => (name, pairs),
            _ => return Err(wrong_fields("a column, then one or two rows with their values", fields)),
        };
        let j = match self.columns.last() {
            Some(last) if last.range.name == name => self.columns.len() - 1,
            _ => *self.places.entry(name).or_insert(self.columns.len()),
        };
        if j == self.columns.len() {
            self.columns.push(Column::new(name, self.between_integer_markers.then_some(self.line)));
        }
        for pair in pairs.chunks(2) {
            match (self.role(pair[0])?, number(pair[1])?) {
                (RowRole::Objective, value) => self.cost.push(0, j, value, self.line),
                (RowRole::Constraint(i), value) => self.matrix.push(i, j, value, self.line),
                (RowRole::Unused, _) => {}
            }
        }
        Ok(())
    }

    fn bound(&mut self, fields: &[&'a str], context: &mut Context) -> Result<(), ReadErrorKind> {
        let kind = BoundType::parse(fields.first().unwrap_or(&""))?;
        let is_column = |name| self.places.contains_key(name);
        let (set, name, value) = match fields[1..] {
            [set, name, value] => (Some(set), name, value),
            [set, name] if is_column(name) && !(kind.needs_value() && is_column(set)) => {
                (Some(set), name, "")
            }
            [name, value] if side(value).is_ok() || is_column(name) => (None, name, value),
            [set, name] => (Some(set), name, ""),
            [name] => (None, name, ""),
            _ => return Err(wrong_fields("a bound's type, set, column and value", fields)),
        };
        // Pyomo leaves a variable out of COLUMNS if only a later section uses it.
        let j = *self.places.entry(name).or_insert_with(|| {
            self.columns.push(Column::unused(name, self.line));
            self.columns.len() - 1
        });
        if !self.bound_sets.counts(set, self.line, context) {
            return Ok(());
        }
        if kind.is_semi_continuous() {
            self.extensions.semi_continuous.push(SemiContinuous { column: j, line: self.line });
        }
        self.columns[j].bound(kind, value, self.line)
    }

    pub(super) fn role(&self, name: &str) -> Result<RowRole, ReadErrorKind> {
        self.roles.get(name).copied().ok_or_else(|| malformed!("the row {} is not in ROWS", quoted(name)))
    }

    /// The place of a column that a section after BOUNDS uses.
    pub(super) fn place(&mut self, name: &str) -> Result<usize, ReadErrorKind> {
        let &j = self.places.get(name).ok_or_else(|| not_in_columns(name))?;
        self.columns[j].unused_since = None;
        Ok(j)
    }

    fn finish(mut self, context: &mut Context) -> Result<Linear, ReadError> {
        const ONCE: &str = "give each coefficient once";
        let unused = self.columns.iter().find_map(|column| Some((column, column.unused_since?)));
        if let Some((column, line)) = unused.filter(|_| !self.dialect.bounds_unused_columns) {
            return Err(not_in_columns(&column.range.name).at(line));
        }
        let n = self.columns.len();
        let mut cost = vec![0.0; n];
        self.cost.distinct(1, n, ONCE)?.entries().for_each(|(_, j, value)| cost[j] = value);
        let matrix = self.matrix.distinct(self.rows.len(), n + 1, ONCE)?;
        let quadratic;
        (quadratic, self.extensions.quadratic_rows) = self.quadratics.finish()?;
        Ok(Linear {
            name: self.name.to_owned(),
            sense: self.dialect.sense(self.sense, context),
            quadratic,
            cost,
            offset: self.offset.map_or(0.0, |offset| self.dialect.offset(offset, context)),
            matrix,
            rows: self.rows.iter().map(Row::ranged).collect(),
            integers: (0..n).filter(|&j| self.columns[j].is_integer).collect(),
            columns: self.columns.into_iter().map(|column| column.settle(context)).collect(),
            extensions: self.extensions,
        })
    }
}

fn not_in_columns(name: &str) -> ReadErrorKind {
    malformed!("the column {} is not in COLUMNS", quoted(name))
}

pub(super) fn wrong_fields(expected: &str, fields: &[&str]) -> ReadErrorKind {
    malformed!("expected {expected}, but found {}", quoted(&fields.join(" ")))
}
