//! What is wrong with a model, and where.

use std::fmt;
use std::sync::Arc;

use dikin_rules::Violation;

pub(crate) type Fallible<T> = Result<T, ModelError>;

/// A fault of a model that only its data reveal. It prints the cause, the statement and the loop's pass.
#[derive(Clone, PartialEq)]
pub struct ModelError(Arc<Details>);

#[derive(Clone, PartialEq)]
struct Details {
    kind: ModelErrorKind,
    cause: String,
    site: Option<Site>,
    pass: String,
}

/// The kinds of [`ModelError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelErrorKind {
    /// Sizes disagree.
    Shape,
    /// An index is out of range, or a key is missing or declared twice.
    Index,
    /// The rules of disciplined convex programming cannot show the model to be convex.
    NotConvex,
    /// A matrix that must be symmetric or Hermitian is not.
    NotSymmetric,
    /// A number is NaN, or infinite where it must be finite.
    NotFinite,
    /// A constant is outside the domain of an atom or a cone.
    Domain,
    /// An expression is too large to index or to hold.
    TooLarge,
    /// Something is not what its place needs, such as an expression of another model.
    Misuse,
}

/// Where a statement stands in the user's source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    /// The source file.
    pub file: &'static str,
    /// The line on which the statement starts.
    pub line: u32,
    /// The statement as written; empty for a call of the `Builder`.
    pub text: &'static str,
}

impl ModelError {
    pub(crate) fn new(kind: ModelErrorKind, cause: impl Into<String>) -> Self {
        Self(Arc::new(Details { kind, cause: cause.into(), site: None, pass: String::new() }))
    }

    pub(crate) fn too_large(rows: usize, cols: usize) -> Self {
        Self::new(
            ModelErrorKind::TooLarge,
            format!("an expression of {rows}×{cols} entries is too large to hold"),
        )
    }

    pub(crate) fn foreign(what: &str) -> Self {
        Self::new(ModelErrorKind::Misuse, format!("{what} belongs to another model"))
    }

    pub(crate) fn not_symmetric(what: &str, i: u32, j: u32) -> Self {
        let cause = format!(
            "{what} is not symmetric: its entries ({i}, {j}) and ({j}, {i}) differ; \
             `sym(..)` takes the symmetric part, if that is what you mean"
        );
        Self::new(ModelErrorKind::NotSymmetric, cause)
    }

    pub(crate) fn not_hermitian(what: &str, i: u32, j: u32) -> Self {
        let cause = format!(
            "{what} is not Hermitian: its entry ({i}, {j}) is not the conjugate of ({j}, {i}); \
             `sym(..)` takes the Hermitian part, if that is what you mean"
        );
        Self::new(ModelErrorKind::NotSymmetric, cause)
    }

    pub(crate) fn at(mut self, site: Site, pass: String) -> Self {
        let details = Arc::make_mut(&mut self.0);
        (details.site, details.pass) = (Some(site), pass);
        self
    }

    /// Says which member of a declaration it is about.
    pub(crate) fn within(mut self, member: &str) -> Self {
        let details = Arc::make_mut(&mut self.0);
        details.cause = format!("in {member}: {}", details.cause);
        self
    }

    pub(crate) fn of_parameter(mut self, name: &str) -> Self {
        let details = Arc::make_mut(&mut self.0);
        details.cause = format!("cannot set `{name}` to this value: {}", details.cause);
        self
    }

    /// The kind of fault.
    pub fn kind(&self) -> ModelErrorKind {
        self.0.kind
    }

    /// The source file of the statement at fault.
    pub fn file(&self) -> Option<&str> {
        self.0.site.map(|site| site.file)
    }

    /// The line of the statement at fault.
    pub fn line(&self) -> Option<u32> {
        self.0.site.map(|site| site.line)
    }

    /// The text of the statement at fault, if it was written in `model!`.
    pub fn statement(&self) -> Option<&str> {
        self.0.site.map(|site| site.text).filter(|text| !text.is_empty())
    }

    /// The passes of the loops around the statement, as in `i = 3, j = 0`.
    pub fn pass(&self) -> Option<&str> {
        Some(self.0.pass.as_str()).filter(|pass| !pass.is_empty())
    }
}

impl From<Violation> for ModelError {
    fn from(violation: Violation) -> Self {
        use Violation::*;
        let kind = match if let Within(_, inner) = &violation { inner } else { &violation } {
            Index { .. } | Slice { .. } => ModelErrorKind::Index,
            NotConvex { .. } | VariableProduct | VariableDivisor | VariableSetting(_) => {
                ModelErrorKind::NotConvex
            }
            Range { .. } | ZeroDivisor | Empty(_) => ModelErrorKind::Domain,
            Arity { .. } | Complex | Polynomial | NotIndeterminates => ModelErrorKind::Misuse,
            _ => ModelErrorKind::Shape,
        };
        Self::new(kind, violation.to_string())
    }
}

impl std::error::Error for ModelError {}

impl fmt::Display for ModelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.cause)?;
        let Some(site) = self.0.site else { return Ok(()) };
        write!(f, "\n  at {}:{}", site.file, site.line)?;
        self.statement().map_or(Ok(()), |text| write!(f, ", in `{text}`"))?;
        self.pass().map_or(Ok(()), |pass| write!(f, "\n  in the loop's pass with {pass}"))
    }
}

/// `main` and `unwrap` print with `Debug`, and their reader needs the message.
impl fmt::Debug for ModelError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ModelError::{:?}: {self}", self.0.kind)
    }
}
