//! What some programs say about an MPS file only in its comments.

use dikin_core::Sense;

use crate::linear::{OR_TOOLS, SENSES};
use crate::reader::Context;
use crate::text::keyword;

/// The keys of the comments with which GLPK opens a file.
const GLPK_HEADER: [&str; 6] = ["Problem", "Class", "Rows", "Columns", "Non-zeros", "Format"];

#[derive(Debug, Default)]
pub(super) struct Dialect {
    /// PuLP's `*SENSE:Maximize`, with its line.
    sense: Option<(Sense, usize)>,
    /// How many of GLPK's comments have come, and the line of the last.
    glpk: (usize, usize),
    /// OR-Tools gives a variable that nothing uses its bounds, and no line in COLUMNS.
    pub(super) bounds_unused_columns: bool,
}

impl Dialect {
    pub(super) fn note(&mut self, comment: &str, line: usize) {
        self.bounds_unused_columns |= comment.trim_ascii() == OR_TOOLS;
        let Some((key, value)) = comment.split_once(':') else { return };
        if key.trim_ascii().eq_ignore_ascii_case("SENSE") {
            self.sense = self.sense.or(keyword(value.trim_ascii(), SENSES).map(|sense| (sense, line)));
        } else if GLPK_HEADER.get(self.glpk.0) == Some(&key.trim_ascii()) {
            self.glpk = (self.glpk.0 + 1, line);
        }
    }

    fn glpk_line(&self) -> Option<usize> {
        (self.glpk.0 == GLPK_HEADER.len()).then_some(self.glpk.1)
    }

    /// The objective's sense, given what OBJSENSE says.
    pub(super) fn sense(&self, stated: Option<Sense>, context: &mut Context) -> Sense {
        match (stated, self.sense, self.glpk_line()) {
            (Some(stated), Some((noted, line)), _) if stated != noted => {
                context.warn(line, "this comment contradicts OBJSENSE, which counts");
            }
            (None, Some((Sense::Maximize, line)), _) => {
                context.warn(line, "the objective is maximised, as PuLP's comment `*SENSE:Maximize` says");
                return Sense::Maximize;
            }
            (None, None, Some(line)) => {
                context.warn(
                    line,
                    "GLPK does not write the objective's sense, so it is minimised; OBJSENSE can change that",
                );
            }
            _ => {}
        }
        stated.unwrap_or_default()
    }

    /// The objective's constant, given the negative of its right side.
    pub(super) fn offset(&self, usual: f64, context: &mut Context) -> f64 {
        let Some(line) = self.glpk_line() else { return usual };
        context
            .warn(line, "the objective's right side is its constant, as GLPK means it, and not the negative");
        -usual
    }
}
