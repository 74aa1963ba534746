//! The rules that a model can break, in the words that both checkers use.

use std::fmt;

use crate::{Atom, Curvature, Monotonicity, Shape};

/// A place in a model that takes only some curvatures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// After `minimize`.
    Minimized,
    /// After `maximize`.
    Maximized,
    /// The smaller side of an inequality.
    Smaller,
    /// The larger side of an inequality.
    Larger,
    /// A side of `==`.
    Equality,
    /// The middle of `lo <= e <= hi`.
    Between,
    /// A side of `>>` or `<<`.
    MatrixInequality,
    /// A part of a tuple that is `in` a cone.
    Cone,
    /// An argument of an atom.
    Argument {
        /// The atom.
        atom: Atom,
        /// The argument's position, from 0.
        index: usize,
        /// The atom's curvature.
        own: Curvature,
        /// The atom's monotonicity in this argument.
        slope: Monotonicity,
    },
}

impl Place {
    /// The curvature that a statement needs here; `None` if it needs an affine expression.
    pub fn needs(self) -> Option<Curvature> {
        match self {
            Self::Minimized | Self::Smaller => Some(Curvature::Convex),
            Self::Maximized | Self::Larger => Some(Curvature::Concave),
            _ => None,
        }
    }
}

/// A broken rule. It prints as what is wrong and how to mend it.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each message explains its variant")]
pub enum Violation {
    Arity { atom: Atom, found: usize },
    Mismatch(Shape, Shape),
    Product(Shape, Shape),
    Dot(Shape, Shape),
    Reshape(Shape, Shape),
    Stack(Shape, Shape),
    Ragged { row: usize, found: usize, expected: usize },
    Block { at: (usize, usize), block: Shape, unit: &'static str, expected: usize },
    NotScalar(&'static str, Shape),
    NotVector(&'static str, Shape),
    NotSquare(&'static str, Shape),
    ScalarSide(Shape),
    Empty(Atom),
    Index { index: i128, length: usize },
    Slice { start: i128, end: i128, length: usize },
    OneIndex(Shape),
    Range { what: &'static str, range: &'static str, value: f64 },
    Complex,
    Polynomial,
    NotIndeterminates,
    VariableProduct,
    VariableDivisor,
    ZeroDivisor,
    VariableSetting(Atom),
    NotConvex { place: Place, found: Option<Curvature>, subject: Option<String> },
    Within(Atom, Box<Violation>),
}

impl Violation {
    /// An expression of the curvature `found`, or of none, stands at `place`.
    pub fn not_convex(place: Place, found: Option<Curvature>) -> Self {
        Self::NotConvex { place, found, subject: None }
    }

    /// Names the expression of a wrong curvature, as in "`norm2(x)`". Other violations stay as they are.
    #[must_use]
    pub fn about(mut self, name: String) -> Self {
        if let Self::NotConvex { subject, .. } = &mut self {
            *subject = Some(name);
        }
        self
    }

    /// Says in which atom the rule is broken.
    #[must_use]
    pub fn within(self, atom: Atom) -> Self {
        Self::Within(atom, Box::new(self))
    }
}

impl std::error::Error for Violation {}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Arity { atom, found } => {
                let count = match atom.arity().into_inner() {
                    (1, 1) => "1 argument".to_string(),
                    (least, usize::MAX) => format!("at least {least} argument"),
                    (least, most) if least == most => format!("{least} arguments"),
                    (least, most) => format!("{least} or {most} arguments"),
                };
                write!(f, "`{atom}` takes {count}, not {found}: write `{}`", atom.usage())
            }
            Self::Mismatch(a, b) => write!(f, "the sizes disagree: one is {a} and the other is {b}"),
            Self::Product(a, b) => {
                write!(
                    f,
                    "cannot multiply {a} by {b}: the columns of the first must match the rows of the second"
                )?;
                if a == b {
                    f.write_str("; use `dot(a, b)` or, entry by entry, `multiply(a, b)`")
                } else {
                    Ok(())
                }
            }
            Self::Dot(a, b) => write!(f, "`dot` needs two arguments of one size, but has {a} and {b}"),
            Self::Reshape(a, b) => write!(f, "cannot reshape {a} into {b}: the numbers of entries differ"),
            Self::Stack(a, b) => write!(f, "cannot stack {b} below {a}: the numbers of columns differ"),
            Self::Ragged { row, found, expected } => {
                write!(
                    f,
                    "the rows are ragged: row {row} has length {found}, but row 0 has length {expected}"
                )
            }
            Self::Block { at: (i, j), block, unit, expected } => write!(
                f,
                "the blocks do not fit: block ({i}, {j}) is {block}, but the others in its {unit} have {expected} {unit}{}",
                if *expected == 1 { "" } else { "s" }
            ),
            Self::NotScalar(what, shape) => {
                write!(f, "{what} must be a scalar (1 entry), but it is {shape}")?;
                match *what {
                    "the objective" => f.write_str("; reduce it with `sum(..)`, `max(..)` or a norm"),
                    _ => Ok(()),
                }
            }
            Self::NotVector(what, shape) => {
                write!(f, "{what} must be a vector, but it is {shape}; `vec(..)` makes one")
            }
            Self::NotSquare(what, shape) => write!(f, "{what} must be square, but it is {shape}"),
            Self::ScalarSide(shape) => write!(
                f,
                "the only scalar that a matrix inequality compares with {shape} is `0`; multiply the scalar by `eye(n)`"
            ),
            Self::Empty(atom) => write!(f, "`{atom}` has no value for an argument without entries"),
            Self::Index { index, length } => {
                write!(f, "index {index} is out of range for a size of {length}; indices start at 0")
            }
            Self::Slice { start, end, length } => {
                write!(f, "the range {start}..{end} is out of range for a size of {length}")
            }
            Self::OneIndex(shape) => {
                write!(f, "{shape} takes two indices: write `[i, j]`, or `[i, ..]` for a row")
            }
            Self::Range { what, range, value } => write!(f, "{what} must be {range}, but it is {value}"),
            Self::Complex => f.write_str(
                "this expression is complex, but only a real one can stand here; take `re(..)`, `im(..)` or `abs(..)`",
            ),
            Self::Polynomial => f.write_str(
                "this expression is a polynomial, but only numbers can stand here; \
                 a polynomial is compared by `==`, or made nonnegative by `p in Sos`",
            ),
            Self::NotIndeterminates => {
                f.write_str("expected distinct indeterminates, such as `x` or `[x, y]` after `poly x, y;`")
            }
            Self::VariableProduct => f.write_str(
                "a product of two expressions with variables is not convex by the rules; \
                 use `square(x)`, `sum_squares(x)`, `quad_form(x, Q)` or `geo_mean([x, y])` if one fits",
            ),
            Self::VariableDivisor => f.write_str(
                "dividing by an expression with variables is not convex by the rules; \
                 use `inv_pos(y)` for 1 / y, or `quad_over_lin(x, y)` for x^2 / y",
            ),
            Self::ZeroDivisor => f.write_str("this divides by zero"),
            Self::VariableSetting(Atom::Pow) => f.write_str(
                "an exponent cannot have variables; for a constant a, write a^x as `exp(log(a) * x)`",
            ),
            Self::VariableSetting(atom) => {
                write!(f, "only the first argument of `{}` can have variables", atom.usage())
            }
            Self::NotConvex { place, found, subject } => {
                explain(f, *place, *found, subject.as_deref().unwrap_or("this expression"))
            }
            Self::Within(atom, violation) => write!(f, "in `{}`, {violation}", atom.usage()),
        }
    }
}

impl fmt::Display for Curvature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Convex => "convex",
            Self::Concave => "concave",
        })
    }
}

