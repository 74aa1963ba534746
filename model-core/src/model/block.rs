//! One declaration of variables or parameters: its members, and where each of them lies.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use crate::error::Fallible;
use crate::expr::{Term, Unknown};
use crate::keyed::KeyList;
use crate::lower::packed;
use crate::scope::{Scope, Slot, Weight};
use crate::{Data, Expr, Layout};

/// How the members of a declaration or a label are told apart.
#[derive(Clone, Debug)]
pub(crate) enum Naming {
    Single,
    Numbered,
    Keyed(Arc<dyn KeyList>),
}

impl Naming {
    /// As in `x`, `x[3]` and `flow["Oslo", "Riga"]`.
    pub(crate) fn name(&self, name: &str, member: usize) -> String {
        match self {
            Self::Single => name.to_string(),
            Self::Numbered => format!("{name}[{member}]"),
            Self::Keyed(keys) => with_key(name, keys.key(member)),
        }
    }
}

/// The brackets stand in for a tuple's parentheses.
pub(crate) fn with_key(name: &str, key: &dyn std::fmt::Debug) -> String {
    let key = format!("{key:?}");
    format!("{name}[{}]", key.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).unwrap_or(&key))
}

/// A member's layout, and how many unknowns and entries come before it. A symmetric matrix has fewer of the first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    pub(crate) layout: Layout,
    pub(crate) unknown: usize,
    pub(crate) entry: usize,
}

impl Member {
    /// The one that lies `count` members of this layout further on.
    fn after(self, count: usize) -> Self {
        let ((rows, cols), unknowns) = (self.layout.size(), self.layout.unknowns());
        Self { unknown: self.unknown + count * unknowns, entry: self.entry + count * rows * cols, ..self }
    }
}

/// The layouts of all members, in runs of equal ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layouts {
    /// Each run's first member, with its number.
    runs: Vec<(usize, Member)>,
    count: usize,
}

