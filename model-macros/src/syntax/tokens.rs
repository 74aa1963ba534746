//! A run of the user's tokens, which is also the parser's cursor.

use std::fmt::{self, Display};
use std::ops::Range;
use std::rc::Rc;

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Error;

/// Consecutive tokens at one level of brackets. Cloning is cheap, so every node keeps its own.
#[derive(Clone)]
pub(crate) struct Tokens {
    level: Rc<[TokenTree]>,
    range: Range<usize>,
    /// Where to point when the level has no token to point at.
    brackets: Span,
}

impl Tokens {
    pub(crate) fn new(stream: TokenStream, brackets: Span) -> Self {
        let level: Rc<[TokenTree]> = stream.into_iter().collect();
        Self { range: 0..level.len(), level, brackets }
    }

    pub(crate) fn inside(group: &Group) -> Self {
        Self::new(group.stream(), group.span())
    }

    pub(crate) fn trees(&self) -> &[TokenTree] {
        &self.level[self.range.clone()]
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.range.is_empty()
    }

    /// The first token's span; for an empty run, a neighbour's.
    pub(crate) fn span(&self) -> Span {
        self.level.get(self.range.start).or(self.level.last()).map_or(self.brackets, TokenTree::span)
    }

    pub(crate) fn last_span(&self) -> Span {
        self.trees().last().map_or_else(|| self.span(), TokenTree::span)
    }

    /// An error that underlines the whole run.
    pub(crate) fn error(&self, message: impl Display) -> Error {
        if self.is_empty() { Error::new(self.span(), message) } else { Error::new_spanned(self, message) }
    }

    /// An error at the next `count` tokens.
    pub(crate) fn error_at_next(&self, count: usize, message: impl Display) -> Error {
        self.clone().take(count).error(message)
    }

    /// The run that covers both; just this one if `other` is inside other brackets.
    pub(crate) fn through(&self, other: &Self) -> Self {
        if !Rc::ptr_eq(&self.level, &other.level) {
            return self.clone();
        }
        Self {
            range: self.range.start.min(other.range.start)..self.range.end.max(other.range.end),
            ..self.clone()
        }
    }

    /// What was consumed since the cursor stood at `start`.
    pub(crate) fn since(&self, start: &Self) -> Self {
        Self { range: start.range.start..self.range.start, ..self.clone() }
    }

    pub(crate) fn take(&mut self, count: usize) -> Self {
        let start = self.clone();
        self.range.start = self.range.end.min(self.range.start + count);
        self.since(&start)
    }

    /// Consumes tokens until `stop` holds. The commas of `::<A, B>` are never offered to it.
    pub(crate) fn take_until(&mut self, stop: impl Fn(&Self) -> bool) -> Self {
        let start = self.clone();
        while !self.is_empty() && !stop(self) {
            if !self.eat_turbofish() {
                self.take(1);
            }
        }
        self.since(&start)
    }

    pub(crate) fn eat_turbofish(&mut self) -> bool {
        self.at("::") && self.punct(2) == Some('<') && self.eat("::") && self.eat_angles()
    }

    /// Consumes `<..>`, which the lexer does not group.
    pub(crate) fn eat_angles(&mut self) -> bool {
        if !self.eat("<") {
            return false;
        }
        let mut open = 1;
        while open > 0 && !self.is_empty() && !self.at(";") {
            match self.punct(0) {
                Some('-') if self.at("->") => self.range.start += 1,
                Some('<') => open += 1,
                Some('>') => open -= 1,
                _ => {}
            }
            self.take(1);
        }
        true
    }

    /// The pieces between commas; a last comma is allowed.
    pub(crate) fn split_at_commas(mut self) -> Vec<Self> {
        let mut pieces = Vec::new();
        while !self.is_empty() {
            pieces.push(self.take_until(|rest| rest.at(",")));
            self.eat(",");
        }
        pieces
    }

    pub(crate) fn punct(&self, ahead: usize) -> Option<char> {
        match self.trees().get(ahead)? {
            TokenTree::Punct(punct) => Some(punct.as_char()),
            _ => None,
        }
    }

