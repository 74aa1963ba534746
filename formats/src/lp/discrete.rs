//! The lists of integer and semi-continuous variables, and the special ordered sets.

use super::read::{Parser, Step};
use super::sections::{Section, meant_by};
use super::tokens::{Kind, Tokens};
use crate::error::malformed;
use crate::linear::{OrderedSet, SET_TYPES, SemiContinuous};
use crate::reader::Context;
use crate::text::keyword;

impl Parser<'_> {
    pub(super) fn listed_variable(&mut self, list: Section, context: &mut Context) -> Step {
        let Tokens { next, second, .. } = self.tokens;
        if next.kind == Kind::Name && !self.is_variable(next) {
            let hint = meant_by(next, second).map(|section| format!(", and not as the section `{section}`"));
            let message =
                format!("{next} is read as a variable that no constraint has{}", hint.unwrap_or_default());
            context.warn(next.line, message);
        }
        self.list_indent = next.indent.or(self.list_indent);
        let column = self.variable()?;
        if list == Section::SemiContinuous {
            self.problem.extensions.semi_continuous.push(SemiContinuous { column, line: next.line });
        } else {
            self.problem.integers.push(column);
            self.binaries.extend((list == Section::Binaries).then_some(column));
        }
        Ok(())
    }

    /// Reads `name: S2::`, which opens a set and need not have the name, or `x: weight`, which adds a member to it.
    pub(super) fn ordered_set(&mut self) -> Step {
        let (start, line) = (self.tokens.clone(), self.tokens.next.line);
        let name = if set_type(&start).is_some() { None } else { self.label() };
        if let Some(width) = set_type(&self.tokens) {
            (0..3).for_each(|_| _ = self.tokens.take());
            let sets = &mut self.problem.extensions.sets;
            let name = name.map_or_else(|| format!("sos{}", sets.len() + 1), str::to_owned);
            sets.push(OrderedSet { name, width, members: Vec::new(), line });
            return Ok(());
        }
        self.tokens = start;
        let column = self.variable()?;
        self.tokens.take_if(Kind::Colon).ok_or_else(|| self.unexpected("`:` and a weight"))?;
        let weight = self.limit()?;
        match self.problem.extensions.sets.last_mut() {
            Some(set) if weight.is_finite() => set.members.push((column, weight)),
            _ => return Err(malformed!("a set is written `name: S1:: x:1 y:2`, with finite weights")),
        }
        Ok(())
    }
}

/// The width of the set whose `S1::` or `S2::` comes next.
fn set_type(tokens: &Tokens) -> Option<usize> {
    let mut ahead = tokens.clone();
    let width = keyword(ahead.take().text, SET_TYPES)?;
    (ahead.next.kind == Kind::Colon && ahead.second.kind == Kind::Colon).then_some(width)
}