impl Layouts {
    pub(crate) fn push(&mut self, layout: Layout, count: usize) {
        if self.runs.last().is_none_or(|(_, last)| last.layout != layout) {
            self.runs.push((self.count, Member { layout, ..self.end() }));
        }
        self.count += count;
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub(crate) fn member(&self, number: usize) -> Member {
        let run = self.runs.partition_point(|(first, _)| *first <= number).checked_sub(1);
        let nothing = Member { layout: Layout::Scalar, unknown: 0, entry: 0 };
        run.map_or(nothing, |run| self.runs[run].1.after(number - self.runs[run].0))
    }

    /// Where one more member would lie.
    pub(crate) fn end(&self) -> Member {
        self.member(self.count)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Member> + '_ {
        let ends = self.runs.iter().skip(1).map(|(first, _)| *first).chain([self.count]);
        self.runs
            .iter()
            .zip(ends)
            .flat_map(|(&(first, member), end)| (0..end - first).map(move |k| member.after(k)))
    }

    #[inline]
    pub(crate) fn are_scalars(&self) -> bool {
        matches!(self.runs[..], [] | [(_, Member { layout: Layout::Scalar, .. })])
    }

    pub(crate) fn are_real(&self) -> bool {
        self.runs.iter().all(|(_, member)| member.layout.is_real())
    }

    /// Where a parameter keeps the real part, 0, or the imaginary part, 1, of the entry at `offset`.
    pub(crate) fn slot(&self, offset: usize, part: usize) -> usize {
        let Member { layout, unknown, entry } =
            self.member(self.holder(|member| member.entry, offset).unwrap_or(0));
        unknown + offset - entry + part * layout.unknowns() / 2
    }

    /// The number of the member that holds `offset`, which counts what `start` does.
    pub(crate) fn holder(&self, start: fn(Member) -> usize, offset: usize) -> Option<usize> {
        (offset < start(self.end())).then(|| {
            let (first, member) = self.runs[self.runs.partition_point(|run| start(run.1) <= offset) - 1];
            first + (offset - start(member)) / (start(member.after(1)) - start(member))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holds {
    Variables,
    Parameters,
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub(crate) name: Cow<'static, str>,
    pub(crate) holds: Holds,
    pub(crate) naming: Naming,
    pub(crate) layouts: Layouts,
    /// Its first column in the form, or its first slot on the tape.
    pub(crate) first: usize,
}

impl Block {
    /// Its columns or its slots.
    pub(crate) fn range(&self) -> Range<usize> {
        self.first..self.first + self.layouts.end().unknown
    }

    #[inline]
    pub(crate) fn term(&self, offset: usize) -> Term {
        let index = (self.first + offset) as u32;
        match self.holds {
            Holds::Variables => Term::of(Unknown(index)),
            Holds::Parameters => Term::new(Weight::of(Slot(index)), Unknown::ONE),
        }
    }

    pub(crate) fn expression(&self, member: usize, scope: &Scope) -> Fallible<Expr> {
        let Member { layout, unknown, .. } = self.layouts.member(member);
        let shape = layout.dimensions()?;
        if let Layout::Polynomials(own) = layout {
            return own.expression(self.first + unknown, scope);
        } else if !layout.is_real() {
            return self.complex_expression(layout, unknown, scope);
        }
        if self.holds == Holds::Variables && !layout.is_symmetric() {
            return Ok(Expr::consecutive(shape, self.term(unknown).unknown, scope.clone()));
        }
        Expr::from_fn(shape, scope.clone(), |i, j| self.term(unknown + layout.offset(i as usize, j as usize)))
    }

    /// The member that an expression is, if it is the whole of one.
    pub(crate) fn member_that_is(&self, expression: &Expr) -> Option<usize> {
        let Some(term) = expression.terms().first() else {
            return self
                .layouts
                .iter()
                .position(|member| expression.is_empty() && member.layout.size() == expression.size());
        };
        let index = if self.holds == Holds::Variables { term.unknown.0 as usize } else { term.slot.index() };
        let member = self.layouts.holder(|member| member.unknown, index.checked_sub(self.first)?)?;
        let Member { layout, unknown, .. } = self.layouts.member(member);
        let is_own = |term: &Term| {
            *term
                == self
                    .term(unknown + layout.offset(term.row as usize, term.col as usize))
                    .at(term.row, term.col)
        };
        let is_full = layout.size() == expression.size() && expression.terms().len() == expression.len();
        (is_full && expression.terms().iter().all(is_own)).then_some(member)
    }

    pub(crate) fn member_name(&self, member: usize) -> String {
        self.naming.name(&self.name, member)
    }

    /// The name of the unknown at `offset`.
    pub(crate) fn unknown_name(&self, offset: usize) -> Option<String> {
        let number = self.layouts.holder(|member| member.unknown, offset)?;
        let Member { layout, unknown, entry } = self.layouts.member(number);
        if !layout.is_real() {
            return Some(layout.complex_unknown_name(&self.member_name(number), offset - unknown));
        }
        let (i, j) = unpacked(offset - unknown);
        self.entry_name(
            entry + if layout.is_symmetric() { i + j * layout.size().0 } else { offset - unknown },
        )
    }

    /// The name of the entry at `offset`.
    pub(crate) fn entry_name(&self, offset: usize) -> Option<String> {
        let number = self.layouts.holder(|member| member.entry, offset)?;
        let (Member { layout, entry, .. }, name) = (self.layouts.member(number), self.member_name(number));
        let (i, j) = ((offset - entry) % layout.size().0, (offset - entry) / layout.size().0);
        Some(match layout {
            Layout::Scalar | Layout::ComplexScalar => name,
            Layout::Vector(_) | Layout::ComplexVector(_) => format!("{name}[{i}]"),
            _ => format!("{name}[{i}, {j}]"),
        })
    }
}

/// The entry at a place of a packed upper triangle.
pub(crate) fn unpacked(place: usize) -> (usize, usize) {
    let j = ((8 * place + 1).isqrt() - 1) / 2;
    (place - packed(0, j), j)
}
