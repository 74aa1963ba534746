//! What some programs say about an LP file only in its comments.

use crate::error::quoted;
use crate::linear::{OR_TOOLS, Ranged};
use crate::reader::Context;
use crate::text::{Lines, line_at, number};

const GLPK_CONSTANT: &str = "\\* constant term = ";

#[derive(Debug)]
pub(super) struct Dialect<'a> {
    /// The problem's name, as CPLEX gives it.
    pub(super) name: &'a str,
    /// The objective's constant, as GLPK gives it, with its line.
    pub(super) constant: Option<(f64, usize)>,
    is_or_tools: bool,
}

impl<'a> Dialect<'a> {
    pub(super) fn of(text: &'a str) -> Self {
        let mut opening =
            Lines::new(text).map_while(|line| Some(line.trim_ascii_start().strip_prefix('\\')?.trim_ascii()));
        let name = opening.clone().find_map(|comment| comment.strip_prefix("Problem name:"));
        let constant = memchr::memmem::find(text.as_bytes(), GLPK_CONSTANT.as_bytes()).and_then(|start| {
            let word = text[start + GLPK_CONSTANT.len()..].split_ascii_whitespace().next()?;
            Some((number(word).ok()?, line_at(text.as_bytes(), start)))
        });
        Self {
            name: name.unwrap_or("").trim_ascii(),
            constant,
            is_or_tools: opening.any(|comment| comment == OR_TOOLS),
        }
    }

    /// For a variable that was given an upper bound, on this line, and no lower one.
    pub(super) fn settle_lower_bound(&self, column: &mut Ranged, line: usize, context: &mut Context) {
        let meaning = if self.is_or_tools {
            column.lower = f64::NEG_INFINITY;
            "has no lower bound, since OR-Tools writes one even where it is 0"
        } else if column.upper < 0.0 {
            "has a negative upper bound, and in an LP file its lower bound stays 0"
        } else {
            return;
        };
        context.warn(line, format!("{} {meaning}", quoted(&column.name)));
    }
}
