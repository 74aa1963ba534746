//! Reads MPS and QPS.

use dikin_core::Sense;
use foldhash::{HashMap, HashSet};

use super::bounds::{BoundType, Column};
use super::fields::Spacing;
use super::sections::Section;
use crate::entries::Entries;
use crate::error::{malformed, quoted};
use crate::linear::{Linear, Ranged, SENSES, side};
use crate::reader::Context;
use crate::text::{Lines, keyword, number};
use crate::{ReadError, ReadErrorKind};

/// Nothing marks a file as fixed or free. Free is tried first, since fixed differs only where a name
/// holds a space, which breaks a free reading. If both fail, the one that got further knows the fault.
pub(crate) fn read(text: &str, context: &mut Context) -> Result<Linear, ReadError> {
    let untouched = context.clone();
    Parser::default().read(text, Spacing::Free, context).or_else(|free| {
        *context = untouched;
        let fixed = Parser::default().read(text, Spacing::Fixed, context);
        fixed.map_err(|fixed| if fixed.line() > free.line() && free.line().is_some() { fixed } else { free })
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum RowType {
    Equal,
    AtMost,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum RowRole {
    Objective,
    /// An N row other than the objective.
    Unused,
    Constraint(usize),
}

#[derive(Debug)]
struct Row<'a> {
    name: &'a str,
    kind: RowType,
    right_side: Option<f64>,
    range: Option<f64>,
}

impl Row<'_> {
    fn sides(&self) -> (f64, f64) {
        let side = self.right_side.unwrap_or(0.0);
        match (self.kind, self.range) {
            (RowType::Equal, None) => (side, side),
            (RowType::Equal, Some(range)) => (side + range.min(0.0), side + range.max(0.0)),
            (RowType::AtMost, None) => (f64::NEG_INFINITY, side),
            (RowType::AtMost, Some(range)) => (side - range.abs(), side),
            (RowType::AtLeast, None) => (side, f64::INFINITY),
            (RowType::AtLeast, Some(range)) => (side, side + range.abs()),
        }
    }
}

/// A file may hold several sets of right sides, ranges or bounds, of which the first counts.
#[derive(Debug, Default)]
struct Sets<'a> {
    first: Option<&'a str>,
    skipped: HashSet<&'a str>,
}

impl<'a> Sets<'a> {
    fn counts(&mut self, set: Option<&'a str>, line: usize, context: &mut Context) -> bool {
        let Some(set) = set else { return true };
        let first = *self.first.get_or_insert(set);
        if set != first && self.skipped.insert(set) {
            context.warn(
                line,
                format!("the set {} is skipped: only the first, {}, counts", quoted(set), quoted(first)),
            );
        }
        set == first
    }
}

#[derive(Debug, Default)]
struct Parser<'a> {
    line: usize,
    name: &'a str,
    sense: Sense,
    /// The objective's row, once OBJNAME or the first N row has named it.
    objective: Option<&'a str>,
    roles: HashMap<&'a str, RowRole>,
    rows: Vec<Row<'a>>,
    places: HashMap<&'a str, usize>,
    columns: Vec<Column>,
    between_integer_markers: bool,
    cost: Entries,
    offset: Option<f64>,
    matrix: Entries,
    triangle: Entries,
    square: Entries,
    right_side_sets: Sets<'a>,
    range_sets: Sets<'a>,
    bound_sets: Sets<'a>,
}

impl<'a> Parser<'a> {
    fn read(mut self, text: &'a str, spacing: Spacing, context: &mut Context) -> Result<Linear, ReadError> {
        let (mut lines, mut section, mut fields) = (Lines::new(text), Section::Name, Vec::new());
        while section != Section::End {
            let Some(line) = lines.next() else {
                return Err(malformed!("the file ends without ENDATA: it may be cut off").at(lines.number()));
            };
            self.line = lines.number();
            if line.starts_with('*') {
                continue;
            }
            let step = section.next(line).and_then(|opened| match opened {
                Some((next, rest)) => self.open(next, rest).map(|()| section = next),
                None if matches!(section, Section::ObjectiveSense | Section::ObjectiveName) => {
                    self.open(section, line.trim_ascii())
                }
                None => spacing.split(line, &mut fields).and_then(|()| self.data(section, &fields, context)),
            });
            step.map_err(|fault| fault.at(self.line))?;
        }
        self.finish(context)
    }