    pub(crate) fn ident(&self, ahead: usize) -> Option<&Ident> {
        match self.trees().get(ahead)? {
            TokenTree::Ident(ident) => Some(ident),
            _ => None,
        }
    }

    pub(crate) fn group(&self, ahead: usize, delimiter: Delimiter) -> Option<&Group> {
        match self.trees().get(ahead)? {
            TokenTree::Group(group) if group.delimiter() == delimiter => Some(group),
            _ => None,
        }
    }

    /// Whether the next tokens spell the operator `symbol`, which may be the start of a longer one.
    pub(crate) fn at(&self, symbol: &str) -> bool {
        symbol.chars().enumerate().all(|(i, expected)| match self.trees().get(i) {
            Some(TokenTree::Punct(punct)) => {
                punct.as_char() == expected && (i + 1 == symbol.len() || punct.spacing() == Spacing::Joint)
            }
            _ => false,
        })
    }

    /// Whether the next token is a colon that is no half of `::`.
    pub(crate) fn at_type_colon(&self) -> bool {
        let before = self
            .range
            .start
            .checked_sub(1)
            .map(|start| Self { range: start..self.range.end, ..self.clone() });
        self.at(":") && !self.at("::") && !before.is_some_and(|before| before.at("::"))
    }

    pub(crate) fn at_word(&self, word: &str) -> bool {
        self.ident(0).is_some_and(|ident| ident == word)
    }

    pub(crate) fn eat(&mut self, symbol: &str) -> bool {
        self.at(symbol) && !self.take(symbol.len()).is_empty()
    }

    pub(crate) fn eat_word(&mut self, word: &str) -> bool {
        self.at_word(word) && !self.take(1).is_empty()
    }

    pub(crate) fn eat_ident(&mut self) -> Option<Ident> {
        let ident = self.ident(0)?.clone();
        self.take(1);
        Some(ident)
    }

    /// Consumes a bracketed group and gives its inside.
    pub(crate) fn eat_group(&mut self, delimiter: Delimiter) -> Option<Self> {
        let inside = Self::inside(self.group(0, delimiter)?);
        self.take(1);
        Some(inside)
    }

    /// The run without parentheses around the whole of it.
    pub(crate) fn unwrapped(mut self) -> Self {
        while let (1, Some(group)) = (self.range.len(), self.group(0, Delimiter::Parenthesis)) {
            self = Self::inside(group);
        }
        self
    }

    /// The name, if the run is nothing else.
    pub(crate) fn as_name(&self) -> Option<&Ident> {
        self.ident(0).filter(|_| self.range.len() == 1)
    }

    /// The text in backticks for a message, shortened if it is long.
    pub(crate) fn quoted(&self) -> String {
        const LONGEST: usize = 48;
        let text = self.to_string();
        match text.char_indices().nth(LONGEST) {
            Some((cut, _)) => format!("`{} ..`", text[..cut].trim_end()),
            None => format!("`{text}`"),
        }
    }
}

impl ToTokens for Tokens {
    fn to_tokens(&self, stream: &mut TokenStream) {
        stream.extend(self.trees().iter().cloned());
    }
}

/// The text as the user spaced it, on one line.
impl Display for Tokens {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut previous: Option<&TokenTree> = None;
        for tree in self.trees() {
            if previous.is_some_and(|previous| !touch(previous, tree)) {
                f.write_str(" ")?;
            }
            match tree {
                TokenTree::Group(group) => match (group.delimiter(), Self::inside(group)) {
                    (Delimiter::Parenthesis, inside) => write!(f, "({inside})")?,
                    (Delimiter::Bracket, inside) => write!(f, "[{inside}]")?,
                    (Delimiter::Brace, inside) => write!(f, "{{ {inside} }}")?,
                    (Delimiter::None, inside) => inside.fmt(f)?,
                },
                _ => tree.fmt(f)?,
            }
            previous = Some(tree);
        }
        Ok(())
    }
}

fn touch(left: &TokenTree, right: &TokenTree) -> bool {
    if matches!(left, TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint) {
        return true;
    }
    // Only the compiler knows where tokens stand.
    proc_macro::is_available() && {
        let (end, start) = (left.span().unwrap().end(), right.span().unwrap().start());
        (end.line(), end.column()) == (start.line(), start.column())
    }
}
