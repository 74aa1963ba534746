//! The two ways in which an MPS line divides into fields.

use crate::ReadErrorKind;
use crate::error::{malformed, quoted};
use crate::text::Lines;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spacing {
    /// Blanks divide the fields.
    Free,
    /// Each field has its columns, so names may hold spaces.
    Fixed,
}

/// The columns of the six fields, from 0. Numbers may run on into the gap that follows them.
const COLUMNS: [(usize, usize); 6] = [(1, 3), (4, 12), (14, 22), (24, 39), (39, 47), (49, 72)];

/// Punched cards had their numbers in the last columns.
const CARD_WIDTH: usize = 80;

impl Spacing {
    /// Replaces `fields` by those of `line` that are not blank.
    pub(super) fn split<'a>(self, line: &'a str, fields: &mut Vec<&'a str>) -> Result<(), ReadErrorKind> {
        fields.clear();
        match self {
            Self::Free => fields.extend(line.split_ascii_whitespace().take(COLUMNS.len() + 1)),
            Self::Fixed => {
                let offset =
                    |column| line.char_indices().nth(column).map_or(line.len(), |(offset, _)| offset);
                let misfit = || malformed!("{} does not keep to the columns of fixed MPS", quoted(line));
                let mut previous_end = 0;
                for (start, end) in COLUMNS.map(|(start, end)| (offset(start), offset(end))) {
                    let field = line[start..end].trim_ascii();
                    if !line[previous_end..start].trim_ascii().is_empty() {
                        return Err(misfit());
                    }
                    fields.extend((!field.is_empty()).then_some(field));
                    if field.starts_with('$') && fields.len() > 2 {
                        return Ok(());
                    }
                    previous_end = end;
                }
                if offset(CARD_WIDTH) < line.len() || line[previous_end..].trim_ascii().contains(' ') {
                    return Err(misfit());
                }
            }
        }
        Ok(())
    }
}

/// Whether more lines need the fixed columns than break them.
pub(super) fn looks_fixed(text: &str) -> bool {
    let mut fields = Vec::new();
    let vote = |line| match (Spacing::Fixed.split(line, &mut fields), line.split_ascii_whitespace().count()) {
        (_, 1) => 0,
        (Err(_), _) => -1,
        (Ok(()), words) => i64::from(words > fields.len()),
    };
    Lines::new(text).filter(|line| line.starts_with(' ')).map(vote).sum::<i64>() > 0
}
