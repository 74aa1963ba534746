//! The sections SOS and INDICATORS.

use super::read::{Parser, wrong_fields};
use super::rows::RowRole;
use crate::ReadErrorKind;
use crate::error::{malformed, quoted};
use crate::linear::{IndicatorRow, OrderedSet, SET_TYPES};
use crate::text::{keyword, number};

impl Parser<'_> {
    /// A line that opens a set, as `S2 name` or `S2 SOS name priority`, or that adds a member to it.
    pub(super) fn ordered_set(&mut self, fields: &[&str]) -> Result<(), ReadErrorKind> {
        let is_column = |name: &str| self.places.contains_key(name);
        let in_set = |name: &str| self.extensions.sets.last().is_some_and(|set| set.name == name);
        let (column, weight) = match *fields {
            [column, weight] if is_column(column) && number(weight).is_ok() => (column, Some(weight)),
            [set, column, weight] if in_set(set) && is_column(column) => (column, Some(weight)),
            [kind, ref rest @ ..] if keyword(kind, SET_TYPES).is_some() => return self.open_set(kind, rest),
            [set, column] if in_set(set) && is_column(column) => (column, None),
            [column, weight] | [_, column, weight] => (column, Some(weight)),
            [column] => match column.rsplit_once(':').filter(|_| !is_column(column)) {
                Some((column, weight)) => (column, Some(weight)),
                None => (column, None),
            },
            _ => return Err(wrong_fields("a set's type and name, or a column and its weight", fields)),
        };
        let column = self.place(column)?;
        let Some(set) = self.extensions.sets.last_mut() else {
            return Err(malformed!("a set opens with its type, S1 or S2"));
        };
        if fields.len() == 3 && fields[0] != set.name {
            return Err(malformed!("the set {} is not the one that is open", quoted(fields[0])));
        }
        set.members.push((column, weight.map_or(Ok(set.members.len() as f64 + 1.0), number)?));
        Ok(())
    }

    fn open_set(&mut self, kind: &str, rest: &[&str]) -> Result<(), ReadErrorKind> {
        let is_priority = |word| number(word).is_ok();
        let name = match *rest {
            [] => format!("sos{}", self.extensions.sets.len() + 1),
            [name] => name.to_owned(),
            [name, priority] | ["SOS", name, priority] if is_priority(priority) => name.to_owned(),
            ["SOS", name] => name.to_owned(),
            _ => return Err(wrong_fields("a set's name and priority", rest)),
        };
        let width = keyword(kind, SET_TYPES).unwrap_or(1);
        self.extensions.sets.push(OrderedSet { name, width, members: Vec::new(), line: self.line });
        Ok(())
    }

    pub(super) fn indicator(&mut self, fields: &[&str]) -> Result<(), ReadErrorKind> {
        let (row, binary, value) = match *fields {
            [word, row, binary, value] if word.eq_ignore_ascii_case("IF") => (row, binary, number(value)?),
            _ => return Err(wrong_fields("IF, a row, a column and 0 or 1", fields)),
        };
        let RowRole::Constraint(row) = self.role(row)? else {
            return Err(malformed!("the N row {} cannot have an indicator", quoted(row)));
        };
        let indicator = IndicatorRow::new(row, self.place(binary)?, value, self.line)?;
        self.extensions.indicators.push(indicator);
        Ok(())
    }
}