fn explain(f: &mut fmt::Formatter<'_>, place: Place, found: Option<Curvature>, subject: &str) -> fmt::Result {
    f.write_str("the model is not convex: ")?;
    let Some(found) = found else {
        return write!(
            f,
            "{subject} mixes convex and concave parts, so it is neither convex nor concave by the rules"
        );
    };
    write!(f, "{subject} is {found}, ")?;
    let relaxed = if found == Curvature::Convex { "above" } else { "below" };
    match place {
        Place::Minimized => f.write_str("so it can be maximised but not minimised"),
        Place::Maximized => f.write_str("so it can be minimised but not maximised"),
        Place::Smaller => f.write_str("so it can be bounded from below (`>=`) but not from above"),
        Place::Larger => f.write_str("so it can be bounded from above (`<=`) but not from below"),
        Place::Equality => {
            write!(f, "but both sides of `==` must be affine; it can only be bounded from {relaxed}")
        }
        Place::Between => write!(f, "so it can be bounded from {relaxed} but not from both sides"),
        Place::MatrixInequality | Place::Cone => {
            let whole =
                if place == Place::Cone { "the parts of a cone" } else { "the sides of a matrix inequality" };
            write!(f, "but {whole} must be affine; bound it from {relaxed} by a new variable and use that")
        }
        Place::Argument { atom, own, slope, .. } => {
            write!(f, "but `{atom}` is {own} and ")?;
            match slope {
                Monotonicity::Increasing => write!(f, "increasing, so its argument must be {own}"),
                Monotonicity::Decreasing => write!(f, "decreasing, so its argument must be {}", own.opposite()),
                Monotonicity::Neither => f.write_str("not monotone, so its argument must be affine"),
                Monotonicity::BySign => f.write_str(
                    "not monotone, so its argument must be affine, convex and nonnegative, or concave and nonpositive",
                ),
            }
        }
    }
}