    fn open(&mut self, section: Section, rest: &'a str) -> Result<(), ReadErrorKind> {
        match section {
            Section::Columns if self.objective.is_some_and(|name| !self.roles.contains_key(name)) => {
                return Err(malformed!("the row that OBJNAME names is not an N row of ROWS"));
            }
            _ if rest.is_empty() => {}
            Section::Name => self.name = rest.split("  ").next().unwrap_or(rest),
            Section::ObjectiveName if self.roles.is_empty() => self.objective = Some(rest),
            Section::ObjectiveName => return Err(malformed!("OBJNAME must come before ROWS")),
            Section::ObjectiveSense => {
                self.sense = keyword(rest, SENSES)
                    .ok_or_else(|| malformed!("OBJSENSE must be MIN or MAX, not {}", quoted(rest)))?;
            }
            Section::Triangle | Section::Square if self.role(rest)? != RowRole::Objective => {
                let message =
                    format!("the constraint {} is quadratic; state it as a cone in a CBF file", quoted(rest));
                return Err(ReadErrorKind::Unsupported(message));
            }
            _ => {}
        }
        Ok(())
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
            Section::Rows => self.row(fields),
            Section::Columns => self.column(fields, context),
            Section::RightSides | Section::Ranges => self.sides(section, fields, context),
            Section::Bounds => self.bound(fields, context),
            Section::Triangle | Section::Square => self.quadratic(section, fields),
            _ => Err(malformed!("expected a section such as ROWS, but found {}", quoted(&fields.join(" ")))),
        }
    }

    fn row(&mut self, fields: &[&'a str]) -> Result<(), ReadErrorKind> {
        let &[kind, name] = fields else {
            return Err(wrong_fields("a row's type and name", fields));
        };
        let types = [
            ("E", Some(RowType::Equal)),
            ("L", Some(RowType::AtMost)),
            ("G", Some(RowType::AtLeast)),
            ("N", None),
        ];
        let role = match keyword(kind, &types) {
            None => return Err(malformed!("{} is not a row type: use N, E, L or G", quoted(kind))),
            Some(None) if *self.objective.get_or_insert(name) == name => RowRole::Objective,
            Some(None) => RowRole::Unused,
            Some(Some(_)) if self.objective == Some(name) && !self.roles.contains_key(name) => {
                return Err(malformed!("the objective {} must be an N row", quoted(name)));
            }
            Some(Some(kind)) => {
                self.rows.push(Row { name, kind, right_side: None, range: None });
                RowRole::Constraint(self.rows.len() - 1)
            }
        };
        match self.roles.insert(name, role) {
            None => Ok(()),
            Some(_) => Err(malformed!("the row {} is declared twice", quoted(name))),
        }
    }

    fn column(&mut self, fields: &[&'a str], context: &Context) -> Result<(), ReadErrorKind> {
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
            if self.between_integer_markers {
                context.relax(name)?;
            }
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

    fn sides(
        &mut self,
        section: Section,
        fields: &[&'a str],
        context: &mut Context,
    ) -> Result<(), ReadErrorKind> {
        let (set, pairs) = match fields.len() {
            2 | 4 => (None, fields),
            3 | 5 => (Some(fields[0]), &fields[1..]),
            _ => return Err(wrong_fields("a set's name, then one or two rows with their values", fields)),
        };
        let is_range = section == Section::Ranges;
        let sets = if is_range { &mut self.range_sets } else { &mut self.right_side_sets };
        let counts = sets.counts(set, self.line, context);
        for pair in pairs.chunks(2) {
            let (role, value) = (self.role(pair[0])?, side(pair[1])?);
            let previous = match role {
                _ if !counts => None,
                RowRole::Objective if !is_range => self.offset.replace(-number(pair[1])?),
                RowRole::Objective | RowRole::Unused => None,
                RowRole::Constraint(i) => {
                    let row = &mut self.rows[i];
                    let previous = if is_range { &mut row.range } else { &mut row.right_side }.replace(value);
                    let (lower, upper) = row.sides();
                    if !value.is_finite() || is_range || row.range.is_some() {
                        Ranged::new(row.name, lower, upper).check()?;
                    }
                    previous
                }
            };
            if previous.is_some() {
                return Err(malformed!("the row {} has a second value in this section", quoted(pair[0])));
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
        let j = self.place(name)?;
        if !self.bound_sets.counts(set, self.line, context) {
            return Ok(());
        }
        if !kind.is_continuous() {
            context.relax(name)?;
        }
        self.columns[j].bound(kind, value, self.line)
    }

    fn quadratic(&mut self, section: Section, fields: &[&'a str]) -> Result<(), ReadErrorKind> {
        if !matches!(fields.len(), 3 | 5) {
            return Err(wrong_fields("two columns and a value", fields));
        }
        let i = self.place(fields[0])?;
        for pair in fields[1..].chunks(2) {
            let (j, value) = (self.place(pair[0])?, number(pair[1])?);
            match section {
                Section::Triangle => self.triangle.push(i.min(j), i.max(j), value, self.line),
                _ => self.square.push(i, j, value, self.line),
            }
        }
        Ok(())
    }

    fn role(&self, name: &str) -> Result<RowRole, ReadErrorKind> {
        self.roles.get(name).copied().ok_or_else(|| malformed!("the row {} is not in ROWS", quoted(name)))
    }

    fn place(&self, name: &str) -> Result<usize, ReadErrorKind> {
        self.places
            .get(name)
            .copied()
            .ok_or_else(|| malformed!("the column {} is not in COLUMNS", quoted(name)))
    }

    fn finish(self, context: &mut Context) -> Result<Linear, ReadError> {
        const ONCE: &str = "give each coefficient once";
        let n = self.columns.len();
        let mut cost = vec![0.0; n];
        self.cost.distinct(1, n, ONCE)?.entries().for_each(|(_, j, value)| cost[j] = value);
        let ranged = |row: &Row| Ranged::new(row.name, row.sides().0, row.sides().1);
        Ok(Linear {
            name: self.name.to_owned(),
            sense: self.sense,
            quadratic: upper_triangle(self.triangle, &self.square, n)?,
            cost,
            offset: self.offset.unwrap_or(0.0),
            matrix: self.matrix.distinct(self.rows.len(), n + 1, ONCE)?,
            rows: self.rows.iter().map(ranged).collect(),
            columns: self.columns.into_iter().map(|column| column.settle(context)).collect(),
        })
    }
}

/// Q from QUADOBJ, which holds one triangle, and QMATRIX, whose two triangles must agree.
fn upper_triangle(
    mut triangle: Entries,
    square: &Entries,
    n: usize,
) -> Result<Vec<(usize, usize, f64)>, ReadError> {
    square.distinct(n, n, "give each entry of QMATRIX once")?;
    let values: HashMap<_, _> = square.iter().map(|((i, j, value), _)| ((i, j), value)).collect();
    for ((i, j, value), line) in square.iter() {
        let mirror = values.get(&(j, i)).copied().unwrap_or(0.0);
        if (value - mirror).abs() > 1e-9 * value.abs() {
            let rule = "QMATRIX holds both triangles and QUADOBJ one";
            return Err(
                malformed!("this entry is {value}, but its mirror image is {mirror}; {rule}").at(line)
            );
        }
        if i <= j {
            triangle.push(i, j, value.midpoint(mirror), line);
        }
    }
    Ok(triangle.distinct(n, n, "QUADOBJ holds one triangle and QMATRIX both")?.entries().collect())
}

fn wrong_fields(expected: &str, fields: &[&str]) -> ReadErrorKind {
    malformed!("expected {expected}, but found {}", quoted(&fields.join(" ")))
}
