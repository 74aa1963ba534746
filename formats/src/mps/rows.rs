//! The sections ROWS, RHS and RANGES.

use foldhash::HashSet;

use super::read::{Parser, wrong_fields};
use super::sections::Section;
use crate::ReadErrorKind;
use crate::error::{malformed, quoted};
use crate::linear::{Ranged, side};
use crate::reader::Context;
use crate::text::{keyword, number};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum RowType {
    Equal,
    AtMost,
    AtLeast,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RowRole {
    Objective,
    /// An N row other than the objective.
    Unused,
    Constraint(usize),
}

#[derive(Debug)]
pub(super) struct Row<'a> {
    name: &'a str,
    kind: RowType,
    right_side: Option<f64>,
    range: Option<f64>,
}

impl Row<'_> {
    pub(super) fn ranged(&self) -> Ranged {
        let (lower, upper) = self.sides();
        Ranged::new(self.name, lower, upper)
    }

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
pub(super) struct Sets<'a> {
    first: Option<&'a str>,
    skipped: HashSet<&'a str>,
}

impl<'a> Sets<'a> {
    pub(super) fn counts(&mut self, set: Option<&'a str>, line: usize, context: &mut Context) -> bool {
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

impl<'a> Parser<'a> {
    pub(super) fn row(&mut self, fields: &[&'a str], context: &mut Context) -> Result<(), ReadErrorKind> {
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
            Some(None) => {
                context.warn(
                    self.line,
                    format!("the N row {} is not the objective, and limits nothing", quoted(name)),
                );
                RowRole::Unused
            }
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

    pub(super) fn sides(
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
                RowRole::Objective => {
                    context.warn(self.line, "a range on the objective limits nothing");
                    None
                }
                RowRole::Unused => None,
                RowRole::Constraint(i) => {
                    let row = &mut self.rows[i];
                    let previous = if is_range { &mut row.range } else { &mut row.right_side }.replace(value);
                    if !value.is_finite() || is_range || row.range.is_some() {
                        row.ranged().check()?;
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
}
