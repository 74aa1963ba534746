//! The bound types of MPS, and the defaults that depend on which were given.

use crate::ReadErrorKind;
use crate::error::{malformed, quoted};
use crate::linear::{Ranged, side};
use crate::reader::Context;
use crate::text::keyword;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BoundType {
    Lower,
    Upper,
    Fixed,
    Free,
    NoLower,
    NoUpper,
    Binary,
    IntegerLower,
    IntegerUpper,
    SemiContinuous,
    SemiInteger,
}

impl BoundType {
    pub(super) fn parse(word: &str) -> Result<Self, ReadErrorKind> {
        let types = [
            ("UP", Self::Upper),
            ("LO", Self::Lower),
            ("FX", Self::Fixed),
            ("FR", Self::Free),
            ("MI", Self::NoLower),
            ("PL", Self::NoUpper),
            ("BV", Self::Binary),
            ("LI", Self::IntegerLower),
            ("UI", Self::IntegerUpper),
            ("SC", Self::SemiContinuous),
            ("SI", Self::SemiInteger),
        ];
        keyword(word, &types).ok_or_else(|| {
            malformed!(
                "{} is not a bound type: use UP, LO, FX, FR, MI, PL, BV, LI, UI, SC or SI",
                quoted(word)
            )
        })
    }

    pub(super) fn needs_value(self) -> bool {
        !matches!(self, Self::Free | Self::NoLower | Self::NoUpper | Self::Binary)
    }

    pub(super) fn is_semi_continuous(self) -> bool {
        matches!(self, Self::SemiContinuous | Self::SemiInteger)
    }

    fn is_integer(self) -> bool {
        matches!(self, Self::Binary | Self::IntegerLower | Self::IntegerUpper | Self::SemiInteger)
    }
}

/// A variable, with the lines that said something about its bounds.
#[derive(Debug)]
pub(super) struct Column {
    pub(super) range: Ranged,
    pub(super) is_integer: bool,
    /// The line of BOUNDS that brought it in, while nothing else has named it.
    pub(super) unused_since: Option<usize>,
    has_lower: bool,
    upper_line: Option<usize>,
    integer_marker_line: Option<usize>,
}

impl Column {
    pub(super) fn new(name: &str, integer_marker_line: Option<usize>) -> Self {
        let range = Ranged::new(name, 0.0, f64::INFINITY);
        let is_integer = integer_marker_line.is_some();
        Self {
            range,
            is_integer,
            unused_since: None,
            has_lower: false,
            upper_line: None,
            integer_marker_line,
        }
    }

    pub(super) fn unused(name: &str, line: usize) -> Self {
        Self { unused_since: Some(line), ..Self::new(name, None) }
    }

    pub(super) fn bound(&mut self, kind: BoundType, value: &str, line: usize) -> Result<(), ReadErrorKind> {
        let value = if kind.needs_value() || !value.is_empty() { side(value)? } else { 0.0 };
        let (lower, upper) = match kind {
            BoundType::Lower | BoundType::IntegerLower => (Some(value), None),
            BoundType::Upper | BoundType::IntegerUpper => (None, Some(value)),
            BoundType::Fixed => (Some(value), Some(value)),
            BoundType::Free => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            BoundType::NoLower => (Some(f64::NEG_INFINITY), None),
            BoundType::NoUpper => (None, Some(f64::INFINITY)),
            BoundType::Binary => (Some(0.0), Some(1.0)),
            BoundType::SemiContinuous | BoundType::SemiInteger => {
                (None, Some(if value == 0.0 { f64::INFINITY } else { value }))
            }
        };
        if let Some(lower) = lower {
            (self.range.lower, self.has_lower) = (lower, true);
        }
        if let Some(upper) = upper {
            (self.range.upper, self.upper_line) = (upper, Some(line));
        }
        self.is_integer |= kind.is_integer();
        self.range.check()
    }

    /// The bounds once all lines are read, since a lower bound may follow its upper one.
    pub(super) fn settle(mut self, context: &mut Context) -> Ranged {
        match (self.has_lower, self.upper_line, self.integer_marker_line) {
            (false, Some(line), _) if self.range.upper < 0.0 => {
                self.range.lower = f64::NEG_INFINITY;
                let name = quoted(&self.range.name);
                context.warn(line, format!("{name} has a negative upper bound and no lower one, so its lower bound is -infinity, not 0"));
            }
            (false, None, Some(line)) => {
                self.range.upper = 1.0;
                let name = quoted(&self.range.name);
                context.warn(
                    line,
                    format!("the integer variable {name} has no bounds, so it lies between 0 and 1"),
                );
            }
            _ => {}
        }
        self.range
    }
}
