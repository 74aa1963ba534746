//! The words and signs of an LP file.

use std::fmt;

use crate::error::quoted;
use crate::text::Lines;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

impl Relation {
    /// The relation with its sides exchanged.
    pub(super) fn flipped(self) -> Self {
        match self {
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Equal => Self::Equal,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Number,
    Plus,
    Minus,
    Relation(Relation),
    Colon,
    Arrow,
    Open,
    Close,
    Times,
    Caret,
    Slash,
    EndOfFile,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) line: usize,
    /// The blanks before it, if it is the first on its line.
    pub(super) indent: Option<usize>,
}

impl Token<'_> {
    pub(super) fn is_word(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    pub(super) fn is_infinity(&self) -> bool {
        self.is_word("inf") || self.is_word("infinity")
    }
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            Kind::EndOfFile => f.write_str("the end of the file, which may be cut off"),
            _ => f.write_str(&quoted(self.text)),
        }
    }
}

/// The tokens of a text, with a view of the next two.
#[derive(Clone, Debug)]
pub(super) struct Tokens<'a> {
    lines: Lines<'a>,
    rest: &'a str,
    pub(super) next: Token<'a>,
    pub(super) second: Token<'a>,
    /// The line of the token that was last taken.
    pub(super) line: usize,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let none = Token { kind: Kind::EndOfFile, text: "", line: 1, indent: None };
        let mut tokens = Self { lines: Lines::new(text), rest: "", next: none, second: none, line: 1 };
        tokens.take();
        tokens.take();
        tokens
    }

    pub(super) fn take(&mut self) -> Token<'a> {
        let third = self.scan();
        self.line = self.next.line;
        std::mem::replace(&mut self.next, std::mem::replace(&mut self.second, third))
    }

    pub(super) fn take_if(&mut self, kind: Kind) -> Option<Token<'a>> {
        (self.next.kind == kind).then(|| self.take())
    }

    fn scan(&mut self) -> Token<'a> {
        self.rest = self.rest.trim_ascii_start();
        let mut indent = None;
        while self.rest.is_empty() || self.rest.starts_with('\\') {
            let Some(line) = self.lines.next() else {
                return Token { kind: Kind::EndOfFile, text: "", line: self.lines.number(), indent: None };
            };
            self.rest = line.trim_ascii_start();
            indent = Some(line.len() - self.rest.len());
        }
        let bytes = self.rest.as_bytes();
        let (kind, length) = match bytes {
            [b'<', b'=', ..] | [b'=', b'<', ..] => (Kind::Relation(Relation::AtMost), 2),
            [b'>', b'=', ..] | [b'=', b'>', ..] => (Kind::Relation(Relation::AtLeast), 2),
            [b'=', b'=', ..] => (Kind::Relation(Relation::Equal), 2),
            [b'<', ..] => (Kind::Relation(Relation::AtMost), 1),
            [b'>', ..] => (Kind::Relation(Relation::AtLeast), 1),
            [b'=', ..] => (Kind::Relation(Relation::Equal), 1),
            [b'+', ..] => (Kind::Plus, 1),
            [b'-', b'>', ..] => (Kind::Arrow, 2),
            [b'-', ..] => (Kind::Minus, 1),
            [b':', ..] => (Kind::Colon, 1),
            [b'[', ..] => (Kind::Open, 1),
            [b']', ..] => (Kind::Close, 1),
            [b'*', ..] => (Kind::Times, 1),
            [b'^', ..] => (Kind::Caret, 1),
            [b'/', ..] if self.second.kind == Kind::Close => (Kind::Slash, 1),
            [b'0'..=b'9' | b'.', ..] => (Kind::Number, number_length(bytes)),
            _ => (Kind::Name, name_length(bytes)),
        };
        let (text, rest) = self.rest.split_at(length);
        self.rest = rest;
        Token { kind, text, line: self.lines.number(), indent }
    }
}

/// A comma counts as part of the number, to be refused there: `1,5` could also be 1 times the name `,5`.
fn number_length(bytes: &[u8]) -> usize {
    let digits = |from: usize| {
        from + bytes[from..].iter().take_while(|b| matches!(b, b'0'..=b'9' | b'.' | b',')).count()
    };
    let end = digits(0);
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}

/// Brackets that open within a name belong to it, as in Gurobi's `x[1,2]`.
fn name_length(bytes: &[u8]) -> usize {
    const HYPHENATED: &[u8] = b"semi-continuous";
    if bytes.get(..HYPHENATED.len()).is_some_and(|start| start.eq_ignore_ascii_case(HYPHENATED)) {
        return HYPHENATED.len();
    }
    let mut depth = 0usize;
    let end = bytes.iter().position(|&byte| {
        match byte {
            b'[' => depth += 1,
            b']' if depth > 0 => depth -= 1,
            b'+' | b'-' => return depth == 0,
            b']' | b'*' | b'^' | b'<' | b'>' | b'=' | b':' | b'\\' => return true,
            _ => return byte.is_ascii_whitespace(),
        }
        false
    });
    end.unwrap_or(bytes.len())
}
